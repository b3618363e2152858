"""Contact with an image, through trilinear interpolation of its signed distance field.

Gathering from the field at every step would be slow. Each bead keeps the eight values around it in the table
instead, and fetches new ones only when it enters another cell of the voxel lattice.
"""

import math
from typing import NamedTuple

import numpy as np

from poreswim.compiled import helper, inlined
from poreswim.engines.native.algebra import dot, wca_force
from poreswim.engines.native.coefficients import Coefficients
from poreswim.engines.native.column import Column, column_at
from poreswim.engines.native.lanes import (
    WIDTH,
    Lanes,
    components,
    floor,
    lanes_below,
    load,
    load3,
    lowest_lane,
    minimum,
    prefetch,
    store,
    to_float,
    vector,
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
    most_contacts,
    read3,
    set_contacts,
)
from poreswim.media.voxels import Voxels
from poreswim.motility.controller import Triple

_BEADS = 5
_HOME = WALL_ROWS  # the agent's cell, as an index into `folds`
_NARROWEST = _HOME + 3  # the smallest gap that any bead has had
_FIRST_BEAD = _NARROWEST + 1
_NODE, _CORNERS, _FRACTION, _ROWS_PER_BEAD = 0, 3, 11, 14  # within a bead's rows
FIELD_ROWS = 4 + _BEADS * _ROWS_PER_BEAD
_USUAL_STRAYS = 3  # beads of a block that enter another cell in one step
_STEEPEST_SLOPE = 1.2  # of the smoothed field; an exact distance has 1
_NODE_DOUBT = 1.25  # voxel diagonals: one to the cell's node, and the rest for a value raised in the middle of a gap
# The interpolated field has a kink along the middle of a gap. A rod wedged there heats up, which presses it
# harder, without end. So one step's push is capped, far above what swimming into a wall brings about.
_HARDEST_KICK = 0.03  # bead radii per step


class DistanceField(NamedTuple):
    values: np.ndarray  # flat, in µm
    folds: np.ndarray  # [axis, margin + node]: that axis's share of the index into `values`
    margin: int
    periods: Triple  # in voxels
    per_voxel: Triple  # 1 / voxel edge
    diagonal: float  # of a voxel: no position is further from the node of its cell
    strongest_push: float  # in units of 12 kT / bead radius


def build_field(voxels: Voxels, step: Coefficients) -> DistanceField:
    margin = math.ceil((step.arm + 10 * step.longest_reach) / min(voxels.voxel_size)) + 2
    nodes = np.arange(-margin, max(voxels.periods) + margin + 1)
    _, ny, nz = voxels.distance.shape
    folds = [voxels.fold(nodes, axis) * stride for axis, stride in enumerate((ny * nz, nz, 1))]
    values = np.asarray(voxels.distance).reshape(-1).view()
    values.flags.writeable = False  # one compiled signature, whether or not the field is mapped from disk
    (px, py, pz), (dx, dy, dz) = voxels.periods, voxels.voxel_size
    return DistanceField(
        values,
        np.array(folds, np.uint32),
        margin,
        (float(px), float(py), float(pz)),
        (1 / dx, 1 / dy, 1 / dz),
        math.hypot(dx, dy, dz),
        _HARDEST_KICK * step.bead_radius**2 / (12 * step.velocity_per_force),
    )


@inlined
def _find_homes(table: Table, field: DistanceField) -> None:
    for block in range(len(table.floats)):
        cell = load3(table.floats, block, CELL)
        store(table.floats, block, _HOME, cell - floor((cell + 0.5) / field.periods) * field.periods + field.margin)


@helper
def find_walls(table: Table, field: DistanceField, step: Coefficients) -> None:
    """Mark the agents that could touch a wall in this interval, and move them to the front."""
    floats, folds = table.floats, field.folds
    _find_homes(table, field)
    limit = step.bead_radius + _STEEPEST_SLOPE * (step.arm + step.longest_reach + _NODE_DOUBT * field.diagonal)
    changed = 0
    for index in range(len(table.column_of)):
        x, y, z = read3(column_at(floats, index), _HOME)
        near = field.values[folds[0, np.uint32(x)] + folds[1, np.uint32(y)] + folds[2, np.uint32(z)]] < limit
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
def _bead_position(floats: np.ndarray, block: int, field: DistanceField, arm: float, bead: int) -> Lanes:
    """In voxels, from the node of the agent's cell. Nodes are the voxels' centres."""
    middle = load3(floats, block, OFFSET) * field.per_voxel - 0.5
    return middle + (bead - 2) * (load3(floats, block, DIRECTOR) * field.per_voxel * (arm / 2))


@inlined
def _note_strays(table: Table, field: DistanceField, block: int, arm: float, strays: int) -> int:
    """Move each bead's node along, and add those whose node changed to the list of strays."""
    floats = table.floats
    for bead in range(_BEADS):
        rows = _FIRST_BEAD + bead * _ROWS_PER_BEAD
        position = _bead_position(floats, block, field, arm, bead)
        whole = floor(position)
        node = load3(floats, block, _HOME) + whole
        moved = node - load3(floats, block, rows + _NODE)
        store(floats, block, rows + _NODE, node)
        store(floats, block, rows + _FRACTION, position - whole)
        stale = lanes_below(0 - dot(moved, moved), 0)
        for _ in range(_USUAL_STRAYS):  # without a branch: how many there are is unpredictable
            table.changed[np.uint64(strays)] = _stray(block, lowest_lane(stale), bead)
            strays += stale != 0
            stale &= stale - 1
        while stale:
            table.changed[np.uint64(strays)] = _stray(block, lowest_lane(stale), bead)
            strays += 1
            stale &= stale - 1
    return strays


@inlined
def _stray(block: int, lane: int, bead: int) -> np.int64:
    return (block * WIDTH + np.int64(lane)) * 8 + bead


@inlined
def _corners_of(table: Table, field: DistanceField, stray: int) -> tuple[Column, int, tuple]:
    """A stray's column and first row, and its cell's two shares of the index along each axis."""
    column, rows = column_at(table.floats, stray >> 3), _FIRST_BEAD + (stray & 7) * _ROWS_PER_BEAD
    folds, last = field.folds, np.uint64(field.folds.shape[1] - 2)  # even a runaway reads in bounds
    x, y, z = read3(column, rows + _NODE)
    i, j, k = min(np.uint64(np.int32(x)), last), min(np.uint64(np.int32(y)), last), min(np.uint64(np.int32(z)), last)
    xs = (folds[0, i], folds[0, i + np.uint64(1)])
    ys = (folds[1, j], folds[1, j + np.uint64(1)])
    zs = (folds[2, k], folds[2, k + np.uint64(1)])
    return column, rows, (xs, ys, zs)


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
def _interpolate(floats: np.ndarray, block: int, rows: int) -> tuple[Lanes, Lanes]:
    """The distance at a bead, and its gradient per voxel."""
    x, y, z = components(load3(floats, block, rows + _FRACTION))
    low = _across_face(floats, block, rows + _CORNERS, y, z)
    change = _across_face(floats, block, rows + _CORNERS + 4, y, z) - low
    distance, slope_y, slope_z = components(low + x * change)
    return distance, vector(components(change)[0], slope_y, slope_z)


@inlined
def order_corners(table: Table, field: DistanceField, arm: float, half: int) -> tuple[int, int]:
    """List the strays of the even or the odd blocks, and ask the memory for their corners. Returns the list's ends."""
    first = end = half * (len(table.changed) // 2)
    for block in range(half, len(table.floats), 2):
        if most_contacts(table, block):
            end = _note_strays(table, field, block, arm, end)
    for index in range(first, end):
        xs, ys, zs = _corners_of(table, field, np.int64(table.changed[np.uint64(index)]))[2]
        for edge in range(4):  # neighbours along z mostly share a cache line
            prefetch(field.values, xs[edge >> 1] + ys[edge & 1] + zs[0])
    return first, end


@inlined
def fetch_corners(table: Table, field: DistanceField, ordered: tuple[int, int]) -> None:
    for index in range(ordered[0], ordered[1]):
        column, rows, (xs, ys, zs) = _corners_of(table, field, np.int64(table.changed[np.uint64(index)]))
        for corner in range(8):
            column[rows + _CORNERS + corner] = field.values[xs[corner >> 2] + ys[corner >> 1 & 1] + zs[corner & 1]]


@inlined
def field_forces(table: Table, block: int, field: DistanceField, step: Coefficients) -> tuple[Lanes, Lanes]:
    """Σ force and Σ offset × force over the beads, in units of 12 kT / bead radius."""
    floats = table.floats
    force = lever = vector(0, 0, 0)
    if most_contacts(table, block):
        unmarked = (1 - to_float(load(table.words, block, CONTACTS))) * FAR_AWAY
        narrowest = load(floats, block, _NARROWEST)
        for bead in range(_BEADS):
            gap, gradient = _interpolate(floats, block, _FIRST_BEAD + bead * _ROWS_PER_BEAD)
            gap += unmarked
            narrowest = minimum(narrowest, gap)
            push = minimum(wca_force(step.bead_radius / gap), field.strongest_push) * gradient
            force += push
            lever += (bead - 2) * step.arm / 2 * push
        store(floats, block, _NARROWEST, narrowest)
    return force * field.per_voxel, lever * field.per_voxel


@helper
def any_bead_in_a_wall(table: Table) -> bool:
    inside = 0
    for block in range(len(table.floats)):
        inside |= lanes_below(load(table.floats, block, _NARROWEST), 0)
    return inside != 0
