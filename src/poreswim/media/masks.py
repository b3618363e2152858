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
    """A chip made from a picture. Its `distance` [x, y, 1] is that to the nearest side wall."""

    KEYS = {"image": Voxels.KEYS["image"] | {"depth"}}
    DATASET = "plane_distance"
    CONTACT = "mask"

    @classmethod
    def is_kind_of(cls, recipe: Recipe) -> bool:
        """Whether the recipe has an image and a depth."""
        return "image" in recipe and "depth" in recipe

    @classmethod
    def of(
        cls, pore: np.ndarray, pixel_size: float, depth: float, periodic: bool = False, wall: str = "best"
    ) -> "Mask":
        """The chip whose channels are the boolean array pore[x, y]."""
        from poreswim.media.smooth_wall import signed_distance

        distance = signed_distance(pore[..., None], pixel_size, periodic, wall)
        return cls(distance, (pixel_size,) * 3, periodic, depth=depth)

    @classmethod
    def scales_of(cls, recipe: Recipe) -> Scales:
        """The mean lengths in the plane, and the depth."""
        return super().scales_of(recipe)._replace(depth=recipe["depth"])

    @classmethod
    def footprint_of(cls, recipe: Recipe, voxels: int) -> Footprint:
        """The cost of an image, with a cheaper step."""
        return super().footprint_of(recipe, voxels)._replace(step_seconds=12e-9)

    @classmethod
    def inspect(cls, recipe: Recipe, rods: Collection[Rod], seed: int) -> list[str]:
        """The design's summary and warnings. Raises an InputError if a rod does not fit or cannot cross."""
        import edt

        from poreswim.media.connectivity import find_regions
        from poreswim.media.images import read_sample

        chips.check_depth(recipe["depth"], rods)
        sample = read_sample(recipe)
        pixel = sample.voxel_size[:2]
        to_solid = edt.edt(sample.pore[..., 0], anisotropy=pixel, black_border=False)[..., None]
        hardest = max(rods, key=chips.narrowest_passage)
        needed = chips.narrowest_passage(hardest)
        # A way with two pixels to spare settles it. The smooth wall, which `media.csv` uses too, takes longer to make.
        is_roomy = find_regions(to_solid > needed + 2 * max(pixel), sample.periodic).percolates[:, :2].any()
        if not is_roomy and not cls.build(recipe).passages(needed, np.zeros((0, 3))).percolates.any():
            advice = "Check voxel_size and which values are pore, and crop any frame around it."
            with sample.explaining_errors():
                raise InputError(f"{chips.too_tight(hardest)}. {advice}")
        return super().inspect(recipe, rods, seed)

    @property
    def scales(self) -> Scales:
        """The mean lengths in the plane, and the depth."""
        return super().scales._replace(depth=self.depth)

    @property
    def box_edges(self) -> np.ndarray:
        """The lengths after which the plane repeats, and the depth."""
        return np.append(super().box_edges[:2], self.depth)

    def side_clearance(self, points: np.ndarray) -> np.ndarray:
        """The distance from points [..., axis] to the nearest side wall."""
        return super().clearance(points)

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """The distance from points [..., axis] to the nearest side wall, floor or ceiling."""
        return np.minimum(self.side_clearance(points), chips.lid_clearance(points, self.depth))

    def sampled_distance(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The clearance on a modest grid with a few layers, its first point, and its spacing."""
        return chips.with_lids(*super().sampled_distance(), self.depth)

    def store(self, file: Any) -> None:
        """Write the field and the depth into an open HDF5 file."""
        super().store(file)
        file[self.DATASET].attrs["depth"] = self.depth
