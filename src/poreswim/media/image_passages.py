"""Where a bead can go in an image."""

import itertools
from typing import Protocol

import numpy as np

from poreswim.media.base import Passages
from poreswim.media.connectivity import find_regions

_ONE_WALL = 0.95  # a bead in an image feels one wall at a time, so it squeezes a little further


class _Image(Protocol):
    """What is needed here of `voxels.Voxels`, which imports this module."""

    @property
    def distance(self) -> np.ndarray: ...
    @property
    def voxel_size(self) -> tuple[float, float, float]: ...
    @property
    def periodic(self) -> bool: ...
    @property
    def dimensions(self) -> int: ...
    def fold(self, nodes: np.ndarray, axis: int) -> np.ndarray: ...


def passages_in_image(voxels: _Image, bead_radius: float, starts: np.ndarray) -> Passages:
    """The axes along which a bead can cross the image, and whether it can from each of `starts` [start, axis]."""
    heights = voxels.distance - np.float32(_ONE_WALL * bead_radius)
    regions = find_regions(heights > 0, voxels.periodic, heights)
    percolates = regions.percolates & (np.arange(3) < voxels.dimensions)
    is_open = np.zeros(len(starts), bool)
    for corner in itertools.product((0, 1), repeat=3):
        nodes = np.floor(starts / voxels.voxel_size - 0.5).astype(int).T + np.array(corner)[:, None]
        labels = regions.labels[tuple(voxels.fold(nodes[axis], axis) for axis in range(3))]
        is_open |= percolates[regions.region_of[labels]].any(axis=1)
    return Passages(percolates.any(axis=0), is_open)
