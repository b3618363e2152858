"""The kinds of medium, and the way from a recipe of plain values to one."""

from poreswim.media.base import Medium, Recipe
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels

KINDS: tuple[type[Medium], ...] = (Spheres, Voxels)


def kind_of(recipe: Recipe) -> type[Medium]:
    return next(kind for kind in KINDS if kind.KEYS.keys() & recipe.keys())


def build_medium(recipe: Recipe) -> Medium:
    """`recipe` has a medium's keys from the study file, in µm, and a `seed` if its spheres are random."""
    return kind_of(recipe).build(recipe)
