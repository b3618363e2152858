"""A medium made from an image: the signed distance to the wall at each voxel's centre, in µm."""

import hashlib
import itertools
import math
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from poreswim.media.base import RODS_TO_PLACE, Footprint, Medium, Outline, Passages, Recipe, swimmer_called
from poreswim.media.image_facts import image_facts, without_wall
from poreswim.media.placement import place_rods
from poreswim.model.rod import Rod
from poreswim.model.scales import Scales, scales_of_image
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.identity import VERSIONS, identity_of

_CHOICES = ("shape", "dtype", "dataset", "files", "series", "channel", "frame", "axes")  # how to read a file
MOST_RESAMPLED_VOXELS = 512**3
MOST_COPIED_VOXELS = 400**3  # up to here, each simulation has a copy of the field in a faster order
POROSITY_TOLERANCE = 0.005  # between the smooth wall and the image
MOST_POINTS_PER_AXIS = 256  # for viewing


@dataclass(frozen=True, eq=False)
class Voxels(Medium):
    """A 3D image as a medium. A sample that is not periodic is mirrored at its faces.

    Voxel i has its centre at (i + ½) × its edge.
    Readers and filters are imported where they are used: a simulation needs none of them.
    """

    KEYS = {"image": {"voxel_size", "pore_range", "pore_labels", "periodic", "crop", *_CHOICES}}
    DATASET = "distance"
    CONTACT = "field"
    THICKNESS = "fine"
    IS_SAMPLE = True
    IS_IMAGE = True

    distance: np.ndarray  # float32 [x, y, z]; positive in the pores
    voxel_size: tuple[float, float, float]
    periodic: bool = False
    digest: str = ""  # worked out if not given
    depth: float = math.inf

    def __post_init__(self) -> None:
        object.__setattr__(self, "distance", np.ascontiguousarray(self.distance, np.float32))
        object.__setattr__(self, "voxel_size", tuple(float(edge) for edge in self.voxel_size))
        if not self.digest:
            facts = (self.distance.shape, self.voxel_size, self.periodic, self.depth)
            content = hashlib.sha256(repr(facts if self.dimensions == 2 else facts[:3]).encode())
            content.update(self.distance.data)
            object.__setattr__(self, "digest", content.hexdigest())

    @classmethod
    def outline(cls, given: dict[str, Any], defaults: dict[str, Any], voxel_size: float | None) -> Outline:
        """The image's files and size, from its header alone."""
        from poreswim.media.images.files import files_of, opened

        with opened(given) as (image, _):
            return Outline(given, tuple(map(str, files_of(Path(given["image"])))), math.prod(image.shape), {})

    @classmethod
    def build(cls, recipe: Recipe) -> "Voxels":
        """Read the image, and make its smooth wall."""
        from poreswim.media.images import read_sample
        from poreswim.media.smooth_wall import signed_distance

        digest = cls.digest_of(recipe)
        sample = read_sample(without_wall(recipe))
        distance = signed_distance(sample.pore, sample.voxel_size, sample.periodic, recipe.get("wall", "best"))
        return cls(distance, sample.voxel_size, sample.periodic, digest, recipe.get("depth", math.inf))

    @classmethod
    def digest_of(cls, recipe: Recipe) -> str:
        """The digest of the voxels as read, and of the wall's settings. The field's last bits differ by machine."""
        wall = {"wall": recipe.get("wall", "best"), "depth": recipe.get("depth"), "version": VERSIONS["image"]}
        return identity_of({"image": image_facts(recipe).digest, **wall})

    @classmethod
    def scales_of(cls, recipe: Recipe) -> Scales:
        """The mean lengths of the image's pores and grains."""
        return image_facts(recipe).scales

    @classmethod
    def footprint_of(cls, recipe: Recipe, voxels: int) -> Footprint:
        """The cost of a field of four bytes a voxel, and of a simulation's own copy if it makes one."""
        return Footprint(14e-9, 4 * voxels * (2 if voxels <= MOST_COPIED_VOXELS else 1), field_voxels=voxels)

    @classmethod
    def extent_of(cls, recipe: Recipe) -> np.ndarray:
        """The lengths of the image, or of a chip's plane and its depth."""
        facts = image_facts(recipe)
        x, y, z = np.multiply(facts.shape, facts.voxel_size)
        return np.array([x, y, recipe.get("depth", z)])

    @classmethod
    def open_axes_of(cls, recipe: Recipe) -> np.ndarray:
        """Whether the image's pores lead across it, along x, y and z. This needs no smooth wall."""
        from poreswim.media.connectivity import find_regions
        from poreswim.media.images import read_sample

        sample = read_sample(without_wall(recipe))
        return np.asarray(find_regions(sample.pore, sample.periodic).percolates.any(axis=0))

    @classmethod
    def voxel_size_of(cls, recipe: Recipe) -> tuple[float, float, float]:
        """The edges of the image's voxels."""
        return image_facts(recipe).voxel_size

    @classmethod
    def probes_of(cls, recipe: Recipe) -> dict[str, Recipe]:
        """The recipes of the sharp and the wide wall."""
        return {} if "wall" in recipe else {wall: {**recipe, "wall": wall} for wall in ("sharp", "wide")}

    @classmethod
    def inspect(cls, recipe: Recipe, rods: Collection[Rod], seed: int) -> list[str]:
        """The sample's summary and warnings. Raises an InputError if a rod has no room."""
        from poreswim.media.images import read_sample
        from poreswim.media.smooth_wall import furthest_periodic_distance, porosity_error, signed_distance

        def wall_with_room(pore: np.ndarray) -> np.ndarray:
            distance = signed_distance(pore, sample.voxel_size, False, "best")
            medium = cls(distance, sample.voxel_size, digest="never stored", depth=recipe.get("depth", math.inf))
            for rod in rods:
                place_rods(medium, rod, RODS_TO_PLACE, np.random.default_rng(seed))
            return distance

        sample = read_sample(recipe)
        thickest = max(rods, key=lambda rod: rod.radius)
        if sample.periodic and thickest.radius >= (furthest := furthest_periodic_distance(sample.voxel_size)):
            raise InputError(
                f"{swimmer_called(thickest)} has a radius of {thickest.radius:g} um, but a periodic image with these "
                f"voxels takes only radii under {furthest:g} um. Leave out `periodic`, or use coarser voxels."
            )
        middle = tuple(slice(max(0, size // 2 - 32), size // 2 + 32) for size in sample.pore.shape)
        try:  # the middle of the image mostly settles it, and the whole field takes a while
            distance = wall_with_room(sample.pore[middle])
        except InputError:
            with sample.explaining_errors():
                distance = wall_with_room(sample.pore)
        notes = [sample.summary, *sample.warnings(min(rod.radius for rod in rods))]
        if abs(error := porosity_error(distance, periodic=False)) > POROSITY_TOLERANCE:
            notes.append(
                "warning: many pores or walls are only a voxel wide, too fine for the smooth wall to follow: its "
                f"porosity is off by about {error:+.3f}. Use a finer scan, or filter this one if that is noise."
            )
        if any(rod.arm / 2 > 2 * rod.radius for rod in rods):
            notes.append("warning: so slender a rod has gaps between its five beads, and can straddle a thin wall.")
        return notes

    @classmethod
    def espresso_objection(cls, recipe: Recipe, rod: Rod) -> tuple[str, str]:
        """The reason why ESPResSo runs no image."""
        return "", "ESPResSo cannot run an image. Use `engine: native`."

    @property
    def scales(self) -> Scales:
        """The mean lengths of the pores and grains."""
        return scales_of_image(self.distance, self.voxel_size, self.periodic)

    @property
    def periods(self) -> tuple[int, ...]:
        """After how many voxels the medium repeats, along each axis."""
        return tuple(count * (1 if self.periodic else 2) for count in self.distance.shape)

    @property
    def box_edges(self) -> np.ndarray:
        """The lengths after which it repeats: twice the sample's, if that is mirrored."""
        return np.multiply(self.periods, self.voxel_size)

    def fold(self, nodes: np.ndarray, axis: int) -> np.ndarray:
        """The voxels of the sample that any whole numbers along `axis` stand for."""
        period = self.periods[axis]
        wrapped = nodes % period
        return wrapped if self.periodic else np.minimum(wrapped, period - 1 - wrapped)

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """The distance from points [..., axis] to the wall, interpolated as the engine does."""
        lattice = points / self.voxel_size - 0.5
        low = np.floor(lattice).astype(np.int64)
        clearance = np.zeros(points.shape[:-1])
        for corner in itertools.product((0, 1), repeat=3):
            nodes = low + corner
            weight = np.prod(1 - np.abs(lattice - nodes), axis=-1)
            clearance += weight * self.distance[tuple(self.fold(nodes[..., axis], axis) for axis in range(3))]
        return clearance

    def side_clearance_on_grid(self, counts: tuple[int, ...]) -> np.ndarray:
        """Return the field at the centres of so many cells, interpolated as the engine does."""
        field = np.asarray(self.distance)
        for axis, count in enumerate(counts):
            if count != field.shape[axis]:
                lattice = (np.arange(count) + 0.5) * field.shape[axis] / count - 0.5
                low = np.floor(lattice).astype(np.int64)
                weight = np.expand_dims((lattice - low).astype(np.float32), [each for each in range(3) if each != axis])
                below, above = (field.take(self.fold(nodes, axis), axis) for nodes in (low, low + 1))
                field = below + weight * (above - below)
        return field

    def cubic_mask(self, voxel_size: float) -> tuple[np.ndarray, float, float]:
        """The pore space, its voxels' edge and its porosity. Unequal voxels are resampled to cubes."""
        pore = self.distance > 0
        edges = self.voxel_size[: self.dimensions]
        porosity = float(pore.mean())
        if len(set(edges)) == 1:
            return pore, edges[0], porosity
        smallest_volume = pore.size * math.prod(edges) / max(MOST_RESAMPLED_VOXELS, pore.size)
        edge = max(min(edges), smallest_volume ** (1 / len(edges)))
        for axis, (count, own) in enumerate(zip(pore.shape, edges, strict=False)):
            resampled = max(2, round(count * own / edge))
            pore = pore.take(((np.arange(resampled) + 0.5) * count / resampled).astype(int), axis)
        return pore, edge, porosity

    def passages(self, bead_radius: float, starts: np.ndarray) -> Passages:
        """Where a bead can go between the smooth walls."""
        from poreswim.media.image_passages import passages_in_image

        return passages_in_image(self, bead_radius, starts)

    def sampled_distance(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every few voxels of the field, the first one's centre, and their spacing."""
        edges = np.array(self.voxel_size)
        step = math.ceil(max(self.distance.shape) / MOST_POINTS_PER_AXIS)
        return self.distance[::step, ::step, ::step], edges / 2, edges * step

    def store(self, file: Any) -> None:
        """Write the field into an open HDF5 file."""
        file[self.DATASET] = self.distance
        file[self.DATASET].attrs.update(unit="um", voxel_size=self.voxel_size, periodic=self.periodic)
        file[self.DATASET].attrs["crc32"] = zlib.crc32(self.distance.data)  # outlasts the file's seal

    @classmethod
    def restore(cls, path: PathLike, file: Any, sealed: bool) -> "Voxels | None":
        """The stored medium. Its field is mapped into memory, so that the jobs on one machine share it."""
        stored = file[cls.DATASET]
        distance = np.memmap(path, np.float32, "r", stored.id.get_offset(), stored.shape)
        if not sealed and zlib.crc32(distance.data) != stored.attrs["crc32"]:
            return None
        facts = stored.attrs
        return cls(
            distance,
            tuple(facts["voxel_size"]),
            bool(facts["periodic"]),
            file.attrs["digest"],
            float(facts.get("depth", math.inf)),
        )
