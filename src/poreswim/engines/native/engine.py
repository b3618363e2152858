"""The native engine: batches of agents, each small enough for the L1 cache, shared out among threads."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from poreswim.engines.fates import FINISHED, new_fates, rules_of
from poreswim.engines.native import table as rows
from poreswim.engines.native.carrying import Carrier, new_carrier
from poreswim.engines.native.coefficients import step_coefficients
from poreswim.engines.native.kernel import INSIDE_OBSTACLE, SOUND, Frames, Watched, advance
from poreswim.engines.native.lanes import WIDTH
from poreswim.engines.native.walls import CONTACT_LAWS
from poreswim.engines.run import Start, State, unstable
from poreswim.engines.sensing import sensing_of
from poreswim.fields.environment import Environment, as_environment
from poreswim.media.medium import Medium
from poreswim.model.run import Run
from poreswim.motility.program import Minds, new_minds
from poreswim.support.provenance import versions

BATCH_AGENTS = 160
REGROUP_FRACTION = 1 / 16  # once so many of the agents in the batches have finished, those are left out


class _Batch(NamedTuple):
    agents: np.ndarray  # their places among all agents
    table: rows.Table
    minds: Minds
    watched: Watched
    carrier: Carrier | None


def _batch_bounds(agents: int, threads: int) -> list[int]:
    """Return where the batches begin and end: whole blocks in each, and equally many for each thread."""
    if not agents:
        return []
    blocks = -(-agents // WIDTH)
    batches = min(blocks, -(-agents // (BATCH_AGENTS * threads)) * threads)
    return [min(agents, blocks * batch // batches * WIDTH) for batch in range(batches + 1)]


class NativeEngine:
    """Our own kernel, as an `Engine`. Neither `threads` nor a pause for a checkpoint changes its result."""

    def __init__(self, medium: Medium | Environment, run: Run, threads: int = 1) -> None:
        environment = as_environment(medium)
        self.attributes = {"engine": "native", "engine_version": versions()["poreswim"]}
        self._run = run
        self._program = run.program
        self._rules = rules_of(environment, run)
        feels_walls = self._program.feels_walls or self._rules.notes_contact
        effects = environment.effects_in(run.fluid)
        self._current = effects.current
        self._sensing = sensing_of(effects.gradient, run)
        self._step = step_coefficients(environment.hurried(run), feels_walls, effects)
        if self._current:
            self.attributes["time_step_s"] = repr(self._step.time_step)
        self._walls = CONTACT_LAWS[environment.medium.CONTACT](environment.medium, self._step)
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads)

    def initial_state(self, start: Start) -> State:
        """Return the state at time 0. Its "table" has the rows of `table.py` for each agent."""
        state = np.zeros((len(start.positions), rows.STATE_ROWS), np.float32)
        cells = np.rint(start.positions / self._walls.cell_edges)
        time_step = self._step.time_step
        for row, values in (
            (rows.CELL, cells),
            (rows.OFFSET, start.positions - cells * self._walls.cell_edges),
            (rows.DIRECTOR, start.directors),
            (rows.VELOCITY, start.velocities * time_step),
            (rows.SWING, np.cross(start.spins, start.directors) * time_step),
        ):
            state[:, row : row + 3] = values
        words = state.view(np.uint32)
        words[:, rows.RANDOM : rows.RANDOM + 4] = start.noise_seeds
        fates = new_fates(start.positions, start.directors, start.mind_seeds)
        return State({"table": words, "fates": fates}, new_minds(self._program, start.mind_seeds, start.paces))

    def restore(self, state: State) -> None:
        """Go on from `state`."""
        self._group(state)
        if self._batches:
            self._kernel = advance.prepare(*self._arguments(self._batches[0], 0, np.zeros(0, np.int64)))

    def _group(self, state: State) -> None:
        """Share out the agents that have not finished among new batches."""
        self._grouped = state
        going = np.flatnonzero(state.bodies["fates"]["status"] != FINISHED)
        self._batches = []
        for first, end in pairwise(_batch_bounds(len(going), self._threads)):
            agents = going[first:end]
            words = state.bodies["table"][agents]
            past = state.minds.past_positions.take(agents, axis=1)
            minds = Minds(
                state.minds.agents[agents], past, np.zeros_like(state.minds.turn_histogram), state.minds.senses[agents]
            )
            watched = Watched(self._rules, state.bodies["fates"][agents], words)
            table = rows.new_table(words, self._walls.rows)
            self._batches.append(_Batch(agents, table, minds, watched, self._carrier_for(table)))

    def _carrier_for(self, table: rows.Table) -> Carrier | None:
        if self._current is None:
            return None
        step = self._step
        return new_carrier(self._current, self._run.rod, step.time_step, step.thrust_per_speed, len(table.floats))

    def fates(self) -> np.ndarray:
        """Return each agent's `FATE`."""
        fates = self._grouped.bodies["fates"].copy()
        for batch in self._batches:
            fates[batch.agents] = batch.watched.fates
        return fates

    def state(self) -> State:
        """Return a copy of the present state."""
        words = self._grouped.bodies["table"].copy()
        minds = Minds(*(array.copy() for array in self._grouped.minds))
        for batch in self._batches:
            words[batch.agents] = rows.state_of(batch.table)
            minds.agents[batch.agents] = batch.minds.agents
            minds.senses[batch.agents] = batch.minds.senses
            minds.past_positions[:, batch.agents] = batch.minds.past_positions
            minds.turn_histogram[:] += batch.minds.turn_histogram
        return State({"table": words, "fates": self.fates()}, minds)

    def _arguments(self, batch: _Batch, now: int, stops: np.ndarray) -> tuple:
        shape = (len(stops), len(batch.agents), 3)
        frames = Frames(stops, np.empty(shape), np.empty(shape, np.float32))
        walls = (self._walls.cell_edges, self._walls.grid, self._walls.field, self._walls.lids)
        rules = (self._step, self._program, self._sensing)
        return (batch.table, *walls, batch.carrier, *rules, batch.minds, batch.watched, now, frames)

    def _advance_batch(self, batch: _Batch, now: int, stops: np.ndarray) -> Frames:
        arguments = self._arguments(batch, now, stops)
        status, reached = self._kernel(*arguments)
        if status != SOUND:
            raise unstable(self._run, reached, inside_obstacle=status == INSIDE_OBSTACLE)
        return arguments[-1]

    def _leave_out_finished(self) -> None:
        finished = sum(np.count_nonzero(batch.watched.fates["status"] == FINISHED) for batch in self._batches)
        if finished > REGROUP_FRACTION * sum(len(batch.agents) for batch in self._batches):
            self._group(self.state())

    def advance(self, now: int, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Run on from control interval `now`, and return positions and directors as [stop, agent, axis]."""
        self._leave_out_finished()
        done = list(self._pool.map(lambda batch: self._advance_batch(batch, now, stops), self._batches))
        fates = self._grouped.bodies["fates"]  # they have the poses of the agents that are in no batch
        positions = np.tile(fates["position"], (len(stops), 1, 1))
        directors = np.tile(fates["director"].astype(np.float32), (len(stops), 1, 1))
        for batch, frames in zip(self._batches, done, strict=True):
            positions[:, batch.agents] = frames.positions
            directors[:, batch.agents] = frames.directors
        return positions, directors

    def close(self) -> None:
        """End the threads."""
        self._pool.shutdown()
