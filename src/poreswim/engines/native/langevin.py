"""A rod's equations of motion: velocity Verlet in leapfrog form, with a heat bath.

A step is `bathe`, if it is due, then the walls' `push`, then `move`. Momentum outlasts many steps, so the bath need
not act in each. Where it does, friction acts on the mean of the velocities before and after the step's forces.
Mobility, diffusivity and temperature are then exact (Grønbech-Jensen & Farago 2013). With the bath in every step,
this is ESPResSo's scheme.
"""

import numpy as np

from poreswim.compiled import inlined
from poreswim.engines.native.algebra import cross, dot
from poreswim.engines.native.coefficients import Coefficients, Gains
from poreswim.engines.native.lanes import at_least, at_most, load, load3, store
from poreswim.engines.native.noise import thermal_noise
from poreswim.engines.native.table import DIRECTOR, OFFSET, SWING, THRUST, TWIST, VELOCITY, Table


@inlined
def bath_is_due(step: Coefficients, index: int) -> bool:
    """In the middle of each group of steps, so that a new command takes hold neither early nor late."""
    return np.uint32(index) % np.uint32(step.steps_per_kick) == step.steps_per_kick // 2


@inlined
def bathe(table: Table, block: int, step: Coefficients) -> None:
    floats = table.floats
    kick, swing_kick = thermal_noise(table.words, block)
    velocity = (1 - 2 * step.drag) * load3(floats, block, VELOCITY) + step.velocity_per_noise * kick
    driven = cross(load3(floats, block, TWIST), load3(floats, block, DIRECTOR))
    swing = driven + (1 - 2 * step.swing_drag) * load3(floats, block, SWING) + step.swing_per_noise * swing_kick
    store(floats, block, VELOCITY, velocity)
    store(floats, block, SWING, swing)


@inlined
def move(table: Table, block: int, step: Coefficients, gains: Gains, near_walls: bool) -> None:
    """An image's kinks, or a tunnel's stiffness, can heat a wedged rod until it leaps into the solid.

    So near walls its pace is bounded, far above anything that it reaches otherwise.
    """
    floats = table.floats
    director, swing = load3(floats, block, DIRECTOR), load3(floats, block, SWING)
    velocity = load3(floats, block, VELOCITY) + gains.thrust * load(floats, block, THRUST) * director
    if near_walls:
        velocity = at_least(at_most(velocity, step.fastest), -step.fastest)
        swing = at_least(at_most(swing, step.fastest_swing), -step.fastest_swing)
    # The rod is rigid: a tension along it takes away what would change the director's length.
    swung = director + swing
    tension = 0.5 * dot(swung, swung) - 0.5
    store(floats, block, VELOCITY, velocity)
    store(floats, block, OFFSET, load3(floats, block, OFFSET) + velocity)
    swing -= tension * director
    store(floats, block, SWING, swing)
    store(floats, block, DIRECTOR, director + swing)
