"""What every engine is given, and what it must be able to do."""

from typing import NamedTuple, Protocol

import numpy as np

from poreswim.fields.environment import Environment, as_environment
from poreswim.media.medium import Medium
from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.motility.program import Minds
from poreswim.support.errors import SimulationError


class Start(NamedTuple):
    """How each cell starts, as arrays [agent, ...] in µm, s and rad."""

    positions: np.ndarray
    directors: np.ndarray
    velocities: np.ndarray
    spins: np.ndarray
    noise_seeds: np.ndarray  # four 32-bit words each
    mind_seeds: np.ndarray
    paces: np.ndarray | float = 1.0  # each cell's speed over the mean


def _draw_paces(rod: Rod, agents: int, random: np.random.Generator) -> np.ndarray | float:
    """Return each cell's speed over the mean, from a gamma distribution, which is never negative."""
    if not rod.speed * rod.speed_spread:
        return 1.0
    variance = (rod.speed_spread / rod.speed) ** 2
    return np.minimum(random.gamma(1 / variance, variance, agents), rod.fastest_pace)


def draw_start(medium: Medium | Environment, run: Run) -> Start:
    """Return rods that are clear of all walls, with thermal velocities about the fields' drift."""
    environment = as_environment(medium)
    random = np.random.default_rng(run.seed)
    agents = run.simulation.agents
    positions, directors = environment.place(run, random)
    return Start(
        positions,
        directors,
        random.normal(environment.effects_in(run.fluid).drift, run.dynamics.mass**-0.5, (agents, 3)),
        np.cross(directors, random.normal(0, run.dynamics.inertia**-0.5, (agents, 3))),
        random.integers(1, 2**32, (agents, 4), np.uint32),
        random.integers(0, 2**64, agents, np.uint64),
        _draw_paces(run.rod, agents, random),
    )


class State(NamedTuple):
    """All that an engine needs to go on. Only that engine understands `bodies`."""

    bodies: dict[str, np.ndarray]
    minds: Minds


class Engine(Protocol):
    """What integrates the equations of motion. Time is counted in control intervals from the start."""

    attributes: dict[str, str]

    def initial_state(self, start: Start) -> State:
        """Return the state at time 0."""

    def restore(self, state: State) -> None:
        """Go on from `state`."""

    def state(self) -> State:
        """Return the present state."""

    def fates(self) -> np.ndarray:
        """Return each agent's `fates.FATE`."""

    def advance(self, now: int, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Run on from control interval `now`. Returns positions and directors as [stop, agent, axis]."""
        ...

    def close(self) -> None:
        """Release its threads or its process."""


def unstable(run: Run, interval: int, inside_obstacle: bool) -> SimulationError:
    """Return the error for a run that has become unstable at this control interval."""
    event = "A bead ended up inside an obstacle" if inside_obstacle else "A rod ran away or became NaN"
    return SimulationError(
        f"{event} at {interval * run.simulation.control_interval:g} s of simulated time, so the run was "
        "stopped and no trajectory was written. Use a shorter simulation.time_step."
    )
