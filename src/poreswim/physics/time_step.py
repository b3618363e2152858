"""Whether a time step resolves the fastest motions of a rod."""

import math

from poreswim.errors import InputError
from poreswim.physics.rod import Dynamics, Fluid, Rod
from poreswim.physics.settings import Simulation

# Both limits keep clear of 2, where velocity Verlet diverges. The paper's settings give 0.08 and 1.0.
MAX_RELAXATION_PER_STEP = 0.5
MAX_BOUNCE_PHASE_PER_STEP = 1.5
RARE_THERMAL_ENERGY = 12.0  # kT
MAX_ROTATION_PER_STEP = 0.1  # rad, from thermal motion alone


def _bounce_frequency(rod: Rod, dynamics: Dynamics) -> float:
    """The angular frequency of an end bead at the deepest point of a hard, head-on collision."""
    energy = impact = dynamics.mass * rod.speed**2 / 2 + RARE_THERMAL_ENERGY
    for _ in range(20):  # propulsion adds work on the way in, which in turn sets the depth
        closeness = (1 + math.sqrt(energy)) ** (1 / 6)  # radius / gap
        energy = impact + dynamics.friction * rod.speed * rod.radius * (1 - 1 / closeness)
    stiffness = (156 * closeness**14 - 84 * closeness**8) / rod.radius**2
    return math.sqrt(stiffness * (1 / dynamics.mass + rod.arm**2 / dynamics.inertia))


def longest_time_step(rod: Rod, dynamics: Dynamics, walls: bool) -> tuple[float, str]:
    """The longest safe step in s, and the motion that limits it."""
    relaxation = min(dynamics.mass / dynamics.friction, dynamics.inertia / dynamics.rotational_friction)
    limits = [
        (MAX_RELAXATION_PER_STEP * relaxation, "the decay of its momentum"),
        (MAX_ROTATION_PER_STEP * math.sqrt(dynamics.inertia / 2), "its thermal rotation"),
    ]
    if walls:
        limits.append((MAX_BOUNCE_PHASE_PER_STEP / _bounce_frequency(rod, dynamics), "its collisions"))
    return min(limits)


def check_time_step(rod: Rod, fluid: Fluid, simulation: Simulation, walls: bool) -> None:
    """Refuse a step that is too coarse, or that does not divide the control interval."""
    interval = simulation.control_interval
    longest, motion = longest_time_step(rod, Dynamics.of(rod, fluid, simulation.density), walls)
    steps = math.ceil(interval / min(longest, simulation.time_step * (1 + 1e-9)))
    advice = f"Use `time_step: 1/{steps / interval:.12g} s`."
    if simulation.time_step > longest:
        raise InputError(
            f"simulation.time_step: {simulation.time_step:.3g} s is too coarse for a rod of length "
            f"{rod.length:g} um and radius {rod.radius:.3g} um at {rod.speed:g} um/s in this fluid: "
            f"{motion} must be resolved with {longest:.3g} s or less. {advice}"
        )
    if not math.isclose(simulation.exact_time_step, simulation.time_step, rel_tol=2e-3):
        raise InputError(
            f"simulation.time_step: the control interval of {interval:g} s is not a whole number of steps "
            f"of {simulation.time_step:g} s. {advice}"
        )
