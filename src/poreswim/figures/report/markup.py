"""The few kinds of element that the page is made of."""

import base64
import io
import math
from collections.abc import Iterable
from html import escape
from pathlib import Path

import pandas as pd
from PIL import Image

from poreswim.support.files import PathLike

D_EFF = "<i>D</i><sub>eff</sub>"
MOST_NAMED = 6


def listed(names: Iterable[str], most: int = MOST_NAMED) -> str:
    """Return names in bold, joined by commas and "and". At most `most` are named."""
    shown = [f"<b>{escape(name)}</b>" for name in names]
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def with_error(value: float, error: float) -> str:
    """The error has two digits, and the value as many decimals."""
    if not error > 0:
        return f"{float(f'{value:.3g}'):g}"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{decimals}f}&nbsp;±&nbsp;{error:.{decimals}f}"


def _embedded(png: bytes, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'


def picture(image: Image.Image, description: str) -> str:
    """Return an image as an element that holds its own data."""
    image.save(stream := io.BytesIO(), "PNG", compress_level=3)
    return _embedded(stream.getvalue(), description)


def figure(path: PathLike, description: str) -> str:
    """On a narrow screen it scrolls sideways, because its labels would shrink beyond reading."""
    with Image.open(path) as image:
        inches = image.width / image.info.get("dpi", [300])[0]
    limits = f"min-width:{90 * inches:.0f}px;max-width:{130 * inches:.0f}px"
    return f'<div class="scrolls"><div style="{limits}">{_embedded(Path(path).read_bytes(), description)}</div></div>'


def table(rows: pd.DataFrame) -> str:
    """Return a table that scrolls sideways where it is too wide."""
    return f'<div class="scrolls">{rows.to_html(index=False, border=0, na_rep="", float_format="%.4g")}</div>'


def folded(title: str, content: str) -> str:
    """Return a part of the page that opens on a click."""
    return f"<details><summary>{escape(title)}</summary>{content}</details>"
