"""A user's sample: which of its voxels are pore, how large they are, and what is doubtful about it."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from poreswim.media.images import extent, values
from poreswim.media.images.explaining import noting
from poreswim.media.images.files import files_of, opened
from poreswim.media.images.stack import ImageFile
from poreswim.media.images.voxel_size import VoxelSize
from poreswim.model.scales import COARSEST_VOXEL
from poreswim.support.errors import InputError
from poreswim.support.files import file_digest

_LARGEST_KEPT = 2e8  # voxels that stay in memory for the next caller


@dataclass(frozen=True)
class Sample:
    pore: np.ndarray  # boolean [x, y, z]; a chip's design has one z
    voxel_size: VoxelSize
    doubts: tuple[str, ...] = ()  # about the file and its values
    crop: str = ""
    periodic: bool = False

    @property
    def summary(self) -> str:
        axes = 2 if self.pore.shape[2] == 1 else 3
        shape, edges = (
            " x ".join(map(str, self.pore.shape[:axes])),
            " x ".join(f"{edge:g}" for edge in self.voxel_size[:axes]),
        )
        cropped = f", cropped to {self.crop}" * bool(self.crop)
        porosity = np.count_nonzero(self.pore) / self.pore.size
        return f"{shape} {('pixels', 'voxels')[axes - 2]} of {edges} um{cropped}, porosity {porosity:.4f}"

    @cached_property
    def _extent_doubts(self) -> list[str]:
        return list(extent.extent_doubts(self.pore, self.voxel_size, self.periodic))

    def explaining_errors(self) -> AbstractContextManager[None]:
        """A block whose InputError also tells the warnings about this sample, which would otherwise be lost."""
        return noting(lambda: [*self.doubts, *self._extent_doubts])

    def warnings(self, rod_radius: float) -> list[str]:
        doubts = [*self.doubts, *self._extent_doubts]
        if max(self.voxel_size) > COARSEST_VOXEL * rod_radius:
            doubts.append(
                f"voxels of {max(self.voxel_size):g} um are too coarse for a rod {2 * rod_radius:.2g} um thick. "
                "Corners that would trap it may be lost: see the column `resolved`."
            )
        return [f"warning: {doubt}" for doubt in doubts]


def _voxel_size(image: ImageFile, recipe: Mapping[str, Any], doubts: list[str]) -> VoxelSize:
    axes, stated = 2 if "depth" in recipe else 3, image.stated
    if "voxel_size" not in recipe:
        if image.voxel_size:
            return image.voxel_size
        missing = " and ".join(axis for axis, edge in zip("xyz"[:axes], stated.edges, strict=False) if not edge)
        found = f"states a voxel size of {stated}" if any(stated.edges) else "does not state its voxel size"
        lacks = f", and leaves out {missing}" * (any(stated.edges) and bool(missing))
        raise InputError(f"{recipe['image']} {found}{lacks}. Give voxel_size: one edge, or [x, y, z].")
    given = np.ravel(recipe["voxel_size"]).tolist()
    x, y, z = given * 3 if len(given) == 1 else [*given[:axes], given[0]][:3]
    if stated.contradicts((x, y, z), axes):
        used = " x ".join(f"{edge:g}" for edge in (x, y, z)[:axes])
        doubts.append(f"the file states voxels of {stated}, but voxel_size gives {used} um, which is used.")
    return x, y, z


def _box(pore: np.ndarray, finite: np.ndarray | None, crop: Any) -> extent.Box:
    box = extent.automatic_box(pore, finite) if crop == "auto" else extent.given_box(crop or {}, pore.shape)
    if finite is not None and (not finite[box].size or not finite[box].all()):
        advice = (
            "No box is free of them: replace them."
            if crop == "auto"
            else "If they lie around the sample, `crop: auto` or --crop auto cuts them off."
        )
        raise InputError(
            f"{1 - finite.mean():.1%} of the image's values are not finite numbers, but NaN or infinite. {advice}"
        )
    if any(each.stop - each.start < min(2, count) for each, count in zip(box, pore.shape, strict=True)):
        raise InputError("crop: it must leave two voxels or more along each axis.")
    return box


def _read(recipe: Mapping[str, Any]) -> Sample:
    with opened(recipe) as (image, doubts):
        stored = image.read()
    if stored.dtype.kind not in "buif":
        raise InputError(f"the image holds values of the type {stored.dtype}, which are not finite numbers.")
    if image.is_raw and (misread := values.byte_order_doubt(stored) or values.shape_doubt(stored)):
        doubts.append(misread)
    with noting(lambda: doubts):
        pore = values.pore_space(stored, recipe).T
        finite = np.isfinite(stored).T if stored.dtype.kind == "f" and not np.isfinite(stored).all() else None
        box = _box(pore, finite, recipe.get("crop"))
        values.refuse_one_phase(pore[box], stored, recipe)
        doubts += values.label_doubts(stored, recipe)
        voxel_size = _voxel_size(image, recipe, doubts)
    crop = extent.as_crop(box, pore.shape) if pore[box].shape != pore.shape else ""
    return Sample(np.ascontiguousarray(pore[box]), voxel_size, tuple(doubts), crop, recipe.get("periodic", False))


@lru_cache(1)
def _kept(_: str) -> list[Sample]:
    return []


def read_sample(recipe: dict[str, Any]) -> Sample:
    """`recipe` has the keys of an image medium in a study file, with lengths in µm."""
    content = [(file.name, file_digest(file)) for file in files_of(Path(recipe["image"]))]
    kept = _kept(json.dumps([recipe, content], sort_keys=True, default=str))
    sample = kept[0] if kept else _read(recipe)
    kept[:] = [sample] * (sample.pore.size < _LARGEST_KEPT)
    return replace(sample, pore=sample.pore.copy()) if kept else sample
