"""Whether the sample fills its image, and the box that lies inside it. Arrays are [x, y, z]."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from poreswim.support.errors import InputError

Box = tuple[slice, ...]
_SPECKS = 0.01  # of a line or slice that is otherwise all pore or all solid
_FEWEST_WALLS = 2.5  # that a line crosses in a porous sample; a pipe or a single grain has 2
_FINEST = 200  # voxels along an axis that are looked at
_ROUNDS = 6


class Surround(NamedTuple):
    """What lies around a sample, in words, and a box that leaves it out."""

    words: str
    inside: Box


def _thinned(pore: np.ndarray) -> np.ndarray:
    """A coarse copy of the image, which is enough for its statistics."""
    return pore[tuple(slice(None, None, math.ceil(extent / _FINEST)) for extent in pore.shape)]


def _despeckled(pore: np.ndarray) -> np.ndarray:
    """The image without the lone voxels that a threshold leaves in the air."""
    cleaned = pore.copy()
    has_twin = np.zeros(pore.shape, bool)
    for axis in range(3):
        values, twins = np.moveaxis(pore, axis, 0), np.moveaxis(has_twin, axis, 0)
        same = values[1:] == values[:-1]
        twins[1:] |= same
        twins[:-1] |= same
    return np.logical_xor(cleaned, ~has_twin, out=cleaned)


def _is_mixed(shares: np.ndarray) -> np.ndarray:
    return (shares > _SPECKS) & (shares < 1 - _SPECKS)


def _is_porous(pore: np.ndarray) -> bool:
    walls = [np.count_nonzero(np.diff(_thinned(pore), axis=axis), axis=axis) for axis in range(3)]
    return any(each.any() and each[each > 0].mean() > _FEWEST_WALLS for each in walls)


def _phase(share: float) -> str:
    return "all pore" if share > 0.9 else "all solid" if share < 0.1 else "air and holder"


def box_within(valid: np.ndarray) -> Box:
    """A large box of True alone: the face with the most False is taken off, again and again."""
    ends = [[0, extent] for extent in valid.shape]

    def missing(axis: int, side: int) -> float:
        face: list[int | slice] = [slice(*pair) for pair in ends]
        face[axis] = ends[axis][side] - side
        return 1 - float(valid[tuple(face)].mean())

    while all(low < high for low, high in ends):
        share, axis, side = max((missing(axis, side), axis, side) for axis in range(valid.ndim) for side in (0, 1))
        if not share:
            break
        ends[axis][side] += 1 - 2 * side
    return tuple(slice(*pair) for pair in ends)


def _hull(mixed: np.ndarray) -> np.ndarray | None:
    """The convex hull of the large patches in a picture, or None if it has none."""
    from scipy import ndimage
    from scipy.spatial import ConvexHull, QhullError

    labels, count = ndimage.label(ndimage.binary_opening(mixed, np.ones((2, 2))))
    sizes = np.bincount(labels.ravel())[1:]
    if not count:
        return None
    body = np.isin(labels, 1 + np.flatnonzero(sizes > 0.05 * sizes.max()))
    try:
        sides = ConvexHull(np.argwhere(body & ~ndimage.binary_erosion(body))).equations
    except QhullError:
        return None
    rows, columns = np.ogrid[: mixed.shape[0], : mixed.shape[1]]
    inside = np.ones(mixed.shape, bool)
    for along_rows, along_columns, offset in sides:
        inside &= along_rows * rows + along_columns * columns + offset <= 1e-6
    return inside


def _body_and_lines(pore: np.ndarray, axis: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Ways to mark the lines along `axis` that pass through the sample, each with every line's share of pore."""
    lines = np.moveaxis(pore, axis, -1)
    shares = lines[..., :: math.ceil(lines.shape[-1] / _FINEST)].mean(axis=-1)
    if lines.shape[-1] > 1:
        yield _is_mixed(shares), shares
    yield shares < 1 - 2 * _SPECKS, shares  # in air, lines that are all solid belong to it too
    if lines.shape[-1] > 1:
        yield shares > _SPECKS, shares


def _core(pore: np.ndarray, axis: int) -> Surround | None:
    """The surround of a core along `axis`, if the image shows one.

    Outside a core, whole lines along its axis are of one phase. Its outline leaves the corners empty.
    """
    for body, shares in _body_and_lines(pore, axis):
        if body[[0, 0, -1, -1], [0, -1, 0, -1]].sum() > 1 or (hull := _hull(body)) is None:
            continue
        rows, columns = (np.flatnonzero(hull.any(axis=other))[[0, -1]] for other in (1, 0))
        around = ~hull[rows[0] : rows[1] + 1, columns[0] : columns[1] + 1]
        gaps = 1 - body[hull].mean()
        # Empty corners could be chance if the sample has gaps too, unless they are far larger than those.
        is_clear = around.mean() > np.clip(4 * gaps, 0.04, 0.15) and (gaps < 0.4 or _dwarfs_gaps(body, hull))
        if around[[0, 0, -1, -1], [0, -1, 0, -1]].sum() < 3 or not is_clear or body[~hull].mean() > 0.1 * (1 - gaps):
            continue
        inside = [slice(each.start + 1, each.stop - 1) for each in box_within(hull)]
        inside.insert(axis, slice(0, pore.shape[axis]))
        if pore[tuple(inside)].size and _is_porous(pore):
            words = (
                f"it looks like a core along {'xyz'[axis]}: the corners and sides, {1 - hull.mean():.0%} of the image, "
                f"are {_phase(shares[~hull].mean())}, and the porosity within is {shares[hull].mean():.4f}"
            )
            return Surround(words, tuple(inside))
    return None


def _dwarfs_gaps(body: np.ndarray, hull: np.ndarray) -> bool:
    from scipy import ndimage

    distances = ndimage.distance_transform_edt(~body)
    return bool(np.median(distances[[0, 0, -1, -1], [0, -1, 0, -1]]) > 4 * np.quantile(distances[hull], 0.95))


def _slice_shares(pore: np.ndarray, axis: int) -> np.ndarray:
    planes = np.moveaxis(pore, axis, 0)
    return planes[:, :: math.ceil(planes.shape[1] / _FINEST)].mean(axis=(1, 2))


def _is_filled(shares: np.ndarray) -> np.ndarray:
    return (shares > _SPECKS / 5) & (shares < 1 - _SPECKS / 5)


def is_extruded(pore: np.ndarray, axis: int) -> bool:
    """Whether the image hardly changes along `axis`, as a chip does between its floor and ceiling."""
    return bool(
        np.diff(_thinned(pore), axis=axis).mean()
        < 0.1
        * max(
            np.diff(_thinned(pore), axis=other).mean() for other in range(3) if other != axis and pore.shape[other] > 1
        )
    )


def _empty_ends(pore: np.ndarray, axis: int) -> Surround | None:
    """The slices of one phase at the ends of `axis`, unless they are walls or chance."""
    shares = _slice_shares(pore, axis)
    filled = np.flatnonzero(_is_filled(shares))
    if len(filled) < 2 or np.ptp(filled) + 1 == len(shares):
        return None
    inside = tuple(
        slice(filled[0], filled[-1] + 1) if each == axis else slice(0, extent) for each, extent in enumerate(pore.shape)
    )
    sample = pore[inside]
    empty = np.delete(shares, inside[axis])
    # A chip's floor and ceiling, or the side walls of a design, are solid on purpose.
    is_walled = empty.mean() < 0.1 and (1 in pore.shape or is_extruded(sample, axis))
    # Among a few grains or pores, a slice may be empty by chance. Then others within come close to it.
    others = np.abs(shares[filled] - round(empty.mean()))
    edges = [others[end] for end in (0, -1) if 0 < filled[end] < len(shares) - 1]
    is_abrupt = max(edges) > 0.5 * np.median(others)
    is_long = len(empty) > 0.1 * len(shares) + 2
    is_regular = np.count_nonzero(np.diff(filled) > 1) > 1  # as between the rows of a lattice
    if (
        is_walled
        or is_regular
        or np.quantile(others, 0.1) < 0.02
        or not (is_abrupt or is_long)
        or not _is_porous(sample)
    ):
        return None
    lacks = "without solid" if empty.mean() > 0.9 else "without pores" if empty.mean() < 0.1 else "of one phase"
    return Surround(f"it has {len(empty)} slices {lacks} at the ends of {'xyz'[axis]}", inside)


def surround_of(pore: np.ndarray) -> Surround | None:
    """The most telling sign that the image holds more than the sample."""
    pore = _despeckled(pore)
    axes = [axis for axis in range(3) if pore.shape[axis] > 1]
    cores = (_core(pore, axis) for axis in (reversed(axes) if len(axes) == 3 else [2]))
    ends = (_empty_ends(pore, axis) for axis in reversed(axes))
    return next(filter(None, cores), None) or next(filter(None, ends), None)


def _blank_slices(pore: np.ndarray, axis: int) -> Iterator[str]:
    """A warning for one or two runs of blank slices within the sample, between slices like all the others."""
    shares = _slice_shares(pore, axis)
    filled = np.flatnonzero(_is_filled(shares))
    breaks = np.flatnonzero(np.diff(filled) > 1)
    if 0 < len(breaks) <= 2 and not any(is_extruded(pore, other) for other in range(3)):
        minor = np.minimum(shares[filled], 1 - shares[filled])
        if np.minimum(minor[breaks], minor[breaks + 1]).min() > 0.5 * np.median(minor) > 0.01:
            yield (
                f"{np.ptp(filled) + 1 - len(filled)} slices from {'xyz'[axis]} = {filled[breaks[0]] + 1} on are blank, "
                "unlike their neighbours. Is data missing?"
            )


def _within(outer: Box, inner: Box) -> Box:
    return tuple(
        slice(int(one.start + two.start), int(one.start + two.stop)) for one, two in zip(outer, inner, strict=True)
    )


def automatic_box(pore: np.ndarray, finite: np.ndarray | None) -> Box:
    """The box that `crop: auto` keeps. `finite` marks the voxels that are numbers, if some are not."""
    box = tuple(slice(0, extent) for extent in pore.shape) if finite is None else box_within(finite)
    for _ in range(_ROUNDS):  # a holder may lie within the air, and air above the core
        if not pore[box].size or not (surround := surround_of(pore[box])):
            break
        box = _within(box, surround.inside)
    return box


def given_box(crop: Mapping[str, Sequence[int]], shape: tuple[int, ...]) -> Box:
    """The box that a user's `crop` describes."""
    for axis, extent in zip("xyz", shape, strict=True):
        if axis in crop and not 0 <= crop[axis][0] < crop[axis][1] <= extent:
            raise InputError(f"crop.{axis}: {list(crop[axis])} is not within the image's [0, {extent}].")
    return tuple(slice(*crop.get(axis, (0, extent))) for axis, extent in zip("xyz", shape, strict=True))


def as_crop(box: Box, shape: tuple[int, ...]) -> str:
    """A box as a study file writes it under `crop`."""
    cut = [
        (axis, each) for axis, each, extent in zip("xyz", box, shape, strict=True) if each.stop - each.start < extent
    ]
    return "{" + ", ".join(f"{axis}: [{each.start}, {each.stop}]" for axis, each in cut) + "}"


def extent_doubts(pore: np.ndarray, voxel_size: Sequence[float], periodic: bool) -> Iterator[str]:
    """Warnings of a surround, of blank slices, and of a stack that is too thin."""
    is_tile = periodic and 1 in pore.shape  # the open margin of a design that repeats is meant
    if not is_tile and (surround := surround_of(pore)):
        yield (
            f"the sample does not fill the image: {surround.words}. What lies around it counts as part of it. "
            f"`crop: auto` or --crop auto would keep {as_crop(automatic_box(pore, None), pore.shape)}."
        )
    if 1 in pore.shape:
        return
    for axis in range(3):
        yield from _blank_slices(pore, axis)
    if not periodic:
        yield from _thin_doubts(pore, np.multiply(pore.shape, voxel_size))


def _thin_doubts(pore: np.ndarray, lengths: np.ndarray) -> Iterator[str]:
    axis = int(lengths.argmin())
    planes = np.moveaxis(pore, axis, 0)
    is_open = planes[0].any() or planes[-1].any()
    crosses = any(planes.take(0, other).any() and planes.take(-1, other).any() for other in (1, 2))
    straight_through = _thinned(np.asarray(planes.all(axis=0))[None]).mean() > 0.5 * _thinned(planes).mean()
    if lengths[axis] < np.delete(lengths, axis).min() / 4 and is_open and crosses and straight_through:
        name = "xyz"[axis]
        yield (
            f"it is only {len(planes)} voxels thick along {name}, and has no floor or ceiling there. It is mirrored, "
            f"so D_eff counts free travel along {name}. For a chip, give one slice and its `depth`."
        )
