"""What a kind of medium must know. Nothing outside its class asks which kind it has. Lengths are in µm."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from poreswim.model.rod import Rod
from poreswim.model.scales import Scales
from poreswim.support.files import PathLike

Recipe = dict[str, Any]  # a medium's keys from the study file, as plain values, and a `seed` if it is random
RODS_TO_PLACE = 100  # to see whether there is room
CHARACTERISATION_BYTES_PER_VOXEL = 36


@dataclass(frozen=True)
class NamedRod(Rod):
    """A rod that knows whose it is, so that a message about it can say so."""

    swimmers: tuple[str, ...] = ()


def swimmer_called(rod: Rod) -> str:
    """The words for a rod's swimmer in a message, with its name if the rod has one."""
    if not isinstance(rod, NamedRod) or not rod.swimmers:
        return "a swimmer"
    if len(rod.swimmers) == 1:
        return f"the swimmer {rod.swimmers[0]}"
    return f"the swimmer {rod.swimmers[0]} (and {len(rod.swimmers) - 1} more like it)"


class Outline(NamedTuple):
    """A medium before it is built."""

    recipe: Recipe
    files: tuple[str, ...]
    voxels: int  # of its image, or of the one that characterisation makes
    characterisation: dict[str, Any]  # its own defaults for the options of `characterise`


class Footprint(NamedTuple):
    """What a medium costs, roughly."""

    step_seconds: float  # of one agent on the native engine
    wall_bytes: float  # in a simulation
    particles: int = 0  # on ESPResSo
    field_voxels: int = 0  # of a distance field that must be made first
    constraints: float = 0  # on ESPResSo, which every bead is tested against


class Passages(NamedTuple):
    """Where a bead can go."""

    percolates: Any  # boolean [axis]
    is_open: Any  # boolean [start]: whether it lies in a region that percolates


class Medium(ABC):
    """A porous medium: a periodic or mirrored piece of space with walls."""

    KEYS: ClassVar[dict[str, set[str]]]  # each key of a study file that names this kind, with those that go with it
    DATASET: ClassVar[str]  # marks this kind in a geometry file
    CONTACT: ClassVar[str]  # the law by which an engine feels its walls
    THICKNESS: ClassVar[str] = "legacy"  # how its pore radius is measured by default
    IS_SAMPLE: ClassVar[bool] = False  # a user's own material gets a preview and a ranking unasked
    IS_IMAGE: ClassVar[bool] = False  # it has a length of its own, and need not look alike in both directions
    depth: float = math.inf  # from a chip's floor to its ceiling

    # From its recipe alone.

    @classmethod
    def is_kind_of(cls, recipe: Recipe) -> bool:
        """Whether the recipe describes this kind of medium."""
        return bool(cls.KEYS.keys() & recipe.keys())

    @classmethod
    def is_random(cls, recipe: Recipe) -> bool:
        """Whether each replica has a geometry of its own."""
        return False

    @classmethod
    @abstractmethod
    def outline(cls, given: dict[str, Any], defaults: dict[str, Any], voxel_size: float | None) -> Outline:
        """The outline of a medium's keys, given any `characterisation.voxel_size`. Raises a ValueError."""

    @classmethod
    @abstractmethod
    def build(cls, recipe: Recipe) -> "Medium":
        """The medium that the recipe describes."""

    @classmethod
    def digest_of(cls, recipe: Recipe) -> str:
        """The `digest` that the medium will have."""
        return cls.build(recipe).digest

    @classmethod
    @abstractmethod
    def scales_of(cls, recipe: Recipe) -> Scales:
        """The `scales` that the medium is expected to have."""

    @classmethod
    @abstractmethod
    def footprint_of(cls, recipe: Recipe, voxels: int) -> Footprint:
        """What the medium will cost, given the `voxels` of its outline."""

    @classmethod
    def is_free_space(cls, recipe: Recipe) -> bool:
        """Whether the medium will have no walls at all."""
        return False

    @classmethod
    def extent_of(cls, recipe: Recipe) -> np.ndarray:
        """The `extent` that the medium will have."""
        return cls.build(recipe).extent

    @classmethod
    def open_axes_of(cls, recipe: Recipe) -> np.ndarray:
        """Whether the fluid will lead across the medium, along x, y and z."""
        return np.asarray(cls.build(recipe).passages(0.0, np.zeros((0, 3))).percolates)

    @classmethod
    def voxel_size_of(cls, recipe: Recipe) -> tuple[float, float, float] | None:
        """The `voxel_size` that the medium will have."""
        return None

    @classmethod
    def probes_of(cls, recipe: Recipe) -> dict[str, Recipe]:
        """Other walls that the same input could stand for, by name."""
        return {}

    @classmethod
    @abstractmethod
    def inspect(cls, recipe: Recipe, rods: Collection[Rod], seed: int) -> list[str]:
        """What the user should know before any job starts. Raises an InputError if a rod has no room."""

    @classmethod
    @abstractmethod
    def espresso_objection(cls, recipe: Recipe, rod: Rod) -> tuple[str, str] | None:
        """The key at fault, if any, and why ESPResSo cannot run this."""

    # Once it is built.

    @property
    def digest(self) -> str:
        """A hash that is equal for media that give the same results."""
        raise NotImplementedError

    @property
    def periodic(self) -> bool:
        """Whether it repeats as it is. If not, it is mirrored at its faces."""
        return True

    @property
    def has_walls(self) -> bool:
        """Whether there is anything for a rod to touch."""
        return True

    @property
    def has_obstacles(self) -> bool:
        """Whether it has walls besides a floor and a ceiling."""
        return self.has_walls

    @property
    def dimensions(self) -> int:
        """The number of axes along which it goes on for ever."""
        return 3 if math.isinf(self.depth) else 2

    @property
    def extent(self) -> np.ndarray:
        """The lengths of the sample along x, y and z, without its mirror images."""
        lengths = self.box_edges.copy()
        lengths[: self.dimensions] /= 1 if self.periodic else 2
        return lengths

    def folded(self, points: np.ndarray) -> np.ndarray:
        """Unwrapped points [..., axis], brought back into the sample."""
        box = self.box_edges[: self.dimensions]
        points = points.copy()
        wrapped = points[..., : self.dimensions] % box
        points[..., : self.dimensions] = wrapped if self.periodic else np.minimum(wrapped, box - wrapped)
        return points

    @property
    @abstractmethod
    def box_edges(self) -> np.ndarray:
        """The lengths after which it repeats, along x, y and z."""

    @property
    @abstractmethod
    def scales(self) -> Scales:
        """The mean lengths of its pores and grains."""

    @abstractmethod
    def clearance(self, points: np.ndarray) -> np.ndarray:
        """The distance from points [..., axis] to the nearest wall; negative in the solid."""

    def side_clearance(self, points: np.ndarray) -> np.ndarray:
        """The `clearance` without a chip's floor and ceiling."""
        return self.clearance(points)

    def side_clearance_on_grid(self, counts: tuple[int, ...]) -> np.ndarray:
        """Return the `side_clearance` at the centres of so many cells over the `extent`, as float32 [x, y, z].

        It need be right only within a few cells of a wall.
        """
        spacing = self.extent / counts
        points = (np.moveaxis(np.indices(counts), 0, -1) + 0.5) * spacing
        return np.minimum(self.side_clearance(points), self.extent.max()).astype(np.float32)

    @abstractmethod
    def cubic_mask(self, voxel_size: float) -> tuple[np.ndarray, float, float]:
        """The pore space in cubic voxels [x, y, z], their edge, and the porosity.

        An image ignores `voxel_size`, and a chip has one z.
        """

    @abstractmethod
    def passages(self, bead_radius: float, starts: np.ndarray) -> Passages:
        """The axes along which a bead can cross the medium, and whether it can from each of `starts` [start, axis]."""

    @abstractmethod
    def sampled_distance(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the clearance on a modest grid, for viewing, with that grid's first point and its spacing."""

    @abstractmethod
    def store(self, file: Any) -> None:
        """Write `DATASET` into an open HDF5 file."""

    @classmethod
    @abstractmethod
    def restore(cls, path: PathLike, file: Any, sealed: bool) -> "Medium | None":
        """The medium in an open file, or None if it fails its checksum. A `sealed` file has passed one already."""
