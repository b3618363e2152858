"""MetaImage, NRRD and NIfTI: a header with the size and spacing, and the values in the same file or another."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from poreswim.media.images import archives
from poreswim.media.images.stack import ImageFile, Request, listed, reader_library
from poreswim.media.images.voxel_size import Stated
from poreswim.support.errors import InputError


@contextmanager
def _with_plain_data(path: Path) -> Iterator[Path]:
    """Yield the header itself, or if its data files were packed with gzip or the like, a copy beside unpacked ones."""
    data = companions(path) if path.suffix.lower() in (".mhd", ".hdr") else []
    if not any(map(archives.is_packed_stream, data)):
        yield path
        return
    with ExitStack() as closing:
        copy = archives.unpack([path, *data], Request({}, closing)) / path.name
        if path.suffix.lower() == ".mhd":
            facts, key, names = re.split(rb"(?im)^(\s*ElementDataFile\s*=\s*)", path.read_bytes(), maxsplit=1)
            facts = re.sub(rb"(?im)^\s*CompressedData(Size)?\s*=.*\n", b"", facts)
            names = re.sub(rb"(?im)^.*[/\\]|\.(gz|bz2|xz)(?=\s|$)", b"", names)
            copy.write_bytes(facts + key + names)
        yield copy


def _refuse_missing_data(path: Path) -> None:
    if missing := [file.name for file in companions(path) if not file.is_file()]:
        raise InputError(f"is only a header, and its values are in {listed(missing)}, which it does not find.")


def open_metaimage(path: Path, _: Request) -> ImageFile:
    """Open a MetaImage. The format has no unit of length."""
    itk = reader_library("SimpleITK", "a MetaImage")
    _refuse_missing_data(path)
    reader = itk.ImageFileReader()
    reader.SetImageIO("MetaImageIO")
    reader.SetFileName(str(path))
    reader.ReadImageInformation()
    shape = reader.GetSize()[::-1]

    def read() -> np.ndarray:
        with _with_plain_data(path) as header:
            reader.SetFileName(str(header))
            return np.asarray(itk.GetArrayFromImage(reader.Execute()))

    axes = "TZYX"[-len(shape) :] + "S"
    return ImageFile((*shape, reader.GetNumberOfComponents()), read, stated=Stated.of(reader.GetSpacing()), axes=axes)


def open_nrrd(path: Path, _: Request) -> ImageFile:
    """Open an NRRD file, or its separate header."""
    nrrd = reader_library("nrrd", "NRRD")
    header = nrrd.read_header(str(path))
    sizes = header["sizes"].tolist()
    if "space directions" in header:
        steps = np.linalg.norm(np.array(header["space directions"], float), axis=1)
    else:
        steps = np.array(header.get("spacings", [np.nan] * len(sizes)), float)
    kinds = header.get("kinds", ["domain"] * len(sizes))
    in_space = [at for at, kind in enumerate(kinds) if kind in ("domain", "space", "???", "none")][:3]
    units = header.get("space units") or [header.get("units", [""] * len(sizes))[at] for at in in_space]
    others = ["T" if kind == "time" else "S" if "color" in kind else "C" for kind in kinds]
    axes = "".join("XYZ"[in_space.index(at)] if at in in_space else other for at, other in enumerate(others))
    return ImageFile(tuple(sizes), lambda: nrrd.read(str(path))[0], stated=Stated.of(steps[in_space], units), axes=axes)


def open_nifti(path: Path, _: Request) -> ImageFile:
    """Open a NIfTI or Analyze file. Edges of exactly 1 mm are what writers put for no size."""
    nibabel = reader_library("nibabel", "NIfTI")
    if path.suffix.lower() == ".hdr":
        _refuse_missing_data(path)
    image = nibabel.load(path)
    edges = image.header.get_zooms()[:3]
    unit = image.header.get_xyzt_units()[0] if hasattr(image.header, "get_xyzt_units") else ""
    is_placeholder = unit == "mm" and set(edges) == {1}
    stated = Stated() if is_placeholder else Stated.of(edges, [unit] * 3)

    def read() -> np.ndarray:
        with _with_plain_data(path) as header:
            return np.asanyarray(nibabel.load(header, mmap=header == path).dataobj)

    return ImageFile(image.shape, read, stated=stated, axes="XYZTCCC"[: len(image.shape)])


def companions(path: Path) -> list[Path]:
    """The data files of a separate header, which may have been packed since it was written."""
    return [archives.plain_or_packed(file) for file in _named_files(path)]


def _named_files(path: Path) -> list[Path]:
    if path.suffix.lower() == ".hdr":
        return [path.with_suffix(".img")]
    with path.open("rb") as stream:
        header = stream.read(2**20).decode(errors="replace")
    found = re.search(r"(?im)^(?:ElementDataFile\s*=|data ?file:)\s*(.*?)\s*$", header)
    if not found or found[1].upper() == "LOCAL":
        return []
    if found[1].upper().startswith("LIST"):
        return [path.parent / line.strip() for line in header[found.end() :].splitlines() if line.strip()]
    if "%" in found[1]:
        pattern = re.sub(r"%\d*[di]", "*", found[1].split()[0])
        return sorted(path.parent.glob(pattern)) or sorted(path.parent.glob(f"{pattern}.gz"))
    return [path.parent / found[1]]
