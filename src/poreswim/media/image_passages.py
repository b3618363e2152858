"""Where a bead can go in an image."""

import itertools
from typing import TYPE_CHECKING

import numpy as np

from poreswim.media.base import Passages
from poreswim.media.connectivity import find_regions

if TYPE_CHECKING:
    from poreswim.media.voxels import Voxels

_ONE_WALL = 0.95  # a bead in an image feels one wall at a time, so it squeezes a little further


def passages_in_image(voxels: "Voxels", bead_radius: float, starts: np.ndarray) -> Passages:
    heights = voxels.distance - np.float32(_ONE_WALL * bead_radius)
    regions = find_regions(heights > 0, voxels.periodic, heights)
    is_open, percolates = np.zeros(len(starts), bool), regions.percolates & (np.arange(3) < voxels.dimensions)
    for corner in itertools.product((0, 1), repeat=3):
        nodes = np.floor(starts / voxels.voxel_size - 0.5).astype(int).T + np.array(corner)[:, None]
        labels = regions.labels[tuple(voxels.fold(nodes[axis], axis) for axis in range(3))]
        is_open |= percolates[regions.region_of[labels]].any(axis=1)
    return Passages(percolates.any(axis=0), is_open)
