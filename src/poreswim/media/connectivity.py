"""Connected regions of a voxel mask, and the axes along which they lead on for ever."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage


class Regions(NamedTuple):
    """The connected regions of a mask."""

    labels: np.ndarray  # [x, y, z]; 0 is outside the mask
    region_of: np.ndarray  # [label]: labels that meet across a periodic face share a region
    percolates: np.ndarray  # [region, axis]

    @property
    def largest(self) -> int:
        """The number of voxels in the largest region."""
        sizes = sum(np.bincount(plane.ravel(), minlength=len(self.region_of)) for plane in self.labels)
        return int(np.bincount(self.region_of, weights=sizes)[1:].max(initial=0))


def join_across_boxes(crossings: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each of `count` labels' region, and the axes along which it percolates: meets itself in another copy of the box.

    A row of `crossings` is two labels that touch, and the x, y and z of the second one's box, seen from the first.
    """
    region_of = np.arange(count)
    percolates = np.zeros((count, 3), bool)
    neighbours: dict[int, list[tuple[int, np.ndarray]]] = {}
    for crossing in np.unique(crossings, axis=0):
        one, other, step = int(crossing[0]), int(crossing[1]), crossing[2:]
        neighbours.setdefault(one, []).append((other, step))
        neighbours.setdefault(other, []).append((one, -step))
    box_of: dict[int, np.ndarray] = {}
    for root in neighbours:
        if root in box_of:
            continue
        box_of[root] = np.zeros(3, int)
        members = [root]
        for label in members:
            region_of[label] = root
            for other, step in neighbours[label]:
                if other not in box_of:
                    box_of[other] = box_of[label] + step
                    members.append(other)
                percolates[root] |= box_of[other] != box_of[label] + step
    return region_of, percolates


def _touching_across_faces(labels: np.ndarray) -> Iterator[np.ndarray]:
    for axis, step in enumerate(np.eye(3, dtype=int)):
        facing = np.stack([labels.take(-1, axis).ravel(), labels.take(0, axis).ravel()], axis=1)
        pairs = np.unique(facing[facing.all(axis=1)], axis=0)
        yield np.hstack([pairs, np.tile(step, (len(pairs), 1))])


def _touching_over_saddles(labels: np.ndarray, heights: np.ndarray) -> Iterator[np.ndarray]:
    """Diagonal neighbours between which the interpolated heights stay above zero."""
    for first, second in itertools.combinations(range(3), 2):
        for direction in (1, -1):
            own, height = (np.moveaxis(each, (first, second), (0, 1))[::direction] for each in (labels, heights))
            i, j, k = np.nonzero((own[:-1, :-1] != own[1:, 1:]) & (own[:-1, :-1] > 0) & (own[1:, 1:] > 0))
            joined = height[i, j, k] * height[i + 1, j + 1, k] > height[i + 1, j, k] * height[i, j + 1, k]
            yield np.pad(np.stack([own[i, j, k], own[i + 1, j + 1, k]], axis=1)[joined], ((0, 0), (0, 3)))


def find_regions(mask: np.ndarray, periodic: bool, heights: np.ndarray | None = None) -> Regions:
    """The connected regions of mask[x, y, z], and the axes along which each percolates.

    Voxels connect through their faces, and over the saddles of any `heights`, which are positive in the mask.
    In a mirrored sample, touching two opposite faces is percolating.
    """
    labels, count = ndimage.label(mask)
    crossings = [np.zeros((0, 5), int)]
    if periodic:
        crossings += _touching_across_faces(labels)
    if heights is not None:
        crossings += _touching_over_saddles(labels, heights)
    region_of, percolates = join_across_boxes(np.concatenate(crossings), count + 1)
    if not periodic:
        for axis in range(3):
            percolates[np.intersect1d(region_of[labels.take(0, axis)], region_of[labels.take(-1, axis)]), axis] = True
        percolates[0] = False
    return Regions(labels, region_of, percolates)
