"""The distance to the nearest surface among spheres in a periodic box. Lengths are in µm."""

import numpy as np
from scipy.spatial import cKDTree

_CLASSES_PER_DOUBLING = 2
_POINTS_AT_ONCE = 2**16


class NearestSurface:
    """A search among spheres of any sizes, whose centres lie in the box.

    The nearest surface need not belong to the nearest centre. So spheres of about one size share a tree, in which
    more neighbours are looked at until no further one could be nearer.
    """

    def __init__(self, centres: np.ndarray, radii: np.ndarray, edges: np.ndarray) -> None:
        classes = np.floor(_CLASSES_PER_DOUBLING * np.log2(radii.max() / radii)) if radii.any() else radii
        members = [classes == each for each in np.unique(classes)]
        self._classes = [(cKDTree(centres[chosen], boxsize=edges), radii[chosen]) for chosen in members]

    def distance(self, points: np.ndarray) -> np.ndarray:
        """The distance from points [..., axis] in the box to the nearest surface; negative inside a sphere."""
        flat = points.reshape(-1, 3)
        least = np.full(len(flat), np.inf)
        for first in range(0, len(flat), _POINTS_AT_ONCE):
            part = slice(first, first + _POINTS_AT_ONCE)
            for tree, radii in self._classes:
                _lower(least[part], flat[part], tree, radii)
        return least.reshape(points.shape[:-1])


def _lower(least: np.ndarray, points: np.ndarray, tree: cKDTree, radii: np.ndarray) -> None:
    """Lower the `least` distance of each point to that of this tree's spheres."""
    undecided = np.arange(len(points))
    neighbours = 1
    while len(undecided):
        distances, spheres = tree.query(points[undecided], range(1, neighbours + 1))
        least[undecided] = np.minimum(least[undecided], (distances - radii[spheres]).min(axis=1))
        if neighbours == len(radii):
            return
        undecided = undecided[distances[:, -1] - radii.max() < least[undecided]]
        neighbours = min(4 * neighbours, len(radii))
