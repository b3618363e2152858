"""The media of a study, as recipes for the geometry stage."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from poreswim.media.centres import read_centres
from poreswim.media.scales import Scales, scales_of_image, scales_of_spheres
from poreswim.media.spheres import count_for_porosity
from poreswim.provenance import digest, seed_from
from poreswim.study import limits
from poreswim.study.costs import characterisation_cost
from poreswim.study.fields import about
from poreswim.study.names import folder_for
from poreswim.study.schema import MediumSpec, Study

FIXED = "fixed"
PAPERS_VOXEL, PAPERS_RADII, PAPERS_VOXELS_ACROSS = 0.25, (4.0, 10.0), 320


@dataclass(frozen=True)
class PlannedMedium:
    folder: str  # media with the same recipe share one
    recipe: dict[str, Any]  # for `media.build.build_medium`, less the seed
    files: tuple[str, ...]
    voxels: int  # of its image, or of the one that characterisation makes
    characterisation: dict[str, Any] = field(default_factory=dict)  # options for `media.characterise.characterise`

    @property
    def has_walls(self) -> bool:
        return self.recipe.get("spheres") != 0

    @property
    def is_random(self) -> bool:
        return self.has_walls and not self.files

    @cached_property
    def scales(self) -> Scales:
        if "image" not in self.recipe:
            return scales_of_spheres(*(self.recipe[key] for key in ("spheres", "sphere_radius", "box")))
        from poreswim.media.images import read_sample

        sample = read_sample(self.recipe)
        return scales_of_image(sample.pore, sample.voxel_size, self.recipe.get("periodic", False))

    @cached_property
    def probes(self) -> dict[str, "PlannedMedium"]:
        """An image with its other possible walls. How far D_eff moves in them says whether it is resolved."""
        walls = ("sharp", "wide") if "image" in self.recipe else ()
        return {
            wall: replace(self, folder=f"{self.folder}.{wall}", recipe={**self.recipe, "wall": wall}) for wall in walls
        }

    def file_digests(self) -> list[str]:
        """Of the contents, because a file that replaces another may carry an older date."""
        digests = []
        for file in self.files:
            with Path(file).open("rb") as stream:
                digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
        return digests

    def geometry_of(self, replica: int) -> str:
        """Replicas of a given image, of given centres or of free space share their geometry."""
        return f"replica_{replica}" if self.is_random else FIXED

    def recipe_of(self, geometry: str, seed: int) -> dict[str, Any]:
        return {**self.recipe, "seed": seed_from(seed, self.recipe, geometry)} if self.is_random else self.recipe


def _plan_image(spec: MediumSpec) -> tuple[dict[str, Any], tuple[str, ...], int]:
    from poreswim.media.image_files import count_voxels, files_of

    path = Path(str(spec.image))
    files = files_of(path)
    voxels = count_voxels(path, spec.shape, spec.dtype, spec.dataset)
    if voxels > limits.MAX_VOXELS:
        raise ValueError(
            f"{path} has {voxels:.3g} voxels, which need {characterisation_cost(voxels).memory_mb / 1e3:.0f} GB; "
            f"the limit is {limits.MAX_VOXELS:.3g}. Crop or bin it."
        )
    return spec.model_dump(mode="json", exclude_defaults=True), tuple(map(str, files)), voxels


def _plan_spheres(spec: MediumSpec, voxel_size: float) -> tuple[dict[str, Any], tuple[str, ...], int]:
    recipe: dict[str, Any] = {"sphere_radius": spec.sphere_radius, "box": spec.box, "spheres": spec.spheres}
    if spec.porosity is not None:
        recipe["spheres"] = count_for_porosity(spec.porosity, spec.sphere_radius, spec.box)
    if spec.centres is not None:
        centres = read_centres(spec.centres)
        if np.ptp(centres, axis=0).max() > spec.box + 2 * spec.sphere_radius:
            raise ValueError(
                f"the centres span {np.ptp(centres, axis=0).max():g} um, more than the box of {spec.box:g} um. "
                "Set box, and give the centres in um."
            )
        recipe.update(centres=spec.centres, spheres=len(centres))
    if recipe["spheres"] > limits.MAX_SPHERES:
        raise ValueError(f"that takes {recipe['spheres']:.3g} spheres; the limit is {limits.MAX_SPHERES}.")
    if not recipe["spheres"]:
        return recipe, (), 0
    if spec.box < 2 * spec.sphere_radius:
        raise ValueError(f"a sphere_radius of {spec.sphere_radius:g} um does not fit a box of {spec.box:g} um.")
    voxels = max(1, round(spec.box / voxel_size)) ** 3
    if voxels > limits.MAX_VOXELS:
        raise ValueError(
            f"characterising a box of {spec.box:g} um takes {voxels:.3g} voxels and "
            f"{characterisation_cost(voxels).memory_mb / 1e3:.3g} GB; the limit is {limits.MAX_VOXELS:.3g} voxels. "
            f"Set characterisation.voxel_size to {math.ceil(spec.box / 60) / 10:g} um or so."
        )
    return recipe, (spec.centres,) if spec.centres else (), voxels


def _characterisation_options(study: Study, spec: MediumSpec) -> dict[str, Any]:
    """What the study leaves out is the paper's, except for an image and for spheres of quite another size."""
    options, given = study.characterisation.model_dump(), study.characterisation.model_fields_set
    if spec.kind == "image" and "method" not in given:
        options["method"] = "fine"
    if "voxel_size" not in given and not PAPERS_RADII[0] <= spec.sphere_radius <= PAPERS_RADII[1]:
        to_scale = PAPERS_VOXEL * spec.sphere_radius / MediumSpec.model_fields["sphere_radius"].default
        options["voxel_size"] = sorted([PAPERS_VOXEL, to_scale, spec.box / PAPERS_VOXELS_ACROSS])[1]
    return options


def plan_media(study: Study) -> dict[str, PlannedMedium]:
    planned: dict[str, PlannedMedium] = {}
    folders: dict[str, str] = {}
    for name, spec in study.media.items():
        options = _characterisation_options(study, spec)
        with about(f"media.{name}.{spec.kind}" if spec.kind in ("image", "centres") else f"media.{name}"):
            if spec.kind == "image":
                recipe, files, voxels = _plan_image(spec)
            else:
                recipe, files, voxels = _plan_spheres(spec, options["voxel_size"])
        folder = folders.setdefault(digest(recipe), folder_for(name))
        planned[name] = PlannedMedium(folder, recipe, files, voxels, options)
    return planned
