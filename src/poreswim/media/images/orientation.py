"""Signs that unequal voxel edges were given to the wrong axes, which stretches the sample. Arrays are [x, y, z]."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from poreswim.media.images.voxel_size import VoxelSize

_CLEARLY_STRETCHED = 1.8  # the longest features over the shortest
_NEARLY_ISOTROPIC = 1.25
_MOST_LINES = 100  # along each side of a face


def _walls_per_voxel(pore: np.ndarray, axis: int) -> float:
    lines = np.moveaxis(pore, axis, -1)
    some = lines[:: math.ceil(lines.shape[0] / _MOST_LINES), :: math.ceil(lines.shape[1] / _MOST_LINES)]
    return float(np.diff(some).mean())


def orientation_doubts(pore: np.ndarray, voxel_size: VoxelSize, is_matlab: bool) -> Iterator[str]:
    """Warnings for an image of which neither the file nor the user has said which axis has which edge."""
    if 1 in pore.shape or max(voxel_size) < 1.02 * min(voxel_size):
        return
    if is_matlab:
        yield (
            f"its axes {list(pore.shape[::-1])} are read as z, y, x, but MATLAB usually keeps slices along the last "
            "one. With unequal voxels, the wrong order stretches the sample. Say which it is: `axes: yxz` or "
            "--axes yxz for MATLAB's order, or zyx."
        )
        return
    walls = np.array([_walls_per_voxel(pore, axis) for axis in range(3)])
    if not walls.all():
        return

    def stretch(edges: tuple[float, ...]) -> float:
        lengths = edges / walls
        return float(lengths.max() / lengths.min())

    best = min(itertools.permutations(voxel_size), key=stretch)
    if stretch(voxel_size) > _CLEARLY_STRETCHED and stretch(best) < _NEARLY_ISOTROPIC:
        yield (
            f"with these voxels its pores are {stretch(voxel_size):.1f} times as long along one axis as along another, "
            f"but with {' x '.join(f'{edge:g}' for edge in best)} um they are not. Are the axes swapped? "
            "voxel_size goes x, y, z, and an array is read as z, y, x unless `axes` gives its order."
        )
