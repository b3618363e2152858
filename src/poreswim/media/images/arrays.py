"""Bare arrays: NPY, NPZ, MATLAB 5 and raw bytes."""

import math
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from poreswim.media.base import CHARACTERISATION_BYTES_PER_VOXEL
from poreswim.media.images.stack import ImageFile, Request
from poreswim.support import limits
from poreswim.support.errors import InputError

_MATLAB_NUMBERS = re.compile(r"double|single|logical|u?int\d+")


def refuse_too_many(shape: tuple[int, ...]) -> None:
    if (voxels := math.prod(shape)) > limits.MAX_VOXELS:
        raise InputError(
            f"has {voxels:.3g} voxels, which need {CHARACTERISATION_BYTES_PER_VOXEL * voxels / 1e9:.0f} GB; "
            f"the limit is {limits.MAX_VOXELS:.3g}. Crop or bin it."
        )


def _npy_shape(stream: IO[bytes]) -> tuple[int, ...]:
    is_first = np.lib.format.read_magic(stream) == (1, 0)
    return (np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0)(stream)[0]


def refuse_large_npy(name: str, opener: Callable[[], IO[bytes]]) -> None:
    """For a member of an archive, which need not be unpacked to tell."""
    if name.lower().endswith(".npy") and not Path(name).name.startswith("."):
        with opener() as stream:
            refuse_too_many(_npy_shape(stream))


def open_npy(path: Path, _: Request) -> ImageFile:
    with path.open("rb") as stream:
        return ImageFile(_npy_shape(stream), lambda: np.load(path))


def open_npz(path: Path, request: Request) -> ImageFile:
    archive, shapes = request.closing.enter_context(zipfile.ZipFile(path)), {}
    for member in archive.namelist():
        with archive.open(member) as stream:
            shapes[member.removesuffix(".npy")] = _npy_shape(stream)
    name = request.named(shapes)
    return ImageFile(shapes[name], lambda: request.closing.enter_context(np.load(path))[name])


def open_matlab_5(path: Path, request: Request) -> ImageFile:
    import scipy.io

    shapes = {name: shape for name, shape, kind in scipy.io.whosmat(path) if _MATLAB_NUMBERS.fullmatch(kind)}
    name = request.named(shapes)
    return ImageFile(shapes[name], lambda: scipy.io.loadmat(path, variable_names=[name])[name])


def open_raw(path: Path, request: Request) -> ImageFile:
    shape, dtype = request.keys.get("shape"), request.keys.get("dtype")
    if not (shape and dtype):
        raise InputError("is in no format that poreswim knows. A raw file needs `shape: [z, y, x]` and `dtype`.")
    if not re.fullmatch(r"bool|u?int(8|16|32|64)|float(16|32|64)|[<>]?([ui][1248]|f[248])", dtype):
        raise InputError(f"has an unknown dtype '{dtype}'. Use for example uint8, uint16, float32 or >u2.")
    expected, size = math.prod(shape) * np.dtype(dtype).itemsize, path.stat().st_size
    if expected != size:
        raise InputError(f"has {size} bytes, but shape {list(shape)} of {dtype} makes {expected}.")
    return ImageFile(tuple(shape), lambda: np.fromfile(path, dtype).reshape(shape), is_raw=True)
