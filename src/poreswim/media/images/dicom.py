"""DICOM: a series of slices, ordered by their positions, or one file with many frames."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from poreswim.media.images.stack import ImageFile, Request, listed, reader_library
from poreswim.media.images.voxel_size import Stated
from poreswim.support.errors import InputError

_MARK_AT = 128


def is_dicom(path: Path) -> bool:
    """Whether a file is a DICOM image, by its content: their names often have no suffix."""
    if not path.is_file() or path.name.upper() == "DICOMDIR":
        return False
    with path.open("rb") as stream:
        return stream.read(_MARK_AT + 4)[_MARK_AT:] == b"DICM"


def _height(header: Any) -> float:
    """A slice's position along its normal, in mm."""
    rows, columns = np.reshape(header.get("ImageOrientationPatient", (1, 0, 0, 0, 1, 0)), (2, 3)).astype(float)
    return float(np.cross(rows, columns) @ np.array(header.ImagePositionPatient, float))


def _in_order(headers: list[Any], request: Request) -> tuple[list[Any], float | None]:
    """The slices in order, and their spacing if their positions give it."""
    is_placed = all("ImagePositionPatient" in each for each in headers) and len(set(map(_height, headers))) > 1
    places = np.array([_height(each) if is_placed else float(each.get("InstanceNumber") or 0) for each in headers])
    steps = np.diff(np.sort(places))
    if not steps.all():
        raise InputError(
            "holds several slices at one position: times, echoes or copies? Choose one stack with `files`."
        )
    ordered = [headers[at] for at in np.argsort(places)]
    if len(gaps := np.flatnonzero(steps > 1.5 * steps.min(initial=np.inf))):
        names = listed([f"after {Path(ordered[at].filename).name}" for at in gaps])
        request.warnings.append(f"slices are missing: there is a gap {names}. The rest are joined as if they touched.")
    return ordered, float(np.median(steps)) if is_placed else None


def _frame_order(header: Any) -> tuple[Any, float | None]:
    """The order of the frames within one file, and their spacing if it gives each a position."""
    groups = header.get("PerFrameFunctionalGroupsSequence") or []
    if not groups or not all("PlanePositionSequence" in each for each in groups):
        return slice(None), None
    places = np.array([each.PlanePositionSequence[0].ImagePositionPatient for each in groups], float)
    heights = places @ np.linalg.svd(places - places.mean(axis=0))[2][0]
    heights *= np.sign(heights[-1] - heights[0]) or 1
    if not (steps := np.diff(np.sort(heights))).min() > 0.5 * steps.max():
        raise InputError("has frames that are not evenly spaced along z: times, echoes or gaps? Export one stack.")
    return np.argsort(heights), float(np.median(steps))


def open_dicom(files: list[Path], request: Request) -> ImageFile:
    """Open one series among DICOM files."""
    pydicom = reader_library("pydicom", "DICOM")
    series = defaultdict(list)
    for file in files:
        if "Rows" in (header := pydicom.dcmread(file, stop_before_pixels=True)):
            series[str(header.get("SeriesInstanceUID"))].append(header)
    found = sorted(series.values(), key=lambda headers: int(headers[0].get("SeriesNumber") or 0))
    names = listed([f"{len(each)} slices {each[0].get('SeriesDescription', '')}".strip() for each in found])
    headers, spacing = _in_order(
        found[request.numbered("series", len(found), f"{len(found)} series, of {names}")], request
    )
    first = measures = headers[0]
    if groups := first.get("SharedFunctionalGroupsSequence"):
        measures = groups[0].get("PixelMeasuresSequence", [first])[0]
    y, x = measures.get("PixelSpacing") or (None, None)
    z = spacing or measures.get("SpacingBetweenSlices") or measures.get("SliceThickness")
    frames = sum(int(each.get("NumberOfFrames") or 1) for each in headers)
    if frames > len(headers) > 1:
        raise InputError(f"holds {len(headers)} files with many frames each: times or echoes? Name one of them.")
    order, own_spacing = _frame_order(first) if frames > len(headers) else (slice(None), None)
    shape = (frames, first.Rows, first.Columns, first.get("SamplesPerPixel", 1))

    def values_in(path: str) -> np.ndarray:
        """A file's values after its rescaling, as a viewer shows them."""
        dataset = pydicom.dcmread(path)
        values = pydicom.pixels.apply_modality_lut(dataset.pixel_array, dataset)
        return values.astype(np.float32 if values.dtype.kind == "f" else values.dtype).reshape(-1, *shape[1:])

    return ImageFile(
        shape,
        lambda: np.concatenate([values_in(each.filename) for each in headers])[order],
        stated=Stated.of((x, y, own_spacing or z), ["mm"] * 3),
        axes="ZYXS",
        is_inverted=first.get("PhotometricInterpretation") == "MONOCHROME1",
    )
