"""Whether a time step resolves the fastest motions of a rod."""

import math

from poreswim.model.rod import Dynamics, Fluid, Rod
from poreswim.model.settings import Simulation
from poreswim.support.errors import InputError

# Velocity Verlet diverges at a phase of 2 in one step. The paper's settings give 0.08, 1.2, 1.7 and 3.0 here.
MAX_RELAXATION_PER_STEP = 0.5
MAX_PHASE_WHEN_PRESSED = 1.4  # a rod that leans on a wall bounces all the time, so errors add up
MAX_PHASE_ON_IMPACT = 2.2  # a single collision reaches this stiffness for less than a step
MAX_PHASE_IN_A_TURN = 3.2  # the fastest turn seldom meets a wall squarely; runs diverge at 4.3
RARE_THERMAL_ENERGY = 20.0  # kT
MAX_ROTATION_PER_STEP = 0.1  # rad, from thermal motion alone


def _closeness(rod: Rod, kinetic_energy: float, push: float) -> float:
    """A bead's radius over its gap, at the deepest point of a rare, hard collision."""
    energy = impact = (math.sqrt(kinetic_energy) + math.sqrt(RARE_THERMAL_ENERGY)) ** 2
    for _ in range(20):  # the push adds work on the way in, which in turn sets the depth
        closeness = (1 + math.sqrt(energy)) ** (1 / 6)
        energy = impact + push * rod.radius * (1 - 1 / closeness)
    return closeness


def deepest_gap(rod: Rod, dynamics: Dynamics) -> float:
    """How near a bead's centre comes to a wall that the rod swims into, in bead radii."""
    return 1 / _closeness(rod, dynamics.mass * rod.speed**2 / 2, dynamics.friction * rod.speed)


def _bounce_frequency(rod: Rod, dynamics: Dynamics, kinetic_energy: float, push: float) -> float:
    """The angular frequency of an end bead at the deepest point of such a collision."""
    closeness = _closeness(rod, kinetic_energy, push)
    stiffness = (156 * closeness**14 - 84 * closeness**8) / rod.radius**2
    return math.sqrt(stiffness * (1 / dynamics.mass + rod.arm**2 / dynamics.inertia))


def longest_time_step(rod: Rod, dynamics: Dynamics, walls: bool, turn_rate: float = 0.0) -> tuple[float, str]:
    """The longest safe step in s, and the motion that limits it. `turn_rate` is the pattern's fastest, in rad/s."""
    relaxation = min(dynamics.mass / dynamics.friction, dynamics.inertia / dynamics.rotational_friction)
    limits = [
        (MAX_RELAXATION_PER_STEP * relaxation, "the decay of its momentum"),
        (MAX_ROTATION_PER_STEP * math.sqrt(dynamics.inertia / 2), "its thermal rotation"),
    ]
    if walls:
        thrust = dynamics.friction * rod.speed
        torque = dynamics.rotational_friction * turn_rate
        for phase, kinetic_energy, push, motion in (
            (MAX_PHASE_WHEN_PRESSED, 0.0, thrust, "its bouncing on a wall"),
            (MAX_PHASE_ON_IMPACT, dynamics.mass * rod.speed**2 / 2, thrust, "its collisions"),
            (
                MAX_PHASE_IN_A_TURN,
                dynamics.inertia * turn_rate**2 / 2,
                torque / (rod.arm + rod.radius),
                "its pattern's fastest turn into a wall",
            ),
        ):
            limits.append((phase / _bounce_frequency(rod, dynamics, kinetic_energy, push), motion))
    return min(limits)


def check_time_step(rod: Rod, fluid: Fluid, simulation: Simulation, walls: bool, turn_rate: float = 0.0) -> None:
    """Refuse a step that is too coarse, or that does not divide the control interval."""
    interval = simulation.control_interval
    dynamics = Dynamics.of(rod, fluid, simulation.density)
    longest, motion = longest_time_step(rod, dynamics, walls, turn_rate)
    steps = math.ceil(interval / min(longest, simulation.time_step * (1 + 1e-9)))
    advice = f"Leave the key out, or use `time_step: 1/{steps / interval:.12g} s`."
    if simulation.time_step > longest:
        raise InputError(
            f"simulation.time_step: {simulation.time_step:.5g} s is too coarse for a rod of length "
            f"{rod.length:g} um and radius {rod.radius:.3g} um at {rod.speed:g} um/s in this fluid: "
            f"{motion} must be resolved with {longest:.5g} s or less. {advice}"
        )
    if not simulation.divides_interval:
        raise InputError(
            f"simulation.time_step: the control interval of {interval:g} s is not a whole number of steps "
            f"of {simulation.time_step:g} s. {advice}"
        )
