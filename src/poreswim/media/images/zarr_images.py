"""OME-Zarr (NGFF 0.1 to 0.5) and plain Zarr: a folder of compressed chunks, with its metadata in JSON files."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from poreswim.media.images.arrays import refuse_other_than_numbers
from poreswim.media.images.stack import ImageFile, Request, listed, missing_library, reader_library
from poreswim.media.images.voxel_size import Stated
from poreswim.support.errors import InputError

_MARKS = ("zarr.json", ".zgroup", ".zarray")  # of Zarr 3, and of Zarr 2


class _Level(NamedTuple):
    """One resolution of an OME image."""

    folder: Path  # of its array
    axes: list[dict[str, str]]  # each with a name, and perhaps a type and a unit
    scale: np.ndarray  # the voxel's edge along each axis, in that axis's unit


def is_zarr(path: Path) -> bool:
    """Whether `path` is the folder of a Zarr group or array."""
    return path.is_dir() and any((path / mark).is_file() for mark in _MARKS)


def _metadata_file(folder: Path) -> Path:
    return folder / "zarr.json" if (folder / "zarr.json").exists() else folder / ".zattrs"


def _metadata(folder: Path) -> dict[str, Any]:
    file = _metadata_file(folder)
    return dict(json.loads(file.read_bytes())) if file.exists() else {}


def _is_array(folder: Path) -> bool:
    return (folder / ".zarray").exists() or _metadata(folder).get("node_type") == "array"


def _groups_above(folder: Path) -> list[Path]:
    """The groups that hold `folder`. A user may name one level of an image, whose axes and scale stand there."""
    parent = folder.resolve().parent
    return [parent, *_groups_above(parent)] if parent != parent.parent and is_zarr(parent) else []


def zarr_files(root: Path) -> list[Path]:
    """Every file that decides what is read from `root`."""
    inside = [file for file in sorted(root.rglob("*")) if file.name.startswith(".z") or not file.name.startswith(".")]
    return [file for file in (*inside, *map(_metadata_file, _groups_above(root))) if file.is_file()]


def _nodes(folder: Path) -> Iterator[Path]:
    """The folder, and all groups and arrays within it. Numbered ones come in the order of their numbers."""
    yield folder
    if not _is_array(folder):
        for child in sorted(folder.iterdir(), key=lambda each: (len(each.name), each.name)):
            if is_zarr(child):
                yield from _nodes(child)


def _scale(entry: Mapping[str, Any], count: int) -> np.ndarray:
    steps = entry.get("coordinateTransformations") or []
    return np.prod([np.ones(count), *(step["scale"] for step in steps if "scale" in step)], axis=0)


def _images_in(group: Path) -> Iterator[list[_Level]]:
    """The OME images that a group describes, each as its levels, finest first."""
    metadata = _metadata(group)
    attributes = metadata.get("attributes", metadata)
    for image in attributes.get("ome", attributes).get("multiscales", []):
        # Before NGFF 0.3 the axes were always these five, and in 0.3 they were bare names.
        axes = [axis if isinstance(axis, dict) else {"name": axis} for axis in image.get("axes", "tczyx")]
        shared = _scale(image, len(axes))
        yield [_Level(group / each["path"], axes, shared * _scale(each, len(axes))) for each in image["datasets"]]


def _letters(axes: list[dict[str, str]]) -> str:
    """A letter for each OME axis. Those of space go by their names, or else are z, y and x in turn."""
    names = [axis["name"].upper() for axis in axes]
    by_name = {"X": "space", "Y": "space", "Z": "space", "T": "time"}
    kinds = [axis.get("type") or by_name.get(name) for axis, name in zip(axes, names, strict=True)]
    space = [name for name, kind in zip(names, kinds, strict=True) if kind == "space"]
    in_turn = iter(space if set(space) <= set("ZYX") else "ZYX"[-len(space) :])
    return "".join(next(in_turn) if kind == "space" else "T" if kind == "time" else "C" for kind in kinds)


def _name_in(root: Path, folder: Path) -> str:
    return folder.relative_to(root).as_posix()


def _chosen_array(root: Path, images: list[list[_Level]], request: Request, zarr: Any) -> Path:
    """The folder of the array that `dataset` names, or else of the finest level of the image that `series` picks."""
    if _is_array(root):
        return root
    if images and "dataset" not in request.keys:
        scans = [each for each in images if "labels" not in PurePosixPath(_name_in(root, each[0].folder)).parts]
        scans = scans or images
        names = listed([_name_in(root, each[0].folder.parent) for each in scans])
        return scans[request.numbered("series", len(scans), f"{len(scans)} series, in {names}")][0].folder
    arrays = {_name_in(root, node): node for node in _nodes(root) if _is_array(node)}
    for finest, *_ in images:  # an image's own name, such as labels/pores, stands for its finest level
        if finest.folder.parent != root:
            arrays.setdefault(_name_in(root, finest.folder.parent), finest.folder)
    return arrays[request.named({name: zarr.open_array(node, mode="r").shape for name, node in arrays.items()})]


def _plain_axes(array: Any) -> str:
    """The axes of an array without OME metadata, if its writer named them as xarray does."""
    names = getattr(array.metadata, "dimension_names", None) or array.attrs.get("_ARRAY_DIMENSIONS", [])
    letters = "".join(str(name)[:1].upper() for name in names)
    return letters if len(set(letters)) == len(letters) and set("XY") <= set(letters) <= set("XYZTC") else ""


def _has_lost_chunks(array: Any, index: tuple[int | slice, ...], values: np.ndarray) -> bool:
    """Whether chunks of nothing but the fill value border on much else.

    Writers leave out such chunks, so a missing file alone is no fault. But a real empty region fades out.
    """
    if array.nchunks_initialized == array.nchunks:
        return False
    fill = array.fill_value or 0
    chunk = [size for size, at in zip(array.chunks, index, strict=True) if isinstance(at, slice)]
    for corner in np.ndindex(*-(np.negative(values.shape) // chunk)):
        box = [slice(at * size, (at + 1) * size) for at, size in zip(corner, chunk, strict=True)]
        if (values[tuple(box)] != fill).any():
            continue
        for axis, side in enumerate(box):
            for beside in {side.start - 1, side.stop} & set(range(values.shape[axis])):
                face = values[(*box[:axis], beside, *box[axis + 1 :])] != fill
                if face.size >= 256 and 0.25 < face.mean() < 1:  # a face without any fill is a flat wall
                    return True
    return False


def open_zarr(root: Path, request: Request) -> ImageFile:
    """Open an array of a Zarr folder. Only the chunks of the chosen channel and time are read."""
    zarr = reader_library("zarr", "in the Zarr format")
    if int(zarr.__version__.partition(".")[0]) < 3:
        raise missing_library("zarr", "in the Zarr format")
    images = [image for node in _nodes(root) for image in _images_in(node)]
    folder = _chosen_array(root, images, request, zarr)
    array = zarr.open_array(folder, mode="r")
    refuse_other_than_numbers(array.dtype)

    def read_part(index: tuple[int | slice, ...]) -> np.ndarray:
        values = np.asarray(array[index])
        if _has_lost_chunks(array, index, values):
            request.warnings.append(
                f"chunks are missing where the sample goes on, and are read as {array.fill_value or 0}. "
                "Was the folder copied whole?"
            )
        return values

    image = ImageFile(array.shape, lambda: array[...], axes=_plain_axes(array), read_part=read_part)
    images += [each for group in _groups_above(root) for each in _images_in(group)]
    level = next((level for each in images for level in each if level.folder.resolve() == folder.resolve()), None)
    if level is None:
        return image
    letters = _letters(level.axes)
    if len(letters) != array.ndim:
        raise InputError(f"names {len(letters)} axes, but its array has the shape {list(array.shape)}.")
    space = [letters.index(axis) for axis in "XYZ" if axis in letters]
    stated = Stated.of(level.scale[space], [level.axes[at].get("unit", "") for at in space])
    return image._replace(axes=letters, stated=stated)
