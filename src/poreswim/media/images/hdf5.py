"""HDF5, and the formats built on it or like it: NeXus, MATLAB 7.3 and NetCDF."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from poreswim.media.images.arrays import open_matlab_5, refuse_other_than_numbers
from poreswim.media.images.stack import ImageFile, Request
from poreswim.media.images.voxel_size import Stated
from poreswim.support import files
from poreswim.support.errors import InputError

_DEEPEST = 12  # links may form a ring


def _datasets(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every array in a group with its name, through links too. A link that leads nowhere gives None."""
    for name in group:
        item = group.get(name)
        if item is None or (isinstance(item, h5py.Dataset) and item.shape):
            yield prefix + name, item
        elif (
            isinstance(item, h5py.Group) and prefix.count("/") < _DEEPEST and name != "#refs#" and item != group.parent
        ):
            yield from _datasets(item, f"{prefix}{name}/")


def _chosen(path: Path, request: Request) -> Any:
    found = dict(_datasets(request.closing.enter_context(files.open_hdf5(path))))
    if not request.keys.get("dataset") and (broken := [name for name, item in found.items() if item is None]):
        raise InputError(
            f"has a link, {broken[0]}, to a file or array that is missing. Bring it, or name another `dataset`."
        )
    found = {name: item for name, item in found.items() if item is not None}
    if not request.keys.get("dataset"):  # two names for one array leave no choice to make
        found = {name: item for item, name in {item: name for name, item in found.items()}.items()}
    chosen = found[request.named({name: item.shape for name, item in found.items()})]
    for source in chosen.virtual_sources() if chosen.is_virtual else ():
        if source.file_name != "." and not (path.parent / source.file_name).exists():
            raise InputError(f"takes its values from {source.file_name}, which is missing.")
    refuse_other_than_numbers(chosen.dtype)
    return chosen


def open_hdf5(path: Path, request: Request) -> ImageFile:
    """Open one array of an HDF5 or NeXus file."""
    dataset = _chosen(path, request)
    sizes = np.ravel(dataset.attrs.get("element_size_um", []))[::-1]  # as Fiji and ilastik write it
    stated = Stated.of(sizes, ["um"] * len(sizes))
    return ImageFile(dataset.shape, lambda: dataset[()], stated=stated, read_part=lambda index: dataset[index])


def open_matlab(path: Path, request: Request) -> ImageFile:
    """Open one array of a MATLAB file of any version."""
    if not h5py.is_hdf5(path):
        return open_matlab_5(path, request)
    dataset = _chosen(path, request)
    return ImageFile(dataset.shape[::-1], lambda: dataset[()].T, is_matlab=True)  # it stores the axes in reverse


def _decoded(variable: Any) -> np.ndarray:
    """A variable's values by NetCDF's conventions, as a viewer shows them."""
    facts = getattr(variable, "attrs", None) or getattr(variable, "_attributes", {})
    values = np.array(variable[...])
    missing = values == np.ravel(facts["_FillValue"])[0] if "_FillValue" in facts else np.False_
    if "true" in str(facts.get("_Unsigned", "")).lower():
        values = values.view(values.dtype.str.replace("i", "u"))
    if "scale_factor" in facts or "add_offset" in facts or missing.any():
        scale, offset = (np.ravel(facts.get(key, usual))[0] for key, usual in (("scale_factor", 1), ("add_offset", 0)))
        return np.where(missing, np.nan, values * float(scale) + offset).astype(np.float32)
    return values


def _with_dimensions(variable: Any, names: Sequence[str], scales: Mapping[str, tuple[Any, Any]]) -> ImageFile:
    """A NetCDF variable as an image. `scales` has the coordinates and unit of the dimensions that give them."""
    letters = "".join(name[:1].upper() for name in names)
    is_named = len(set(letters)) == len(letters) and {"X", "Y"} <= set(letters) <= set("XYZTC")
    along = [names[letters.index(axis)] for axis in "XYZ" if axis in letters] if is_named else names[::-1][:3]
    pairs = [scales.get(name, ((), "")) for name in along]
    steps = [np.ptp(places[:].astype(float)) / (len(places) - 1) if len(places) > 1 else None for places, _ in pairs]
    stated = Stated.of(steps, [unit for _, unit in pairs])
    return ImageFile(tuple(variable.shape), lambda: _decoded(variable), stated=stated, axes=letters if is_named else "")


def open_netcdf(path: Path, request: Request) -> ImageFile:
    """Open one variable of a NetCDF file, of version 3 or 4."""
    if h5py.is_hdf5(path):
        dataset = _chosen(path, request)
        found = {axis[0].name.rpartition("/")[2]: axis[0] for axis in dataset.dims if len(axis)}
        scales = {name: (scale, scale.attrs.get("units", "")) for name, scale in found.items()}
        return _with_dimensions(dataset, list(found) if len(found) == dataset.ndim else ["?"] * dataset.ndim, scales)
    import warnings

    import scipy.io

    request.closing.enter_context(warnings.catch_warnings(action="ignore"))  # of arrays that outlive the mapped file
    variables = request.closing.enter_context(scipy.io.netcdf_file(path)).variables
    variable = variables[request.named({name: each.shape for name, each in variables.items()})]
    scales = {
        name: (np.array(each[:]), getattr(each, "units", ""))
        for name, each in variables.items()
        if each.dimensions == (name,)
    }
    return _with_dimensions(variable, variable.dimensions, scales)


def companions(path: Path) -> list[Path]:
    """The files that external links and virtual datasets lead to."""
    with files.open_hdf5(path) as file:
        found = [item for _, item in _datasets(file) if item is not None]
        sources = [
            path.parent / source.file_name for item in found if item.is_virtual for source in item.virtual_sources()
        ]
        return [*(Path(item.file.filename) for item in found), *sources]
