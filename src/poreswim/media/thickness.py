"""porespy's local thickness: at each voxel, the radius of the largest ball in the pores that covers it."""

import math
from itertools import pairwise

import numpy as np
import porespy
from porespy.tools import _insert_disks_at_indices_parallel_direct

from poreswim.support.compiled import EntryPoint

LEGACY_RADII = 25
FINE_STEP = 0.3  # the radii of "fine" lie this many voxels apart,
FINE_SHARE = 0.03  # or this fraction of a radius if that is more
# A distance ends at a solid voxel's centre: half a voxel behind a flat wall, and next to nothing behind a curved one.
_TO_THE_WALL = 0.25
# A distance transform costs as much per voxel as filling this many rows of a ball.
_ROWS_PER_VOXEL = 6
# porespy's own routine, behind its method "bf". Compiled here, it is cached and uses one core.
_insert_balls = EntryPoint(_insert_disks_at_indices_parallel_direct.py_func)


def _surface(mask: np.ndarray) -> np.ndarray:
    """The flat indices of the voxels in the mask that have a neighbour outside it."""
    inner = mask.copy()
    for axis in range(mask.ndim):
        core = np.moveaxis(inner, axis, 0)
        around = np.moveaxis(mask, axis, 0)
        core[1:] &= around[:-1]
        core[:-1] &= around[1:]
    return np.flatnonzero(mask ^ inner)


def _covered(pore: np.ndarray, distance: np.ndarray, radius: np.floating) -> np.ndarray:
    """The voxels within balls of `radius` that fit into the pores."""
    centres = distance >= radius
    surface = _surface(centres)  # balls further in add nothing to these and the centres themselves
    rows = math.pi * radius**2 if pore.ndim == 3 else 2 * radius
    if len(surface) * rows > _ROWS_PER_VOXEL * pore.size:
        sizes = np.array([radius])
        return porespy.filters.local_thickness(pore, distance, "legacy", sizes=sizes, return_indices=True)[1] > 0
    # The routine takes whole radii, and a table of row lengths by what is left of radius². Shifting the
    # table shrinks the ball to the voxels that are nearer than the fractional radius.
    whole = math.ceil(radius)
    squares = np.arange(whole**2 + 1)
    too_far = int(np.count_nonzero(np.sqrt(squares.astype(np.float32)) < radius))
    row_lengths = np.ceil(np.sqrt(np.maximum(squares - whole**2 + too_far, 0))).astype(np.int32)
    solid_shape = (1, *centres.shape)[-3:]  # a disc is a ball in a single layer
    balls = _insert_balls(
        centres.reshape(solid_shape), surface, distance.reshape(solid_shape), row_lengths, True, True, whole, True
    )
    return balls.reshape(centres.shape)


def _ball_radii(distance: np.ndarray) -> np.ndarray:
    """The distance, raised where the middle of a pore lies between voxels: its two neighbours then differ."""
    offsets = np.zeros_like(distance)
    for axis in range(distance.ndim):
        own = np.moveaxis(distance, axis, 0)
        squared = np.moveaxis(offsets, axis, 0)
        is_ridge = (own[1:-1] >= own[2:]) & (own[1:-1] >= own[:-2])
        squared[1:-1] += np.square((own[2:] - own[:-2]) / 2) * is_ridge
    return np.add(distance, np.sqrt(offsets, out=offsets), out=offsets)


def _fine_thickness(pore: np.ndarray, distance: np.ndarray) -> np.ndarray:
    radii = _ball_radii(distance)
    rungs = [radii.max()]
    while rungs[-1] > 1:
        rungs.append(max(np.float32(1), rungs[-1] - max(FINE_STEP, FINE_SHARE * rungs[-1])))
    thickness = pore * np.float32(1 - _TO_THE_WALL)
    for upper, lower in reversed(list(pairwise(rungs))):
        middle = upper if upper == rungs[0] else (upper + lower) / 2  # the largest ball is known exactly
        np.copyto(thickness, middle - _TO_THE_WALL, where=_covered(pore, radii, lower) & pore, casting="same_kind")
    return thickness


def local_thickness(pore: np.ndarray, method: str = "legacy", threads: int = 1) -> np.ndarray:
    """The radius of the largest ball in the pores that covers each voxel, in voxels, as float32.

    "fine" tries close radii, and is right within 3% or half a voxel. "bf" has whole radii, and "legacy" steps of
    10 to 15%; both round down.

    For "legacy" this equals `porespy.filters.local_thickness(pore, method="legacy")` voxel for voxel. That
    spends a distance transform on each of 25 radii; here each radius takes the cheaper of that and "bf"'s way.
    """
    porespy.settings.ncores = threads
    porespy.settings.tqdm["disable"] = True
    if pore.shape[2:] == (1,):  # a chip's plane
        return local_thickness(pore[..., 0], method, threads)[..., None]
    distance = porespy.tools.get_edt()(pore)
    if method == "fine":
        return _fine_thickness(pore, distance)
    if method != "legacy":
        return porespy.filters.local_thickness(pore, distance, method).astype(np.float32)
    thickness = np.zeros(pore.shape, np.float32)
    for radius in np.logspace(np.log10(distance.max()), 0, LEGACY_RADII)[::-1]:
        np.copyto(thickness, radius, where=_covered(pore, distance, radius), casting="same_kind")
    return thickness


def warm_up() -> None:
    """Load the compiled routine before any job needs it."""
    local_thickness(np.pad(np.ones((6, 6, 6), bool), 20))
