"""The media of a study, as recipes for the geometry stage."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from poreswim.fields.solving.sizing import Site
from poreswim.media.base import Medium
from poreswim.media.build import kind_of
from poreswim.model.scales import Scales
from poreswim.study.fields import about
from poreswim.study.names import folder_for
from poreswim.study.schema import Study
from poreswim.support.files import file_digest
from poreswim.support.provenance import digest, seed_from

FIXED = "fixed"


@dataclass(frozen=True)
class PlannedMedium:
    """A medium of a study, before any geometry is built."""

    folder: str  # media with the same recipe share one
    recipe: dict[str, Any]  # for `media.build.build_medium`, less the seed
    files: tuple[str, ...]
    voxels: int  # of its image, or of the one that characterisation makes
    characterisation: dict[str, Any] = field(default_factory=dict)  # options for `media.characterise.characterise`

    @property
    def kind(self) -> type[Medium]:
        """The class that builds it."""
        return kind_of(self.recipe)

    @cached_property
    def has_walls(self) -> bool:
        """Whether it is anything but free space."""
        return not self.kind.is_free_space(self.recipe)

    @property
    def is_random(self) -> bool:
        """Whether each replica has a geometry of its own."""
        return self.kind.is_random(self.recipe)

    @cached_property
    def scales(self) -> Scales:
        """Its lengths, by which the numerics and the fit window are chosen."""
        return self.kind.scales_of(self.recipe)

    @cached_property
    def site(self) -> Site:
        """What the choice of a field's grid needs to know of it."""
        return Site(self.kind.extent_of(self.recipe), self.scales, self.kind.voxel_size_of(self.recipe))

    @cached_property
    def probes(self) -> dict[str, "PlannedMedium"]:
        """The same input between other walls. How far D_eff moves in them says whether it is resolved."""
        recipes = self.kind.probes_of(self.recipe)
        return {wall: replace(self, folder=f"{self.folder}.{wall}", recipe=recipe) for wall, recipe in recipes.items()}

    def file_digests(self) -> list[str]:
        """A checksum of each input file. Dates would not do: a file that replaces another may be older."""
        return [file_digest(file) for file in self.files]

    def geometry_of(self, replica: int) -> str:
        """The name of a replica's geometry. Replicas of an image, of given centres or of free space share one."""
        return f"replica_{replica}" if self.is_random else FIXED

    def recipe_of(self, geometry: str, seed: int) -> dict[str, Any]:
        """The recipe of one geometry. If that is random, it has a seed that follows from the study's `seed`."""
        return {**self.recipe, "seed": seed_from(seed, self.recipe, geometry)} if self.is_random else self.recipe


def plan_media(study: Study) -> dict[str, PlannedMedium]:
    """The study's media by name. Raises an InputError, which names the key, for one that cannot be built."""
    planned: dict[str, PlannedMedium] = {}
    folders: dict[str, str] = {}
    options = study.characterisation
    for name, spec in study.media.items():
        given = spec.model_dump(mode="json", exclude_defaults=True)
        # These count even at their default values: pillars have another default box, and a file may have its own.
        given |= spec.model_dump(mode="json", include={"box", "sphere_radius"} & spec.model_fields_set)
        kind = kind_of(given)
        names_a_file = spec.kind in ("image", "centres")
        with about(f"media.{name}.{spec.kind}" if names_a_file else f"media.{name}"):
            voxel_size = options.voxel_size if "voxel_size" in options.model_fields_set else None
            recipe, files, voxels, own = kind.outline(given, spec.model_dump(mode="json"), voxel_size)
        chosen = {"method": kind.THICKNESS, "periodic_padding": False, **own}
        chosen |= options.model_dump(include=chosen.keys() & options.model_fields_set)
        folder = folders.setdefault(digest(recipe), folder_for(name))
        planned[name] = PlannedMedium(folder, recipe, files, voxels, chosen)
    return planned
