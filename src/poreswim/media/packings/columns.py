"""What the title of a column says: a coordinate or a size, and in which unit."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poreswim.support.text import micrometres_in

_VOXELS = ("px", "pix", "pixel", "pixels", "vx", "vox", "voxel", "voxels")
_PLACE = r"(?:particle)?(?:pos|position|cent(?:re|er)(?:ofmass)?|centroid|barycent(?:re|er)|coord(?:inate)?s?|c|p)"
_AXIS = re.compile(rf"{_PLACE}?([xyz]){_PLACE}?(?:[uμ]m|microns?)?")
_NUMBERED_AXES = {"points0": "x", "points1": "y", "points2": "z"}  # ParaView's
_QUALIFIERS = r"(?:eq|equiv|equivalent|eff|effective|particle|grain|bead|sphere|spherical|c|v)*"
_ENDINGS = r"(?:eq|equiv|equivalent|area|3d|s|p)?"  # scikit-image writes equivalent_diameter_area for volumes too
# Where a table has several, the first of these is read. A single letter comes last, since it may mean much else.
_SIZES = (
    ("radius", rf"{_QUALIFIERS}(?:radius|radii|rad){_ENDINGS}"),
    ("diameter", rf"{_QUALIFIERS}(?:diameter|diam|dia|esd){_ENDINGS}"),
    ("volume", rf"{_QUALIFIERS}(?:volume|vol){_ENDINGS}"),
    ("radius", r"(?:eq)?r(?:eq|p)?"),
    ("diameter", r"(?:eq)?d(?:eq|p)?"),
)
_PERHAPS_A_SIZE = re.compile(r"radi|diam|volum|size|feret|durchmesser|rayon|^v$|^d50$|^sigma$")


class Column(NamedTuple):
    """One column of a table."""

    position: int  # from 0
    title: str
    name: str  # the title's letters and digits in lower case, less the unit
    unit: str  # as written; empty if there is none


def length_of(unit: str) -> float:
    """The µm in a unit of length, or in the edge of a unit of volume such as mm^3. It is 0 for any other word."""
    return micrometres_in(_without_cube(unit))


def _without_cube(unit: str) -> str:
    return re.sub(r"^cubic\s*|\s*(\^|\*\*)?3$", "", unicodedata.normalize("NFKC", unit).strip().lower())


def is_voxels(unit: str) -> bool:
    """Whether a unit is the pixel or the voxel of some image."""
    return _without_cube(unit) in _VOXELS


def parse_title(index: int, title: str) -> Column:
    """The column with a title such as `x`, `Radius [mm]` or `volume_um3`."""
    name = title
    unit = ""
    if match := re.fullmatch(r"(.+?)[\s_/]*[(\[]\s*(.*?)\s*[)\]]", title):
        name, unit = match.groups()
    else:
        match = re.fullmatch(r"(.+?)(?:[\s_]in)?[\s_/.,]+([^\s_/.,]+)\.?", title)
        if match and (length_of(match[2]) or is_voxels(match[2])):
            name, unit = match.groups()
    return Column(index, title, re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower()), unit)


def axis_of(column: Column) -> str:
    """The axis whose coordinates a column holds: x, y or z. It is empty for any other column."""
    match = _AXIS.fullmatch(column.name)
    return match[1] if match else _NUMBERED_AXES.get(column.name, "")


def size_columns(columns: Sequence[Column]) -> list[tuple[str, Column]]:
    """The columns of radius, diameter or volume, each with that word, and the most trusted first."""
    has_colours = {"r", "g", "b"} <= {column.name for column in columns}
    return [
        (measure, column)
        for measure, pattern in _SIZES
        for column in columns
        if re.fullmatch(pattern, column.name) and not (has_colours and column.name == "r")
    ]


def titles_of_sizes(columns: Sequence[Column]) -> tuple[str, ...]:
    """The titles of the `size_columns`, and then of those that may hold sizes, such as `size` or `Feret`."""
    titles = [column.title for _, column in size_columns(columns)]
    titles += [column.title for column in columns if _PERHAPS_A_SIZE.search(column.name)]
    return tuple(dict.fromkeys(titles))


def as_radii(values: np.ndarray, measure: str) -> np.ndarray:
    """The radii of spheres whose `measure` has these values: their radius, diameter or volume."""
    if measure == "volume":
        return np.cbrt(3 * values / (4 * math.pi))
    return values / 2 if measure == "diameter" else values
