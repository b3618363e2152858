"""Overlapping spheres in a periodic cube. Lengths are in µm."""

import hashlib
import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from poreswim.media.base import (
    CHARACTERISATION_BYTES_PER_VOXEL,
    RODS_TO_PLACE,
    Footprint,
    Medium,
    Outline,
    Passages,
    Recipe,
)
from poreswim.media.centres import read_centres
from poreswim.media.placement import place_rods
from poreswim.model.rod import Rod
from poreswim.model.scales import Scales, scales_of_spheres
from poreswim.support import limits
from poreswim.support.files import PathLike

FEW_PAIRS = 4e6  # below this, comparing all with all is quicker than importing a tree
ROOMY = 0.02  # a share of the box in which a rod fits any way round; above it no search is needed
PAPERS_VOXEL, PAPERS_RADII, PAPERS_VOXELS_ACROSS = 0.25, (4.0, 10.0), 320
POINTS_PER_AXIS = 128  # for viewing
_ENOUGH_TO_FILL, _LEAST_SPAN = 10, 0.6  # so many centres, random or on a lattice, span more than this share of the box
_FURTHEST = 1e3  # µm; stands for the infinite distance in free space


def expected_porosity(count: int, radius: float, box: float) -> float:
    return math.exp(-count * 4 / 3 * math.pi * (radius / box) ** 3)


def count_for_porosity(porosity: float, radius: float, box: float) -> int:
    """The number of spheres whose expected porosity this is."""
    return round(-math.log(porosity) / (4 / 3 * math.pi * (radius / box) ** 3))


def wrap(points: np.ndarray, box: float) -> np.ndarray:
    """The periodic images in [0, box). A tiny negative number would otherwise round to `box` itself."""
    wrapped = np.mod(points, box)
    return np.where(wrapped < box, wrapped, 0.0)


def _voxel_size_for(radius: float, box: float) -> float:
    """The paper's, except for spheres of quite another size."""
    if PAPERS_RADII[0] <= radius <= PAPERS_RADII[1]:
        return PAPERS_VOXEL
    return sorted([PAPERS_VOXEL, PAPERS_VOXEL * radius / Spheres.radius, box / PAPERS_VOXELS_ACROSS])[1]


def check_span(centres: np.ndarray, radius: float, box: float) -> None:
    """Centres far beyond the box would be wrapped into it, and make a denser medium than was meant."""
    if len(centres) and np.ptp(centres, axis=0).max() > box + 2 * radius:
        raise ValueError(
            f"the centres span {np.ptp(centres, axis=0).max():g} um, more than the box of {box:g} um. "
            "Set box, and give the centres in um."
        )


def _span_warnings(centres: np.ndarray, box: float) -> list[str]:
    """Centres in another unit, or from a smaller box, leave most of this one as free space."""
    if len(centres) < _ENOUGH_TO_FILL or (span := np.ptp(centres, axis=0).max()) >= _LEAST_SPAN * box:
        return []
    return [
        f"warning: the centres span only {span:.3g} um of the box of {box:g} um, and the rest is free space. "
        "Set box, and give the centres in um."
    ]


def _count_centres(path: str, radius: float, box: float) -> int:
    check_span(centres := read_centres(path), radius, box)
    return len(centres)


def _count_voxels(radius: float, box: float, voxel_size: float) -> int:
    if box < 2 * radius:
        raise ValueError(f"a sphere_radius of {radius:g} um does not fit a box of {box:g} um.")
    voxels = max(1, round(box / voxel_size)) ** 3
    if voxels > limits.MAX_VOXELS:
        raise ValueError(
            f"characterising a box of {box:g} um takes {voxels:.3g} voxels and "
            f"{CHARACTERISATION_BYTES_PER_VOXEL * voxels / 1e9:.3g} GB; the limit is {limits.MAX_VOXELS:.3g} voxels. "
            f"Set characterisation.voxel_size to {math.ceil(box / 60) / 10:g} um or so."
        )
    return voxels


@dataclass(frozen=True, eq=False)
class Spheres(Medium):
    KEYS = {key: {"sphere_radius", "box"} for key in ("spheres", "porosity", "centres")}
    DATASET = "centres"
    CONTACT = "spheres"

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

    @classmethod
    def outline(cls, given: dict[str, Any], defaults: dict[str, Any], voxel_size: float | None) -> Outline:
        radius, box = ({**defaults, **given}[key] for key in ("sphere_radius", "box"))
        recipe = {"sphere_radius": radius, "box": box, "spheres": given.get("spheres")}
        if "porosity" in given:
            recipe["spheres"] = count_for_porosity(given["porosity"], radius, box)
        if "centres" in given:
            recipe.update(centres=given["centres"], spheres=_count_centres(given["centres"], radius, box))
        if recipe["spheres"] > limits.MAX_SPHERES:
            raise ValueError(f"that takes {recipe['spheres']:.3g} spheres; the limit is {limits.MAX_SPHERES}.")
        voxel_size = voxel_size or _voxel_size_for(radius, box)
        voxels = _count_voxels(radius, box, voxel_size) if recipe["spheres"] else 0
        return Outline(recipe, (given["centres"],) if "centres" in given else (), voxels, {"voxel_size": voxel_size})

    @classmethod
    def build(cls, recipe: Recipe) -> "Spheres":
        if "centres" in recipe:
            return cls(read_centres(recipe["centres"]), recipe["sphere_radius"], recipe["box"])
        return cls.random(recipe["spheres"], recipe["sphere_radius"], recipe["box"], recipe.get("seed", 0))

    @classmethod
    def scales_of(cls, recipe: Recipe) -> Scales:
        return scales_of_spheres(recipe["spheres"], recipe["sphere_radius"], recipe["box"])

    @classmethod
    def footprint_of(cls, recipe: Recipe, voxels: int) -> Footprint:
        count = recipe.get("spheres", 0)
        return Footprint(8e-9 if count else 2e-9, min(2e4 * count, 3e8), particles=count)

    @classmethod
    def is_random(cls, recipe: Recipe) -> bool:
        return recipe["spheres"] > 0 and "centres" not in recipe

    @classmethod
    def is_free_space(cls, recipe: Recipe) -> bool:
        return recipe["spheres"] == 0

    @classmethod
    def inspect(cls, recipe: Recipe, rods: Collection[Rod], seed: int) -> list[str]:
        for rod in rods:
            room = expected_porosity(recipe["spheres"], recipe["sphere_radius"] + rod.length / 2, recipe["box"])
            if room <= ROOMY or "centres" in recipe:
                place_rods(cls.build(recipe), rod, RODS_TO_PLACE, np.random.default_rng(seed))
        return _span_warnings(read_centres(recipe["centres"]), recipe["box"]) if "centres" in recipe else []

    @classmethod
    def espresso_objection(cls, recipe: Recipe, rod: Rod) -> tuple[str, str] | None:
        smallest = 2 * (recipe["sphere_radius"] * bool(recipe["spheres"]) + rod.length)
        return ("box", f"ESPResSo needs at least {smallest:g} um here.") if recipe["box"] < smallest else None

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

    def cubic_mask(self, voxel_size: float) -> tuple[np.ndarray, float, float]:
        count = max(2, round(self.box / voxel_size))
        pore = self.pore_mask(count)
        return pore, self.box / count, np.count_nonzero(pore) / pore.size

    def passages(self, bead_radius: float, starts: np.ndarray) -> Passages:
        from poreswim.media.passages import passages_among_spheres

        return passages_among_spheres(self, bead_radius, starts)

    def sampled_distance(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        edges = self.box_edges / POINTS_PER_AXIS
        points = (np.moveaxis(np.indices((POINTS_PER_AXIS,) * 3), 0, -1) + 0.5) * edges
        return np.minimum(self.clearance(points), _FURTHEST), edges / 2, edges

    def store(self, file: Any) -> None:
        file[self.DATASET] = self.centres
        file[self.DATASET].attrs.update(unit="um", radius=self.radius, box=self.box)

    @classmethod
    def restore(cls, path: PathLike, file: Any, sealed: bool) -> "Spheres | None":
        stored = file[cls.DATASET]
        spheres = cls(stored[:], float(stored.attrs["radius"]), float(stored.attrs["box"]))
        return spheres if spheres.digest == file.attrs["digest"] else None


def _runs(mask: np.ndarray) -> list[slice]:
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(first, end) for first, end in changes.reshape(-1, 2)]
