"""From whatever axes a file has to one value for each voxel [z, y, x]."""

import numpy as np

from poreswim.media.images.stack import ImageFile, Request
from poreswim.support.errors import InputError

_CHOICES = {"C": ("channel", "channels"), "T": ("frame", "time frames")}
_COLOURS = (2, 3, 4)  # grey and alpha, RGB, RGBA


def _guess(shape: tuple[int, ...]) -> str:
    """The axes of a bare array, which is [z, y, x]. A last axis as short as a colour's is taken for one."""
    is_colour = len(shape) > 2 and shape[-1] in _COLOURS[1:] and min(shape[-3:-1]) > shape[-1]
    if is_colour or (len(shape) == 4 and shape[-1] in _COLOURS):
        return _guess(shape[:-1]) + "S"
    return "TCZYX".rjust(len(shape), "C")[-len(shape) :] if shape else ""


def _given_axes(image: ImageFile, given: str) -> str:
    """The user's `axes`, as a letter for each axis of the file."""
    if image.axes or image.is_raw:
        raise InputError("has a fixed order of axes, and `axes` is for bare arrays. Leave the key out.")
    letters = "".join(filter(str.isalnum, given)).upper()
    if len(letters) != len(image.shape) or len(set(letters) & set("ZYXCT")) != len(letters):
        raise InputError(
            f"has the shape {list(image.shape)}, which `axes: {given}` does not fit. "
            "Give each axis its own letter, from z, y, x, c for channels and t for time."
        )
    return letters


def _long_axes(image: ImageFile, request: Request) -> str:
    """A letter for each axis that is longer than 1."""
    letters = _given_axes(image, request.keys["axes"]) if "axes" in request.keys else image.axes
    if letters:
        return "".join(axis for axis, extent in zip(letters, image.shape, strict=False) if extent != 1)
    shape = tuple(extent for extent in image.shape if extent != 1)
    return "ZYX"[-len(shape) :] if image.is_raw else _guess(shape)


def _grey(colours: np.ndarray, is_flat: bool) -> np.ndarray:
    """The grey of colours [..., samples]. They must be equal, but for an alpha that is the same everywhere."""
    count = colours.shape[-1]
    if count != 3 and (colours[..., -1] != colours[..., -1].flat[0]).any():
        flaw = "has transparency that varies"
    elif count > 2 and any((colours[..., 0] != colours[..., other]).any() for other in (1, 2)):
        flaw = "differs between red, green and blue"
    else:
        return colours[..., 0]
    advice = "Choose a plane with `channel`, or convert it to grey."
    if is_flat:
        advice += f" If these are {count} slices that were stored as colour, save them as a grey stack."
    raise InputError(f"is a colour (RGB) image of {count} planes, and {flaw}. {advice}")


def _picks(image_axes: str, shape: tuple[int, ...], request: Request) -> tuple[list[int | slice], str]:
    """An index that takes the chosen channel and time from the array, and the axes that are then left."""
    axes = list(image_axes)
    keys = request.keys
    others = [at for at, axis in enumerate(axes) if axis in _CHOICES]
    if len(others) == 1 and "Z" not in axes and "depth" not in keys and _CHOICES[axes[others[0]]][0] not in keys:
        key, words = _CHOICES[axes[others[0]]]
        request.warnings.append(
            f"the file calls its {shape[others[0]]} planes {words}, not z. They are stacked along z here, which is "
            f"right only if they were mislabelled. Otherwise choose one with `{key}`, and give it a depth."
        )
        axes[others[0]] = "Z"
    if "channel" in keys and "C" not in axes:
        axes = ["C" if axis == "S" else axis for axis in axes]
    for letter, (key, words) in _CHOICES.items():
        if axes.count(letter) > 1:
            raise InputError(f"has the shape {list(shape)}, with more axes than z, y, x, channel and time.")
        if letter not in axes:
            request.numbered(key, 1, f"no {words}")
    index = [
        request.numbered(_CHOICES[axis][0], extent, f"{extent} {_CHOICES[axis][1]}")
        if axis in _CHOICES
        else slice(None)
        for axis, extent in zip(axes, shape, strict=True)
    ]
    return index, "".join(axis for axis in axes if axis not in _CHOICES)


def _refuse_wrong_dimensions(size: list[int], colours: int | None, has_depth: bool) -> None:
    if len(size) == 3 and has_depth:
        raise InputError(f"is 3D, of shape {size}, and `depth` is for a 2D design. Leave the key out.")
    if len(size) != (2 if has_depth else 3):
        message = f"is {len(size)}D, of shape {size}"
        if colours:
            message += f" in colour (RGB), or else a stack of only {colours} slices stored as colour"
        if len(size) == 2:
            message += ". To make a chip of it, give the height of its channels, as in `depth: 5 um` or --depth 5um"
        raise InputError(f"{message}.")


def to_voxels(image: ImageFile, request: Request) -> ImageFile:
    """The image as [z, y, x]. With a `depth` it must be a picture, and gets a z extent of 1."""
    shape = tuple(extent for extent in image.shape if extent != 1)
    index, axes = _picks(_long_axes(image, request), shape, request)
    extents = dict(zip(axes, (each for each, at in zip(shape, index, strict=True) if at == slice(None)), strict=True))
    size = [extents[axis] for axis in "ZYX" if axis in axes]
    _refuse_wrong_dimensions(size, extents.get("S"), "depth" in request.keys)
    voxels = (1, *size)[-3:]

    def read() -> np.ndarray:
        if image.read_part:
            picks = iter(index)
            values = image.read_part(tuple(0 if extent == 1 else next(picks) for extent in image.shape))
        else:
            values = image.read().reshape(shape)[tuple(index)]
        values = values.transpose([axes.index(axis) for axis in "ZYXS" if axis in axes])
        return (_grey(values, len(size) == 2) if "S" in axes else values).reshape(voxels)

    voxel_size = image.stated.complete(len(size))
    return image._replace(shape=voxels, read=read, voxel_size=voxel_size, axes="ZYX", read_part=None)
