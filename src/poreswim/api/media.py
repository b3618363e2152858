"""The media that `measure` and `compare` take. Each stands for an entry under `media` in a study file."""

import math
import os
from collections.abc import Mapping, Sequence, Sized
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from poreswim.api.doubts import printed
from poreswim.api.studies import scratch_folder
from poreswim.api.values import Quantity, as_path, as_written
from poreswim.media import spheres
from poreswim.media.build import build_medium
from poreswim.media.packings.packing import check_count
from poreswim.study.fields import about
from poreswim.study.geometries import PlannedMedium, plan_media
from poreswim.study.schema import Study, validate_study
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import warnings_among

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

    from poreswim.media.images import Sample

Edges: TypeAlias = "float | Quantity | Sequence[float | Quantity]"
_PIXELS_ACROSS = 800  # of a picture of spheres or pillars


def _study_of(name: str, keys: Mapping[str, Any], seed: int | None = None) -> Study:
    sweep = {"name": name, "media": [name], "swimmers": ["straight"]}
    return validate_study(as_written({"study": name, "seed": seed, "media": {name: keys}, "sweeps": [sweep]}))


def _first_recipe(name: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    """The recipe of the first replica, with the default seed. Raises what a study file with these keys would."""
    study = _study_of(name, keys)
    medium = plan_media(study)[name]
    return medium.recipe_of(medium.geometry_of(1), study.seed)


def _length(value: Any) -> Any:
    """A length as a study file would hold it. A bare number is in µm."""
    return f"{float(value)!r} um" if isinstance(value, Real) and not isinstance(value, bool) else as_written(value)


def _box(value: "Edges") -> Any:
    """One edge or three, as a study file would hold them."""
    written = as_written(value)
    return [_length(edge) for edge in written] if isinstance(written, list) else _length(written)


def _micrometres(values: Any, name: str) -> np.ndarray:
    """An array of lengths, each sphere's in a row. It holds a NaN if `values` are no lengths."""
    if isinstance(values, Sized) and getattr(values, "ndim", 1) > 0:
        check_count(len(values), name)
    try:
        return np.asarray(values.m_as("um") if hasattr(values, "m_as") else values, float)
    except (TypeError, ValueError):
        return np.array([np.nan])


class Spheres(spheres.Spheres):
    """Spheres of one size or of many, which may overlap, in a periodic box.

    `Spheres.random` draws them. For a table or a LAMMPS dump, pass `{"centres": "grains.dump"}` as the medium.

    Parameters
    ----------
    centres : array [sphere, (x, y, z)]
        In µm, or a pint quantity.
    radius : float, quantity or array [sphere]
        One radius for all, or one for each. Bare numbers are in µm.
    box : float, quantity or three of them
        The edge of a cube, or the edges along x, y and z. Bare numbers are in µm.

    Examples
    --------
    >>> pair = Spheres([[10, 10, 10], [30, 10, 10]], radius=[4, 8], box=[40, 20, 20])
    >>> pair.clearance(np.array([[20, 10, 10]])).tolist()
    [2.0]
    """

    _keys_if_drawn_anew: dict[str, Any] | None = None

    def __init__(self, centres: Any, radius: "float | Quantity | ArrayLike" = 5.0, box: "Edges" = 80.0) -> None:
        points = _micrometres(centres, "centres")
        if points.size and (points.shape[1:] != (3,) or not np.isfinite(points).all()):
            raise InputError("centres: expected finite lengths [sphere, (x, y, z)]. For a count, use Spheres.random.")
        has_many = isinstance(radius, list | tuple) or getattr(radius, "ndim", 0) > 0
        keys = {"spheres": 0, "sphere_radius": None if has_many else _length(radius), "box": _box(box)}
        size = _study_of("spheres", keys).media["spheres"]
        super().__init__(points, _micrometres(radius, "radius") if has_many else size.sphere_radius, size.box)
        with about("centres"):
            spheres.check_span(points.reshape(-1, 3), self.radius, self.box)

    @classmethod
    def random(
        cls,
        count: int | None = None,
        radius: "float | Quantity" = 5.0,
        box: "Edges" = 80.0,
        seed: int | None = None,
        *,
        porosity: float | None = None,
        sphere_radius_spread: "float | Quantity" = 0.0,
    ) -> "Spheres":
        """Draw spheres that are placed uniformly and independently. None at all is free space.

        Parameters
        ----------
        count : int, optional
            How many.
        radius : float or quantity
            The radius of each sphere, or with a spread their mean radius. A bare number is in µm.
        box : float, quantity or three of them
            The edge of a cube, or the edges along x, y and z. Bare numbers are in µm.
        seed : int, optional
            Fixes one geometry for all replicas. Without it each replica draws its own, as in a study, and
            `centres` are those of the first under the default seed of `measure`.
        porosity : float, optional
            The expected fraction of pore space, in place of `count`.
        sphere_radius_spread : float or quantity
            The standard deviation of the radii, which are log-normal. A bare number is in µm.

        Returns
        -------
        Spheres

        Examples
        --------
        >>> Spheres.random(porosity=0.5, seed=1)
        Spheres: 678 of radius 5 um in a box of 80 um, porosity about 0.50
        >>> sand = Spheres.random(porosity=0.4, radius=80, sphere_radius_spread=20, box=["1 mm", "0.8 mm", "0.8 mm"])
        >>> sand.radii.shape
        (228,)
        """
        if (count is None) == (porosity is None):
            raise InputError("Spheres.random: give either a count or a porosity.")
        sizes = {"sphere_radius": _length(radius), "sphere_radius_spread": _length(sphere_radius_spread)}
        keys = {**sizes, "box": _box(box)}
        study = _study_of("spheres", {"spheres": count, "porosity": porosity, **keys}, seed)
        spec = study.media["spheres"]
        with about("media.spheres"):  # one voxel will do here: those of characterisation are chosen later
            recipe = cls.outline(spec.model_dump(exclude_defaults=True), spec.model_dump(), math.inf).recipe
        planned = PlannedMedium("", recipe, (), 0)
        first = planned.recipe_of(planned.geometry_of(1), study.seed)
        drawn = spheres.Spheres.build(first if seed is None else {**recipe, "seed": study.seed})
        made = cls(drawn.centres, drawn.radius, drawn.box)
        if seed is None and made.has_walls:
            object.__setattr__(made, "_keys_if_drawn_anew", {"spheres": recipe["spheres"], **keys})
        return made

    def __repr__(self) -> str:
        if not self.has_walls:
            return "Spheres: none, which is free space"
        text = f"Spheres: {self.summary.replace(' spheres', '')}, porosity about {self.scales.porosity:.2f}"
        return f"{text}, drawn anew for each replica" if self._keys_if_drawn_anew else text

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the slice through the middle of the box.

        Parameters
        ----------
        path : str or Path, optional
            A file in which the figure is also saved.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from poreswim.api import plots

        edges = self.box_edges[:2] / _PIXELS_ACROSS
        x, y = (np.indices((_PIXELS_ACROSS, _PIXELS_ACROSS)) + 0.5) * edges[:, None, None]
        points = np.stack([x, y, np.full_like(x, self.box_edges[2] / 2)], axis=-1)
        pore = self.clearance(points)[..., None] > 0
        return plots.made(lambda: plots.middle_slice(pore, edges.tolist()), path)


def _keys_of_spheres(medium: spheres.Spheres, folder: Path) -> dict[str, Any]:
    """The spheres' keys in a study file. Given centres are written to `folder`."""
    if keys := getattr(medium, "_keys_if_drawn_anew", None):
        return keys
    keys = {"box": _box(medium.box)}
    if medium.are_equal:
        keys["sphere_radius"] = _length(medium.radius)
    if not medium.has_walls:
        return {"spheres": 0, **keys}
    path = folder / "centres.csv"
    if medium.are_equal:
        np.savetxt(path, medium.centres, "%.17g", ",", header="x,y,z", comments="")
    else:
        table = np.column_stack([medium.centres, medium.radii])
        np.savetxt(path, table, "%.17g", ",", header="x,y,z,radius (um)", comments="")
    return {"centres": str(path), **keys}


class Pillars:
    """A chip with a floor, a ceiling and round pillars between them. It repeats in its plane.

    Parameters
    ----------
    layout : str
        `"square"` or `"hexagonal"`, which need `pitch` and `pillar_diameter`; `"random"`, which needs `porosity` and
        `pillar_diameter`; or `"none"`.
    depth : quantity
        The length from the floor to the ceiling, as in `"5 um"`.
    pitch : quantity, optional
        The length from a pillar's centre to that of its neighbour.
    pillar_diameter : quantity, optional
        A length. Pillars may overlap.
    porosity : float, optional
        The expected fraction of pore space.
    disorder : quantity, optional
        A lattice pillar's largest shift along each axis, a length. Each replica draws its own shifts.
    box : quantity, optional
        About the length after which the chip repeats. By default, one that holds enough pillars.

    Examples
    --------
    >>> Pillars("square", pitch="15 um", pillar_diameter="12 um", depth="5 um")
    Pillars: square, pitch 15 um, pillar_diameter 12 um, depth 5 um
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
        """Draw the plane of the first replica.

        Parameters
        ----------
        path : str or Path, optional
            A file in which the figure is also saved.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from poreswim.api import plots

        chip = build_medium(self._recipe)
        pore = chip.cubic_mask(chip.box_edges[0] / _PIXELS_ACROSS)[0]
        return plots.made(lambda: plots.middle_slice(pore, tuple(chip.box_edges[:2] / pore.shape[:2])), path)


class Image:
    """A scan, or with a `depth` the design of a chip. It is read at once, and again whenever it is used.

    Parameters
    ----------
    source : str, Path or array
        A file, a folder of slices or an archive; or an array [z, y, x], which is [y, x] for a design.
    voxel_size : quantity or three of them, optional
        One edge, as in `"1.3 um"`, or those along [x, y, z]. By default, what the file states.
    pore_labels : sequence of numbers, optional
        The values that are pore, as in `[0]` or `[True]`.
    pore_range : (float, float), optional
        Or else the lowest and the highest value that is pore.
    depth : quantity, optional
        The length from a chip's floor to its ceiling.
    periodic : bool
        Repeat the sample, and do not mirror it at its faces.
    crop : str or mapping, optional
        `"auto"`, or voxels as in `{"x": [10, 90]}`.
    **reading
        How to read the file, as in a study: `shape`, `dtype`, `dataset`, `files`, `series`, `channel`, `frame` or
        `axes`.

    Examples
    --------
    >>> pore = Spheres.random(12, box=24, seed=1).pore_mask(48)
    >>> scan = Image(pore, voxel_size="0.5 um", pore_labels=[True], periodic=True)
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
        self._summary = sample.summary
        self._doubts = warnings_among(sample.warnings(math.inf))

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
        """Draw the middle slice, to check that the pores are what you think.

        Parameters
        ----------
        path : str or Path, optional
            A file in which the figure is also saved.

        Returns
        -------
        matplotlib.figure.Figure
        """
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
    return {"spheres" if medium.has_walls else "bulk": _keys_of_spheres(medium, folder)}
