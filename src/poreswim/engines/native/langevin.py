"""A rod's equations of motion: velocity Verlet in leapfrog form, with a heat bath.

Momentum outlasts many steps, so the bath need not act in each. Where it does, friction acts on the mean of the
velocities before and after the step's forces. Mobility, diffusivity and temperature are then exact (Grønbech-Jensen &
Farago 2013). With the bath in every step, this is ESPResSo's scheme.
"""

from typing import NamedTuple

import numpy as np

from poreswim.compiled import inlined
from poreswim.engines.native.algebra import cross, dot
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import Lanes, at_least, at_most, load, load3, maximum, store, to_float
from poreswim.engines.native.noise import thermal_noise
from poreswim.engines.native.table import (
    CONTACTS,
    DIRECTOR,
    OFFSET,
    SWING,
    THRUST,
    TWIST,
    VELOCITY,
    Table,
    most_contacts,
)


class Push(NamedTuple):
    """Of the walls, on the rods of a block."""

    force: Lanes
    lever: Lanes  # the sum of each bead's force times its place on the rod, in half arms
    unit: float  # of both, in kT / µm


@inlined
def bath_is_due(step: Coefficients, index: int) -> bool:
    """In the middle of each group of steps, so that a new command takes hold neither early nor late."""
    return np.uint32(index) % np.uint32(step.steps_per_kick) == step.steps_per_kick // 2


@inlined
def _bathed(table: Table, block: int, step: Coefficients, velocity: Lanes, swing: Lanes) -> tuple[Lanes, Lanes]:
    kick, swing_kick = thermal_noise(table.words, block)
    driven = cross(load3(table.floats, block, TWIST), load3(table.floats, block, DIRECTOR))
    return (
        (1 - 2 * step.drag) * velocity + step.velocity_per_noise * kick,
        driven + (1 - 2 * step.swing_drag) * swing + step.swing_per_noise * swing_kick,
    )


@inlined
def _bounded(value: Lanes, limit: Lanes) -> Lanes:
    return at_least(at_most(value, limit), 0 - limit)


@inlined
def move(table: Table, block: int, step: Coefficients, bathed: bool, push: Push, wedging: int) -> None:
    """A rod that is wedged more stiffly than the step can follow heats up until it leaps into the solid.

    So the pace of one with at least `wedging` contacts is bounded, far above anything that it reaches otherwise.
    """
    floats, gains = table.floats, step.gains[1] if bathed else step.gains[0]
    director = load3(floats, block, DIRECTOR)
    velocity, swing = load3(floats, block, VELOCITY), load3(floats, block, SWING)
    if bathed:
        velocity, swing = _bathed(table, block, step, velocity, swing)
    velocity += gains.thrust * load(floats, block, THRUST) * director
    velocity += push.unit * gains.velocity_per_force * push.force
    swing += push.unit * gains.swing_per_lever * step.arm / 2 * push.lever
    if most_contacts(table, block) >= wedging:
        spared = maximum(wedging - to_float(load(table.words, block, CONTACTS)), 0)
        velocity, swing = _bounded(velocity, step.fastest + spared), _bounded(swing, step.fastest_swing + spared)
    # The rod is rigid: a tension along it takes away what would change the director's length.
    swung = director + swing
    tension = 0.5 * dot(swung, swung) - 0.5
    store(floats, block, VELOCITY, velocity)
    store(floats, block, OFFSET, load3(floats, block, OFFSET) + velocity)
    swing -= tension * director
    store(floats, block, SWING, swing)
    store(floats, block, DIRECTOR, director + swing)
