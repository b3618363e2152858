"""The checks that need a look at the media themselves. They run once, before any job."""

from typing import TYPE_CHECKING

import numpy as np

from poreswim.errors import InputError
from poreswim.media.placement import place_rods
from poreswim.media.spheres import Spheres, expected_porosity
from poreswim.numerics import numerical_doubts
from poreswim.physics.rod import Rod
from poreswim.study.fields import about
from poreswim.study.geometries import PlannedMedium
from poreswim.study.plan import Plan

if TYPE_CHECKING:
    from poreswim.media.images import Sample

ROOMY = 0.02  # a share of the box in which a rod fits any way round; above it no search is needed
RODS_TO_PLACE = 100


def _check_room(medium: PlannedMedium, rod: Rod, seed: int) -> None:
    recipe = medium.recipe
    if (
        medium.is_random
        and expected_porosity(recipe["spheres"], recipe["sphere_radius"] + rod.length / 2, recipe["box"]) > ROOMY
    ):
        return
    from poreswim.media.build import build_medium

    spheres = build_medium(medium.recipe_of(medium.geometry_of(1), seed))
    assert isinstance(spheres, Spheres)
    place_rods(spheres, rod, RODS_TO_PLACE, np.random.default_rng(seed))


def _check_room_in_image(sample: "Sample", rod: Rod, seed: int) -> None:
    from poreswim.media.distance_field import voxel_medium

    def place_in(pore: np.ndarray) -> None:
        place_rods(voxel_medium(pore, sample.voxel_size), rod, RODS_TO_PLACE, np.random.default_rng(seed))

    try:  # the middle of the image mostly settles it, and the whole field takes a while
        place_in(sample.pore[tuple(slice(max(0, size // 2 - 32), size // 2 + 32) for size in sample.pore.shape)])
    except InputError:
        place_in(sample.pore)


def _check_image(medium: PlannedMedium, rods: set[Rod], seed: int) -> list[str]:
    from poreswim.media.images import read_sample

    sample = read_sample(medium.recipe)
    for rod in rods:
        _check_room_in_image(sample, rod, seed)
    notes = [sample.summary, *sample.warnings(min(rod.radius for rod in rods))]
    if any(rod.arm / 2 > 2 * rod.radius for rod in rods):
        notes.append("warning: so slender a rod has gaps between its five beads, and can straddle a thin wall.")
    return notes


def _numerical_warnings(plan: Plan) -> list[str]:
    """Each doubt once, with the first case that it concerns."""
    concerned: dict[str, list[str]] = {}
    for case in plan.cases:
        for doubt in numerical_doubts(plan.run_of(case.medium, case.swimmer), case.medium.scales):
            concerned.setdefault(doubt, []).append(f"{case.swimmer.name} in {case.medium_name}")
    return [
        f"warning: {cases[0]}{f' and {len(cases) - 1} more' * (len(cases) > 1)}: {doubt}."
        for doubt, cases in concerned.items()
    ]


def check_engine(plan: Plan, engine: str) -> None:
    """Refuse the media that `engine` cannot simulate."""
    for case in plan.cases if engine == "espresso" else ():
        recipe, rod = case.medium.recipe, case.swimmer.rod
        if "image" in recipe:
            raise InputError(f"media.{case.medium_name}: ESPResSo cannot run an image. Use `engine: native`.")
        smallest = 2 * (recipe["sphere_radius"] * case.medium.has_walls + rod.length)
        if recipe["box"] < smallest:
            raise InputError(f"media.{case.medium_name}.box: ESPResSo needs at least {smallest:g} um here.")


def preflight(plan: Plan) -> list[str]:
    """Raises an InputError for a medium that cannot be run. Returns what the user should know."""
    check_engine(plan, plan.study.engine)
    notes = []
    for name, medium in plan.media.items():
        rods = {
            Rod(case.swimmer.rod.length, case.swimmer.rod.radius) for case in plan.cases if case.medium_name == name
        }
        with about(f"media.{name}"):
            if rods and "image" in medium.recipe:
                notes += [f"{name}: {note}" for note in _check_image(medium, rods, plan.study.seed)]
            elif medium.has_walls:
                for rod in rods:
                    _check_room(medium, rod, plan.study.seed)
    return notes + _numerical_warnings(plan)
