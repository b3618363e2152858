"""Connected regions of a voxel mask, and the axes along which they lead on for ever."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage


class Regions(NamedTuple):
    labels: np.ndarray  # [x, y, z]; 0 is outside the mask
    region_of: np.ndarray  # [label]: labels that meet across a periodic face share a region
    percolates: np.ndarray  # [region, axis]

    @property
    def largest(self) -> int:
        """The number of voxels in the largest region."""
        sizes = sum(np.bincount(plane.ravel(), minlength=len(self.region_of)) for plane in self.labels)
        return int(np.bincount(self.region_of, weights=sizes)[1:].max(initial=0))


def _join_across_faces(labels: np.ndarray, region_of: np.ndarray, percolates: np.ndarray) -> None:
    """A region percolates if it meets itself in another copy of the box."""
    neighbours: dict[int, list[tuple[int, np.ndarray]]] = {}
    for axis, step in enumerate(np.eye(3, dtype=int)):
        facing = np.stack([labels.take(-1, axis).ravel(), labels.take(0, axis).ravel()], axis=1)
        for last, first in np.unique(facing[facing.all(axis=1)], axis=0).tolist():
            neighbours.setdefault(last, []).append((first, step))
            neighbours.setdefault(first, []).append((last, -step))
    box_of: dict[int, np.ndarray] = {}
    for root in neighbours:
        if root in box_of:
            continue
        box_of[root], members = np.zeros(3, int), [root]
        for label in members:
            region_of[label] = root
            for other, step in neighbours[label]:
                if other not in box_of:
                    box_of[other] = box_of[label] + step
                    members.append(other)
                percolates[root] |= box_of[other] != box_of[label] + step


def find_regions(mask: np.ndarray, periodic: bool) -> Regions:
    """Voxels connect through their faces. In a mirrored sample, touching two opposite faces is percolating."""
    labels, count = ndimage.label(mask)
    region_of, percolates = np.arange(count + 1), np.zeros((count + 1, 3), bool)
    if periodic:
        _join_across_faces(labels, region_of, percolates)
    else:
        for axis in range(3):
            percolates[np.intersect1d(labels.take(0, axis), labels.take(-1, axis)), axis] = True
        percolates[0] = False
    return Regions(labels, region_of, percolates)
