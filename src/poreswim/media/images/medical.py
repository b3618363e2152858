"""MetaImage, NRRD and NIfTI: a header with the size and spacing, and the values in the same file or another."""

import re
from pathlib import Path

import numpy as np

from poreswim.media.images.stack import ImageFile, Request, reader_library
from poreswim.media.images.voxel_size import Stated


def open_metaimage(path: Path, _: Request) -> ImageFile:
    """The format has no unit of length."""
    itk = reader_library("SimpleITK", "a MetaImage")
    reader = itk.ImageFileReader()
    reader.SetImageIO("MetaImageIO")
    reader.SetFileName(str(path))
    reader.ReadImageInformation()
    shape, channels = reader.GetSize()[::-1], reader.GetNumberOfComponents()
    axes = "TZYX"[-len(shape) :] + "S" * (channels > 1)
    shape += (channels,) * (channels > 1)
    return ImageFile(
        shape, lambda: itk.GetArrayFromImage(reader.Execute()), stated=Stated.of(reader.GetSpacing()), axes=axes
    )


def open_nrrd(path: Path, _: Request) -> ImageFile:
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
    image = reader_library("nibabel", "NIfTI").load(path)
    edges = image.header.get_zooms()[:3]
    unit = image.header.get_xyzt_units()[0] if hasattr(image.header, "get_xyzt_units") else ""
    is_placeholder = unit == "mm" and set(edges) == {1}
    stated = Stated() if is_placeholder else Stated.of(edges, [unit] * 3)
    return ImageFile(
        image.shape, lambda: np.asanyarray(image.dataobj), stated=stated, axes="XYZTCCC"[: len(image.shape)]
    )


def companions(path: Path) -> list[Path]:
    """The files that a separate header names."""
    if path.suffix.lower() == ".hdr":
        return [path.with_suffix(".img")]
    with path.open("rb") as stream:
        header = stream.read(2**20).decode(errors="replace")
    found = re.search(r"(?im)^(?:ElementDataFile\s*=|data ?file:)\s*(.*?)\s*$", header)
    if not found:
        return []
    if found[1].upper().startswith("LIST"):
        return [path.parent / line.strip() for line in header[found.end() :].splitlines() if line.strip()]
    if "%" in found[1]:
        return sorted(path.parent.glob(re.sub(r"%\d*[di]", "*", found[1].split()[0])))
    return [path.parent / found[1]]
