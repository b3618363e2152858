"""PNG, BMP, JPEG and their like. Under a palette, the stored indices are the values, unless it only saves space."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image

from poreswim.media.images.stack import ImageFile, Request
from poreswim.support.errors import InputError


def _opened(path: Path) -> Image.Image:
    limit = Image.MAX_IMAGE_PIXELS
    Image.MAX_IMAGE_PIXELS = None  # we have our own, for every format
    try:
        with warnings.catch_warnings(action="ignore"):
            return Image.open(path)
    finally:
        Image.MAX_IMAGE_PIXELS = limit


def _greys_of_short_palette(picture: Image.Image) -> np.ndarray | None:
    """The grey of each index, if a palette only packs a few greys. Programs number those anew for each slice."""
    colours = np.reshape(picture.getpalette() or [], (-1, 3)) if picture.mode == "P" else np.zeros((0, 3))
    is_packed = 0 < len(np.unique(colours, axis=0)) < 128 and (colours == colours[:, :1]).all()
    return np.pad(colours[:, 0].astype(np.uint8), (0, 256 - len(colours))) if is_packed else None


def open_picture(path: Path, _: Request | None = None) -> ImageFile:
    """Open a PNG, BMP, JPEG or the like."""
    with _opened(path) as picture:
        if getattr(picture, "n_frames", 1) > 1:
            raise InputError(f"is an animation of {picture.n_frames} frames. Save it as a TIFF stack.")  # type: ignore[attr-defined]
        bands = len(picture.getbands())
        shape = picture.size[::-1]

    def read() -> np.ndarray:
        with _opened(path) as picture:
            values = np.asarray(picture)
            greys = _greys_of_short_palette(picture)
        if greys is not None:
            return greys[values]
        return values != 0 if values.dtype == bool else values  # Pillow's True is a byte of 255

    return ImageFile((*shape, bands), read, axes="YXS") if bands > 1 else ImageFile(shape, read, axes="YX")
