"""porespy's local thickness: at each voxel, the radius of the largest ball in the pores that covers it."""

import math

import numpy as np
import porespy
from porespy.tools import _insert_disks_at_indices_parallel_direct

from poreswim.compiled import EntryPoint

LEGACY_RADII = 25
# A distance transform costs as much per voxel as filling this many rows of a ball.
_ROWS_PER_VOXEL = 6
# porespy's own routine, behind its method "bf". Compiled here, it is cached and uses one core.
_insert_balls = EntryPoint(_insert_disks_at_indices_parallel_direct.py_func)


def _surface(mask: np.ndarray) -> np.ndarray:
    inner = mask.copy()
    for axis in range(3):
        core, around = np.moveaxis(inner, axis, 0), np.moveaxis(mask, axis, 0)
        core[1:] &= around[:-1]
        core[:-1] &= around[1:]
    return np.flatnonzero(mask ^ inner)


def _covered(pore: np.ndarray, distance: np.ndarray, radius: np.floating) -> np.ndarray:
    """The voxels within balls of `radius` that fit into the pores."""
    centres = distance >= radius
    surface = _surface(centres)  # balls further in add nothing to these and the centres themselves
    if len(surface) * math.pi * radius**2 > _ROWS_PER_VOXEL * pore.size:
        sizes = np.array([radius])
        return porespy.filters.local_thickness(pore, distance, "legacy", sizes=sizes, return_indices=True)[1] > 0
    # The routine takes whole radii, and a table of row lengths by what is left of radius². Shifting the
    # table shrinks the ball to the voxels that are nearer than the fractional radius.
    whole = math.ceil(radius)
    squares = np.arange(whole**2 + 1)
    too_far = int(np.count_nonzero(np.sqrt(squares.astype(np.float32)) < radius))
    row_lengths = np.ceil(np.sqrt(np.maximum(squares - whole**2 + too_far, 0))).astype(np.int32)
    return _insert_balls(centres, surface, distance, row_lengths, True, True, whole, True)


def local_thickness(pore: np.ndarray, method: str = "legacy", threads: int = 1) -> np.ndarray:
    """In voxels, as float32.

    For "legacy" this equals `porespy.filters.local_thickness(pore, method="legacy")` voxel for voxel. That
    spends a distance transform on each of 25 radii; here each radius takes the cheaper of that and "bf"'s way.
    """
    porespy.settings.ncores = threads
    porespy.settings.tqdm["disable"] = True
    distance = porespy.tools.get_edt()(pore)
    if method != "legacy":
        return porespy.filters.local_thickness(pore, distance, method).astype(np.float32)
    thickness = np.zeros(pore.shape, np.float32)
    for radius in np.logspace(np.log10(distance.max()), 0, LEGACY_RADII)[::-1]:
        np.copyto(thickness, radius, where=_covered(pore, distance, radius), casting="same_kind")
    return thickness
