"""The ESPResSo engine. The controller stays in this process, and sends its commands through a pipe."""

import itertools
import json
from dataclasses import asdict, replace
from typing import Any, cast

import numpy as np

from poreswim.engines.espresso.process import Espresso
from poreswim.engines.fates import FINISHED, new_fates, rules_of
from poreswim.engines.run import Start, State, unstable
from poreswim.engines.sensing import sense_all, sensing_of
from poreswim.engines.watch import watch_all
from poreswim.fields.environment import Environment, as_environment
from poreswim.media.medium import Medium
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import ESPRESSO_NEEDS_EQUAL, Spheres
from poreswim.model.run import Run
from poreswim.motility.controller import control_all
from poreswim.motility.program import new_minds
from poreswim.support.errors import InputError
from poreswim.support.provenance import seed_from

_BODIES = ("positions", "directors", "velocities", "spins")
SKIN = 1.0  # µm; the middle of a flat optimum, see docs/performance.md
_RUNAWAY = 10.0  # times the speed that propulsion and heat can give


def _with_images(pillars: Spheres | Pillars, bead_radius: float) -> np.ndarray:
    """Return the pillars' centres with the periodic copies that reach into the box: constraints do not repeat."""
    box = pillars.box_edges[:2]
    reach = pillars.radius + bead_radius
    copies = np.concatenate([pillars.centres + box * shift for shift in itertools.product((-1, 0, 1), repeat=2)])
    return copies[np.linalg.norm(copies - np.clip(copies, 0, box), axis=1) < reach]


def _model_of(medium: Spheres | Pillars, run: Run) -> dict[str, Any]:
    """Return the walls, the rod and the numerics as `inside/rods.py` reads them."""
    # The director is read from the head bead, which even a round cell must therefore hold a little off centre.
    rod = replace(run.rod, length=max(run.rod.length, 2.001 * run.rod.radius))
    box = medium.box_edges
    spheres = medium.centres
    chip = None
    if medium.dimensions == 2:
        box[2] += 2 * rod.length  # ESPResSo's box repeats along z too, so there is room above the ceiling
        spheres = medium.centres[:0]
        chip = {"depth": medium.depth, "pillars": _with_images(medium, rod.radius).tolist()}
    particles = len(rod.bead_offsets) * run.simulation.agents + len(spheres)
    cutoff = max((medium.radius if len(spheres) else 0.0) + rod.radius, 1.01 * rod.arm)
    skin = min(SKIN, 0.9 * (box.min() / 2 - cutoff))
    return {
        **asdict(run.dynamics),
        "box": box.tolist(),
        "centres": spheres.tolist(),
        "chip": chip,
        "sphere_radius": medium.radius,
        "bead_radius": rod.radius,
        "bead_offsets": rod.bead_offsets,
        "time_step": run.simulation.exact_time_step,
        "skin": skin,
        # Empty cells cost time too, so they are made no smaller than one particle's share of the box.
        "smallest_cell": min(box.min() / 2.5, (box.prod() / particles) ** (1 / 3)) - skin,
    }


class EspressoEngine:
    """ESPResSo in a process of its own, as an `Engine`."""

    def __init__(self, medium: Medium | Environment, run: Run, executable: str | None = None) -> None:
        environment = as_environment(medium)
        if environment.medium.CONTACT not in ("spheres", "pillars"):
            raise InputError("ESPResSo cannot run an image. Use `engine: native`.")
        if isinstance(environment.medium, Spheres) and not environment.medium.are_equal:
            raise InputError(ESPRESSO_NEEDS_EQUAL)
        self._medium = cast(Spheres | Pillars, environment.medium)
        self._run = run
        self._program = run.program
        self._rules = rules_of(environment, run)
        self._effects = environment.effects_in(run.fluid)
        self._sensing = sensing_of(self._effects.gradient, run)
        self._fastest = environment.hurried(run).fastest_rod.speed + 2 * run.dynamics.mass**-0.5
        self._espresso = Espresso(executable)
        self.attributes = {"engine": "ESPResSo", "engine_version": self._espresso.version}

    def initial_state(self, start: Start) -> State:
        """Return the state at time 0."""
        bodies = {name: getattr(start, name) for name in _BODIES}
        bodies["seed"] = start.noise_seeds[0, :1].astype(np.int64)
        bodies["fates"] = new_fates(start.positions, start.directors, start.mind_seeds)
        return State(bodies, new_minds(self._program, start.mind_seeds, start.paces))

    def restore(self, state: State) -> None:
        """Set up ESPResSo's system in `state`. That can be done once."""
        self._minds = state.minds
        self._fates = state.bodies["fates"]
        self._poses = np.array([state.bodies["positions"], state.bodies["directors"]])
        self._touching = self._side_contacts()
        self._changed = np.ones(self._run.simulation.agents, bool)
        self._unsent = self._changed.copy()
        self._control = control_all.prepare(self._program, self._minds, 0, *self._poses, self._changed, self._touching)
        if self._rules.apply:
            self._watch = watch_all.prepare(self._rules, self._fates, self._minds, 0, *self._poses, self._touching)
        self._seed = int(state.bodies["seed"][0]) % 2**31
        model = {
            **_model_of(self._medium, self._run),
            **{name: state.bodies[name].tolist() for name in _BODIES},
            "drift": self._effects.drift,
            "seed": self._seed,
        }
        self._espresso.exchange(json.dumps(model).encode() + b"\n", 0)

    def state(self) -> State:
        """Return the present state. ESPResSo's noise cannot be resumed, so it holds a new seed."""
        values = [*self._poses, *self._ask(0)]
        seed = np.array([seed_from(self._seed, self._poses[0].sum(axis=0).tolist())])
        return State({**dict(zip(_BODIES, values, strict=True)), "seed": seed, "fates": self.fates()}, self._minds)

    def fates(self) -> np.ndarray:
        """Return each agent's `FATE`."""
        return self._fates.copy()

    def _ask(self, steps: int) -> np.ndarray:
        """Send the new commands, and return the poses after so many time steps, or for 0 the motion."""
        # ESPResSo needs a further feature for such a torque, so it is set anew in every control interval.
        rods = np.flatnonzero(self._unsent | any(self._effects.aligning))
        minds = self._minds.agents
        spins = minds["spin"][rods] + np.cross(self._poses[1][rods], self._effects.aligning)
        commands = np.column_stack([rods, self._fates["status"][rods], minds["speed"][rods], spins])
        self._unsent[:] = False
        request = np.append([steps, len(rods)], commands).astype(np.float64).tobytes()
        return np.frombuffer(self._espresso.exchange(request, self._poses.nbytes)).reshape(self._poses.shape).copy()

    def _side_contacts(self) -> np.ndarray:
        """Return for each rod whether it touches a wall other than a chip's floor and ceiling, if that matters."""
        positions, directors = self._poses
        if not (self._program.feels_walls or self._rules.notes_contact):
            return np.zeros(len(positions), bool)
        rod = self._run.rod
        beads = positions + np.multiply.outer(rod.bead_offsets, directors)
        return self._medium.side_clearance(beads).min(axis=0) < rod.contact_gap

    def _advance_once(self, now: int, stop: int) -> int:
        """Run on until the controller or the search for events is needed, and return that control interval."""
        simulation = self._run.simulation
        before = self._poses[0]
        if self._sensing.apply:
            sense_all(self._sensing, self._minds, now, self._poses[0])
        self._control(self._program, self._minds, now, *self._poses, self._changed, self._touching)
        self._unsent |= self._changed
        is_busy = self._rules.apply or self._sensing.apply or any(self._effects.aligning)
        reached = now + 1 if is_busy else min(stop, int(self._minds.agents["wake"].min()))
        self._poses = self._ask((reached - now) * simulation.steps_per_interval)
        furthest = _RUNAWAY * self._fastest * (reached - now) * simulation.control_interval
        if not (np.abs(self._poses[0] - before) < furthest).all():
            raise unstable(self._run, reached, inside_obstacle=False)
        self._touching = self._side_contacts()
        if self._rules.apply:
            status = self._fates["status"].copy()
            self._watch(self._rules, self._fates, self._minds, reached, *self._poses, self._touching)
            self._unsent |= self._fates["status"] != status
        return reached

    def advance(self, now: int, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Run on from control interval `now`, and return positions and directors as [stop, agent, axis]."""
        frames = np.empty((len(stops), *self._poses.shape))
        for frame, stop in enumerate(stops.tolist()):
            while now < stop and (self._fates["status"] != FINISHED).any():
                now = self._advance_once(now, stop)
            frames[frame] = self._poses
        positions, directors = frames[:, 0], frames[:, 1]
        if any((self._medium.clearance(positions + at * directors) < 0).any() for at in self._run.rod.bead_offsets):
            raise unstable(self._run, now, inside_obstacle=True)
        return positions, directors

    def close(self) -> None:
        """End ESPResSo's process."""
        self._espresso.close()
