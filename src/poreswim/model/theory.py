"""Closed forms for free space. Diffusivities are in µm²/s."""

import math

from poreswim.model.rod import Dynamics, Fluid, Rod

# Both from runs through throats of known width, for rods from passive ones to algae.
RARE_THERMAL_PUSH = 5.0  # kT
CONTACTS_AT_A_THROAT = 5


def straight_diffusivity(dynamics: Dynamics, speed: float) -> float:
    """D_eff of an active Brownian particle: D_t + v² τ_rot / 3."""
    return run_and_reverse_diffusivity(dynamics, speed, math.inf)


def run_and_reverse_diffusivity(dynamics: Dynamics, speed: float, run_time: float) -> float:
    """D_eff of a swimmer that reverses after exponential run times: D_t + v² / (3 (2 D_rot + 2 / t_run))."""
    return dynamics.diffusivity + speed**2 / (3 * (2 * dynamics.rotational_diffusivity + 2 / run_time))


def thermal_spread(diffusivity: float, relaxation_time: float, time: float) -> float:
    """The rms displacement along one axis of a passive Langevin particle with inertia."""
    return math.sqrt(2 * diffusivity * (time + relaxation_time * math.expm1(-time / relaxation_time)))


def squeezed_share(rod: Rod, fluid: Fluid) -> float:
    """The narrowest gap that a rod forces its way through, over its own width. Beads are soft.

    The wall's energy there equals the work of the thrust over one bead radius, plus a rare thermal push.
    Rounded down to twentieths, since that is all that such an estimate can claim.
    """
    work = Dynamics.of(rod, fluid, 1.0).friction * rod.speed * rod.radius + RARE_THERMAL_PUSH
    return math.floor(20 * (1 + math.sqrt(work / CONTACTS_AT_A_THROAT)) ** (-1 / 6)) / 20
