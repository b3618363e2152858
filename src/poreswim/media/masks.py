"""A chip of any design: a picture of its plane, and a depth. Its distance field stays in two dimensions."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from poreswim.media import chips
from poreswim.media.base import Footprint, Recipe
from poreswim.media.voxels import Voxels
from poreswim.model.rod import Rod
from poreswim.model.scales import Scales
from poreswim.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Mask(Voxels):
    """`distance` is [x, y, 1]: the way to the nearest side wall."""

    KEYS = {"image": Voxels.KEYS["image"] | {"depth"}}
    DATASET = "plane_distance"
    CONTACT = "mask"

    @classmethod
    def is_kind_of(cls, recipe: Recipe) -> bool:
        return "image" in recipe and "depth" in recipe

    @classmethod
    def of(
        cls, pore: np.ndarray, pixel_size: float, depth: float, periodic: bool = False, wall: str = "best"
    ) -> "Mask":
        """From the boolean array pore[x, y]."""
        from poreswim.media.distance_field import signed_distance

        distance = signed_distance(pore[..., None], pixel_size, periodic, wall)
        return cls(distance, (pixel_size,) * 3, periodic, depth=depth)

    @classmethod
    def scales_of(cls, recipe: Recipe) -> Scales:
        return super().scales_of(recipe)._replace(depth=recipe["depth"])

    @classmethod
    def footprint_of(cls, recipe: Recipe, voxels: int) -> Footprint:
        return super().footprint_of(recipe, voxels)._replace(step_seconds=12e-9)

    @classmethod
    def inspect(cls, recipe: Recipe, rods: Collection[Rod], seed: int) -> list[str]:
        import edt

        from poreswim.media.connectivity import find_regions
        from poreswim.media.images import read_sample

        chips.check_depth(recipe["depth"], rods)
        sample = read_sample(recipe)
        # To the centres of solid pixels, which makes up for a gap's middle lying between two others.
        distance = edt.edt(sample.pore[..., 0], anisotropy=sample.voxel_size[:2], black_border=False)[..., None]
        for rod in rods:
            if not find_regions(distance > chips.narrowest_passage(rod), sample.periodic).percolates[:, :2].any():
                advice = "Check voxel_size and which values are pore, and crop any frame around it."
                with sample.explaining_errors():
                    raise InputError(f"{chips.too_tight(rod)}. {advice}")
        return super().inspect(recipe, rods, seed)

    @property
    def scales(self) -> Scales:
        return super().scales._replace(depth=self.depth)

    @property
    def box_edges(self) -> np.ndarray:
        return np.append(super().box_edges[:2], self.depth)

    def side_clearance(self, points: np.ndarray) -> np.ndarray:
        return super().clearance(points)

    def clearance(self, points: np.ndarray) -> np.ndarray:
        return np.minimum(self.side_clearance(points), chips.lid_clearance(points, self.depth))

    def sampled_distance(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return chips.with_lids(*super().sampled_distance(), self.depth)

    def store(self, file: Any) -> None:
        super().store(file)
        file[self.DATASET].attrs["depth"] = self.depth
