"""Fonts for users' names. The figures' own font has Latin, Greek and Cyrillic, but no Chinese or Thai, for example."""

from collections.abc import Collection
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager

OWN_FAMILY = "DejaVu Sans"
OWN_FILE = str(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf")
# Those of Linux, macOS and Windows. They only lend the letters that ours lacks.
SPARE_FAMILIES = (
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
)


@cache
def fonts() -> dict[str, str]:
    """The files of those that are installed, by family, ours first."""
    known = font_manager.fontManager.ttflist
    regular = {font.name: font.fname for font in known if (font.style, font.weight) == ("normal", 400)}
    spare = {name: regular[name] for name in SPARE_FAMILIES if name in regular and Path(regular[name]).exists()}
    return {OWN_FAMILY: OWN_FILE, **spare}


def _has(file: str, letter: str) -> bool:
    return letter.isascii() or bool(font_manager.get_font(file).get_char_index(ord(letter)))


def legible(name: str, files: Collection[str] = ()) -> str:
    """A letter that no font has is given by its code, as in `\\u5ca9`. Empty boxes would make all such names alike."""
    return "".join(
        letter if any(_has(file, letter) for file in files or fonts().values()) else ascii(letter)[1:-1]
        for letter in name
    )


def font_for(name: str) -> str:
    """The file that has most of its letters, for Pillow, which cannot mix fonts."""
    return max(fonts().values(), key=lambda file: sum(_has(file, letter) for letter in name))
