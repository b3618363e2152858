"""A medium made from an image: the signed distance to the wall at each voxel's centre, in µm."""

import hashlib
import itertools
from dataclasses import dataclass

import numpy as np

from poreswim.media.scales import Scales, scales_of_image


@dataclass(frozen=True, eq=False)
class Voxels:
    """Voxel i has its centre at (i + ½) × its edge. A sample that is not periodic is mirrored at its faces."""

    distance: np.ndarray  # float32 [x, y, z]; positive in the pores
    voxel_size: tuple[float, float, float]
    periodic: bool = False
    digest: str = ""  # worked out if not given

    def __post_init__(self) -> None:
        object.__setattr__(self, "distance", np.ascontiguousarray(self.distance, np.float32))
        object.__setattr__(self, "voxel_size", tuple(float(edge) for edge in self.voxel_size))
        if not self.digest:
            content = hashlib.sha256(repr((self.distance.shape, self.voxel_size, self.periodic)).encode())
            content.update(self.distance.data)
            object.__setattr__(self, "digest", content.hexdigest())

    @property
    def has_walls(self) -> bool:
        return True

    @property
    def scales(self) -> Scales:
        return scales_of_image(self.distance, self.voxel_size, self.periodic)

    @property
    def periods(self) -> tuple[int, ...]:
        """After how many voxels the medium repeats, along each axis."""
        return tuple(count * (1 if self.periodic else 2) for count in self.distance.shape)

    @property
    def box_edges(self) -> np.ndarray:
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
