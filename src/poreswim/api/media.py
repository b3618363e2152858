"""The media that `measure` and `compare` take. Each stands for an entry under `media` in a study file."""

import math
import os
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from poreswim.api.doubts import printed
from poreswim.api.studies import scratch_folder
from poreswim.api.values import Quantity, as_path, as_written
from poreswim.media import spheres
from poreswim.media.build import build_medium
from poreswim.study.fields import about
from poreswim.study.geometries import PlannedMedium, plan_media
from poreswim.study.schema import Study, validate_study
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import warnings_among

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from poreswim.media.images import Sample

_PIXELS_ACROSS = 800  # of a picture of spheres or pillars


def _study_of(name: str, keys: Mapping[str, Any], seed: int | None = None) -> Study:
    sweep = {"name": name, "media": [name], "swimmers": ["straight"]}
    return validate_study(as_written({"study": name, "seed": seed, "media": {name: keys}, "sweeps": [sweep]}))


def _first_recipe(name: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    """That of the first replica, with the default seed. Raises what a study file with these keys would."""
    study = _study_of(name, keys)
    medium = plan_media(study)[name]
    return medium.recipe_of(medium.geometry_of(1), study.seed)


def _length(value: "float | Quantity") -> Any:
    return f"{float(value)!r} um" if isinstance(value, Real) and not isinstance(value, bool) else as_written(value)


class Spheres(spheres.Spheres):
    """Overlapping spheres of one size in a periodic cube. `Spheres.random` is the usual way to make them.

    Args:
        centres: An array [sphere, (x, y, z)], in µm or as a pint quantity.
        radius: Of each sphere. A bare number is in µm.
        box: The edge of the cube. A bare number is in µm.
    """

    _drawn_anew = False

    def __init__(self, centres: Any, radius: "float | Quantity" = 5.0, box: "float | Quantity" = 80.0) -> None:
        keys = {"spheres": 0, "sphere_radius": _length(radius), "box": _length(box)}
        size = _study_of("spheres", keys).media["spheres"]
        try:
            points = np.asarray(centres.m_as("um") if hasattr(centres, "m_as") else centres, float)
        except (TypeError, ValueError):
            points = np.array([np.nan])
        if points.size and (points.shape[1:] != (3,) or not np.isfinite(points).all()):
            raise InputError("centres: expected finite lengths [sphere, (x, y, z)]. For a count, use Spheres.random.")
        with about("centres"):
            spheres.check_span(points.reshape(-1, 3), size.sphere_radius, size.box)
        super().__init__(points, size.sphere_radius, size.box)

    @classmethod
    def random(
        cls,
        count: int | None = None,
        radius: "float | Quantity" = 5.0,
        box: "float | Quantity" = 80.0,
        seed: int | None = None,
        *,
        porosity: float | None = None,
    ) -> "Spheres":
        """Spheres placed uniformly and independently. None at all is free space.

        Args:
            count: How many.
            radius: Of each sphere. A bare number is in µm.
            box: The edge of the cube. A bare number is in µm.
            seed: Fixes one geometry for all replicas. Without it each replica draws its own, as in a study, and
                `centres` are those of the first under the default seed of `measure`.
            porosity: The expected share of pore space, in place of `count`.
        """
        if (count is None) == (porosity is None):
            raise InputError("Spheres.random: give either a count or a porosity.")
        keys = {"spheres": count, "porosity": porosity, "sphere_radius": _length(radius), "box": _length(box)}
        study = _study_of("spheres", keys, seed)
        spec = study.media["spheres"]
        with about("media.spheres"):  # one voxel will do here: those of characterisation are chosen later
            recipe = cls.outline(spec.model_dump(exclude_defaults=True), spec.model_dump(), spec.box).recipe
        planned = PlannedMedium("", recipe, (), 0)
        first = planned.recipe_of(planned.geometry_of(1), study.seed)
        drawn = spheres.Spheres.build(first if seed is None else {**recipe, "seed": study.seed})
        made = cls(drawn.centres, drawn.radius, drawn.box)
        object.__setattr__(made, "_drawn_anew", seed is None)
        return made

    def __repr__(self) -> str:
        if not self.has_walls:
            return "Spheres: none, which is free space"
        porosity = spheres.expected_porosity(len(self.centres), self.radius, self.box)
        size = f"Spheres: {len(self.centres)} of radius {self.radius:g} um in a box of {self.box:g} um"
        return size + f", porosity about {porosity:.2f}, drawn anew for each replica" * self._drawn_anew

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The slice through the middle of the box. With a `path`, the figure is also saved there."""
        from poreswim.api import plots

        across = (np.arange(_PIXELS_ACROSS) + 0.5) * self.box / _PIXELS_ACROSS
        points = np.stack(np.broadcast_arrays(across[:, None], across, self.box / 2), axis=-1)
        pore = self.clearance(points)[..., None] > 0
        return plots.made(lambda: plots.middle_slice(pore, (self.box / _PIXELS_ACROSS,) * 2), path)


class Pillars:
    """A chip with a floor, a ceiling and round pillars between them. It repeats in its plane.

    Args:
        layout: `"square"` or `"hexagonal"`, which need `pitch` and `pillar_diameter`; `"random"`, which needs
            `porosity` and `pillar_diameter`; or `"none"`.
        depth: From the floor to the ceiling.
        pitch: From a pillar's centre to that of its neighbour.
        pillar_diameter: Pillars may overlap.
        porosity: The expected share of pore space.
        disorder: A lattice pillar's largest shift along each axis. Each replica draws its own shifts.
        box: After about what length it repeats. By default, one that holds enough pillars.
    """

    def __init__(
        self,
        layout: str,
        *,
        depth: Quantity,
        pitch: "Quantity | None" = None,
        pillar_diameter: "Quantity | None" = None,
        porosity: float | None = None,
        disorder: "Quantity | None" = None,
        box: "Quantity | None" = None,
    ) -> None:
        sizes = {"pitch": pitch, "pillar_diameter": pillar_diameter, "porosity": porosity, "disorder": disorder}
        self._keys = as_written({"pillars": layout or "none", **sizes, "depth": depth, "box": box})
        self._recipe = _first_recipe("chip", self._keys)

    def __repr__(self) -> str:
        layout, *sizes = self._keys.items()
        return ", ".join([f"Pillars: {layout[1]}", *(f"{key} {value}" for key, value in sizes)])

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The first replica's plane. With a `path`, the figure is also saved there."""
        from poreswim.api import plots

        chip = build_medium(self._recipe)
        pore = chip.cubic_mask(chip.box_edges[0] / _PIXELS_ACROSS)[0]
        return plots.made(lambda: plots.middle_slice(pore, tuple(chip.box_edges[:2] / pore.shape[:2])), path)


class Image:
    """A scan, or with a `depth` the design of a chip. It is read at once, and again whenever it is used.

    Args:
        source: A file, a folder of slices or an archive; or an array [z, y, x], which is [y, x] for a design.
        voxel_size: One edge, or those along [x, y, z]. By default, what the file states.
        pore_labels: The values that are pore, as in `[0]` or `[True]`.
        pore_range: Or else the lowest and the highest value that is pore.
        depth: From a chip's floor to its ceiling.
        periodic: Repeat the sample, and do not mirror it at its faces.
        crop: `"auto"`, or voxels as in `{"x": [10, 90]}`.
        **reading: How to read the file, as in a study: `shape`, `dtype`, `dataset`, `files`, `series`, `channel`
            or `frame`.
    """

    def __init__(
        self,
        source: PathLike | np.ndarray,
        *,
        voxel_size: "Quantity | Sequence[Quantity] | None" = None,
        pore_labels: Sequence[float] | None = None,
        pore_range: tuple[float, float] | None = None,
        depth: "Quantity | None" = None,
        periodic: bool = False,
        crop: str | Mapping[str, Sequence[int]] | None = None,
        **reading: Any,
    ) -> None:
        labels = as_written(pore_labels)
        if isinstance(labels, list):
            labels = [int(label) if isinstance(label, bool) else label for label in labels]
        keys = {"voxel_size": voxel_size, "pore_labels": labels, "pore_range": pore_range, "depth": depth}
        self._keys = as_written({**keys, "periodic": periodic, "crop": crop, **reading})
        self._source = as_path(source).absolute() if isinstance(source, str | os.PathLike) else np.array(source)
        sample = self._read()
        self._summary, self._doubts = sample.summary, warnings_among(sample.warnings(math.inf))

    def _keys_in(self, folder: Path) -> dict[str, Any]:
        if isinstance(self._source, Path):
            return {**self._keys, "image": str(self._source)}
        np.save(path := folder / "array.npy", self._source)
        return {**self._keys, "image": str(path)}

    def _read(self) -> "Sample":
        from poreswim.media.images import read_sample

        with scratch_folder() as folder:
            recipe = _first_recipe("sample", self._keys_in(folder))
            with about("media.sample"):
                return read_sample(recipe)

    def __repr__(self) -> str:
        return printed([f"Image: {self._summary}"], self._doubts)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The middle slice, to check that the pores are what you think. With a `path`, it is also saved there."""
        from poreswim.api import plots

        sample = self._read()
        return plots.made(lambda: plots.middle_slice(sample.pore, sample.voxel_size), path)


AnyMedium: TypeAlias = spheres.Spheres | Pillars | Image | Mapping[str, Any]
"""One of the classes above, or a medium's keys from a study file, as in `{"centres": "spheres.csv"}`."""


def study_entry(medium: AnyMedium, folder: Path) -> dict[str, Any]:
    """What a study file would hold under `media`. Whatever exists only in memory is written to `folder`."""
    if isinstance(medium, Image):
        return {"sample": medium._keys_in(folder)}
    if isinstance(medium, Pillars):
        return {"chip": medium._keys}
    if isinstance(medium, Mapping):
        return {"medium": medium}
    if not isinstance(medium, spheres.Spheres):
        raise InputError(
            "medium: expected poreswim.Spheres, poreswim.Pillars, poreswim.Image or a medium's keys from a study "
            f"file, but found {type(medium).__name__}. A file or an array goes into poreswim.Image."
        )
    size = {"sphere_radius": _length(medium.radius), "box": _length(medium.box)}
    if getattr(medium, "_drawn_anew", False) or not medium.has_walls:
        return {"spheres" if medium.has_walls else "bulk": {"spheres": len(medium.centres), **size}}
    np.savetxt(path := folder / "centres.csv", medium.centres, "%.17g", ",", header="x,y,z", comments="")
    return {"spheres": {"centres": str(path), **size}}
