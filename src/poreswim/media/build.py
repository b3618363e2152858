"""From a recipe of plain values to a medium."""

from typing import Any

from poreswim.media.centres import read_centres
from poreswim.media.medium import Medium
from poreswim.media.spheres import Spheres


def build_medium(recipe: dict[str, Any]) -> Medium:
    """`recipe` has a medium's keys from the study file, in µm, and a `seed` if its spheres are random."""
    if "image" in recipe:
        from poreswim.media.distance_field import voxel_medium
        from poreswim.media.images import read_sample

        sample = read_sample(recipe)
        return voxel_medium(sample.pore, sample.voxel_size, recipe.get("periodic", False), recipe.get("wall", "best"))
    if "centres" in recipe:
        return Spheres(read_centres(recipe["centres"]), recipe["sphere_radius"], recipe["box"])
    return Spheres.random(recipe["spheres"], recipe["sphere_radius"], recipe["box"], recipe.get("seed", 0))
