"""Closed forms for free space. Diffusivities are in µm²/s."""

import math

from poreswim.physics.rod import Dynamics


def straight_diffusivity(dynamics: Dynamics, speed: float) -> float:
    """D_t + v² τ_rot / 3: an active Brownian particle."""
    return run_and_reverse_diffusivity(dynamics, speed, math.inf)


def run_and_reverse_diffusivity(dynamics: Dynamics, speed: float, run_time: float) -> float:
    """D_t + v² / (3 (2 D_rot + 2 / t_run)), for exponential run times."""
    return dynamics.diffusivity + speed**2 / (3 * (2 * dynamics.rotational_diffusivity + 2 / run_time))


def thermal_spread(diffusivity: float, relaxation_time: float, time: float) -> float:
    """The rms displacement along one axis of a passive Langevin particle with inertia."""
    return math.sqrt(2 * diffusivity * (time + relaxation_time * math.expm1(-time / relaxation_time)))
