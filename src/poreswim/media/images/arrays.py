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
    """Refuse an image of this shape if it has more voxels than the limit."""
    if (voxels := math.prod(shape)) > limits.MAX_VOXELS:
        raise InputError(
            f"has {voxels:.3g} voxels, which need {CHARACTERISATION_BYTES_PER_VOXEL * voxels / 1e9:.0f} GB; "
            f"the limit is {limits.MAX_VOXELS:.3g}. Crop or bin it."
        )


def refuse_other_than_numbers(dtype: np.dtype) -> None:
    """Refuse text, records and the like before they are read: each such value may take any amount of memory."""
    if dtype.kind not in "buif":
        raise InputError(f"holds values of the type {dtype}, which are not finite numbers.")


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    is_first = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0)(stream)
    return shape, dtype


def refuse_large_npy(name: str, opener: Callable[[], IO[bytes]]) -> None:
    """Refuse an NPY file in an archive by its header, before it is unpacked."""
    if name.lower().endswith(".npy") and not Path(name).name.startswith("."):
        with opener() as stream:
            refuse_too_many(_npy_header(stream)[0])


def open_npy(path: Path, _: Request) -> ImageFile:
    """Open a NumPy array."""
    with path.open("rb") as stream:
        shape, dtype = _npy_header(stream)
    refuse_other_than_numbers(dtype)
    return ImageFile(shape, lambda: np.load(path), read_part=lambda index: np.array(np.load(path, "r")[index]))


def open_npz(path: Path, request: Request) -> ImageFile:
    """Open one array of a NumPy archive."""
    archive = request.closing.enter_context(zipfile.ZipFile(path))
    shapes = {}
    dtypes = {}
    for member in archive.namelist():
        with archive.open(member) as stream:
            name = member.removesuffix(".npy")
            shapes[name], dtypes[name] = _npy_header(stream)
    name = request.named(shapes)
    refuse_other_than_numbers(dtypes[name])
    return ImageFile(shapes[name], lambda: request.closing.enter_context(np.load(path))[name])


def open_matlab_5(path: Path, request: Request) -> ImageFile:
    """Open one array of a MATLAB file from before version 7.3."""
    import scipy.io

    shapes = {name: shape for name, shape, kind in scipy.io.whosmat(path) if _MATLAB_NUMBERS.fullmatch(kind)}
    name = request.named(shapes)
    return ImageFile(shapes[name], lambda: scipy.io.loadmat(path, variable_names=[name])[name], is_matlab=True)


def open_raw(path: Path, request: Request) -> ImageFile:
    """Open a file of bare values, whose shape and type the user gives."""
    shape = request.keys.get("shape")
    dtype = request.keys.get("dtype")
    if not (shape and dtype):
        raise InputError("is in no format that poreswim knows. A raw file needs `shape: [z, y, x]` and `dtype`.")
    if not re.fullmatch(r"bool|u?int(8|16|32|64)|float(16|32|64)|[<>]?([ui][1248]|f[248])", dtype):
        raise InputError(f"has an unknown dtype '{dtype}'. Use for example uint8, uint16, float32 or >u2.")
    expected = math.prod(shape) * np.dtype(dtype).itemsize
    size = path.stat().st_size
    if expected != size:
        raise InputError(f"has {size} bytes, but shape {list(shape)} of {dtype} makes {expected}.")
    return ImageFile(tuple(shape), lambda: np.fromfile(path, dtype).reshape(shape), is_raw=True)
