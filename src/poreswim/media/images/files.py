"""3D images on disk: TIFF stacks, folders of slices, NPY, HDF5, raw, and a zip of any one of them."""

import logging
import math
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import tifffile

from poreswim.errors import InputError
from poreswim.media.voxel_size import VoxelSize, voxel_size_of

TIFF = (".tif", ".tiff", ".btf")
SLICES = (*TIFF, ".png", ".bmp", ".jpg", ".jpeg", ".pgm")
HDF5 = (".h5", ".hdf5", ".hdf", ".nxs")
VOLUMES = (*HDF5, ".npy", ".raw", ".bin", ".vol")
MAX_UNZIPPED_BYTES = 20e9
_IN_COLOUR = "is a colour (RGB) image. Convert it to one grey value or label for each voxel."


class ImageFile(NamedTuple):
    shape: tuple[int, ...]
    read: Callable[[], np.ndarray]  # [z, y, x]
    voxel_size: VoxelSize | None = None


def _visible(folder: Path) -> list[Path]:
    def natural(path: Path) -> list[Any]:
        return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"([0-9]+)", path.name.lower()))]

    return sorted((path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX"))), key=natural)


def files_of(path: Path) -> list[Path]:
    """The file itself, or a folder's slices in natural order: slice2 comes before slice10."""
    if not path.exists():
        raise InputError(f"cannot read {path}: there is no such file or folder.")
    if not path.is_dir():
        return [path]
    slices = [file for file in _visible(path) if file.suffix.lower() in SLICES]
    if not slices:
        raise InputError(f"the folder {path} holds no slices ({', '.join(SLICES)}).")
    return slices


def _unzip(path: Path, folder: Path, raw: bool) -> Path:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNZIPPED_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_UNZIPPED_BYTES / 1e9:g} GB.")
        archive.extractall(folder)
    while True:
        images = [file for file in _visible(folder) if file.suffix.lower() in SLICES + VOLUMES]
        inner = [file for file in _visible(folder) if file.is_dir() or raw]
        if len(images) > 1 and all(file.suffix.lower() in SLICES for file in images):
            return folder
        if len(images or inner) != 1:
            raise InputError(f"must hold one image or one folder of slices, but holds {len(images or inner)}.")
        if not (folder := (images or inner)[0]).is_dir():
            return folder


def _read_slice(path: Path) -> np.ndarray:
    import imageio.v3

    pixels = tifffile.imread(path) if path.suffix.lower() in TIFF else imageio.v3.imread(path)
    if pixels.ndim == 3 and pixels.shape[2] in (2, 3, 4):
        raise InputError(f"holds {path.name}, which {_IN_COLOUR}")
    if pixels.ndim != 2:
        raise InputError(f"holds {path.name}, which is not a single slice. Name a stack by its own path.")
    return pixels


def _open_slices(folder: Path) -> ImageFile:
    files = files_of(folder)
    if len(suffixes := sorted({file.suffix.lower() for file in files})) > 1:
        raise InputError(f"mixes {' and '.join(suffixes)} files. Keep the slices of one stack alone in their folder.")
    first = _read_slice(files[0])

    def read() -> np.ndarray:
        stack = np.empty((len(files), *first.shape), first.dtype)
        for index, file in enumerate(files):
            pixels = _read_slice(file)
            if (pixels.shape, pixels.dtype) != (first.shape, first.dtype):
                raise InputError(
                    f"holds unequal slices: {file.name} is {pixels.shape} {pixels.dtype}, but {files[0].name} "
                    f"is {first.shape} {first.dtype}."
                )
            stack[index] = pixels
        return stack

    voxel_size = None
    if files[0].suffix.lower() in TIFF:
        with tifffile.TiffFile(files[0]) as tiff:
            voxel_size = voxel_size_of(tiff)
    return ImageFile((len(files), *first.shape), read, voxel_size)


class _Complaints(logging.Handler):
    """tifffile only logs that a stack breaks off, and returns the slices before the break."""

    def emit(self, record: logging.LogRecord) -> None:
        if re.search("invalid|corrupt|failed to|missing|truncated", record.getMessage(), re.IGNORECASE):
            raise EOFError(re.sub(r"<.*?> ", "", record.getMessage()))


def _open_tiff(path: Path, stack: ExitStack) -> ImageFile:
    complaints, log = _Complaints(logging.WARNING), logging.getLogger("tifffile")
    log.addHandler(complaints)
    stack.callback(log.removeHandler, complaints)
    tiff = stack.enter_context(tifffile.TiffFile(path))
    pages, series = len(tiff.pages), tiff.series
    if series[0].keyframe.samplesperpixel > 1:
        raise InputError(_IN_COLOUR)
    if len(series) > 1:  # written slice by slice, or in blocks
        if len(kinds := {(each.keyframe.shape, each.dtype) for each in series}) > 1:
            raise InputError(f"holds images of {len(kinds)} different sizes or types. Save the one stack alone.")
        return ImageFile((pages, *series[0].keyframe.shape), lambda: tiff.asarray(key=slice(None)), voxel_size_of(tiff))
    return ImageFile(series[0].shape, series[0].asarray, voxel_size_of(tiff))


def _open_hdf5(path: Path, dataset: str | None, stack: ExitStack) -> ImageFile:
    file = stack.enter_context(h5py.File(path, "r"))
    names: list[str] = []
    file.visit(names.append)
    arrays = [name for name in names if isinstance(file[name], h5py.Dataset) and file[name].ndim >= 2]
    chosen = [name for name in arrays if file[name].ndim >= 3] or arrays
    if dataset:
        chosen = [name for name in arrays if name == dataset.strip("/")]
    if len(chosen) != 1:
        raise InputError(f"needs `dataset` to name one of its arrays: {', '.join(arrays) or 'it has none'}.")
    return ImageFile(file[chosen[0]].shape, lambda: file[chosen[0]][()])


def _open_raw(path: Path, shape: Sequence[int] | None, dtype: str | None) -> ImageFile:
    if not (shape and dtype):
        raise InputError("is not TIFF, NPY, HDF5 or zip. A raw file needs `shape: [z, y, x]` and `dtype`.")
    if not re.fullmatch(r"bool|u?int(8|16|32|64)|float(16|32|64)|[<>]?([ui][1248]|f[248])", dtype):
        raise InputError(f"has an unknown dtype '{dtype}'. Use for example uint8, uint16, float32 or >u2.")
    expected, size = math.prod(shape) * np.dtype(dtype).itemsize, path.stat().st_size
    if expected != size:
        raise InputError(f"has {size} bytes, but shape {list(shape)} of {dtype} makes {expected}.")
    return ImageFile(tuple(shape), lambda: np.fromfile(path, dtype).reshape(shape))


def _open_any(
    path: Path, shape: Sequence[int] | None, dtype: str | None, dataset: str | None, stack: ExitStack
) -> ImageFile:
    if path.suffix.lower() == ".zip":
        path = _unzip(path, Path(stack.enter_context(tempfile.TemporaryDirectory())), raw=bool(shape))
    suffix = path.suffix.lower()
    if path.is_dir():
        return _open_slices(path)
    if suffix in TIFF:
        return _open_tiff(path, stack)
    if suffix in HDF5:
        return _open_hdf5(path, dataset, stack)
    if suffix == ".npy":
        return ImageFile(np.load(path, mmap_mode="r").shape, lambda: np.load(path))
    if suffix in SLICES:
        raise InputError("is a single 2D picture. Give the folder that holds all the slices.")
    return _open_raw(path, shape, dtype)


@contextmanager
def open_image(path: Path, shape: Sequence[int] | None, dtype: str | None, dataset: str | None) -> Iterator[ImageFile]:
    """Whatever goes wrong in the block, reading included, becomes an InputError that names `path`."""
    files_of(path)
    try:
        with ExitStack() as stack:
            image = _open_any(path, shape, dtype, dataset, stack)
            extents = tuple(extent for extent in image.shape if extent != 1)
            if len(extents) == 4 and extents[-1] in (3, 4):
                raise InputError(_IN_COLOUR)
            if len(extents) != 3:
                raise InputError(
                    f"is {len(extents)}D, of shape {list(extents)}. A medium needs a 3D stack with one channel."
                )
            yield ImageFile(extents, lambda: image.read().reshape(extents), image.voxel_size)
    except InputError as cause:
        raise InputError(f"{path} {cause}") from None
    except Exception as cause:  # each library has its own errors for a broken file
        if "imagecodecs" in str(cause):
            raise InputError(f"{path} is compressed in a way that needs `pip install imagecodecs`.") from None
        raise InputError(f"{path} is truncated or damaged: {cause}.") from None


def count_voxels(path: Path, shape: Sequence[int] | None, dtype: str | None, dataset: str | None) -> int:
    with open_image(path, shape, dtype, dataset) as image:
        return math.prod(image.shape)
