"""A flow carries each rod, and turns it by Jeffery's equation.

The flow is added to position and direction, not through the friction: the inflated mass would fling rods out of their
streamlines. A rod looks the flow up now and then, and in between goes by its gradient.
"""

from typing import NamedTuple

import numpy as np

from poreswim.engines.native.algebra import all_lanes, dot
from poreswim.engines.native.lanes import (
    WIDTH,
    Lanes,
    absolute,
    components,
    floor,
    load3,
    maximum,
    minimum,
    prefetch,
    store,
    to_words,
    vector,
    with_sign,
)
from poreswim.engines.native.langevin import Motion, Rods
from poreswim.engines.native.table import CELL, OFFSET, Table, aligned_blocks
from poreswim.fields.base import Current
from poreswim.fields.solving.lookup import Lattice, Triple, lattice_of, velocity_at
from poreswim.model.rod import Rod
from poreswim.support.compiled import helper, inlined

# A rod's rows: its displacement in one step if it were at the middle of its cell, and how that changes along each axis.
# Then the first of its nodes in the flow's lattice.
_DISPLACEMENT, _ALONG_X, _ALONG_Y, _ALONG_Z, _NODE = range(0, 15, 3)
_ROWS = _NODE + 1
_LINES_OF_NODES = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1))  # along z, that a rod reads


class Carrier(NamedTuple):
    """A flow as the kernel reads it, with the working memory of one batch."""

    lattice: Lattice
    per_step: float  # from the lattice's values to the displacement in a time step
    shape: float  # Jeffery's B
    lead: float  # a rod's swimming velocity, over what its thrust adds in one step
    rows: np.ndarray  # [block, row, lane], in the order of the table's columns
    words: np.ndarray  # the same, as uint32


def new_carrier(current: Current, rod: Rod, time_step: float, thrust_per_speed: float, blocks: int) -> Carrier:
    """Return the carrier for a table of so many blocks."""
    squared = (rod.length / (2 * rod.radius)) ** 2
    words = aligned_blocks(blocks, _ROWS)
    shape = (squared - 1) / (squared + 1)
    lead = time_step / thrust_per_speed
    return Carrier(lattice_of(current.solution), current.scale * time_step, shape, lead, words.view(np.float32), words)


@inlined
def _gradient_of(carrier: Carrier, block: int) -> tuple[Lanes, Lanes, Lanes]:
    rows = carrier.rows
    return load3(rows, block, _ALONG_X), load3(rows, block, _ALONG_Y), load3(rows, block, _ALONG_Z)


@inlined
def _change_along(gradient: tuple[Lanes, Lanes, Lanes], way: Lanes) -> Lanes:
    x, y, z = components(way)
    return x * gradient[0] + y * gradient[1] + z * gradient[2]


@inlined
def _folded(carrier: Carrier, cell: Lanes, offset: Lanes, edge: float, axis: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return for a block what `lookup._folded` does. Whole periods come off the cell first, which is exact."""
    lattice = carrier.lattice
    period, count = lattice.periods[axis], lattice.counts[axis]
    cells = period / (edge * lattice.per_cell[axis])
    place = ((cell - floor(cell / cells) * cells) * edge + offset) * lattice.per_cell[axis]
    place = minimum(maximum(place - floor(place / period) * period, 0), period)
    folded = count - absolute(count - place)
    face = floor(folded + 0.5)
    return to_words(face) * lattice.strides[axis], folded - face, with_sign(all_lanes(1), count - place)


@inlined
def _places(table: Table, cell_edges: Triple, carrier: Carrier, block: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return for a block what `lookup.place_of` does."""
    cell, offset = components(load3(table.floats, block, CELL)), components(load3(table.floats, block, OFFSET))
    i, x, sign_x = _folded(carrier, cell[0], offset[0], cell_edges[0], 0)
    j, y, sign_y = _folded(carrier, cell[1], offset[1], cell_edges[1], 1)
    k, z, sign_z = _folded(carrier, cell[2], offset[2], cell_edges[2], 2)
    return i + j + k, (x, y, z), (sign_x, sign_y, sign_z)


@inlined
def order_flow(table: Table, cell_edges: Triple, carrier: Carrier, block: int) -> None:
    """Start bringing the nodes around a block's rods from memory, while other blocks move."""
    to_x, to_y, to_z = carrier.lattice.strides
    store(carrier.words, block, _NODE, _places(table, cell_edges, carrier, block)[0])
    for lane in range(WIDTH):
        first = carrier.words[block, _NODE, lane]
        for row, column in _LINES_OF_NODES:
            start = first + row * to_x + column * to_y
            prefetch(carrier.lattice.values, start)
            prefetch(carrier.lattice.values, start + 2 * to_z + 2)


@helper
def look_up_flow(table: Table, cell_edges: Triple, carrier: Carrier) -> None:
    """Note the flow around each rod. The table's columns must not move while this is in use."""
    for block in range(len(table.floats)):
        first, ways, signs = _places(table, cell_edges, carrier, block)
        for part, (x, y, z) in enumerate(velocity_at(carrier.lattice, first, ways, signs)):
            store(carrier.rows, block, _DISPLACEMENT + 3 * part, carrier.per_step * vector(x, y, z))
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
