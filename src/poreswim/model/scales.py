"""The lengths of a medium that decide how light a rod must be, and how long it takes to feel the walls."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

COARSEST_VOXEL = 2.0  # bead radii, for an image to show what traps a rod
_VOXELS_LOOKED_AT = 2e6


class Scales(NamedTuple):
    """A medium's lengths, in µm. The default is free space.

    `pore` and `grain` are the mean chords: the lengths of a random straight line within the void and within the solid.
    """

    pore: float = math.inf
    grain: float = 0.0
    voxel: float = 0.0  # the longest edge of an image's voxels
    mirrored: bool = False
    depth: float = math.inf  # of a chip, whose other lengths are those in its plane

    @property
    def has_walls(self) -> bool:
        """Whether there are obstacles, or a floor and a ceiling."""
        return math.isfinite(min(self.pore, self.depth))

    @property
    def dimensions(self) -> int:
        """The number of axes along which the medium goes on for ever."""
        return 3 if math.isinf(self.depth) else 2

    @property
    def porosity(self) -> float:
        """The fraction of the volume that is void."""
        return self.pore / (self.pore + self.grain) if math.isfinite(self.pore) else 1.0

    @property
    def structure(self) -> float:
        """The distance over which the medium looks alike: the smaller of pores and grains, roughly."""
        return self.grain * self.porosity


def scales_of_spheres(count: float, radius: float, box: float) -> Scales:
    """The scales that are expected of equal spheres, placed at random in a cube of edge `box`."""
    if not count:
        return Scales()
    pore = box**3 / (count * math.pi * radius**2)
    return Scales(pore, pore * math.expm1(min(4 / 3 * radius / pore, 50)))


def scales_of_surface(porosity: float, surface: float) -> Scales:
    """The scales of a medium with so much wall per volume, in 1/µm. A mean chord is 4 × volume / surface."""
    return Scales(4 * porosity / surface, 4 * (1 - porosity) / surface)


def scales_of_image(values: np.ndarray, voxel_size: Sequence[float], periodic: bool) -> Scales:
    """An image's scales, from the walls that lines along its axes cross. `values` [x, y, z] are positive in pores."""
    step = math.ceil(math.sqrt(values.size / _VOXELS_LOOKED_AT))
    axes = range(2 if values.shape[2] == 1 else 3)
    for stride in (step, 1):  # lines so far apart may all miss a tiny feature
        lines = [np.moveaxis(values, axis, 0)[:, ::stride, ::stride] > 0 for axis in axes]
        porosity = float(np.mean([each.mean() for each in lines]))
        per_length = [
            (each[1:] != each[:-1]).sum() / (each.size * edge) for each, edge in zip(lines, voxel_size, strict=False)
        ]
        if crossings := float(np.mean(per_length)):
            return Scales(2 * porosity / crossings, 2 * (1 - porosity) / crossings, max(voxel_size), not periodic)
    return Scales()
