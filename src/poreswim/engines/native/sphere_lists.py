"""For each agent, the spheres that it could touch in the coming control interval."""

from typing import Any

import numpy as np

from poreswim.engines.native.algebra import dot, projected
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.lanes import (
    WIDTH,
    append_lanes,
    floor,
    lanes_below,
    lanes_unequal,
    load,
    load3,
    lowest_lane,
    maximum,
    minimum,
    store,
)
from poreswim.engines.native.sphere_grid import SphereGrid
from poreswim.engines.native.table import (
    AGENT,
    CELL,
    CONTACTS,
    DIRECTOR,
    FAR_AWAY,
    LISTED,
    OFFSET,
    REACH,
    SCRATCH,
    WALL_ROWS,
    Table,
    lanes_taken,
    read3,
    set_contacts,
)
from poreswim.engines.native.table_column import Column, as_words, column_at, column_from
from poreswim.support.compiled import inlined

ROWS_PER_SPHERE = 3  # its centre, from the middle of the agent's cell, times the law's scale
# The agent's cell, its first block of spheres, how many more it has, and a bit for each early sphere that is near.
_CELL, _FIRST, _MORE, _NEAR = range(LISTED, LISTED + 4)
_NOTED_BLOCKS = 32 // WIDTH


@inlined
def _limit_squared(reach: Any, grid: SphereGrid, step: Coefficients) -> Any:
    limit = np.float32(grid.radius + step.bead_radius) + reach
    return limit * limit


@inlined
def _follow_cells(table: Table, grid: SphereGrid) -> int:
    """List the agents that have entered another cell, and return how many they are."""
    floats, (_, ny, nz), moved = table.floats, grid.counts, 0
    for block in range(len(floats)):
        cell = load3(floats, block, CELL)
        wrapped = cell - floor((cell + 0.5) / grid.counts) * grid.counts
        number = dot(wrapped, (ny * nz, nz, np.int64(1))) + 1  # 0 is no cell, as in a new table
        moved = append_lanes(table.changed, moved, lanes_unequal(number, load(floats, block, _CELL)), block * WIDTH)
        store(floats, block, _CELL, number)
    agents = 0
    for index in table.changed[:moved]:
        if index < len(table.column_of):  # not a spare lane
            words, number = column_at(table.words, index), np.uint32(column_at(floats, index)[_CELL])
            first, end = grid.starts[np.uint32(number - 1)], grid.starts[number]
            words[_FIRST], words[_MORE] = (first, end - first - 1) if end > first else (grid.starts[-1], 0)
            store(table.nearby, words[AGENT], 0, load3(grid.centres, words[_FIRST], 0))
            table.changed[np.uint64(agents)] = words[AGENT]
            agents += words[_NEAR] != 0  # an empty list holds for any cell
    return agents


@inlined
def _within_reach(column: Column, centres: np.ndarray, block: int, arm: float, limit: float, flat: bool) -> int:
    """A bit for each sphere in a block of the grid that is near the agent's axis. Here the lanes hold spheres."""
    apart, (x, y, z) = projected(load3(centres, block, 0) - read3(column, OFFSET), flat), read3(column, DIRECTOR)
    along, length_squared = dot(apart, (x, y, z)), x * x + y * y + np.float32(1e-9) if flat else np.float32(1)
    nearest = maximum(minimum(along * (np.float32(1) / length_squared), arm), -arm)
    squared = dot(apart, apart) + nearest * (length_squared * nearest - (along + along))
    return lanes_below(squared, limit)


@inlined
def _note_near_spheres(table: Table, block: int, grid: SphereGrid, step: Coefficients, flat: bool) -> None:
    """Leave a bit in the scratch row for each of the first spheres in an agent's cell that is near."""
    start = block * table.floats.shape[1] * WIDTH
    store(table.floats, block, SCRATCH, _limit_squared(load(table.floats, block, REACH), grid, step))
    for lane in range(min(WIDTH, len(table.column_of) - block * WIDTH)):
        column = column_from(table.floats, start + lane)
        words, limit = as_words(column), column[SCRATCH]
        more = words[_MORE]
        near = _within_reach(column, table.nearby, words[AGENT], step.arm, limit, flat)
        if more:
            for other in range(1, min(more + 1, _NOTED_BLOCKS)):
                later = np.int64(words[_FIRST]) + other
                near |= _within_reach(column, grid.centres, later, step.arm, limit, flat) << (other * WIDTH)
            if more >= _NOTED_BLOCKS:
                near = 1 + (words[_NEAR] == 1)  # in a crowded cell, any new bits
        words[SCRATCH] = near


@inlined
def _relist(table: Table, agent: int, grid: SphereGrid, step: Coefficients, flat: bool) -> None:
    column, words = column_at(table.floats, table.column_of[agent]), column_at(table.words, table.column_of[agent])
    listed, limit = 0, _limit_squared(column[REACH], grid, step)
    for block in range(np.int64(words[_FIRST]), np.int64(words[_FIRST]) + words[_MORE] + 1):
        near = _within_reach(column, grid.centres, block, step.arm, limit, flat)
        while near:
            sphere = column_at(grid.centres, block * WIDTH + np.int64(lowest_lane(near)))
            for axis in range(3):
                column[WALL_ROWS + ROWS_PER_SPHERE * listed + axis] = np.float32(grid.law.scale) * sphere[axis]
            listed += 1
            near &= near - 1
    for slot in range(listed, words[CONTACTS]):
        for axis in range(3):
            column[WALL_ROWS + ROWS_PER_SPHERE * slot + axis] = FAR_AWAY
    set_contacts(table, agent, listed, ROWS_PER_SPHERE)


@inlined
def find_spheres(table: Table, grid: SphereGrid, step: Coefficients, flat: bool) -> None:
    """Bring each agent's list up to date. Most stay as they were, so the search has no branches."""
    if not grid.starts[-1]:
        return
    changed = first = _follow_cells(table, grid)
    for block in range(len(table.floats)):
        _note_near_spheres(table, block, grid, step, flat)
    for block in range(len(table.floats)):
        near = load(table.words, block, SCRATCH)
        differing = lanes_unequal(near, load(table.words, block, _NEAR))
        changed = append_lanes(table.changed, changed, differing & lanes_taken(table, block), block * WIDTH)
        store(table.words, block, _NEAR, near)
    for at in range(first, changed):  # relisting moves columns
        table.changed[at] = column_at(table.words, table.changed[at])[AGENT]
    for agent in table.changed[:changed]:
        _relist(table, agent, grid, step, flat)
