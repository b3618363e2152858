"""A medium seen from above: a chip's plane, or a slab of a three-dimensional sample. Lengths are in µm."""

import math
from dataclasses import dataclass

import numpy as np

from poreswim.media.base import Medium

PIXELS = 400  # along the longer side
SMALLEST_VIEW = 50.0  # a periodic medium is repeated until it is this wide
SLABS = 16  # in the height of a sample


def extent_of(medium: Medium) -> np.ndarray:
    """Return the edges of the sample itself, without its mirror images."""
    return medium.box_edges / (1 if medium.periodic else 2)


@dataclass(frozen=True)
class Section:
    """A slab of a medium, seen along z."""

    medium: Medium
    height: float  # of its plane

    @classmethod
    def through_middle(cls, medium: Medium) -> "Section":
        """Return the slab at half of the medium's height."""
        return cls(medium, float(extent_of(medium)[2] if medium.dimensions == 3 else medium.depth) / 2)

    @classmethod
    def most_visited(cls, medium: Medium, positions: np.ndarray) -> "Section":
        """The slab that holds most of these unwrapped positions [point, axis]."""
        if medium.dimensions == 2 or not len(positions):
            return cls.through_middle(medium)
        counts, edges = np.histogram(medium.folded(positions)[:, 2], SLABS, (0, extent_of(medium)[2]))
        return cls(medium, float(edges[counts.argmax() :][:2].mean()))

    @property
    def thickness(self) -> float:
        """The slab's thickness in µm. In a chip it is infinite."""
        return float(extent_of(self.medium)[2]) / SLABS if self.medium.dimensions == 3 else math.inf

    @property
    def repeats(self) -> np.ndarray:
        """How often the medium repeats in the view, along x and y."""
        needed = np.ceil(SMALLEST_VIEW / extent_of(self.medium)[:2]).astype(int)
        return needed if self.medium.periodic else np.ones(2, int)

    @property
    def size(self) -> np.ndarray:
        """The view's width and height in µm."""
        return extent_of(self.medium)[:2] * self.repeats

    def solid(self, pixels: int = PIXELS) -> np.ndarray:
        """Return whether each pixel [x, y] of the plane is solid."""
        counts = np.maximum(8, np.rint(pixels * self.size / self.size.max())).astype(int)
        x, y = (np.indices(tuple(counts)) + 0.5) * (self.size / counts)[:, None, None]
        return self.medium.side_clearance(np.stack([x, y, np.full_like(x, self.height)], axis=-1)) < 0

    def scattered(self, tracks: np.ndarray) -> np.ndarray:
        """Tracks [time, agent, axis], dealt out over the repeats in view. They all start in the first."""
        tiles = np.random.default_rng(0).permutation(np.indices((*self.repeats, 1)).reshape(3, -1).T)
        return tracks + np.resize(tiles, tracks.shape[1:]) * extent_of(self.medium)

    def seen(self, positions: np.ndarray) -> np.ndarray:
        """Unwrapped positions [..., axis] as x and y in shares of the view, and z in half slabs from the plane."""
        folded = self.medium.folded(positions)
        in_plane = positions[..., :2] % self.size if self.medium.periodic else folded[..., :2]
        return np.concatenate([in_plane / self.size, (folded[..., 2:] - self.height) / (self.thickness / 2)], axis=-1)
