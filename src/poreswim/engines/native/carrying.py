"""A flow carries each rod, and turns it by Jeffery's equation.

The flow is added to position and direction, not through the friction: the inflated mass would fling rods out of their
streamlines. A rod looks the flow up now and then, and in between goes by its gradient.
"""

from typing import NamedTuple

import numpy as np

from poreswim.engines.native.algebra import dot
from poreswim.engines.native.lanes import WIDTH, Lanes, components, load3, store, vector
from poreswim.engines.native.langevin import Motion, Rods
from poreswim.engines.native.table import CELL, OFFSET, Table, aligned_blocks, read3
from poreswim.engines.native.table_column import column_at
from poreswim.fields.base import Current
from poreswim.fields.solving.lookup import Lattice, Triple, lattice_of, velocity_at
from poreswim.model.rod import Rod
from poreswim.support.compiled import helper, inlined

# A rod's rows: its displacement in one step if it were at the middle of its cell, and how that changes along each axis.
_DISPLACEMENT, _ALONG_X, _ALONG_Y, _ALONG_Z, _ROWS = range(0, 15, 3)


class Carrier(NamedTuple):
    """A flow as the kernel reads it, with the working memory of one batch."""

    lattice: Lattice
    per_step: float  # from the lattice's values to the displacement in a time step
    shape: float  # Jeffery's B
    lead: float  # a rod's swimming velocity, over what its thrust adds in one step
    rows: np.ndarray  # [block, row, lane], in the order of the table's columns


def new_carrier(current: Current, rod: Rod, time_step: float, thrust_per_speed: float, blocks: int) -> Carrier:
    """Return the carrier for a table of so many blocks."""
    squared = (rod.length / (2 * rod.radius)) ** 2
    rows = aligned_blocks(blocks, _ROWS).view(np.float32)
    shape = (squared - 1) / (squared + 1)
    return Carrier(lattice_of(current.solution), current.scale * time_step, shape, time_step / thrust_per_speed, rows)


@inlined
def _gradient_of(carrier: Carrier, block: int) -> tuple[Lanes, Lanes, Lanes]:
    rows = carrier.rows
    return load3(rows, block, _ALONG_X), load3(rows, block, _ALONG_Y), load3(rows, block, _ALONG_Z)


@inlined
def _change_along(gradient: tuple[Lanes, Lanes, Lanes], way: Lanes) -> Lanes:
    x, y, z = components(way)
    return x * gradient[0] + y * gradient[1] + z * gradient[2]


@helper
def look_up_flow(table: Table, cell_edges: Triple, carrier: Carrier) -> None:
    """Note the flow around each rod. The table's columns must not move while this is in use."""
    for index in range(len(table.floats) * WIDTH):
        column = column_at(table.floats, index)
        cell, offset = read3(column, CELL), read3(column, OFFSET)
        position = (
            cell[0] * cell_edges[0] + offset[0],
            cell[1] * cell_edges[1] + offset[1],
            cell[2] * cell_edges[2] + offset[2],
        )
        noted = column_at(carrier.rows, index)
        velocity, along_x, along_y, along_z = velocity_at(carrier.lattice, position)
        for axis in range(3):
            noted[_DISPLACEMENT + axis] = velocity[axis]
            noted[_ALONG_X + axis] = along_x[axis]
            noted[_ALONG_Y + axis] = along_y[axis]
            noted[_ALONG_Z + axis] = along_z[axis]
    for block in range(len(table.floats)):
        for row in range(0, _ROWS, 3):
            store(carrier.rows, block, row, carrier.per_step * load3(carrier.rows, block, row))
        gradient = _gradient_of(carrier, block)
        displacement = load3(carrier.rows, block, _DISPLACEMENT)
        # Half a step ahead, since a step along the tangent would lead outwards on every curve.
        way = 0.5 * displacement - load3(table.floats, block, OFFSET)
        store(carrier.rows, block, _DISPLACEMENT, displacement + _change_along(gradient, way))


@inlined
def carried(rods: Rods, carrier: Carrier, block: int) -> Rods:
    """Return the rods after one step with the flow."""
    gradient = _gradient_of(carrier, block)
    units = rods.units
    centre = (
        rods.centre
        + _change_along(gradient, rods.centre)
        + 1 / units.centre * load3(carrier.rows, block, _DISPLACEMENT)
    )
    axis = rods.axis
    transposed = vector(dot(gradient[0], axis), dot(gradient[1], axis), dot(gradient[2], axis))
    turn = (carrier.shape + 1) / 2 * _change_along(gradient, axis) + (carrier.shape - 1) / 2 * transposed
    turn -= units.axis**2 * dot(turn, axis) * axis
    # The swimming velocity turns along. Left to the friction, it would lag, and pump cells out of a channel's middle.
    velocity, swing, thrust = rods.motion
    return Rods(centre, axis + turn, Motion(velocity + carrier.lead * thrust * turn, swing, thrust), units)
