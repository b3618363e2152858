"""Spheres of one size or of many, which may overlap, in a periodic box. Lengths are in µm."""

import hashlib
import itertools
import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from poreswim.media.base import RODS_TO_PLACE, Footprint, Medium, Outline, Passages, Recipe
from poreswim.media.packings.checks import box_warnings, edges_in_words
from poreswim.media.packings.checks import check_span as check_span
from poreswim.media.placement import place_rods
from poreswim.media.sphere_recipes import (
    Box,
    as_box,
    cube_edge,
    draw_radii,
    mean_power,
    outline_spheres,
    packing_of,
    size_warnings,
)
from poreswim.media.sphere_recipes import count_for_porosity as count_for_porosity
from poreswim.media.sphere_recipes import expected_porosity as expected_porosity
from poreswim.model.rod import Rod
from poreswim.model.scales import Scales, scales_of_spheres, scales_of_surface
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import warnings_among

FEW_PAIRS = 4e6  # below this, comparing all with all is quicker than importing a tree
ROOMY = 0.02  # a fraction of the box in which a rod fits any way round; above it no search is needed
POINTS_PER_AXIS = 128  # for viewing
ESPRESSO_NEEDS_EQUAL = "ESPResSo cannot run spheres of several sizes. Use `engine: native`."
_POINTS_FOR_SCALES = 10_000
_FURTHEST = 1e3  # µm; stands for the infinite distance in free space
_RADII = "radii"  # the dataset of unequal spheres in a geometry file


def wrap(points: np.ndarray, box: Box) -> np.ndarray:
    """The periodic images in [0, box). A tiny negative number would otherwise round to `box` itself."""
    wrapped = np.mod(points, box)
    return np.where(wrapped < box, wrapped, 0.0)


@dataclass(frozen=True, eq=False)
class Spheres(Medium):
    """Solid spheres. `radius` is one number if they are equal, and `box` is one number if it is a cube."""

    KEYS = {
        "spheres": {"sphere_radius", "sphere_radius_spread", "box"},
        "porosity": {"sphere_radius", "sphere_radius_spread", "box"},
        "centres": {"sphere_radius", "box", "length_unit", "frame"},
    }
    DATASET = "centres"
    CONTACT = "spheres"

    centres: np.ndarray  # [sphere, axis]
    radius: float | np.ndarray = 5.0
    box: Box = 80.0

    def __post_init__(self) -> None:
        centres = np.asarray(self.centres, np.float64).reshape(-1, 3)
        if np.ndim(self.box):
            object.__setattr__(self, "box", as_box(self.box))
        if np.ndim(self.radius):
            radii = np.array(self.radius, np.float64)
            if radii.shape != (len(centres),) or not radii.size or not (np.isfinite(radii) & (radii > 0)).all():
                raise InputError(f"radius: expected one length above 0, or one for each of {len(centres)} spheres.")
            object.__setattr__(self, "radius", radii if np.ptp(radii) else float(radii[0]))
        object.__setattr__(self, "centres", np.ascontiguousarray(wrap(centres, self.box)))

    @classmethod
    def random(
        cls, count: int, radius: float = 5.0, box: Box = 80.0, seed: int = 1, *, sphere_radius_spread: float = 0.0
    ) -> "Spheres":
        """`count` spheres, placed uniformly and independently. None at all is free space.

        With a `sphere_radius_spread`, that is the standard deviation of log-normal radii whose mean is `radius`.
        """
        random = np.random.default_rng(seed)
        centres = random.uniform(0, box, (count, 3))
        if sphere_radius_spread and count:
            return cls(centres, draw_radii(radius, sphere_radius_spread, count, random), box)
        return cls(centres, radius, box)

    @classmethod
    def outline(cls, given: dict[str, Any], defaults: dict[str, Any], voxel_size: float | None) -> Outline:
        """The recipe and the size of the medium that these keys of a study file describe."""
        return outline_spheres(given, defaults, voxel_size)

    @classmethod
    def build(cls, recipe: Recipe) -> "Spheres":
        """The spheres of a recipe, read from its file or drawn with its seed."""
        if "centres" in recipe:
            packing = packing_of(recipe)
            radii = recipe["sphere_radius"] if packing.radii is None else packing.radii
            return cls(packing.centres, radii, recipe["box"])
        spread = recipe.get("sphere_radius_spread", 0.0)
        return cls.random(
            recipe["spheres"],
            recipe["sphere_radius"],
            recipe["box"],
            recipe.get("seed", 0),
            sphere_radius_spread=spread,
        )

    @classmethod
    def scales_of(cls, recipe: Recipe) -> Scales:
        """The scales of a list with sizes, or else those that are expected of spheres placed at random."""
        if "sphere_radius" not in recipe:
            return cls.build(recipe).scales
        radius = recipe["sphere_radius"]
        spread = recipe.get("sphere_radius_spread", 0.0)
        # Equal spheres with the same total surface and total volume.
        squares, cubes = (mean_power(radius, spread, power) for power in (2, 3))
        count = recipe["spheres"] * squares**3 / cubes**2
        return scales_of_spheres(count, radius * cubes / squares, cube_edge(recipe["box"]))

    @classmethod
    def footprint_of(cls, recipe: Recipe, voxels: int) -> Footprint:
        """The rough cost of simulating these spheres."""
        count = recipe.get("spheres", 0)
        step_seconds = 8e-9 if count else 2e-9
        if "sphere_radius_spread" in recipe or ("centres" in recipe and "sphere_radius" not in recipe):
            step_seconds *= 2
        return Footprint(step_seconds, min(2e4 * count, 3e8), particles=count)

    @classmethod
    def is_random(cls, recipe: Recipe) -> bool:
        """Whether each replica draws its own spheres."""
        return recipe["spheres"] > 0 and "centres" not in recipe

    @classmethod
    def is_free_space(cls, recipe: Recipe) -> bool:
        """Whether there are no spheres."""
        return recipe["spheres"] == 0

    @classmethod
    def inspect(cls, recipe: Recipe, rods: Collection[Rod], seed: int) -> list[str]:
        """The notes and warnings about a list of spheres. Raises an InputError if a rod has no room."""
        is_listed = "centres" in recipe
        notes = cls.build(recipe)._notes_on_list(recipe) if is_listed else []
        for rod in rods:
            if is_listed or _expected_room(recipe, rod) <= ROOMY:
                try:
                    place_rods(cls.build(recipe), rod, RODS_TO_PLACE, np.random.default_rng(seed))
                except InputError as cause:  # a warning may say why
                    raise InputError(" Note that ".join([str(cause), *warnings_among(notes)])) from None
        return notes

    def _notes_on_list(self, recipe: Recipe) -> list[str]:
        packing = packing_of(recipe)
        notes = [*packing.notes, *size_warnings(recipe)]
        notes += box_warnings(packing.centres, self.radii, self.box_edges, self.clearance)
        if packing.radii is not None or packing.box is not None:  # so that the user sees how the file was read
            notes.insert(0, self.summary)
        return notes

    @classmethod
    def espresso_objection(cls, recipe: Recipe, rod: Rod) -> tuple[str, str] | None:
        """The key at fault and the reason, if the spheres are unequal or the box is too small for ESPResSo."""
        if "sphere_radius_spread" in recipe:
            return "sphere_radius_spread", ESPRESSO_NEEDS_EQUAL
        radius = recipe.get("sphere_radius") or cls.build(recipe).radius
        if np.ndim(radius):
            return "centres", ESPRESSO_NEEDS_EQUAL
        smallest = 2 * (radius + rod.length) if recipe["spheres"] else 2 * rod.length
        return ("box", f"ESPResSo needs at least {smallest:g} um here.") if np.min(recipe["box"]) < smallest else None

    @property
    def are_equal(self) -> bool:
        """Whether all spheres have one radius."""
        return np.ndim(self.radius) == 0

    @property
    def radii(self) -> np.ndarray:
        """The radius of each sphere."""
        return np.broadcast_to(np.asarray(self.radius, float), len(self.centres))

    @property
    def summary(self) -> str:
        """The number and size of the spheres and their box, in words."""
        size = f"{self.radius:g}" if self.are_equal else f"{self.radii.min():.3g} to {self.radii.max():.3g}"
        return f"{len(self.centres)} spheres of radius {size} um in a box of {edges_in_words(self.box)}"

    @property
    def has_walls(self) -> bool:
        """Whether there is any sphere."""
        return len(self.centres) > 0

    @property
    def box_edges(self) -> np.ndarray:
        """The box's edges along x, y and z."""
        return np.full(3, self.box, float)

    @cached_property
    def scales(self) -> Scales:
        """The scales expected of equal spheres. Those of unequal ones are measured, since grains seldom overlap."""
        if self.are_equal:
            return scales_of_spheres(len(self.centres), float(self.radius), cube_edge(self.box))
        random = np.random.default_rng(0)
        areas = 4 * math.pi * self.radii**2
        chosen = random.choice(len(areas), _POINTS_FOR_SCALES, p=areas / areas.sum())
        directions = random.normal(size=(_POINTS_FOR_SCALES, 3))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        just_outside = self.centres[chosen] + (1 + 1e-6) * self.radii[chosen, None] * directions
        anywhere = random.uniform(0, self.box, (_POINTS_FOR_SCALES, 3))
        # Half a point is added to each count, so that neither phase vanishes.
        exposed, porosity = (
            (np.count_nonzero(self.clearance(points) > 0) + 0.5) / (_POINTS_FOR_SCALES + 1)
            for points in (just_outside, anywhere)
        )
        return scales_of_surface(porosity, float(exposed * areas.sum() / self.box_edges.prod()))

    @cached_property
    def digest(self) -> str:
        """A checksum of the centres, the radii and the box."""
        if self.are_equal and np.ndim(self.box) == 0:
            return hashlib.sha256(np.append(self.centres, np.array([self.radius, self.box])).tobytes()).hexdigest()
        numbers = np.concatenate([self.centres.ravel(), self.radii, self.box_edges])
        return hashlib.sha256(b"sizes" + numbers.tobytes()).hexdigest()

    @cached_property
    def _search(self) -> Any:
        from poreswim.media.nearest_surface import NearestSurface  # scipy.spatial is slow to import

        return NearestSurface(self.centres, self.radii, self.box_edges)

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """The distance from points [..., axis] to the nearest surface; negative inside a sphere."""
        if not self.has_walls:
            return np.full(points.shape[:-1], np.inf)
        if points.size * len(self.centres) < FEW_PAIRS:
            apart = points[..., None, :] - self.centres
            apart -= self.box_edges * np.rint(apart / self.box_edges)
            return (np.sqrt(np.einsum("...i,...i", apart, apart)) - self.radius).min(axis=-1)
        return self._search.distance(wrap(points, self.box))

    def pore_mask(self, count: int | Collection[int], margin: float = 0.0) -> np.ndarray:
        """Whether each voxel [x, y, z] has its centre more than `margin` from every sphere.

        `count` is the number of voxels along every axis, or one number for each.
        """
        counts = np.broadcast_to(np.asarray(count), 3)
        pore = np.ones(counts, bool)
        edges = self.box_edges[:, None]
        middles = (np.arange(counts.max()) + 0.5) * (edges / counts[:, None])
        for centre, radius in zip(self.centres, (self.radii + margin).tolist(), strict=True):
            apart = np.abs(middles - centre[:, None])
            squared = (np.minimum(apart, edges - apart) ** 2).astype(np.float32)
            runs = (_runs(squared[axis, : counts[axis]] <= radius**2) for axis in range(3))
            for x, y, z in itertools.product(*runs):
                pore[x, y, z] &= squared[0, x, None, None] + squared[1, y, None] > radius**2 - squared[2, z]
        return pore

    def side_clearance_on_grid(self, counts: tuple[int, ...]) -> np.ndarray:
        """Return the clearance at the centres of so many cells, up to three cells from a wall."""
        spacing = self.box_edges / counts
        furthest = 3 * spacing.max()
        clearance = np.full(counts, furthest, np.float32)
        edges = self.box_edges[:, None]
        middles = (np.arange(max(counts)) + 0.5) * spacing[:, None]
        for centre, radius in zip(self.centres, self.radii.tolist(), strict=True):
            apart = np.abs(middles - centre[:, None])
            squared = (np.minimum(apart, edges - apart) ** 2).astype(np.float32)
            runs = (_runs(squared[axis, : counts[axis]] <= (radius + furthest) ** 2) for axis in range(3))
            for x, y, z in itertools.product(*runs):
                distance = np.sqrt(squared[0, x, None, None] + squared[1, y, None] + squared[2, z]) - radius
                np.minimum(clearance[x, y, z], distance, out=clearance[x, y, z])
        return clearance

    def cubic_mask(self, voxel_size: float) -> tuple[np.ndarray, float, float]:
        """The pore space, the voxels' edge and the porosity. Voxels are as nearly cubic as fits the box."""
        counts = np.maximum(2, np.rint(self.box_edges / voxel_size)).astype(int)
        pore = self.pore_mask(counts)
        return pore, cube_edge(as_box(self.box_edges / counts)), np.count_nonzero(pore) / pore.size

    def passages(self, bead_radius: float, starts: np.ndarray) -> Passages:
        """The axes along which a bead can cross the medium, and the `starts` from which it can."""
        from poreswim.media.passages import passages_among_spheres  # scipy.spatial is slow to import

        return passages_among_spheres(self, bead_radius, starts)

    def sampled_distance(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The clearance on a grid for viewing, that grid's first point, and its spacing."""
        counts = np.maximum(2, np.rint(POINTS_PER_AXIS * self.box_edges / cube_edge(self.box))).astype(int)
        edges = self.box_edges / counts
        points = (np.moveaxis(np.indices(tuple(counts)), 0, -1) + 0.5) * edges
        return np.minimum(self.clearance(points), _FURTHEST), edges / 2, edges

    def store(self, file: Any) -> None:
        """Write the spheres into an open HDF5 file."""
        file[self.DATASET] = self.centres
        file[self.DATASET].attrs.update(unit="um", box=self.box)
        if self.are_equal:
            file[self.DATASET].attrs["radius"] = self.radius
        else:
            file[_RADII] = self.radius

    @classmethod
    def restore(cls, path: PathLike, file: Any, sealed: bool) -> "Spheres | None":
        """The spheres in an open HDF5 file, or None if they fail its checksum."""
        stored = file[cls.DATASET]
        radius = file[_RADII][:] if _RADII in file else float(stored.attrs["radius"])
        spheres = cls(stored[:], radius, as_box(stored.attrs["box"]))
        return spheres if spheres.digest == file.attrs["digest"] else None


def _expected_room(recipe: Recipe, rod: Rod) -> float:
    """At most the fraction of the box in which a rod fits any way round, among spheres placed at random."""
    growth = 1 + rod.length / 2 / recipe["sphere_radius"]
    spread = growth * recipe.get("sphere_radius_spread", 0.0)
    return expected_porosity(recipe["spheres"], growth * recipe["sphere_radius"], recipe["box"], spread)


def _runs(mask: np.ndarray) -> list[slice]:
    """The stretches in which a one-dimensional mask is true."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(first, end) for first, end in changes.reshape(-1, 2)]
