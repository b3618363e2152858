"""The kinds of medium, and the way from a recipe of plain values to one."""

from poreswim.media.base import Medium, Recipe
from poreswim.media.masks import Mask
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels

KINDS: tuple[type[Medium], ...] = (Pillars, Spheres, Mask, Voxels)  # the first that fits a recipe has it


def kind_of(recipe: Recipe) -> type[Medium]:
    """The class of the medium that a recipe describes."""
    return next(kind for kind in KINDS if kind.is_kind_of(recipe))


def build_medium(recipe: Recipe) -> Medium:
    """The medium of a recipe: its keys from the study file, in µm, and a `seed` if it is random."""
    return kind_of(recipe).build(recipe)
