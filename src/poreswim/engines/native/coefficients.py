"""The numbers that one time step of the kernel needs."""

import math
from typing import NamedTuple

from poreswim.engines.native.algebra import NOISE_SPREAD
from poreswim.physics.rod import Dynamics, Rod
from poreswim.physics.settings import Simulation
from poreswim.physics.theory import thermal_spread

REACH_IN_STANDARD_DEVIATIONS = 4.5
FASTEST_IN_STANDARD_DEVIATIONS = 5.0


class Coefficients(NamedTuple):
    steps: int  # in a control interval
    arm: float
    bead_radius: float
    velocity_kept: float  # after a step's friction
    velocity_per_force: float
    velocity_per_noise: float
    thrust_per_speed: float
    spin_kept: float
    spin_per_torque: float
    spin_per_noise: float
    twist_per_rate: float
    # How far a bead may come towards a wall in one control interval, in µm.
    reach: float
    reach_per_rate: float  # more of it in an active turn
    longest_reach: float
    # More than swimming, turning, a bounce and the heat bath bring about together, per step.
    fastest: float
    fastest_spin: float


def step_coefficients(rod: Rod, dynamics: Dynamics, simulation: Simulation, turn_rate: float) -> Coefficients:
    """`turn_rate` is the fastest active rotation that the pattern brings about, in rad/s."""
    step, interval = simulation.exact_time_step, simulation.control_interval
    relaxation = dynamics.mass / dynamics.friction
    spin_relaxation = dynamics.inertia / dynamics.rotational_friction
    thermal = math.hypot(
        thermal_spread(dynamics.diffusivity, relaxation, interval),
        thermal_spread(dynamics.rotational_diffusivity, spin_relaxation, interval) * rod.arm,
    )
    spun_up = -math.expm1(-interval / spin_relaxation)  # inertia smooths a short turn, and outlasts it
    reach_per_rate = rod.arm * interval * spun_up
    coasting = rod.arm * min(turn_rate * spin_relaxation * spun_up**2, 2)
    reach = max(rod.speed * interval + REACH_IN_STANDARD_DEVIATIONS * thermal, coasting + 2 * thermal)
    velocity_per_force, spin_per_torque = step**2 / dynamics.mass, step**2 / dynamics.inertia
    spin, bounce = turn_rate * spun_up, rod.speed * math.sqrt(dynamics.mass / dynamics.inertia)
    return Coefficients(
        steps=simulation.steps_per_interval,
        arm=float(rod.arm),
        bead_radius=float(rod.radius),
        velocity_kept=1 - step / relaxation,
        velocity_per_force=velocity_per_force,
        velocity_per_noise=velocity_per_force * math.sqrt(2 * dynamics.friction / step) / NOISE_SPREAD,
        thrust_per_speed=velocity_per_force * dynamics.friction,
        spin_kept=1 - step / spin_relaxation,
        spin_per_torque=spin_per_torque,
        spin_per_noise=spin_per_torque * math.sqrt(2 * dynamics.rotational_friction / step) / NOISE_SPREAD,
        twist_per_rate=spin_per_torque * dynamics.rotational_friction,
        reach=reach,
        reach_per_rate=reach_per_rate,
        longest_reach=reach + min(turn_rate * reach_per_rate, 2 * rod.arm),
        fastest=step * (rod.speed + spin * rod.arm + FASTEST_IN_STANDARD_DEVIATIONS / math.sqrt(dynamics.mass)),
        fastest_spin=step * (spin + bounce + FASTEST_IN_STANDARD_DEVIATIONS / math.sqrt(dynamics.inertia)),
    )
