"""One run from start to H5MD file, on either engine, with checkpoints."""

import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from poreswim.engines.fates import FINISHED, events_of, recorded_events
from poreswim.engines.progress import Progress, log
from poreswim.engines.run import Engine, State, draw_start, unstable
from poreswim.engines.snapshots import Snapshots
from poreswim.fields.environment import Environment, as_environment
from poreswim.media.medium import Medium
from poreswim.model.run import Run
from poreswim.motility.controller import NEVER
from poreswim.motility.program import Minds
from poreswim.support.errors import DamagedResultError, InputError, SimulationError
from poreswim.support.files import PathLike
from poreswim.support.identity import VERSIONS, identity_of, run_made_from
from poreswim.support.provenance import code_fingerprint, versions
from poreswim.trajectories.checkpoint import Checkpoint
from poreswim.trajectories.h5md import Trajectory, Turns, write_trajectory
from poreswim.trajectories.sampling import Sampling

MAX_POSES_IN_MEMORY = 200_000
# A stretch of a run with events is at most this fraction of the time so far, or else this many control intervals.
STRETCH_OVER_AGE = 0.1
SHORTEST_STRETCH = 200
STATE_LAYOUT = 3  # raise it when an engine's `State` or the kept frames change, so that no old checkpoint is misread


def open_engine(
    name: str, medium: Medium | Environment, run: Run, threads: int = 1, executable: str | None = None
) -> Engine:
    """Return the engine called `name`, "native" or "espresso", set up for this run. The caller closes it."""
    environment = as_environment(medium)
    if environment.conditions:
        environment.conditions.check(environment.medium.scales, name)
    if name == "native":
        from poreswim.engines.native.engine import NativeEngine

        return NativeEngine(environment, run, threads)
    if name == "espresso":
        from poreswim.engines.espresso.engine import EspressoEngine

        return EspressoEngine(environment, run, executable)
    raise InputError(f"engine: '{name}' is neither 'native' nor 'espresso'.")


def _flatten(state: State, snapshots: Snapshots) -> dict[str, np.ndarray]:
    return {**state.bodies, **state.minds._asdict(), **snapshots.arrays}


def _resume(stored: dict[str, np.ndarray], initial: State, snapshots: Snapshots) -> State:
    """Return the state in a checkpoint's arrays, and refill `snapshots`. Older ones lack what their runs never used."""
    arrays = {name: stored.get(name, like).astype(like.dtype) for name, like in _flatten(initial, snapshots).items()}
    snapshots.arrays = {name: arrays.pop(name) for name in snapshots.arrays}
    minds = Minds(*(arrays.pop(name) for name in Minds._fields))
    return State(arrays, minds)


def _stretch(fates: np.ndarray, now: int, at_most: int) -> int:
    """Return how many control intervals to run at once. Cells that finish are left out only between stretches."""
    if (fates["status"] == FINISHED).all():
        return NEVER  # nothing moves any more, and the remaining frames are copies
    return min(at_most, max(SHORTEST_STRETCH, int(now * STRETCH_OVER_AGE)))


def _integrate(
    engine: Engine,
    environment: Environment,
    run: Run,
    now: int,
    snapshots: Snapshots,
    checkpoint: Checkpoint,
    checkpoint_every: float,
) -> float:
    """Advance to the run's end, streaming frames to the checkpoint, and return the wall time taken."""
    simulation = run.simulation
    schedule = Sampling.of(simulation, environment.column is not None).intervals + simulation.warmup_intervals
    last = simulation.warmup_intervals + simulation.recorded_intervals
    has_events = bool(recorded_events(environment, run))
    progress = Progress(now, last, simulation.control_interval, checkpoint_every)
    saved = time.monotonic()
    fates = engine.fates()
    snapshots.take(now, fates)
    while now < last:
        due = schedule[checkpoint.frame_count :][: max(2, MAX_POSES_IN_MEMORY // simulation.agents)]
        more_to_come = checkpoint.frame_count + len(due) < len(schedule)
        stretch = _stretch(fates, now, progress.stretch) if has_events else progress.stretch
        stop = snapshots.next_stop(now, min(now + stretch, int(due[-1]) if more_to_come else last))
        due = due[due <= stop]
        positions, directors = engine.advance(now, np.append(due, stop))
        if not (np.isfinite(positions).all() and np.isfinite(directors).all()):
            raise unstable(run, stop, inside_obstacle=False)
        checkpoint.append_frames(positions[:-1], directors[:-1])
        now = stop
        if has_events:
            fates = engine.fates()
            snapshots.take(now, fates)
        progress.reached(now)
        if time.monotonic() - saved >= checkpoint_every:
            checkpoint.save(now, checkpoint.earlier_seconds + progress.elapsed, _flatten(engine.state(), snapshots))
            saved = time.monotonic()
    return checkpoint.earlier_seconds + progress.elapsed


def _holds(path: Path, identity: str) -> bool:
    try:
        return identity_of(Trajectory(path).made_from) == identity
    except DamagedResultError:
        return False


def _record_of(engine: Engine, environment: Environment, run: Run) -> dict[str, Any]:
    """Return the attributes of the trajectory file, which say what it was made from."""
    medium = environment.medium
    record: dict[str, Any] = {
        **engine.attributes,
        "settings": run.to_dict(),
        "seed": run.seed,
        "medium": medium.digest,
        "physics_version": VERSIONS[engine.attributes["engine"].lower()],
        "walls": medium.has_walls,
        "scales": medium.scales._asdict(),
        "code": code_fingerprint(engine.attributes["engine"].lower()),
        "versions": versions("numba", "h5py"),
    }
    if environment.conditions:
        record["conditions"] = environment.conditions.to_dict()
        effects = environment.effects_in(run.fluid)
        record["doubts"] = "; ".join(effects.doubts)
        column = environment.column
        if column and column.length and effects.current and column.is_downstream(effects.current):
            record["water_time_s"] = column.length / effects.current.mean_speed
    return record


def _run_to_file(
    engine: Engine, environment: Environment, run: Run, path: Path, checkpoint_every: float, keep: bool
) -> None:
    record = _record_of(engine, environment, run)
    conditions = environment.conditions.to_dict()
    identity = identity_of(run_made_from(record["engine"], record["medium"], record["settings"], conditions=conditions))
    with Checkpoint(path, f"{identity} {STATE_LAYOUT}", run.simulation.agents) as checkpoint:
        if keep and _holds(path, identity):
            log.info("kept: an earlier job has made this run meanwhile")
            return
        now = 0
        state = engine.initial_state(draw_start(environment, run))
        snapshots = Snapshots(environment, run.simulation)
        if stored := checkpoint.load():
            now, arrays = stored
            state = _resume(arrays, state, snapshots)
            log.info(f"resumed at {now * run.simulation.control_interval:.10g} s")
        engine.restore(state)
        log.debug("first step")
        seconds = _integrate(engine, environment, run, now, snapshots, checkpoint, checkpoint_every)
        minds = engine.state().minds
        sums = minds.agents
        turns = Turns(sums["turns"], sums["attempted_sum"], sums["actual_sum"], minds.turn_histogram)
        record["wall_time_s"] = seconds
        events = events_of(engine.fates(), recorded_events(environment, run), run.simulation.control_interval)
        box_edges = environment.medium.box_edges
        write_trajectory(
            path, checkpoint.frames(), run.simulation, box_edges, turns, record, events, snapshots.record()
        )
        checkpoint.discard()
    log.debug(f"done in {seconds:.2f} s: {seconds / run.simulation.agent_steps * 1e9:.1f} ns per agent-step")


def simulate(
    medium: Medium | Environment,
    run: Run,
    path: PathLike,
    engine: str = "native",
    threads: int = 1,
    checkpoint_every: float = 300.0,
    executable: str | None = None,
    keep: bool = False,
) -> Path:
    """Simulate `run` in a medium, or in an environment with fields, and write the trajectory to `path`.

    A checkpoint is kept beside `path` every `checkpoint_every` seconds of wall time, and the same call resumes
    from it. Neither that nor `threads` changes the native engine's result. `executable` names ESPResSo.
    With `keep`, a sound trajectory of this very run at `path` is left as it is.
    A column has no warm-up, and its run stops early once no cell can move any more.
    """
    environment = as_environment(medium)
    run = environment.conditions.timed(run)
    environment.conditions.check_time_step(run, environment.medium.scales)
    with closing(open_engine(engine, environment, run, threads, executable)) as opened:
        try:
            _run_to_file(opened, environment, run, Path(path), checkpoint_every, keep)
        except OSError as cause:
            raise SimulationError(
                f"Could not write {path}: {cause.strerror or cause}. Free some space or mend the cause and "
                "run again: the simulation resumes from its last checkpoint."
            ) from cause
    return Path(path)
