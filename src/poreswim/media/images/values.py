"""Which voxels are pore, and signs that the values are not what the user thinks. Arrays are [z, y, x]."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from poreswim.support.errors import InputError

MOST_LABELS_SHOWN = 12
_LOOKED_AT = 200_000  # voxels
_FEWEST_BLURRED_VALUES = 5
_CLEARLY_SMOOTHER = 0.6
_TWO_PHASES = 0.76  # of the variance lies between them. A split of one normal peak has 0.64, and of a flat one 0.75


def describe_values(values: np.ndarray) -> str:
    """Each value with its fraction of the image, or a histogram if they are many."""
    found, counts = np.unique(values[np.isfinite(values)] if values.dtype.kind == "f" else values, return_counts=True)
    shares = counts / values.size
    if len(found) <= MOST_LABELS_SHOWN:
        return ", ".join(f"{float(value):g} ({share:.1%})" for value, share in zip(found, shares, strict=True))
    bins = np.digitize(found, np.linspace(float(found[0]), float(found[-1]), MOST_LABELS_SHOWN + 1)[1:-1])
    return ", ".join(
        f"{found[bins == at][0]:g} to {found[bins == at][-1]:g} ({shares[bins == at].sum():.1%})"
        for at in np.unique(bins)
    )


def pore_space(values: np.ndarray, recipe: Mapping[str, Any]) -> np.ndarray:
    """Which voxels are pore, by the recipe's labels or range. What is not a number is not pore."""
    if "pore_labels" in recipe:
        pore = np.zeros(values.shape, bool)
        for label in recipe["pore_labels"]:
            pore |= values == label
        return pore
    if "pore_range" in recipe:
        return (values >= recipe["pore_range"][0]) & (values <= recipe["pore_range"][1])
    raise InputError(
        f"say which values are pore, with pore_labels or pore_range. Found: {describe_values(values)}. "
        "`poreswim check IMAGE` suggests a threshold."
    )


def refuse_one_phase(pore: np.ndarray, values: np.ndarray, recipe: Mapping[str, Any]) -> None:
    """Refuse an image that is all pore or all solid."""
    key = "pore_labels" if "pore_labels" in recipe else "pore_range"
    if "crop" in recipe:
        key += " and crop"
    if not pore.any():
        raise InputError(f"with this {key} the image is all solid. Found: {describe_values(values)}.")
    if pore.all():
        free = "`pillars: none`" if "depth" in recipe else "`spheres: 0`"
        raise InputError(
            f"with this {key} the image is all pore; for free space write {free}. Found: {describe_values(values)}."
        )


def _is_blurred(values: np.ndarray) -> bool:
    """Whether a labelled image has further values, as compression or interpolation adds them.

    Labels fill regions, but such values seldom equal their neighbours.
    """
    random = np.random.default_rng(0)
    places = np.array([random.integers(max(1, extent - 1), size=_LOOKED_AT) for extent in values.shape])
    own = values[tuple(places)]
    found, counts = np.unique(own, return_counts=True)
    minor = ~np.isin(own, found[np.argsort(counts)[-2:]])
    if len(found) < _FEWEST_BLURRED_VALUES or minor.mean() < 0.002:
        return False
    steps = [step[:, None] for step, extent in zip(np.eye(3, dtype=int), values.shape, strict=True) if extent > 1]
    return bool(np.all([values[tuple(places + step)] == own for step in steps], axis=0)[minor].mean() < 0.2)


def _cuts_at_a_label(values: np.ndarray, ends: tuple[float, float]) -> bool:
    """Whether an image that is nearly all of its lowest and highest value is split right beside one of them."""
    sample = values.ravel()[:: max(1, values.size // _LOOKED_AT)].astype(float)
    lowest = np.nanmin(sample)
    highest = np.nanmax(sample)
    shares = (np.array([*ends, *sample]) - lowest) / ((highest - lowest) or 1)
    is_mask = (
        np.mean((shares[2:] < 0.1) | (shares[2:] > 0.9)) > 0.6
        and min(np.mean(sample == lowest), np.mean(sample == highest)) > 0.02
    )
    return bool(
        is_mask and (0 < shares[0] < 0.05 or 0.95 < shares[0] <= 1 or 0 <= shares[1] < 0.05 or 0.95 < shares[1] < 1)
    )


def label_doubts(values: np.ndarray, recipe: Mapping[str, Any]) -> Iterator[str]:
    """Warnings of labels that do not occur, and of values between the labels."""
    labels = recipe.get("pore_labels", [])
    if absent := [f"{label:g}" for label in labels if not (values == label).any()]:
        yield f"the label {' and '.join(absent)} does not occur. Found: {describe_values(values)}."
    if (labels or _cuts_at_a_label(values, recipe["pore_range"])) and _is_blurred(values):
        yield (
            "the image has many values between its labels, as after JPEG compression or interpolation. All count as "
            f"one phase. Give a pore_range that ends midway between pore and solid. Found: {describe_values(values)}."
        )


def inversion_doubt(values: np.ndarray) -> str:
    """The warning for a file that viewers show with black and white swapped."""
    return (
        f"viewers show this file inverted, with its lowest value, {float(np.nanmin(values)):g}, as white. "
        "pore_labels and pore_range mean the stored values, not the shades on a screen. Check the preview."
    )


def _roughness(flat: np.ndarray, stride: int) -> float:
    """The mean difference in rank between values `stride` apart: about 1/3 for noise."""
    places = np.random.default_rng(0).integers(max(1, len(flat) - stride), size=_LOOKED_AT // 4)
    pairs = flat[np.array([places, np.minimum(places + stride, len(flat) - 1)])]
    ranks = np.searchsorted(np.sort(pairs[0]), pairs)
    return float(np.abs(ranks[0] - ranks[1]).mean() / len(places))


def byte_order_doubt(values: np.ndarray) -> str:
    """A warning if a raw file is smoother with its bytes swapped, or else an empty string."""
    flat = values.reshape(-1)
    swapped = flat.view(flat.dtype.newbyteorder())
    if flat.itemsize > 1 and _roughness(swapped, 1) < _CLEARLY_SMOOTHER * _roughness(flat, 1):
        return f"the values look like noise, but not with the other byte order. Try the dtype {swapped.dtype.str}."
    return ""


def shape_doubt(values: np.ndarray) -> str:
    """A warning if a raw file's rows and slices fit better with its shape reordered, or else an empty string."""

    def roughness(shape: tuple[int, ...]) -> float:
        return max(_roughness(values.reshape(-1), math.prod(shape[axis:])) for axis in range(1, len(shape)))

    given = tuple(extent for extent in values.shape if extent > 1)
    best = min(itertools.permutations(given), key=roughness)
    if roughness(best) < _CLEARLY_SMOOTHER * roughness(given):
        return (
            f"in the shape {','.join(map(str, given))} its rows do not fit together, but in {','.join(map(str, best))} "
            "they do. The shape goes in the order z, y, x."
        )
    return ""


def suggest_threshold(values: np.ndarray) -> tuple[float, bool]:
    """Return the highest value of the lower phase, by Otsu's method, and whether the two phases are clearly apart."""
    found, counts = np.unique(values, return_counts=True)
    found = found.astype(float)
    weights = counts / counts.sum()
    centred = found - weights @ found
    below = np.cumsum(weights)[:-1]
    between = np.cumsum(weights * centred)[:-1] ** 2 / (below * (1 - below))
    best = int(between.argmax())
    return float(found[best]), bool(between[best] > _TWO_PHASES * (weights @ centred**2))
