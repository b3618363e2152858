"""The lengths of a medium that decide how light a rod must be, and how long it takes to feel the walls."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

COARSEST_VOXEL = 2.0  # bead radii, for an image to show what traps a rod
_VOXELS_LOOKED_AT = 2e6


class Scales(NamedTuple):
    """Mean lengths of a random straight line within the void and within the solid, in µm. The default is free space."""

    pore: float = math.inf
    grain: float = 0.0
    voxel: float = 0.0  # the longest edge of an image's voxels
    mirrored: bool = False
    depth: float = math.inf  # of a chip, whose other lengths are those in its plane

    @property
    def has_walls(self) -> bool:
        return math.isfinite(min(self.pore, self.depth))

    @property
    def dimensions(self) -> int:
        return 3 if math.isinf(self.depth) else 2

    @property
    def porosity(self) -> float:
        return self.pore / (self.pore + self.grain) if math.isfinite(self.pore) else 1.0

    @property
    def structure(self) -> float:
        """The distance over which the medium looks alike: the smaller of pores and grains, roughly."""
        return self.grain * self.porosity


def scales_of_spheres(count: int, radius: float, box: float) -> Scales:
    """As expected for overlapping spheres."""
    if not count:
        return Scales()
    pore = box**3 / (count * math.pi * radius**2)
    return Scales(pore, pore * math.expm1(min(4 / 3 * radius / pore, 50)))


def scales_of_image(values: np.ndarray, voxel_size: Sequence[float], periodic: bool) -> Scales:
    """From the walls that lines along the axes cross. `values` [x, y, z] are positive in the pores."""
    step = math.ceil(math.sqrt(values.size / _VOXELS_LOOKED_AT))
    crossings = porosity = 0.0
    for stride in (step, 1):  # lines so far apart may all miss a tiny feature
        lines = [np.moveaxis(values, axis, 0)[:, ::stride, ::stride] > 0 for axis in range(3 - (values.shape[2] == 1))]
        porosity = float(np.mean([each.mean() for each in lines]))
        per_length = [
            (each[1:] != each[:-1]).sum() / (each.size * edge) for each, edge in zip(lines, voxel_size, strict=False)
        ]
        if crossings := float(np.mean(per_length)):
            return Scales(2 * porosity / crossings, 2 * (1 - porosity) / crossings, max(voxel_size), not periodic)
    return Scales()
