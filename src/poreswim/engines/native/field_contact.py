"""Contact with an image, through trilinear interpolation of its signed distance field.

Gathering from the field at every step would be slow. Each bead keeps the eight values around it in the table
instead, and fetches new ones only when it enters another cell of the voxel lattice. If the field is `flat`, as a chip's
is, the cells have four corners.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from poreswim.compiled import helper, inlined
from poreswim.engines.native.algebra import wca_force
from poreswim.engines.native.coefficients import Coefficients, Gains
from poreswim.engines.native.column import Column, column_at
from poreswim.engines.native.lanes import (
    WIDTH,
    Lanes,
    append_lanes,
    components,
    floor,
    lanes_below,
    lanes_unequal,
    load,
    load3,
    load5,
    maximum,
    minimum,
    prefetch,
    store,
    to_float,
    vector,
)
from poreswim.engines.native.table import (
    AGENT,
    CELL,
    CLEARANCE,
    CONTACTS,
    DIRECTOR,
    FAR_AWAY,
    OFFSET,
    SWING,
    VELOCITY,
    WALL_ROWS,
    Table,
    blocks_with,
    read3,
    set_contacts,
)
from poreswim.media.voxels import Voxels
from poreswim.motility.controller import Triple

_BEADS = 5
_HOME = WALL_ROWS  # the agent's cell, as an index into `folds`
_NARROWEST = _HOME + 3  # the smallest gap that any bead has had
_FIRST_BEAD = _NARROWEST + 1
_NODE, _CORNERS, _ROWS_PER_BEAD = 0, 3, 11  # within a bead's rows
_END = _FIRST_BEAD + _BEADS * _ROWS_PER_BEAD
FIELD_ROWS = _END - WALL_ROWS
_ROW_SHIFT = 16  # a stray is its first row, shifted by so many bits, plus its column
_STEEPEST_SLOPE = 1.2  # of the smoothed field; an exact distance has 1
_NODE_DOUBT = 1.25  # voxel diagonals: one to the cell's node, and the rest for a value raised in the middle of a gap
# The interpolated field has a kink along the middle of a gap. A rod wedged there heats up, which presses it
# harder, without end. So one step's push is capped, far above what swimming into a wall brings about.
_HARDEST_KICK = 0.03  # bead radii per step


class DistanceField(NamedTuple):
    values: np.ndarray  # flat, in µm
    folds: np.ndarray  # [axis, margin + node, (low, high)]: that axis's share of the index into `values`
    margin: int
    periods: Triple  # in voxels
    per_voxel: Triple  # 1 / voxel edge
    diagonal: float  # of a voxel: no position is further from the node of its cell
    strongest_push: float  # in units of 12 kT / bead radius


def build_field(voxels: Voxels, step: Coefficients) -> DistanceField:
    margin = math.ceil((step.arm + 10 * step.longest_reach) / min(voxels.voxel_size)) + 2
    count = 1 << (max(voxels.periods) + 2 * margin).bit_length()
    nodes = np.arange(count)[:, None] + (0, 1) - margin
    _, ny, nz = voxels.distance.shape
    folds = [voxels.fold(nodes, axis) * stride for axis, stride in enumerate((ny * nz, nz, 1))]
    values = np.asarray(voxels.distance).reshape(-1).view()
    values.flags.writeable = False  # one compiled signature, whether or not the field is mapped from disk
    (px, py, pz), (dx, dy, dz), flat = voxels.periods, voxels.voxel_size, voxels.dimensions == 2
    return DistanceField(
        values,
        np.array(folds, np.uint32),
        margin,
        (float(px), float(py), float(pz)),
        (1 / dx, 1 / dy, 0.0 if flat else 1 / dz),
        math.hypot(dx, dy, 0.0 if flat else dz),
        _HARDEST_KICK * step.bead_radius**2 / (12 * step.gains[0].velocity_per_force),
    )


@inlined
def _find_homes(table: Table, field: DistanceField) -> None:
    """The beads' nodes are counted from the home, and keep their place when that moves."""
    floats = table.floats
    for block in range(len(floats)):
        cell = load3(floats, block, CELL)
        home = cell - floor((cell + 0.5) / field.periods) * field.periods + field.margin
        shift = load3(floats, block, _HOME) - home
        store(floats, block, _HOME, home)
        for rows in range(_FIRST_BEAD, _END, _ROWS_PER_BEAD):
            store(floats, block, rows + _NODE, load3(floats, block, rows + _NODE) + shift)


@helper
def find_walls(table: Table, field: DistanceField, step: Coefficients) -> None:
    """Mark the agents that could touch a wall in this interval, and move them to the front."""
    floats, folds = table.floats, field.folds
    _find_homes(table, field)
    limit = step.bead_radius + _STEEPEST_SLOPE * (step.arm + step.longest_reach + _NODE_DOUBT * field.diagonal)
    changed = 0
    for index in range(len(table.column_of)):
        x, y, z = read3(column_at(floats, index), _HOME)
        near = field.values[folds[0, np.uint32(x), 0] + folds[1, np.uint32(y), 0] + folds[2, np.uint32(z), 0]] < limit
        words = column_at(table.words, index)
        table.changed[np.uint64(changed)] = words[AGENT]
        changed += near != words[CONTACTS]
    for index in range(changed):
        agent = table.changed[index]
        # No wall rows travel: the corners left in a column still belong to the nodes noted beside them.
        set_contacts(table, agent, 1 - column_at(table.words, table.column_of[agent])[CONTACTS], 0)
    if changed:
        _find_homes(table, field)


@inlined
def _tail_and_spacing(floats: np.ndarray, block: int, field: DistanceField, arm: float) -> tuple[Lanes, Lanes]:
    """The first bead and the way to the next, in voxels from the home. Nodes are the voxels' centres."""
    x, y, z = field.per_voxel
    spacing = load3(floats, block, DIRECTOR) * (x * arm / 2, y * arm / 2, z * arm / 2)
    return load3(floats, block, OFFSET) * field.per_voxel - 0.5 - (spacing + spacing), spacing


@inlined
def _note_strays(table: Table, field: DistanceField, block: int, arm: float, strays: int) -> int:
    """Move each bead's node along, and add those whose node changed to the list of strays."""
    floats = table.floats
    position, spacing = _tail_and_spacing(floats, block, field, arm)
    for rows in range(_FIRST_BEAD, _END, _ROWS_PER_BEAD):
        node = floor(position)
        moved = lanes_unequal(node, load3(floats, block, rows + _NODE))
        store(floats, block, rows + _NODE, node)
        strays = append_lanes(table.changed, strays, moved, (rows << _ROW_SHIFT) + block * WIDTH)
        position += spacing
    return strays


@inlined
def _bead_of(table: Table, stray: int) -> tuple[Column, Any]:
    """A stray's column, and the first of its rows."""
    return column_at(table.floats, np.int64(stray) & (2**_ROW_SHIFT - 1)), np.int64(stray) >> _ROW_SHIFT


@inlined
def _shares(column: Column, rows: int, field: DistanceField, axis: int) -> tuple[int, int]:
    """Of the index into the values, from the low and the high side of a bead's cell along one axis."""
    node = np.uint32(np.int32(column[_HOME + axis] + column[rows + _NODE + axis]))
    at = np.uint64(node & np.uint32(field.folds.shape[1] - 1))  # even a runaway reads in bounds
    return field.folds[axis, at, 0], field.folds[axis, at, 1]


@inlined
def _along_z(floats: np.ndarray, block: int, row: int, z: Lanes) -> tuple[Lanes, Lanes]:
    low = load(floats, block, row)
    slope = load(floats, block, row + 1) - low
    return low + z * slope, slope


@inlined
def _across_face(floats: np.ndarray, block: int, row: int, y: Lanes, z: Lanes) -> Lanes:
    """The value and its slopes along y and z, on one x face of the cell."""
    low, low_slope = _along_z(floats, block, row, z)
    high, high_slope = _along_z(floats, block, row + 2, z)
    return vector(low + y * (high - low), high - low, low_slope + y * (high_slope - low_slope))


@inlined
def _interpolate(floats: np.ndarray, block: int, rows: int, position: Lanes, flat: bool) -> tuple[Lanes, Lanes]:
    """The distance at a bead, and its gradient per voxel."""
    x, y, z = components(position - load3(floats, block, rows + _NODE))
    if flat:
        distance, slope_x, slope_y = components(_across_face(floats, block, rows + _CORNERS, x, y))
        return distance, vector(slope_x, slope_y, 0)
    low = _across_face(floats, block, rows + _CORNERS, y, z)
    change = _across_face(floats, block, rows + _CORNERS + 4, y, z) - low
    distance, slope_y, slope_z = components(low + x * change)
    return distance, vector(components(change)[0], slope_y, slope_z)


@inlined
def order_corners(table: Table, field: DistanceField, arm: float, half: int, flat: bool) -> tuple[int, int]:
    """List the strays of the even or the odd blocks, and ask the memory for their corners. Returns the list's ends."""
    first = end = half * (len(table.changed) // 2)
    for block in range(half, blocks_with(table, 1), 2):
        end = _note_strays(table, field, block, arm, end)
    for index in range(np.uint64(first), np.uint64(end)):
        column, rows = _bead_of(table, table.changed[index])
        xs, ys, zs = _shares(column, rows, field, 0), _shares(column, rows, field, 1), _shares(column, rows, field, 2)
        for edge in range(2 if flat else 4):  # neighbours along the last axis mostly share a cache line
            table.indices[index, edge] = low = xs[edge] + ys[0] if flat else xs[edge >> 1] + ys[edge & 1] + zs[0]
            prefetch(field.values, low)
        table.indices[index, 4] = ys[1] - ys[0] if flat else zs[1] - zs[0]
    return first, end


@inlined
def fetch_corners(table: Table, field: DistanceField, ordered: tuple[int, int], flat: bool) -> None:
    for index in range(np.uint64(ordered[0]), np.uint64(ordered[1])):
        (column, rows), upwards = _bead_of(table, table.changed[index]), table.indices[index, 4]
        for edge in range(2 if flat else 4):
            low = table.indices[index, edge]
            column[rows + _CORNERS + 2 * edge] = field.values[low]
            column[rows + _CORNERS + 2 * edge + 1] = field.values[np.uint32(low + upwards)]


@inlined
def feel_walls(table: Table, block: int, field: DistanceField, step: Coefficients, flat: bool) -> None:
    """Leave each bead's closeness to the wall, and the gradient there, in the block's work rows."""
    floats = table.floats
    position, spacing = _tail_and_spacing(floats, block, field, step.arm)
    narrowest = load(floats, block, _NARROWEST)
    unmarked = (1 - to_float(load(table.words, block, CONTACTS))) * FAR_AWAY
    for bead in range(_BEADS):
        gap, gradient = _interpolate(floats, block, _FIRST_BEAD + bead * _ROWS_PER_BEAD, position, flat)
        gap += unmarked
        narrowest = minimum(narrowest, gap)
        store(table.work, block // 2, bead, step.bead_radius / gap)
        store(table.work, block // 2, _BEADS + 3 * bead, gradient)
        position += spacing
    store(floats, block, _NARROWEST, narrowest)


@inlined
def note_wall_contact(table: Table, block: int, step: Coefficients) -> None:
    """From what `feel_walls` has just left."""
    a, b, c, d, e = components(load5(table.work, block // 2, 0))
    closest = maximum(maximum(maximum(a, b), maximum(c, d)), e)
    store(table.floats, block, CLEARANCE, step.bead_radius / step.contact_gap - closest)


@inlined
def push_off_walls(table: Table, block: int, field: DistanceField, step: Coefficients, gains: Gains) -> None:
    floats, work, at = table.floats, table.work, block // 2
    pushes = components(minimum(wca_force(load5(work, at, 0)), field.strongest_push))
    tail, back = pushes[0] * load3(work, at, _BEADS), pushes[1] * load3(work, at, _BEADS + 3)
    front, head = pushes[3] * load3(work, at, _BEADS + 9), pushes[4] * load3(work, at, _BEADS + 12)
    force, ends = head + tail + (front + back) + pushes[2] * load3(work, at, _BEADS + 6), head - tail
    x, y, z = field.per_voxel
    per_force = 12 / step.bead_radius * gains.velocity_per_force
    per_lever = 12 / step.bead_radius * gains.swing_per_lever * step.arm / 2
    store(
        floats, block, VELOCITY, load3(floats, block, VELOCITY) + force * (x * per_force, y * per_force, z * per_force)
    )
    lever = ends + ends + (front - back)
    store(floats, block, SWING, load3(floats, block, SWING) + lever * (x * per_lever, y * per_lever, z * per_lever))


@helper
def any_bead_in_a_wall(table: Table) -> bool:
    inside = 0
    for block in range(len(table.floats)):
        inside |= lanes_below(load(table.floats, block, _NARROWEST), 0)
    return inside != 0
