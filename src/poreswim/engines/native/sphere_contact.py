"""Contact with spheres: a short list for each agent once an interval, and its forces at every step."""

import numpy as np

from poreswim.compiled import inlined
from poreswim.engines.native.algebra import dot, wca_force
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.column import Column, column_at
from poreswim.engines.native.lanes import (
    WIDTH,
    Lanes,
    components,
    floor,
    lanes_below,
    load3,
    load_points,
    lowest_lane,
    maximum,
    minimum,
    store,
    vector,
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
    most_contacts,
    read3,
    set_contacts,
)

ROWS_PER_SPHERE = 3  # its centre, from the middle of the agent's cell
_CELL, _NEAR = LISTED, LISTED + 1  # the cell, and a bit for each of its first entries
_BITS = 32


@inlined
def _find_cells(table: Table, block: int, count: int) -> None:
    """Write the index of each agent's cell, inside the periodic box, to the scratch row."""
    cell = load3(table.floats, block, CELL)
    wrapped = cell - count * floor((cell + 0.5) / count)
    store(table.floats, block, SCRATCH, dot(wrapped, (count * count, count, np.int64(1))))


@inlined
def _entries(grid: SphereGrid, cell: int) -> tuple[np.int64, int]:
    """Where a cell's centres start, and how many they are."""
    start = np.int64(grid.starts[cell])
    return 3 * start, grid.starts[np.uint64(cell + 1)] - start


@inlined
def _within_reach(column: Column, grid: SphereGrid, step: Coefficients, cell: int, skipped: int) -> int:
    """A bit for each of a cell's next spheres that is near the agent's axis. Here the lanes hold spheres."""
    start, count = _entries(grid, cell)
    apart = load_points(grid.centres, start + skipped, count) - read3(column, OFFSET)
    along = dot(apart, read3(column, DIRECTOR))
    nearest = maximum(minimum(along, step.arm), -step.arm)
    limit = np.float32(grid.radius + step.bead_radius) + column[REACH]
    near = lanes_below(dot(apart, apart) + nearest * (nearest - 2 * along), limit * limit)
    return near & ((1 << min(count - skipped, WIDTH)) - 1)


@inlined
def _list_is_stale(table: Table, index: int, grid: SphereGrid, step: Coefficients) -> bool:
    """Note the agent's cell and which of its entries are near, and compare with the last interval's."""
    column, words = column_at(table.floats, index), column_at(table.words, index)
    cell = np.uint32(column[SCRATCH])
    count = _entries(grid, cell)[1]
    near = _within_reach(column, grid, step, cell, np.int64(0))
    for skipped in range(WIDTH, min(count, _BITS), WIDTH):
        near |= _within_reach(column, grid, step, cell, skipped) << skipped
    stale = (near != words[_NEAR]) | ((cell != words[_CELL]) & (near != 0)) | (count > _BITS)
    words[_CELL], words[_NEAR] = cell, near
    return stale


@inlined
def _relist(table: Table, agent: int, grid: SphereGrid, step: Coefficients) -> None:
    column, words = (
        column_at(table.floats, table.column_of[agent]),
        column_at(table.words, table.column_of[agent]),
    )
    start, count = _entries(grid, words[_CELL])
    listed = 0
    for skipped in range(0, count, _BITS):
        near = np.int64(words[_NEAR])
        if skipped:  # a crowded cell, with more entries than the note has bits
            near = np.int64(0)
            for bit in range(0, min(count - skipped, _BITS), WIDTH):
                near |= _within_reach(column, grid, step, words[_CELL], skipped + bit) << bit
        while near:
            entry = np.uint64(start + skipped) + lowest_lane(near)
            for axis in range(3):
                column[WALL_ROWS + ROWS_PER_SPHERE * listed + axis] = grid.centres[entry + np.uint64(axis * count)]
            listed += 1
            near &= near - 1
    for slot in range(listed, words[CONTACTS]):
        for axis in range(3):
            column[WALL_ROWS + ROWS_PER_SPHERE * slot + axis] = FAR_AWAY
    set_contacts(table, agent, listed, ROWS_PER_SPHERE)


@inlined
def find_spheres(table: Table, grid: SphereGrid, step: Coefficients) -> None:
    """Bring each agent's list of spheres up to date. Most stay as they were, so the search has no branches."""
    if not len(grid.centres):
        return
    for block in range(len(table.floats)):
        _find_cells(table, block, grid.cells_per_axis)
    changed = 0
    for index in range(len(table.column_of)):
        table.changed[np.uint64(changed)] = column_at(table.words, index)[AGENT]
        changed += _list_is_stale(table, index, grid, step)
    for index in range(changed):
        _relist(table, table.changed[index], grid, step)


@inlined
def _bead_distances_squared(apart: Lanes, director: Lanes, arm: float, less: float) -> Lanes:
    """|apart + s × director|² − less, for each bead's offset s."""
    offsets = (-arm, -arm / 2, 0.0, arm / 2, arm)
    squares = (arm * arm, arm * arm / 4, 0.0, arm * arm / 4, arm * arm)
    return dot(apart, apart) - less + squares + 2 * dot(apart, director) * offsets


@inlined
def sphere_forces(table: Table, block: int, grid: SphereGrid, arm: float) -> tuple[Lanes, Lanes]:
    """Σ force and Σ offset × force over the beads, in units of the law's `strength`."""
    floats, law = table.floats, grid.law
    offset, director = load3(floats, block, OFFSET), load3(floats, block, DIRECTOR)
    force = lever = vector(0, 0, 0)
    for slot in range(most_contacts(table, block)):
        apart = offset - load3(floats, block, WALL_ROWS + ROWS_PER_SPHERE * slot)
        closeness = law.scale / _bead_distances_squared(apart, director, arm, law.pole) + law.shift
        tail, back, middle, front, head = components(wca_force(closeness))
        moment = arm * (head - tail + 0.5 * (front - back))
        # Each bead is pushed along apart + s × director. The part along the director has no torque.
        force = force + (head + tail + (front + back) + middle) * apart + moment * director
        lever += moment * apart
    return force, lever


@inlined
def any_bead_in_a_sphere(table: Table, grid: SphereGrid, arm: float) -> bool:
    floats = table.floats
    inside = 0
    for block in range(len(floats)):
        offset, director = load3(floats, block, OFFSET), load3(floats, block, DIRECTOR)
        for slot in range(most_contacts(table, block)):
            apart = offset - load3(floats, block, WALL_ROWS + ROWS_PER_SPHERE * slot)
            a, b, c, d, e = components(_bead_distances_squared(apart, director, arm, grid.radius**2))
            inside |= lanes_below(minimum(minimum(minimum(a, b), minimum(c, d)), e), 0)
    return inside != 0
