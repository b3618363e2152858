"""For each bead, the cell of the voxel lattice that it is in, and the field there.

Gathering from the field at every step would be slow. A bead keeps its cell's values in the table instead, and fetches
new ones only when it strays into another. If the field is `flat`, as a chip's is, the cells have four corners.
"""

from typing import Any

import numpy as np

from poreswim.compiled import helper, inlined
from poreswim.engines.native.algebra import all_lanes
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.column import column_at, column_from
from poreswim.engines.native.field import FOLDS_PER_NODE, DistanceField
from poreswim.engines.native.lanes import (
    WIDTH,
    Lanes,
    append_lanes,
    floor,
    lanes_below,
    lanes_unequal,
    load,
    load3,
    prefetch,
    store,
)
from poreswim.engines.native.table import (
    AGENT,
    CELL,
    CONTACTS,
    DIRECTOR,
    FAR_AWAY,
    OFFSET,
    WALL_ROWS,
    Table,
    blocks_with,
    lanes_taken,
    set_contacts,
)

HOME = WALL_ROWS  # the agent's cell, as an index into `folds`
NARROWEST = HOME + 3  # the smallest gap that any bead has had in this interval
FIRST_BEAD = NARROWEST + 1
# Within a bead's rows: its cell's lowest corner, counted like the home, and the factors of 1, z, y, yz, x, xz, xy, xyz.
NODE, FACTORS, ROWS_PER_BEAD = 0, 3, 11
_END = FIRST_BEAD + 5 * ROWS_PER_BEAD
FIELD_ROWS = _END - WALL_ROWS
_ORDER = 5  # indices for each stray: of the lower end of four edges, and the way along them
_STEEPEST_SLOPE = 1.2  # of the smoothed field; an exact distance has 1
_NODE_DOUBT = 1.25  # voxel diagonals: one to the cell's node, and the rest for a value raised in the middle of a gap


@inlined
def _find_homes(table: Table, field: DistanceField) -> None:
    for block in range(len(table.floats)):
        cell = load3(table.floats, block, CELL)
        store(table.floats, block, HOME, cell - floor((cell + 0.5) / field.periods) * field.periods + field.margin)


@inlined
def _shares(field: DistanceField, axis: int, node: float) -> tuple[int, int]:
    """Of the index into the values, from the low and the high side of a cell along one axis."""
    within = np.int64(node) & (len(field.folds) // FOLDS_PER_NODE - 1)  # even a runaway reads in bounds
    low = FOLDS_PER_NODE * within + 2 * axis
    return field.folds[np.uint64(low)], field.folds[np.uint64(low + 1)]


@helper
def find_walls(table: Table, field: DistanceField, step: Coefficients) -> None:
    """Mark the agents that could touch a wall in this interval, and move them to the front."""
    _find_homes(table, field)
    limit = step.bead_radius + _STEEPEST_SLOPE * (step.arm + step.longest_reach + _NODE_DOUBT * field.diagonal)
    floats, unsure, changed = table.floats, 0, 0
    for block in range(len(floats)):  # one that has just touched a wall is still near it
        untouched = ~lanes_below(load(floats, block, NARROWEST), step.bead_radius) & lanes_taken(table, block)
        unsure = append_lanes(table.indices, unsure, untouched, block * WIDTH)
        store(floats, block, NARROWEST, all_lanes(FAR_AWAY))
    for index in table.indices[:unsure]:
        column, words = column_at(floats, index), column_at(table.words, index)
        xs, ys = _shares(field, 0, column[HOME]), _shares(field, 1, column[HOME + 1])
        near = field.values[xs[0] + ys[0] + _shares(field, 2, column[HOME + 2])[0]] < limit
        table.changed[np.uint64(changed)] = words[AGENT]
        changed += near != words[CONTACTS]
    for index in range(changed):
        agent = table.changed[index]
        # No wall rows travel: the values left in a column still belong to the nodes noted beside them.
        set_contacts(table, agent, 1 - column_at(table.words, table.column_of[agent])[CONTACTS], 0)
    if changed:
        _find_homes(table, field)


@inlined
def centre_and_spacing(floats: np.ndarray, block: int, field: DistanceField, arm: float) -> tuple[Lanes, Lanes]:
    """The middle bead and the way to the next, in voxels from the home. Nodes are the voxels' centres."""
    x, y, z = field.per_voxel
    spacing = load3(floats, block, DIRECTOR) * (x * arm / 2, y * arm / 2, z * arm / 2)
    return load3(floats, block, OFFSET) * field.per_voxel - 0.5, spacing


@inlined
def _note_strays(table: Table, block: int, field: DistanceField, arm: float, strays: int) -> int:
    """Move each bead's node along, and add those whose node changed to the list of strays. Returns its length.

    A stray is listed by where its rows start in the table.
    """
    floats = table.floats
    centre, spacing = centre_and_spacing(floats, block, field, arm)
    position = centre + -2 * spacing + load3(floats, block, HOME)
    for bead in range(5):
        rows, node = FIRST_BEAD + bead * ROWS_PER_BEAD, floor(position)
        moved = lanes_unequal(node, load3(floats, block, rows + NODE))
        store(floats, block, rows + NODE, node)
        strays = append_lanes(table.changed, strays, moved, (block * _END + rows) * WIDTH)
        position += spacing
    return strays


@inlined
def order_corners(table: Table, half: int, field: DistanceField, arm: float, flat: bool) -> None:
    """List the strays of the even or the odd blocks, work out where their corners are, and ask the memory for them."""
    strays, stray = 0, np.uint64(0)
    for block in range(half, blocks_with(table, 1), 2):
        strays = _note_strays(table, block, field, arm, strays)
    table.changed[np.uint64(strays)] = 0  # the end: a counted loop would be unrolled, and mispredicted more often
    while table.changed[stray]:
        bead, order = column_from(table.floats, table.changed[stray]), np.uint64(_ORDER) * stray
        xs, ys = _shares(field, 0, bead[NODE]), _shares(field, 1, bead[NODE + 1])
        zs = _shares(field, 2, bead[NODE + 2])
        for edge in range(2 if flat else 4):  # an edge's ends mostly share a cache line
            low = xs[edge] + ys[0] if flat else xs[edge >> 1] + ys[edge & 1] + zs[0]
            table.indices[order + np.uint64(edge)] = low
            prefetch(field.values, low)
        table.indices[order + np.uint64(4)] = ys[1] - ys[0] if flat else zs[1] - zs[0]
        stray += np.uint64(1)


@inlined
def _face(table: Table, field: DistanceField, order: Any, edge: int) -> tuple[float, float, float, float]:
    """The factors of 1, z, y and yz between an edge and the next."""
    first, second = table.indices[order + np.uint64(edge)], table.indices[order + np.uint64(edge + 1)]
    along, low, high = table.indices[order + np.uint64(4)], field.values[first], field.values[second]
    low_slope, high_slope = field.values[np.uint32(first + along)] - low, field.values[np.uint32(second + along)] - high
    return low, low_slope, high - low, high_slope - low_slope


@inlined
def fetch_corners(table: Table, field: DistanceField, flat: bool) -> None:
    """What `order_corners` has asked for."""
    stray = np.uint64(0)
    while table.changed[stray]:
        bead, order = column_from(table.floats, table.changed[stray]), np.uint64(_ORDER) * stray
        low = _face(table, field, order, 0)
        high = low if flat else _face(table, field, order, 2)
        for factor in range(4):
            bead[FACTORS + factor] = low[factor]
            if not flat:
                bead[FACTORS + 4 + factor] = high[factor] - low[factor]
        stray += np.uint64(1)
