"""PNG, BMP, JPEG and their like. A palette's colours are only for show, so the stored indices are the values."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image

from poreswim.errors import InputError
from poreswim.media.images.stack import ImageFile, Request


def _opened(path: Path) -> Image.Image:
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None  # we have our own, for every format
    try:
        with warnings.catch_warnings(action="ignore"):
            return Image.open(path)
    finally:
        Image.MAX_IMAGE_PIXELS = limit


def open_picture(path: Path, _: Request | None = None) -> ImageFile:
    with _opened(path) as picture:
        if getattr(picture, "n_frames", 1) > 1:
            raise InputError(f"is an animation of {picture.n_frames} frames. Save it as a TIFF stack.")  # type: ignore[attr-defined]
        bands, shape = len(picture.getbands()), picture.size[::-1]

    def read() -> np.ndarray:
        with _opened(path) as picture:
            values = np.asarray(picture)
        return values != 0 if values.dtype == bool else values  # Pillow's True is a byte of 255

    return ImageFile((*shape, bands), read, axes="YXS") if bands > 1 else ImageFile(shape, read, axes="YX")
