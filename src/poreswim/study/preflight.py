"""The checks that need a look at the media themselves. They run once, before any job."""

import numpy as np

from poreswim.errors import InputError
from poreswim.media.placement import place_rods
from poreswim.media.spheres import Spheres, expected_porosity
from poreswim.physics.rod import Rod
from poreswim.study.fields import about
from poreswim.study.geometries import PlannedMedium
from poreswim.study.plan import Plan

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


def _check_image(medium: PlannedMedium, rods: set[Rod]) -> list[str]:
    from poreswim.media.images import read_sample

    sample = read_sample(medium.recipe)
    return [sample.summary, *sample.warnings(min(rod.radius for rod in rods))]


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
    """Raises an InputError for a medium that cannot be run. Returns what the user should know of the images."""
    check_engine(plan, plan.study.engine)
    notes = []
    for name, medium in plan.media.items():
        rods = {case.swimmer.rod for case in plan.cases if case.medium_name == name}
        with about(f"media.{name}"):
            if rods and "image" in medium.recipe:
                notes += [f"{name}: {note}" for note in _check_image(medium, rods)]
            elif medium.has_walls:
                for rod in {Rod(rod.length, rod.radius) for rod in rods}:
                    _check_room(medium, rod, plan.study.seed)
    return notes
