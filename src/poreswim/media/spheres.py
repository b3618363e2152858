"""Overlapping spheres in a periodic cube. Lengths are in µm."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from poreswim.media.scales import Scales, scales_of_spheres

FEW_PAIRS = 4e6  # below this, comparing all with all is quicker than importing a tree


def expected_porosity(count: int, radius: float, box: float) -> float:
    return math.exp(-count * 4 / 3 * math.pi * (radius / box) ** 3)


def count_for_porosity(porosity: float, radius: float, box: float) -> int:
    """The number of spheres whose expected porosity this is."""
    return round(-math.log(porosity) / (4 / 3 * math.pi * (radius / box) ** 3))


def wrap(points: np.ndarray, box: float) -> np.ndarray:
    """The periodic images in [0, box). A tiny negative number would otherwise round to `box` itself."""
    wrapped = np.mod(points, box)
    return np.where(wrapped < box, wrapped, 0.0)


@dataclass(frozen=True, eq=False)
class Spheres:
    centres: np.ndarray  # [sphere, axis]
    radius: float = 5.0
    box: float = 80.0

    def __post_init__(self) -> None:
        centres = np.asarray(self.centres, np.float64).reshape(-1, 3)
        object.__setattr__(self, "centres", np.ascontiguousarray(wrap(centres, self.box)))

    @classmethod
    def random(cls, count: int, radius: float = 5.0, box: float = 80.0, seed: int = 1) -> "Spheres":
        """`count` spheres, placed uniformly and independently. None at all is free space."""
        return cls(np.random.default_rng(seed).uniform(0, box, (count, 3)), radius, box)

    @property
    def has_walls(self) -> bool:
        return len(self.centres) > 0

    @property
    def box_edges(self) -> np.ndarray:
        return np.full(3, float(self.box))

    @property
    def scales(self) -> Scales:
        return scales_of_spheres(len(self.centres), self.radius, self.box)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(np.append(self.centres, [self.radius, self.box]).tobytes()).hexdigest()

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self.centres, boxsize=self.box)

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """The distance from points [..., axis] to the nearest surface; negative inside a sphere."""
        if not self.has_walls:
            return np.full(points.shape[:-1], np.inf)
        if points.size * len(self.centres) < FEW_PAIRS:
            apart = points[..., None, :] - self.centres
            apart -= self.box * np.rint(apart / self.box)
            return np.sqrt(np.einsum("...i,...i", apart, apart).min(axis=-1)) - self.radius
        return self._tree.query(wrap(points, self.box))[0] - self.radius

    def pore_mask(self, count: int, margin: float = 0.0) -> np.ndarray:
        """Of count³ voxels [x, y, z], those whose centre is more than `margin` from every sphere."""
        pore = np.ones((count,) * 3, bool)
        edge, radius = self.box / count, self.radius + margin
        middles = (np.arange(count) + 0.5) * edge
        for centre in self.centres:
            apart = np.abs(middles - centre[:, None])
            squared = (np.minimum(apart, self.box - apart) ** 2).astype(np.float32)
            xs, ys, zs = (_runs(axis <= radius**2) for axis in squared)
            for x, y, z in ((x, y, z) for x in xs for y in ys for z in zs):
                pore[x, y, z] &= squared[0, x, None, None] + squared[1, y, None] > radius**2 - squared[2, z]
        return pore


def _runs(mask: np.ndarray) -> list[slice]:
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(first, end) for first, end in changes.reshape(-1, 2)]
