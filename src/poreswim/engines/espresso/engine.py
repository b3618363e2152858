"""The ESPResSo engine. The controller stays in this process, and sends its commands through a pipe."""

import itertools
import json
from dataclasses import asdict, replace
from typing import cast

import numpy as np

from poreswim.engines.espresso.process import Espresso
from poreswim.engines.run import Start, State, unstable
from poreswim.fields.environment import Environment, as_environment
from poreswim.media.medium import Medium
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.run import Run
from poreswim.motility.controller import control_all
from poreswim.motility.program import new_minds
from poreswim.support.errors import InputError
from poreswim.support.provenance import seed_from

_BODIES = ("positions", "directors", "velocities", "spins")
SKIN = 1.0  # µm; the middle of a flat optimum, see docs/performance.md
_RUNAWAY = 10.0  # times the speed that propulsion and heat can give


def _with_images(pillars: Spheres | Pillars, bead_radius: float) -> np.ndarray:
    """ESPResSo's constraints do not repeat, so the copies that reach into the box are added."""
    box, reach = pillars.box_edges[:2], pillars.radius + bead_radius
    copies = np.concatenate([pillars.centres + box * shift for shift in itertools.product((-1, 0, 1), repeat=2)])
    return copies[np.linalg.norm(copies - np.clip(copies, 0, box), axis=1) < reach]


class EspressoEngine:
    def __init__(self, medium: Medium | Environment, run: Run, executable: str | None = None) -> None:
        self._environment = as_environment(medium)
        medium = self._environment.medium
        if medium.CONTACT not in ("spheres", "pillars"):
            raise InputError("ESPResSo cannot run an image. Use `engine: native`.")
        self._medium, self._run, self._program = cast(Spheres | Pillars, medium), run, run.program
        self._espresso = Espresso(executable)
        self.attributes = {"engine": "ESPResSo", "engine_version": self._espresso.version}

    def initial_state(self, start: Start) -> State:
        bodies = {name: getattr(start, name) for name in _BODIES}
        return State(
            {**bodies, "seed": start.noise_seeds[0, :1]}, new_minds(self._program, start.mind_seeds, start.paces)
        )

    def restore(self, state: State) -> None:
        self._minds = state.minds
        self._poses = np.array([state.bodies["positions"], state.bodies["directors"]])
        self._changed = np.ones(self._run.simulation.agents, bool)
        self._unsent = self._changed.copy()
        self._control = control_all.prepare(
            self._program, self._minds, 0, *self._poses, self._changed, self._touching()
        )
        self._seed = int(state.bodies["seed"][0]) % 2**31
        medium, rod = self._medium, self._run.rod
        # The director is read from the head bead, which even a round cell must therefore hold a little off centre.
        rod = replace(rod, length=max(rod.length, 2.001 * rod.radius))
        box, is_chip = medium.box_edges, medium.dimensions == 2
        spheres = medium.centres[:0] if is_chip else medium.centres
        box[2] += 2 * rod.length * is_chip  # ESPResSo's box repeats along z too, so there is room above the ceiling
        particles = len(rod.bead_offsets) * self._run.simulation.agents + len(spheres)
        cutoff = max(medium.radius * bool(len(spheres)) + rod.radius, 1.01 * rod.arm)
        skin = min(SKIN, 0.9 * (box.min() / 2 - cutoff))
        model = {
            **{name: state.bodies[name].tolist() for name in _BODIES},
            **asdict(self._run.dynamics),
            "drift": self._environment.effects.drift,
            "box": box.tolist(),
            "centres": spheres.tolist(),
            "chip": {"depth": medium.depth, "pillars": _with_images(medium, rod.radius).tolist()} if is_chip else None,
            "sphere_radius": medium.radius,
            "bead_radius": rod.radius,
            "bead_offsets": rod.bead_offsets,
            "time_step": self._run.simulation.exact_time_step,
            "skin": skin,
            # Empty cells cost time too, so they are made no smaller than one particle's share of the box.
            "smallest_cell": min(box.min() / 2.5, (box.prod() / particles) ** (1 / 3)) - skin,
            "seed": self._seed,
        }
        self._espresso.exchange(json.dumps(model).encode() + b"\n", 0)

    def state(self) -> State:
        """ESPResSo's noise cannot be resumed, so a resumed run goes on with a new seed."""
        values = [*self._poses, *self._ask(0)]
        seed = np.array([seed_from(self._seed, self._poses[0, 0].tolist())])
        return State({**dict(zip(_BODIES, values, strict=True)), "seed": seed}, self._minds)

    def _ask(self, steps: int) -> np.ndarray:
        rods, minds = np.flatnonzero(self._unsent), self._minds.agents
        commands = np.column_stack([rods, minds["speed"][rods], minds["spin"][rods]])
        self._unsent[:] = False
        request = np.append([steps, len(rods)], commands).astype(np.float64).tobytes()
        return np.frombuffer(self._espresso.exchange(request, self._poses.nbytes)).reshape(self._poses.shape).copy()

    def _touching(self) -> np.ndarray:
        rod, (positions, directors) = self._run.rod, self._poses
        if not self._program.feels_walls:
            return np.zeros(len(positions), bool)
        beads = positions + np.multiply.outer(rod.bead_offsets, directors)
        return self._medium.side_clearance(beads).min(axis=0) < rod.contact_gap

    def _check(self, before: np.ndarray, intervals: int, now: int) -> None:
        run = self._run
        fastest = _RUNAWAY * (self._environment.conditions.hurried(run).fastest_rod.speed + 2 * run.dynamics.mass**-0.5)
        if not (np.abs(self._poses[0] - before) < fastest * intervals * run.simulation.control_interval).all():
            raise unstable(run, now, inside_obstacle=False)

    def advance(self, now: int, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        frames = np.empty((len(stops), *self._poses.shape))
        for frame, stop in enumerate(stops.tolist()):
            while now < stop:
                before = self._poses[0]
                self._control(self._program, self._minds, now, before, self._poses[1], self._changed, self._touching())
                self._unsent |= self._changed
                intervals = min(stop, int(self._minds.agents["wake"].min())) - now
                self._poses = self._ask(intervals * self._run.simulation.steps_per_interval)
                now += intervals
                self._check(before, intervals, now)
            frames[frame] = self._poses
        positions, directors = frames[:, 0], frames[:, 1]
        if any((self._medium.clearance(positions + at * directors) < 0).any() for at in self._run.rod.bead_offsets):
            raise unstable(self._run, now, inside_obstacle=True)
        return positions, directors

    def close(self) -> None:
        self._espresso.close()
