"""Whether a list of spheres suits its box. Lengths are in µm.

The box repeats, so where its corner lies does not matter. But in a box that is too large, cells swim round the
packing, and in one that is too small, the packing overlaps its own copies.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from poreswim.support.text import WARNING

_CHANCE = 1e-4  # that centres which do fill the box leave so wide a gap along an axis
_CHANCE_OF_THREE = 1e-5  # likewise for the product of the three axes' probabilities
_ALIKE = 1.3  # the ratio within which the gaps between a lattice's layers count as equal
_LEAST_OVERHANG = 0.01  # of the box's edge
_FEWEST = 10  # spheres that say anything about their box
_LEAST_SOLID = 1e-3  # the spheres' volume over the box's
_POINTS = 4000  # at which holes are looked for
_SPHERES_MISSED, _LARGEST_HOLES = 8.0, 0.01  # see `_has_holes`
_ADVICE = "Set box to the packing's own, as in [1 mm, 0.8 mm, 0.8 mm], and length_unit if the file is not in um."


def edges_in_words(edges: Iterable[float] | float, digits: int = 6) -> str:
    """A box as `80 um` if it is a cube, and otherwise as `100 x 80 x 80 um`."""
    words = [f"{float(f'{edge:.{digits}g}'):g}" for edge in np.atleast_1d(np.asarray(edges))]
    return f"{words[0] if len(set(words)) == 1 else ' x '.join(words)} um"


def check_span(centres: np.ndarray, radius: float | np.ndarray, box: float | Iterable[float]) -> None:
    """Refuse centres far beyond the box: they would be wrapped into it, and make a denser medium than was meant."""
    if len(centres) and (np.ptp(centres, axis=0) > np.asarray(box) + 2 * np.median(radius)).any():
        span = edges_in_words(np.ptp(centres, axis=0), 4)
        raise ValueError(f"the centres span {span}, more than the box of {edges_in_words(box)}. {_ADVICE}")


def _gaps(coordinates: np.ndarray, edge: float) -> np.ndarray:
    """The distances between neighbouring coordinates, once round the periodic box."""
    ordered = np.sort(coordinates % edge)
    return np.diff(ordered, append=ordered[0] + edge)


def _chance_of_gap(coordinates: np.ndarray, radii: np.ndarray, edge: float, spacing: float) -> float:
    """The probability that random coordinates leave so wide a gap, or 1 where a gap is to be expected."""
    gaps = _gaps(coordinates, edge)
    widest = gaps[gaps > gaps.max() / _ALIKE]
    is_lattice = len(widest) > 2 or (len(widest) == 2 and widest.sum() > edge / 2)
    is_one_layer = np.ptp(coordinates) == 0 and edge < 1.5 * spacing
    # Grains in a container touch its faces, and their centres keep a radius away.
    reach = np.array([(coordinates - radii).min(), (coordinates + radii).max()])
    touches_faces = (
        np.abs(reach - reach.mean() - (-edge / 2, edge / 2)).max() < 0.25 * np.median(radii)
        and min(abs(reach.mean()), abs(reach.mean() - edge / 2)) < 0.25 * np.median(radii)
        and gaps.max() < 3 * np.median(radii)
    )
    if is_lattice or is_one_layer or touches_faces:
        return 1.0
    return min(1.0, len(gaps) * max(0.0, 1 - gaps.max() / edge) ** (len(gaps) - 1))


def _overlaps_itself(centres: np.ndarray, edges: np.ndarray, axis: int) -> bool:
    """Whether the centres that overhang the box make its first slab denser than the rest."""
    edge = edges[axis]
    overhang = np.ptp(centres[:, axis]) - edge
    if overhang < _LEAST_OVERHANG * edge:
        return False
    # A list may hold periodic copies of the spheres that cross a face. Those coincide once they are wrapped.
    places = np.unique(np.rint((centres - centres.min(axis=0)) / edges * 1000) % 1000, axis=0)
    found = np.count_nonzero(places[:, axis] <= 1000 * overhang / edge)
    expected = len(places) * overhang / edge
    return bool(found > max(1.3 * expected, expected + 3 * math.sqrt(expected)))


def _has_holes(radii: np.ndarray, edges: np.ndarray, clearance: Callable[[np.ndarray], np.ndarray]) -> bool:
    """Whether much of the box is empty, as it is round a cylindrical packing.

    A point lies in a hole if, were the spheres placed at random, `_SPHERES_MISSED` of them would be nearer than its
    nearest. That is so for one point in 3000, and `_LARGEST_HOLES` is the fraction that is tolerated.
    """
    gaps = np.maximum(clearance(np.random.default_rng(0).uniform(0, edges, (_POINTS, 3))), 0)
    shells = 4 / 3 * math.pi * (gaps**3 + 3 * gaps**2 * radii.mean() + 3 * gaps * np.mean(radii**2))
    return bool(np.mean(len(radii) * shells / edges.prod() > _SPHERES_MISSED) > _LARGEST_HOLES)


def box_warnings(
    centres: np.ndarray, radii: np.ndarray, edges: np.ndarray, clearance: Callable[[np.ndarray], np.ndarray]
) -> list[str]:
    """A warning if the spheres do not fill the box evenly. `centres` are not wrapped; `clearance` is the medium's."""
    if len(centres) < _FEWEST:
        return []
    box = edges_in_words(edges)
    spacing = (edges.prod() / len(centres)) ** (1 / 3)
    chances = [_chance_of_gap(centres[:, axis], radii, edges[axis], spacing) for axis in range(3)]
    if min(chances) < _CHANCE or math.prod(chances) < _CHANCE_OF_THREE:
        span = edges_in_words([edges[axis] - _gaps(centres[:, axis], edges[axis]).max() for axis in range(3)], 3)
        return [f"{WARNING}the centres span only {span} of the box of {box}, and the rest is free space. {_ADVICE}"]
    if any(_overlaps_itself(centres, edges, axis) for axis in range(3)):
        span = edges_in_words(np.ptp(centres, axis=0), 3)
        return [
            f"{WARNING}the centres span {span}, more than the box of {box}. Those beyond it are wrapped into it, "
            f"where they make a denser layer. {_ADVICE}"
        ]
    solid = 4 / 3 * math.pi * np.sum(radii**3) / edges.prod()
    if solid < _LEAST_SOLID:
        return [
            f"{WARNING}spheres with a radius of about {np.median(radii):.3g} um fill only {solid:.2g} of the box of "
            f"{box}. Check their size and its unit."
        ]
    if _has_holes(radii, edges, clearance):
        return [
            f"{WARNING}the spheres leave large holes in the box of {box}, and cells will swim through those. "
            "If the packing is a cylinder or a heap, cut a box out of it."
        ]
    return []
