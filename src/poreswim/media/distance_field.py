"""From a binary image to the smooth signed distance field that beads feel."""

from functools import partial

import edt
import numpy as np
from scipy import ndimage

from poreswim.media.voxels import Voxels

Edges = tuple[float, float, float]
# The Gaussian that takes the steps out of the wall: its width in voxels, by their edge in µm. With less, rods
# catch on ripples along the creases. With more, coarse voxels would round off the wedges that trap a rod.
SMOOTHING = {0.25: 1.4, 0.5: 1.0}
RIDGE_LIFT = 0.7  # of the Gaussian's width: what it and the interpolation take from the middle of a gap
# Two other walls that the same voxels could stand for, as (share of the smoothing, shift into the solid in voxels).
# One keeps corners that the smoothing may have erased, and one opens gaps that it may have shut.
WALLS = {"best": (1.0, 0.0), "sharp": (0.5, 0.2), "wide": (1.0, 0.3)}
PERIODIC_MARGIN = 4.0  # µm around a periodic sample; further from a wall, distances are capped
_THINNEST = 0.05  # voxels: smoothing may not carry a voxel's centre across the wall


def _half_layer(depth: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Half the thickness of one layer of voxels, along the direction in which `depth` falls."""
    slope_squared, largest_drop = np.full_like(depth, 1e-12), np.zeros_like(depth)
    for axis, edge in enumerate(edges.tolist()):
        drop = depth - ndimage.minimum_filter1d(depth, 3, axis)
        np.maximum(largest_drop, drop, out=largest_drop)
        slope_squared += np.square(drop / edge, out=drop)
    return np.divide(largest_drop, np.sqrt(4 * slope_squared), out=largest_drop)


def _depth(phase: np.ndarray, edges: np.ndarray, furthest: float) -> np.ndarray:
    """How deep each voxel's centre lies in `phase`, and 0 outside it. The wall lies between two centres."""
    depth = np.minimum(edt.edt(phase, anisotropy=edges, black_border=False), np.float32(furthest))
    return np.subtract(depth, _half_layer(depth, edges), out=depth, where=phase)


def _ridges(distance: np.ndarray, edges: np.ndarray, mode: str) -> np.ndarray:
    """1 along the middle of a gap and 0 away from it: there a smoothed distance is concave, and loses its slope."""
    slope, curvature = np.zeros_like(distance), np.zeros_like(distance)
    for axis, edge in enumerate(edges.tolist()):
        slope += np.square(ndimage.correlate1d(distance, np.array([-0.5, 0, 0.5]) / edge, axis, mode=mode))
        curvature += ndimage.correlate1d(distance, np.array([1, -2, 1]) / edge**2, axis, mode=mode)
    np.subtract(1, np.sqrt(slope, out=slope), out=slope)
    return np.multiply(np.maximum(slope, 0, out=slope), curvature < 0, out=slope)


def signed_distance(pore: np.ndarray, voxel_size: float | Edges, periodic: bool, wall: str) -> np.ndarray:
    """Of pore[x, y, z]. With one z, it is a chip's design, and all is done in the plane."""
    pore, edges = pore.astype(bool, copy=False), np.broadcast_to(np.asarray(voxel_size, float), 3)
    if pore.shape[2] == 1:
        return _signed_distance(pore[..., 0], edges[:2], periodic, wall)[..., None]
    return _signed_distance(pore, edges, periodic, wall)


def _signed_distance(pore: np.ndarray, edges: np.ndarray, periodic: bool, wall: str) -> np.ndarray:
    margins = np.ceil(PERIODIC_MARGIN / edges).astype(int) + 4 if periodic else np.zeros(pore.ndim, int)
    padded = np.ascontiguousarray(np.pad(pore, margins[:, None], mode="wrap"))
    furthest = PERIODIC_MARGIN + 4 * edges.max() if periodic else float(np.linalg.norm(edges * pore.shape))
    stepped = _depth(padded, edges, furthest)
    stepped -= _depth(~padded, edges, furthest)
    stepped = stepped[tuple(slice(margin, margin + count) for margin, count in zip(margins, pore.shape, strict=True))]

    (smoothing, shift), mode = WALLS[wall], "wrap" if periodic else "reflect"
    widths = np.interp(edges, list(SMOOTHING), list(SMOOTHING.values()))
    blur = partial(ndimage.gaussian_filter, sigma=smoothing * widths, mode=mode)
    distance = blur(stepped)
    distance += blur(stepped - distance)  # one blur alone would shift curved walls, and flatten narrow pores
    del stepped
    lift = RIDGE_LIFT * smoothing * float((widths * edges).min())
    np.add(distance, lift * _ridges(distance, edges, mode), out=distance, where=pore)
    distance += shift * edges.min()
    thinnest = _THINNEST * edges.min()
    np.maximum(distance, thinnest, out=distance, where=pore)
    np.minimum(distance, -thinnest, out=distance, where=~pore)
    return distance


def voxel_medium(pore: np.ndarray, voxel_size: float | Edges, periodic: bool = False, wall: str = "best") -> Voxels:
    """The medium whose pore space is the boolean array pore[x, y, z], with voxel edges in µm. See `WALLS`."""
    x, y, z = np.broadcast_to(voxel_size, 3).tolist()
    return Voxels(signed_distance(pore, voxel_size, periodic, wall), (x, y, z), periodic)
