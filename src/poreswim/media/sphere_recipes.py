"""From a medium's keys in a study file to a recipe for spheres, before any is drawn. Lengths are in µm.

A recipe has `spheres` and `box`. It has `sphere_radius` unless the sizes come from the file of `centres`.
"""

import math
from typing import Any

import numpy as np

from poreswim.media.base import CHARACTERISATION_BYTES_PER_VOXEL, Outline, Recipe
from poreswim.media.centres import read_packing
from poreswim.media.packings.checks import check_span, edges_in_words
from poreswim.media.packings.packing import Packing
from poreswim.support import limits
from poreswim.support.errors import InputError
from poreswim.support.text import WARNING

Box = float | tuple[float, ...]  # the edge of a cube, or the edges along x, y and z
PAPERS_RADIUS = 5.0
PAPERS_VOXEL = 0.25
PAPERS_RADII = (4.0, 10.0)
PAPERS_VOXELS_ACROSS = 320
# Where a file states no unit, a median radius below the first is refused, and one below the second draws a warning.
_IMPLAUSIBLE_RADIUS = 0.05
_DOUBTFUL_RADIUS = 1.0
_SMALLEST_BOX = 1.0
_NINTH_DECILE = 1.28  # of the normal distribution
_UNIT_ADVICE = "Set length_unit, as in `length_unit: m` or `mm`; `um` confirms it."


def as_box(edges: Any) -> Box:
    """One edge or three as a `Box`. A cube is one number however it was written, so it has one identity."""
    x, y, z = np.broadcast_to(np.asarray(edges, float), 3).tolist()
    return x if x == y == z else (x, y, z)


def cube_edge(box: Box) -> float:
    """The edge of a cube of the box's volume."""
    return float(np.prod(box) ** (1 / 3)) if np.ndim(box) else box  # type: ignore[return-value]


def mean_power(radius: float, spread: float, power: int) -> float:
    """The mean of r to this `power`, over the mean radius to that power, for log-normal radii."""
    return (1 + (spread / radius) ** 2) ** (power * (power - 1) / 2)


def draw_radii(radius: float, spread: float, count: int, random: np.random.Generator) -> np.ndarray:
    """Log-normal radii whose mean is `radius` and whose standard deviation is `spread`."""
    variance = math.log(mean_power(radius, spread, 2))
    return random.lognormal(math.log(radius) - variance / 2, math.sqrt(variance), count)


def expected_porosity(count: int, radius: float, box: Box, spread: float = 0.0) -> float:
    """The mean porosity of `count` spheres that are placed independently."""
    return math.exp(-count * 4 / 3 * math.pi * (radius / cube_edge(box)) ** 3 * mean_power(radius, spread, 3))


def count_for_porosity(porosity: float, radius: float, box: Box, spread: float = 0.0) -> int:
    """The number of spheres whose expected porosity this is."""
    fraction = 4 / 3 * math.pi * (radius / cube_edge(box)) ** 3 * mean_power(radius, spread, 3)
    return round(-math.log(porosity) / fraction)


def packing_of(recipe: Recipe, with_sizes: bool | None = None) -> Packing:
    """What the recipe's file holds. By default its sizes are read unless the recipe has a `sphere_radius`."""
    if with_sizes is None:
        with_sizes = "sphere_radius" not in recipe
    return read_packing(recipe["centres"], recipe.get("length_unit"), recipe.get("frame"), with_sizes)


def _voxel_size_for(radius: float, box: Box) -> float:
    """The voxel for characterisation: the paper's, except for spheres of quite another size."""
    if PAPERS_RADII[0] <= radius <= PAPERS_RADII[1]:
        return PAPERS_VOXEL
    return sorted([PAPERS_VOXEL, PAPERS_VOXEL * radius / PAPERS_RADIUS, cube_edge(box) / PAPERS_VOXELS_ACROSS])[1]


def _count_voxels(box: Box, voxel_size: float) -> int:
    voxels = math.prod(max(1, round(edge / voxel_size)) for edge in np.broadcast_to(box, 3).tolist())
    if voxels > limits.MAX_VOXELS:
        raise ValueError(
            f"characterising a box of {edges_in_words(box)} takes {voxels:.3g} voxels and "
            f"{CHARACTERISATION_BYTES_PER_VOXEL * voxels / 1e9:.3g} GB; the limit is {limits.MAX_VOXELS:.3g} voxels. "
            f"Set characterisation.voxel_size to {math.ceil(cube_edge(box) / 60) / 10:g} um or so."
        )
    return voxels


def _check_spread(radius: float, spread: float, box: Box) -> None:
    """Refuse a spread with which over a tenth of the spheres' volume is in those that are wider than the box."""
    variance = math.log(mean_power(radius, spread, 2))
    large = radius * math.exp(2.5 * variance + _NINTH_DECILE * math.sqrt(variance))
    if np.min(box) < 2 * large:
        raise ValueError(
            f"with a sphere_radius_spread of {spread:g} um, a tenth of the solid is in spheres with a radius above "
            f"{large:.3g} um, which do not fit a box of {edges_in_words(box)}. Use a larger box or a smaller spread."
        )


def _random_recipe(given: dict[str, Any], defaults: dict[str, Any]) -> Recipe:
    radius = given.get("sphere_radius", defaults["sphere_radius"])
    spread = given.get("sphere_radius_spread", 0.0)
    box = as_box(given.get("box", defaults["box"]))
    count = count_for_porosity(given["porosity"], radius, box, spread) if "porosity" in given else given["spheres"]
    if count > limits.MAX_SPHERES:
        raise ValueError(f"that takes {count:.3g} spheres; the limit is {limits.MAX_SPHERES}.")
    recipe = {"sphere_radius": radius, "box": box, "spheres": count}
    if spread and (count or given.get("porosity", 1) < 1):
        _check_spread(radius, spread, box)
        recipe["sphere_radius_spread"] = spread
    return recipe


def _check_unit(packing: Packing) -> None:
    """Refuse lengths that make no sense in µm, if the file states no unit."""
    if packing.unit_is_known:
        return
    if packing.radii is not None and np.median(packing.radii) < _IMPLAUSIBLE_RADIUS:
        raise ValueError(f"the file states no unit, and its radii are {np.median(packing.radii):.3g}. {_UNIT_ADVICE}")
    if packing.box is not None and packing.box.max() < _SMALLEST_BOX:
        raise ValueError(f"the file states no unit, and its box is {packing.box.max():.3g} long. {_UNIT_ADVICE}")


def _listed_recipe(given: dict[str, Any], defaults: dict[str, Any]) -> Recipe:
    keys = ["centres", "sphere_radius", "length_unit", "frame"]
    recipe = {key: given[key] for key in keys if key in given}
    packing = packing_of(recipe)
    _check_unit(packing)
    if packing.radii is None:
        recipe.setdefault("sphere_radius", defaults["sphere_radius"])
    if packing.box is None:
        box = as_box(given.get("box", defaults["box"]))
        check_span(packing.centres, recipe["sphere_radius"] if packing.radii is None else packing.radii, box)
    else:
        box = as_box([float(f"{edge:.12g}") for edge in packing.box])
        if not np.allclose(given.get("box", box), box, rtol=1e-3):
            raise ValueError(
                f"the dump's box is {edges_in_words(box)}, not {edges_in_words(given['box'])}. Leave box out, and "
                "set length_unit if the dump is not in um."
            )
    return {**recipe, "box": box, "spheres": len(packing.centres)}


def outline_spheres(given: dict[str, Any], defaults: dict[str, Any], voxel_size: float | None) -> Outline:
    """The outline of a medium of spheres. See `Medium.outline`."""
    recipe = _listed_recipe(given, defaults) if "centres" in given else _random_recipe(given, defaults)
    box = recipe["box"]
    if isinstance(box, tuple):
        recipe["box"] = list(box)  # as it comes back from JSON
    if "sphere_radius" in recipe:
        largest = recipe["sphere_radius"]
        spread = recipe.get("sphere_radius_spread", 0.0)
        sauter_radius = largest * mean_power(largest, spread, 3) / mean_power(largest, spread, 2)
        too_large = f"a sphere_radius of {largest:g} um does not fit a box of {edges_in_words(box)}."
    else:
        radii = np.asarray(packing_of(recipe).radii)
        largest = radii.max()
        sauter_radius = float(f"{np.sum(radii**3) / np.sum(radii**2):.3g}")
        too_large = (
            f"the largest sphere, of radius {largest:g} um, does not fit a box of {edges_in_words(box)}. "
            "Check the box, and the unit of the sizes."
        )
    if recipe["spheres"] and np.min(box) < 2 * largest:
        raise ValueError(too_large)
    voxel_size = voxel_size or _voxel_size_for(sauter_radius, box)
    voxels = _count_voxels(box, voxel_size) if recipe["spheres"] else 0
    files = (given["centres"],) if "centres" in given else ()
    return Outline(recipe, files, voxels, {"voxel_size": voxel_size})


def _file_has_the_radius(recipe: Recipe) -> bool:
    try:
        radii = packing_of(recipe, with_sizes=True).radii
    except InputError:
        return False
    return radii is not None and np.allclose(radii, recipe["sphere_radius"], rtol=1e-3)


def size_warnings(recipe: Recipe) -> list[str]:
    """A warning if the sizes of a list of spheres may not be those that the user means."""
    packing = packing_of(recipe)
    if packing.radii is not None:
        typical = np.median(packing.radii)
        if packing.unit_is_known or typical >= _DOUBTFUL_RADIUS:
            return []
        return [f"{WARNING}the file states no unit, so its radii are taken as about {typical:.3g} um. {_UNIT_ADVICE}"]
    equal = f"all spheres have the sphere_radius of {recipe['sphere_radius']:g} um"
    if packing.size_columns and not _file_has_the_radius(recipe):
        return [
            f"{WARNING}the column '{packing.size_columns[0]}' is ignored, and {equal}. To give each its own size, "
            "leave sphere_radius out, and call the column radius, diameter or volume."
        ]
    if packing.box is not None and not packing.size_columns:
        return [f"the dump has no column of radii, so {equal}"]
    return []
