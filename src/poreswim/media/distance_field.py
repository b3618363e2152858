"""The medium of a boolean array. `smooth_wall` makes its distance field."""

import numpy as np

from poreswim.media.smooth_wall import PERIODIC_MARGIN, RIDGE_LIFT, SMOOTHING, WALLS, Edges, signed_distance
from poreswim.media.voxels import Voxels

__all__ = ["PERIODIC_MARGIN", "RIDGE_LIFT", "SMOOTHING", "WALLS", "Edges", "signed_distance", "voxel_medium"]


def voxel_medium(pore: np.ndarray, voxel_size: float | Edges, periodic: bool = False, wall: str = "best") -> Voxels:
    """The medium whose pore space is the boolean array pore[x, y, z], with voxel edges in µm. See `WALLS`."""
    x, y, z = np.broadcast_to(voxel_size, 3).tolist()
    return Voxels(signed_distance(pore, voxel_size, periodic, wall), (x, y, z), periodic)
