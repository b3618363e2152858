"""From a binary image to the smooth signed distance field that beads feel."""

import edt
import numpy as np
from scipy import ndimage

from poreswim.media.voxels import Voxels

SMOOTHING = 1.0  # voxels: the Gaussian that takes the steps out of the wall
PERIODIC_MARGIN = 4.0  # µm around a periodic sample; further from a wall, distances are capped
_THINNEST = 0.05  # voxels: smoothing may not carry a voxel's centre across the wall


def voxel_medium(pore: np.ndarray, voxel_size: float | tuple[float, float, float], periodic: bool = False) -> Voxels:
    """The medium whose pore space is the boolean array pore[x, y, z], with voxel edges in µm."""
    edges = np.broadcast_to(np.asarray(voxel_size, float), 3)
    margins = np.ceil(PERIODIC_MARGIN / edges).astype(int) + 4 if periodic else np.zeros(3, int)
    padded = np.ascontiguousarray(np.pad(pore.astype(bool), margins[:, None], mode="wrap"))
    distance = edt.edt(padded, anisotropy=edges, black_border=False)
    distance -= edt.edt(~padded, anisotropy=edges, black_border=False)
    furthest = PERIODIC_MARGIN + 4 * edges.max() if periodic else float(np.linalg.norm(edges * pore.shape))
    np.clip(distance, -furthest, furthest, out=distance)
    distance -= np.copysign(np.float32(edges.min() / 2), distance)  # the wall lies between two centres
    distance = distance[tuple(slice(margin, margin + count) for margin, count in zip(margins, pore.shape, strict=True))]
    distance = ndimage.gaussian_filter(distance, SMOOTHING, mode="wrap" if periodic else "reflect")
    thinnest = _THINNEST * edges.min()
    np.maximum(distance, thinnest, out=distance, where=pore)
    np.minimum(distance, -thinnest, out=distance, where=~pore)
    return Voxels(distance, (edges[0], edges[1], edges[2]), periodic)
