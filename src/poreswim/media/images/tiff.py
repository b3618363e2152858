"""TIFF stacks, with or without ImageJ, OME or Zeiss metadata. Values are the stored ones, whatever the palette."""

import logging
import re
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from poreswim.media.images.stack import ImageFile, Request, listed
from poreswim.media.images.voxel_size import stated_in_tiff
from poreswim.support.errors import InputError


class _Complaints(logging.Handler):
    """Raises what tifffile only logs: that a stack breaks off. It would return the slices before the break."""

    def emit(self, record: logging.LogRecord) -> None:
        """Raise an error if the record tells of damage."""
        if re.search("invalid|corrupt|failed to|missing|truncated", record.getMessage(), re.IGNORECASE):
            raise EOFError(re.sub(r"<.*?> ", "", record.getMessage()))


def _axes_of(series: Any) -> str:
    """A letter for each axis. Unnamed pages are slices, and a microscope's other axes are chosen like frames."""
    axes = re.sub("[IQ](?=YX)", "Z", series.axes) if "Z" not in series.axes else series.axes
    if "Q" in axes or "I" in axes:
        return "" if "S" not in axes else re.sub("[IQ]", "Z" if "Z" not in axes else "C", axes)
    return re.sub("[^ZYXCS]", "T", axes)


def _shows_inverted(page: Any) -> bool:
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.colormap is not None:
        return _is_inverted_grey(page.colormap)
    return bool(page.photometric == tifffile.PHOTOMETRIC.MINISWHITE)


def _is_inverted_grey(table: np.ndarray) -> bool:
    """Whether a look-up table [colour, value] runs from white to black."""
    steps = np.diff(table[0].astype(int))
    return bool((table == table[0]).all() and (steps <= 0).all() and (steps < 0).mean() > 0.5)


def _is_inverted(tiff: Any) -> bool:
    """Whether viewers swap black and white. A tag that alternates from page to page means nothing."""
    first = tiff.pages.first
    if first.bitspersample == 1 and first.software.startswith("tifffile"):
        return False  # it tags every boolean array so, and its users mean the array's values
    tables = np.reshape((tiff.imagej_metadata or {}).get("LUTs", []), (-1, 3, 256))
    if len(tables):
        return all(map(_is_inverted_grey, tables))
    return all(_shows_inverted(tiff.pages[at].aspage()) for at in range(min(2, len(tiff.pages))))


def _page_by_page(tiff: Any) -> ImageFile:
    pages = [page for page in (each.aspage() for each in tiff.pages) if not page.is_reduced]

    def read() -> np.ndarray:
        values = np.empty((len(pages), *pages[0].shape), pages[0].dtype)
        for index, page in enumerate(pages):
            values[index] = page.asarray()
        return values

    return ImageFile((len(pages), *pages[0].shape), read, stated=stated_in_tiff(tiff), axes="Z" + pages[0].axes)


def open_tiff(path: Path, request: Request) -> ImageFile:
    """Open a TIFF stack or picture."""
    complaints = _Complaints(logging.WARNING)
    log = logging.getLogger("tifffile")
    log.addHandler(complaints)
    request.closing.callback(log.removeHandler, complaints)
    tiff = request.closing.enter_context(tifffile.TiffFile(path))
    len(tiff.pages)  # following the chain of pages shows whether it breaks off
    return _stack_in(tiff, request)._replace(is_inverted=_is_inverted(tiff))


def _stack_in(tiff: Any, request: Request) -> ImageFile:
    """The series that the user chose, or all pages if they form one stack."""
    series = [each for each in tiff.series if not each.keyframe.is_reduced] or tiff.series
    sizes = listed([" x ".join(map(str, each.shape)) for each in series])
    are_planes = all(each.shape == each.keyframe.shape for each in series) and "depth" not in request.keys
    if len(series) > 1 and "series" not in request.keys and (are_planes or not (tiff.is_ome or tiff.is_lsm)):
        if tiff.is_ome:
            request.warnings.append(f"the file calls its {len(series)} planes series, not z. They are stacked along z.")
        if len(kinds := {(each.keyframe.shape, each.dtype) for each in series}) > 1:
            raise InputError(
                f"holds images of {len(kinds)} different sizes or types: {sizes}. Choose one with `series`."
            )
        extra_axes = [len(each.shape) - len(each.keyframe.shape) for each in series]
        if max(extra_axes) < 2:
            if series[0].kind == "shaped" and max(extra_axes):
                request.warnings.append(
                    f"it was written in {len(series)} blocks, of {sizes}, which are stacked here. "
                    "If they are different scans, choose one with `series`."
                )
            return _page_by_page(tiff)
    index = request.numbered("series", len(series), f"{len(series)} series, such as stage positions, of {sizes}")
    chosen = series[index]
    return ImageFile(chosen.shape, chosen.asarray, stated=stated_in_tiff(tiff, index), axes=_axes_of(chosen))


def open_tiff_slice(path: Path) -> ImageFile:
    """Open the one page of a slice's file, even if its metadata tells of other files."""
    with tifffile.TiffFile(path) as tiff:
        if sum(not page.aspage().is_reduced for page in tiff.pages) > 1:
            raise InputError(f"holds {path.name}, which is not a single slice. Name a stack by its own path.")
        page = tiff.pages.first
        stated = stated_in_tiff(tiff)
        is_inverted = _is_inverted(tiff)

    def read() -> np.ndarray:
        with tifffile.TiffFile(path) as tiff:
            return tiff.pages.first.asarray()

    return ImageFile(page.shape, read, stated=stated, axes=page.axes, is_inverted=is_inverted)


def companions(path: Path) -> list[Path]:
    """The other files of an OME-TIFF."""
    with tifffile.TiffFile(path) as tiff:
        names = re.findall(r'<(?:\w+:)?UUID[^>]*FileName="([^"]+)"', tiff.ome_metadata or "")
    return [path.parent / name for name in dict.fromkeys(names)]


def is_part_of_more_than_a_stack(path: Path) -> bool:
    """Whether a slice's OME metadata gives the files together several channels, times or positions."""
    with tifffile.TiffFile(path) as tiff:
        description = tiff.ome_metadata or ""
    has_others = len(re.findall(r"<(?:\w+:)?Pixels\b", description)) > 1 or re.search(r'Size[CT]="(?!1")', description)
    return bool(has_others) and len(companions(path)) > 1
