"""What trilinear interpolation makes of a distance field between the centres of an image's voxels.

A cell is the box between eight neighbouring centres. Its corner (x, y, z), each 0 or 1, has the number 4x + 2y + z.
The field is positive in the pores, and the wall is its zero level.
"""

import itertools

import numpy as np
from scipy import ndimage

from poreswim.support.compiled import EntryPoint, helper

_STRIDES = (4, 2, 1)  # from a corner's number to its neighbour's, along x, y and z
_LINES = 3  # a cell's pore volume is measured along a square grid of lines, with this many on a side
_HALVINGS = 20  # of the interval in which a leaking cell's lowering is sought


def _pore_groups() -> np.ndarray:
    """[pattern, corner]: 0 for solid, and one number for the pore corners that the cell's edges join.

    Bit i of a pattern is set if corner i is pore.
    """
    patterns = (np.arange(256)[:, None] >> np.arange(8)) & 1
    return np.array([ndimage.label(pattern.reshape(2, 2, 2))[0].ravel() for pattern in patterns])


def _opposite_edges() -> np.ndarray:
    """Rows of five: the first corners of two opposite edges and of the two between them, and the stride along all."""
    rows = []
    for along, across, up in itertools.permutations(_STRIDES):
        if across > up:
            rows.append((0, across + up, across, up, along))
        else:
            rows.append((across, up, 0, across + up, along))
    return np.array(rows)


_PORE_GROUPS = _pore_groups()
_IS_SPLIT = _PORE_GROUPS.max(axis=1) > 1  # [pattern]: whether its pores meet only at a voxel's edge or corner
_OPPOSITE_EDGES = _opposite_edges()


@helper
def _read_cell(padded: np.ndarray, i: int, j: int, k: int, corners: np.ndarray) -> int:
    """Fill `corners` with the field at the corners of a cell, and return its pattern."""
    pattern = 0
    for corner in range(8):
        corners[corner] = padded[i + (corner >> 2), j + (corner >> 1 & 1), k + (corner & 1)]
        pattern |= (corners[corner] > 0) << corner
    return pattern


@helper
def _steepest_stride(corners: np.ndarray) -> int:
    """The stride of the axis along which the field changes most. Lines along it cross the wall most squarely."""
    steepest = _STRIDES[0]
    largest = 0.0
    for stride in _STRIDES:
        change = 0.0
        for corner in range(8):
            change += abs(corners[corner] - corners[corner ^ stride])
        if change > largest:
            steepest = stride
            largest = change
    return steepest


@helper
def _on_face(corners: np.ndarray, first: int, across: int, up: int, u: float, v: float) -> float:
    """The field at (u, v) on the face that starts at the corner `first`, and spans the strides `across` and `up`."""
    lower = (1 - u) * corners[first] + u * corners[first + across]
    upper = (1 - u) * corners[first + up] + u * corners[first + up + across]
    return (1 - v) * lower + v * upper


@helper
def _pore_fraction(corners: np.ndarray) -> tuple[float, float]:
    """The fraction of a cell in which the field is positive, and its derivative by a rise of the field."""
    along = _steepest_stride(corners)
    across = 2 if along == 4 else 4
    up = 7 - along - across
    fraction = derivative = 0.0
    for row in range(_LINES):
        for column in range(_LINES):
            u, v = (row + 0.5) / _LINES, (column + 0.5) / _LINES
            start = _on_face(corners, 0, across, up, u, v)
            end = _on_face(corners, along, across, up, u, v)
            if (start > 0) != (end > 0):
                per_change = 1 / abs(end - start)
                fraction += max(start, end) * per_change
                derivative += per_change
            elif start > 0:
                fraction += 1
    return fraction / _LINES**2, derivative / _LINES**2


@EntryPoint
def _add_excesses(padded: np.ndarray, excess: np.ndarray, derivative: np.ndarray) -> None:
    """Share out each cell's excess of pore volume, and its derivative, among the cell's corners."""
    corners = np.empty(8)
    for i, j, k in np.ndindex(padded.shape[0] - 1, padded.shape[1] - 1, padded.shape[2] - 1):
        if 0 < _read_cell(padded, i, j, k, corners) < 255:
            fraction, own_derivative = _pore_fraction(corners)
            for corner in range(8):
                fraction -= (corners[corner] > 0) / 8
            for corner in range(8):
                voxel = (i + (corner >> 2), j + (corner >> 1 & 1), k + (corner & 1))
                excess[voxel] += fraction / 8
                derivative[voxel] += own_derivative / 8


@helper
def _leaks(corners: np.ndarray, pattern: int) -> bool:
    """Whether the field is positive all the way between two pore corners that the cell's edges do not join.

    In a slice across four parallel edges the field is bilinear. Its values a, d > 0 on two opposite edges are then
    joined if a d > b c, where b and c are those on the other two. Along the edges, a d - b c is a parabola, so only
    the two ends and the vertex need a look (Chernyaev 1995).
    """
    groups = _PORE_GROUPS[pattern]
    for row in range(len(_OPPOSITE_EDGES)):
        first, second, left, right, along = _OPPOSITE_EDGES[row]
        if max(groups[first], groups[first + along]) == max(groups[second], groups[second + along]):
            continue
        a, d, b, c = corners[first], corners[second], corners[left], corners[right]
        rise_a, rise_d = corners[first + along] - a, corners[second + along] - d
        rise_b, rise_c = corners[left + along] - b, corners[right + along] - c
        curvature = rise_a * rise_d - rise_b * rise_c
        slope = a * rise_d + d * rise_a - b * rise_c - c * rise_b
        vertex = min(max(-slope / (2 * curvature), 0.0), 1.0) if curvature < 0 else 0.0
        for t in (0.0, vertex, 1.0):
            are_pores = a + t * rise_a > 0 and d + t * rise_d > 0
            if are_pores and a * d - b * c + t * (slope + t * curvature) > 0:
                return True
    return False


@helper
def _sealing_drop(corners: np.ndarray, pattern: int, thinnest: float, lowered: np.ndarray) -> float:
    """By how much a leaking cell's corners must be lowered, if those in the pores stay at `thinnest` or above."""
    too_little = enough = 0.0
    for corner in range(8):
        enough = max(enough, 2 * corners[corner])
    for _ in range(_HALVINGS):
        drop = (too_little + enough) / 2
        for corner in range(8):
            value = corners[corner]
            lowered[corner] = max(value - drop, thinnest) if value > 0 else value - drop
        if _leaks(lowered, pattern):
            too_little = drop
        else:
            enough = drop
    return enough


@EntryPoint
def _note_drops(padded: np.ndarray, thinnest: float, drops: np.ndarray) -> None:
    """Give each voxel the largest drop that one of its cells needs."""
    corners = np.empty(8)
    lowered = np.empty(8)
    for i, j, k in np.ndindex(padded.shape[0] - 1, padded.shape[1] - 1, padded.shape[2] - 1):
        pattern = _read_cell(padded, i, j, k, corners)
        if _IS_SPLIT[pattern] and _leaks(corners, pattern):
            drop = _sealing_drop(corners, pattern, thinnest, lowered)
            for corner in range(8):
                voxel = (i + (corner >> 2), j + (corner >> 1 & 1), k + (corner & 1))
                drops[voxel] = max(drops[voxel], drop)


def _padded(distance: np.ndarray, periodic: bool) -> np.ndarray:
    """The field in three dimensions, with the layer of voxels that lies beyond each face."""
    return np.ascontiguousarray(np.pad(np.atleast_3d(distance), 1, "wrap" if periodic else "edge"), np.float32)


def _unpadded(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return values[1:-1, 1:-1, 1:-1].reshape(shape)


def excess_pore_volume(distance: np.ndarray, periodic: bool) -> tuple[np.ndarray, np.ndarray]:
    """How much more pore the wall leaves around each voxel than the image has, and its derivative by the field.

    Volumes are in voxels, so the mean of the first array is the wall's porosity minus the image's.
    """
    padded = _padded(distance, periodic)
    excess = np.zeros_like(padded)
    derivative = np.zeros_like(padded)
    _add_excesses(padded, excess, derivative)
    return _unpadded(excess, distance.shape), _unpadded(derivative, distance.shape)


def sealing_drops(distance: np.ndarray, periodic: bool, thinnest: float) -> np.ndarray:
    """By how much to lower the field at each voxel, so that pores are joined through the faces of voxels alone.

    The field must be `thinnest` or further from zero at each voxel, and need not fall below that in a pore.
    Lowering never opens a way, so one pass seals all cells.
    """
    margin = thinnest / 2  # sealed at a level inside the solid, the wall is nowhere thinned down to a point
    padded = _padded(distance, periodic)
    padded += margin
    drops = np.zeros_like(padded)
    _note_drops(padded, float(thinnest + margin), drops)
    return _unpadded(drops, distance.shape)
