"""Signs of a faulty segmentation or drawing: speckle, and obstacles that are only outlines. Arrays are [x, y, z]."""

import math
from collections.abc import Iterator

import edt
import numpy as np
from scipy import ndimage

from poreswim.media.images.extent import is_extruded

_MOST_VOXELS = 4_000_000  # that are looked at
_LARGEST_SPECK = {2: 3, 3: 8}  # voxels, in a design and in a scan
_MOST_SPECKS = 0.004  # of the phase that they lie in
_FEWEST_SPECKS = 20  # voxels
_NOISE_RATE = 0.32  # of neighbours that differ. White noise has up to 0.5
_THIN_IN_NOISE = 0.3  # of each phase
_MOST_NOISE = 0.05  # of the image
_MOST_OUTLINED = 0.02  # of the pore space


def _middle(pore: np.ndarray) -> np.ndarray:
    """The middle of a large image, as near to a cube as it allows. A design loses its z axis."""
    pore = pore.squeeze()
    room = float(_MOST_VOXELS)
    box = [slice(None)] * pore.ndim
    for done, axis in enumerate(np.argsort(pore.shape)):
        kept = min(pore.shape[axis], math.ceil(room ** (1 / (pore.ndim - done))))
        first = (pore.shape[axis] - kept) // 2
        box[axis] = slice(first, first + kept)
        room /= kept
    return np.ascontiguousarray(pore[tuple(box)])


def _bodies(phase: np.ndarray) -> np.ndarray:
    """A label for each piece of `phase`. Corners connect, or a thin oblique wall or fibre would fall apart."""
    return np.asarray(ndimage.label(phase, np.ones((3,) * phase.ndim))[0])


def _specks(phase: np.ndarray) -> int:
    """The number of voxels in tiny islands of `phase`. The image's faces cut larger things down, and do not count."""
    interior = (slice(1, -1),) * phase.ndim
    labels = _bodies(phase)
    sizes = np.bincount(labels.ravel())
    is_island = (sizes <= _LARGEST_SPECK[phase.ndim]) & (
        sizes == np.bincount(labels[interior].ravel(), minlength=len(sizes))
    )
    # Dense specks join at their corners. Many still share no face and touch one voxel only, unlike a fibre's.
    ones = phase.astype(np.uint8)
    by_faces = ndimage.correlate(ones, ndimage.generate_binary_structure(phase.ndim, 1))
    for axis in range(phase.ndim):
        ones = ndimage.correlate1d(ones, [1, 1, 1], axis)
    return int(np.count_nonzero((phase & (is_island[labels] | ((by_faces == 1) & (ones <= 2))))[interior]))


def _noisy_fraction(pore: np.ndarray) -> float:
    """The fraction of the image in which pore and solid alternate as in white noise, too densely for lone specks."""
    if pore.ndim < 3 or min(pore.shape) < 8:  # in a plane, specks stay islands however dense they are
        return 0.0

    def nearby(marked: np.ndarray) -> np.ndarray:
        return np.asarray(ndimage.uniform_filter(marked.astype(np.float32), 7))

    is_noise = np.mean([nearby(pore != np.roll(pore, 1, axis)) for axis in range(3)], axis=0) > _NOISE_RATE
    for phase in (pore, ~pore):  # in a fine foam or felt, only the solid is thin
        thin = phase & ~ndimage.binary_opening(phase, np.ones((2, 2, 2)))
        is_noise &= nearby(thin) > _THIN_IN_NOISE * nearby(phase)
    return float(np.mean(is_noise[1:-1, 1:-1, 1:-1]))


def _speckle_doubts(pore: np.ndarray) -> Iterator[str]:
    found = []
    for phase, name, host in ((~pore, "solid", "pore space"), (pore, "pore", "solid")):
        specks = _specks(phase)
        around = specks + np.count_nonzero(~phase)
        if specks >= _FEWEST_SPECKS and specks > _MOST_SPECKS * around:
            found.append(f"lone specks of {name} fill {specks / around:.1%} of the {host}")
    if not found and (noisy := _noisy_fraction(pore)) > _MOST_NOISE:
        found.append(f"in {noisy:.0%} of it, pore and solid alternate from one voxel to the next")
    if found:
        yield (
            f"the image is speckled, as when noise is thresholded: {', and '.join(found)}. Specks count as obstacles "
            "and pores. Check the threshold, or remove them first, with a median filter for example."
        )


def _open_pores(pore: np.ndarray) -> np.ndarray:
    """The pores that cross the image: a design along either axis, and a scan along all three."""
    labels, count = ndimage.label(pore)
    extents = np.reshape(
        [[side.stop - side.start for side in box] for box in ndimage.find_objects(labels)], (count, -1)
    )
    crosses = extents == pore.shape
    return np.append(False, crosses.any(axis=1) if pore.ndim == 2 else crosses.all(axis=1))[labels]


def _outlined_fraction(pore: np.ndarray) -> float:
    """The fraction of the pore space inside obstacles that have a closed pore just under most of their surface.

    That tells an outline from a grain with a hole in it, and from a foam with some closed cells.
    """
    if not pore.any():
        return 0.0
    is_open = _open_pores(pore)
    closed = pore & ~is_open
    if not is_open.any() or np.count_nonzero(closed) <= _MOST_OUTLINED * np.count_nonzero(pore):
        return 0.0
    obstacles = _bodies(~is_open)
    count = obstacles.max() + 1
    radius = np.zeros(count)  # of the widest closed pore in each obstacle
    np.maximum.at(radius, obstacles[closed], edt.edt(closed, black_border=False)[closed])

    surface = ~is_open & ndimage.binary_dilation(is_open)
    owner = obstacles[surface]
    wall = edt.edt(~closed, black_border=False)[surface]  # its thickness under each voxel of the surface
    thinnest = np.full(count, np.inf)
    np.minimum.at(thinnest, owner, wall)
    is_line = (wall <= 1.3 * thinnest[owner] + 2) & (wall <= 1.5 * radius[owner])
    is_outlined = np.bincount(owner, is_line, count) > 0.6 * np.bincount(owner, minlength=count)
    is_outlined &= radius > 1.5  # smaller pores are specks
    return np.count_nonzero(is_outlined[obstacles[closed]]) / np.count_nonzero(pore)


def _plane_if_extruded(pore: np.ndarray) -> np.ndarray:
    """A chip that was saved as a stack is judged by its middle plane, since its floor and ceiling are no outlines."""
    for axis in range(3) if pore.ndim == 3 else ():
        within = pore.take(range(pore.shape[axis] // 3, pore.shape[axis] - pore.shape[axis] // 3), axis)
        if is_extruded(within, axis):
            return np.ascontiguousarray(pore.take(pore.shape[axis] // 2, axis))
    return pore


def texture_doubts(pore: np.ndarray) -> Iterator[str]:
    """Warnings of speckle and of outlines. Of a large image, only the middle is looked at."""
    middle = _middle(pore)
    if speckle := list(_speckle_doubts(middle)):
        yield from speckle
    elif (outlined := _outlined_fraction(_plane_if_extruded(middle))) > _MOST_OUTLINED:
        yield (
            f"{outlined:.0%} of the pore space is closed off inside thin walls, as when pillars or grains are drawn "
            "as outlines. Cells that start there never come out, and count in D_eff. Fill the outlines."
        )
