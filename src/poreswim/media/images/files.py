"""An image on disk: which files belong to it, and which reader opens it. Readers are imported when needed."""

import contextlib
import importlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from poreswim.media.images import archives
from poreswim.media.images.arrays import open_raw, refuse_too_many
from poreswim.media.images.axes import to_voxels
from poreswim.media.images.dicom import is_dicom, open_dicom
from poreswim.media.images.explaining import noting
from poreswim.media.images.folders import PICTURES, SLICES, TIFF, name_pattern, open_slices, stack_among, visible
from poreswim.media.images.stack import ImageFile, Request, listed, missing_library
from poreswim.media.images.zarr_images import is_zarr, open_zarr, zarr_files
from poreswim.support import limits
from poreswim.support.errors import InputError

HDF5 = (".h5", ".hdf5", ".hdf", ".nxs")
RAW = (".raw", ".bin", ".vol")
MAX_UNZIPPED_BYTES = limits.MAX_UNPACKED_BYTES
_READERS = {
    **dict.fromkeys(TIFF, "tiff:open_tiff"),
    **dict.fromkeys(PICTURES, "pictures:open_picture"),
    **dict.fromkeys(HDF5, "hdf5:open_hdf5"),
    **dict.fromkeys((".nc", ".nc4", ".cdf"), "hdf5:open_netcdf"),
    **dict.fromkeys((".mhd", ".mha"), "medical:open_metaimage"),
    **dict.fromkeys((".nrrd", ".nhdr"), "medical:open_nrrd"),
    **dict.fromkeys((".nii", ".nii.gz", ".hdr"), "medical:open_nifti"),
    **dict.fromkeys((".vti", ".vtk"), "vtk_images:open_vtk"),
    ".mat": "hdf5:open_matlab",
    ".npy": "arrays:open_npy",
    ".npz": "arrays:open_npz",
}
_WITH_COMPANIONS = (*TIFF, *HDF5, ".mhd", ".nhdr", ".hdr")
VOLUMES = (*(suffix for suffix in _READERS if suffix not in SLICES), *RAW)
_EXPORT = "Open it in Fiji or in its own program, and save it as a TIFF stack."
_NOT_READ = {
    **dict.fromkeys(
        (".stl", ".obj", ".ply", ".vtp", ".vtu", ".step", ".stp"), "a surface mesh or CAD model. Voxelise it first."
    ),
    **dict.fromkeys(
        (".dxf", ".dwg", ".gds", ".svg", ".pdf"), "a vector drawing. Export it as a PNG, and give it a depth."
    ),
    ".am": f"an Amira file. {_EXPORT}",
    **dict.fromkeys((".czi", ".lif", ".nd2", ".oib", ".ims", ".txm", ".vgi"), f"in a maker's own format. {_EXPORT}"),
}


def _suffix(path: Path) -> str:
    return ".nii.gz" if path.name.lower().endswith(".nii.gz") else path.suffix.lower()


def is_image(path: Path) -> bool:
    """Whether a path is a folder, or a file that looks like an image or an archive."""
    return path.is_dir() or _suffix(path) in (*_READERS, *RAW, *archives.SUFFIXES) or is_dicom(path)


def _function(name: str) -> Any:
    module, _, function = name.partition(":")
    return getattr(importlib.import_module(f"{__package__}.{module}"), function)


def _companions(path: Path) -> list[Path]:
    found: list[Path] = []
    if _suffix(path) in _WITH_COMPANIONS:
        with contextlib.suppress(Exception):  # opening it will say what is wrong
            found = _function(_READERS[_suffix(path)].partition(":")[0] + ":companions")(path)
    return [file for file in dict.fromkeys(found) if file.is_file() and not file.samefile(path)]


def _is_packed_slice(file: Path) -> bool:
    inner = archives.inner_name(file)
    return inner != file.name and Path(inner).suffix.lower() in (*SLICES, ".dcm")


def _slices_in(folder: Path) -> list[Path]:
    """A folder's slices. Beside plain ones, a packed one counts only if it is named like them and is no copy."""
    files = visible(folder)
    plain = [file for file in files if is_dicom(file)] or [file for file in files if _suffix(file) in SLICES]
    names = {file.name for file in plain}
    patterns = {name_pattern(name) for name in names}
    packed = {archives.inner_name(file): file for file in files if _is_packed_slice(file)}
    joining = [name for name in packed.keys() - names if not plain or name_pattern(name) in patterns]
    chosen = {*plain, *(packed[name] for name in joining)}
    return [file for file in files if file in chosen]


def files_of(path: Path) -> list[Path]:
    """The file itself and those that it refers to, or a folder's slices in natural order."""
    if not path.exists():
        raise InputError(f"cannot read {path}: there is no such file or folder.")
    if not path.is_dir():
        return [path, *_companions(path)]
    if is_zarr(path):
        return zarr_files(path)
    if not (slices := _slices_in(path)):
        raise InputError(f"the folder {path} holds no slices ({', '.join(SLICES)} or DICOM).")
    return slices


def _content_of(folder: Path, request: Request) -> Path:
    """The one image, or folder of slices, in an unpacked archive."""
    if is_zarr(folder):
        return folder
    entries = visible(folder)
    request.used.add("files")
    if wanted := request.keys.get("files"):
        entries = [entry for entry in entries if entry.is_dir() or fnmatchcase(entry.name, wanted)]
    images = [file for file in entries if file.is_file() and is_image(file)]
    if "shape" in request.keys:  # a raw file may come with a header that we need not read
        images = [file for file in images if _suffix(file) in RAW] or images
    described = {other for file in images if _suffix(file) not in TIFF for other in _companions(file)}
    images = [file for file in images if file not in described]
    folders = [each for each in entries if each.is_dir()]
    suffixes = {"" if is_dicom(file) or _is_packed_slice(file) else _suffix(file) for file in images}
    numbered = sum(bool(re.search("[0-9]", file.name)) for file in images)
    if len(images) > 1 and suffixes <= {"", *SLICES} and len(suffixes) < len(images) and (numbered or len(images) > 4):
        return folder
    if all(suffix in PICTURES for suffix in suffixes):  # a picture beside a folder may be a mere preview
        images += folders
    found = images or entries
    if len(found) > 1 and wanted:
        found = [entry for entry in found if fnmatchcase(entry.name, wanted)] or found
    if len(found) != 1:
        names = listed([entry.name for entry in found]) or "none"
        raise InputError(f"must hold one image or one folder of slices, but holds {names}. Choose one with `files`.")
    if found[0].name == wanted:
        request.keys = {key: value for key, value in request.keys.items() if key != "files"}
    return _content_of(found[0], request) if found[0].is_dir() else found[0]


def _open_any(path: Path, request: Request) -> ImageFile:
    for _ in range(3):  # as in a zip of a tar of a gzip
        if path.is_file() and _suffix(path) not in _READERS and _suffix(path) in archives.SUFFIXES:
            path = _content_of(archives.unpack([path], request), request)
    if is_zarr(path):
        return open_zarr(path, request)
    if path.is_dir():
        request.used.add("files")
        files = _slices_in(path)
        if any(map(_is_packed_slice, files)):
            files = _slices_in(archives.unpack(files, request))
            if wanted := request.keys.get("files"):
                request.keys = {**request.keys, "files": archives.inner_name(Path(wanted))}
        if is_dicom(files[0]):
            return open_dicom(
                [file for file in files if fnmatchcase(file.name, request.keys.get("files", "*"))], request
            )
        files = stack_among(files, request)
        if len(files) == 1 or (_suffix(files[0]) in TIFF and _function("tiff:is_part_of_more_than_a_stack")(files[0])):
            return _open_any(files[0], request)
        return open_slices(files)
    if _suffix(path) in _READERS:
        return _function(_READERS[_suffix(path)])(path, request)
    if is_dicom(path):
        return open_dicom([path], request)
    if _suffix(path) in _NOT_READ and "shape" not in request.keys:
        raise InputError(f"is {_NOT_READ[_suffix(path)]}")
    return open_raw(path, request)


@contextmanager
def _naming_errors(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in the block into an InputError that starts with the path."""
    try:
        yield
    except InputError as cause:
        raise type(cause)(f"{path} {cause}") from None
    except Exception as cause:  # each library has its own errors for a broken file
        if "imagecodecs" in str(cause):
            raise InputError(f"{path} {missing_library('imagecodecs', 'compressed')}") from None
        last_line = str(cause).strip().rpartition("\n")[2].rstrip(".")
        raise InputError(f"{path} is truncated or damaged: {last_line}.") from None


@contextmanager
def opened(recipe: Mapping[str, Any]) -> Iterator[tuple[ImageFile, list[str]]]:
    """The image of a medium, and warnings about it. Whatever goes wrong in the block becomes an InputError."""
    path = Path(recipe["image"])
    files_of(path)
    request = Request({key: value for key, value in recipe.items() if value is not None}, ExitStack())
    with noting(lambda: request.warnings), _naming_errors(path), request.closing:
        refuse_too_many(tuple(request.keys.get("shape", ())))
        image = _open_any(path, request)
        voxels = to_voxels(image, request)
        unused = request.keys.keys() - request.used
        if pointless := unused & {"series", "files"}:
            raise InputError(f"has nothing for `{min(pointless)}` to choose from. Leave the key out.")
        if "dataset" in unused:
            request.warnings.append("it has no named arrays, so `dataset` is ignored.")
        refuse_too_many(voxels.shape)
        if not image.read_part and math.prod(image.shape) > limits.MAX_VALUES_IN_A_FILE:
            raise InputError(f"holds {math.prod(image.shape):.3g} values in all. Save the one stack alone.")
        yield voxels, request.warnings


@contextmanager
def open_image(path: Path, shape: Sequence[int] | None, dtype: str | None, dataset: str | None) -> Iterator[ImageFile]:
    """Open a 3D image that needs no other keys than these."""
    with opened({"image": path, "shape": shape, "dtype": dtype, "dataset": dataset}) as (image, _):
        yield image


def count_voxels(path: Path, shape: Sequence[int] | None, dtype: str | None, dataset: str | None) -> int:
    """The number of voxels in an image, without reading its values."""
    with open_image(path, shape, dtype, dataset) as image:
        return math.prod(image.shape)
