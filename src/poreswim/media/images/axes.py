"""From whatever axes a file has to one value for each voxel [z, y, x]."""

import numpy as np

from poreswim.media.images.stack import ImageFile, Request
from poreswim.support.errors import InputError

_CHOICES = {"C": ("channel", "channels"), "T": ("frame", "time frames")}
_COLOURS = (2, 3, 4)  # grey and alpha, RGB, RGBA


def _guess(shape: tuple[int, ...]) -> str:
    """A bare array is [z, y, x]. A last axis as short as a colour's is taken for one."""
    is_colour = len(shape) > 2 and shape[-1] in _COLOURS[1:] and min(shape[-3:-1]) > shape[-1]
    if is_colour or (len(shape) == 4 and shape[-1] in _COLOURS):
        return _guess(shape[:-1]) + "S"
    return ("C" * len(shape) + "TCZYX")[-len(shape) :] if shape else ""


def _grey(colours: np.ndarray, is_flat: bool) -> np.ndarray:
    """Of [..., samples], which must be equal, but for an alpha that is the same everywhere."""
    count = colours.shape[-1]
    if count != 3 and (colours[..., -1] != colours[..., -1].flat[0]).any():
        flaw = "has transparency that varies"
    elif count > 2 and any((colours[..., 0] != colours[..., other]).any() for other in (1, 2)):
        flaw = "differs between red, green and blue"
    else:
        return colours[..., 0]
    raise InputError(
        f"is a colour (RGB) image of {count} planes, and {flaw}. Choose a plane with `channel`, or convert it to grey."
        + f" If these are {count} slices that were stored as colour, save them as a grey stack." * is_flat
    )


def _picks(image_axes: str, shape: tuple[int, ...], request: Request) -> tuple[list[int | slice], str]:
    """An index for the array, and the axes that are then left."""
    axes, keys = list(image_axes), request.keys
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


def to_voxels(image: ImageFile, request: Request) -> ImageFile:
    """With a `depth`, the image must be a picture, and gets a z extent of 1."""
    shape = tuple(extent for extent in image.shape if extent != 1)
    named = "".join(axis for axis, extent in zip(image.axes, image.shape, strict=False) if extent != 1)
    index, axes = _picks(named or ("ZYX"[-len(shape) :] if image.is_raw else _guess(shape)), shape, request)
    extents = dict(zip(axes, (each for each, at in zip(shape, index, strict=True) if at == slice(None)), strict=True))
    space = [axis for axis in "ZYX" if axis in axes]
    size = [extents[axis] for axis in space]
    if len(space) == 3 and "depth" in request.keys:
        raise InputError(f"is 3D, of shape {size}, and `depth` is for a 2D design. Leave the key out.")
    if len(space) != (2 if "depth" in request.keys else 3):
        colours = f" in colour (RGB), or else a stack of only {extents.get('S')} slices stored as colour" * (
            "S" in axes
        )
        advice = " To make a chip of it, give the height of its channels, as in `depth: 5 um` or --depth 5um."
        raise InputError(f"is {len(space)}D, of shape {size}{colours}.{advice * (len(space) == 2)}")
    voxels = (1, *size)[-3:]

    def read() -> np.ndarray:
        values = image.read().reshape(shape)[tuple(index)]
        values = values.transpose([axes.index(axis) for axis in "ZYXS" if axis in axes])
        return (_grey(values, len(space) == 2) if "S" in axes else values).reshape(voxels)

    return ImageFile(voxels, read, image.stated.complete(len(space)), image.stated, "ZYX", image.is_raw)
