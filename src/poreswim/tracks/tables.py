"""Tables of points: TrackMate's and Imaris's exports, trackpy's tables, and plain ones."""

import csv
import io
import re
import warnings

import numpy as np
import pandas as pd

from poreswim.support.errors import InputError
from poreswim.support.text import micrometres_in
from poreswim.tracks.points import PIXELS, SECONDS_IN, Points

_HEAD_LINES = 60
# Each column's names, without spaces or capitals. An earlier one goes first: TrackMate's ID is that of a point.
_NAMES = {
    "id": (
        *("trackid", "track", "particle", "trajectory", "trajectoryid", "traj", "trackno", "trackn°", "tid", "parent"),
        *("particleid", "cellid", "cell", "bacterium", "id"),
    ),
    "frame": (
        "frame",
        "frames",
        "frameno",
        "framenumber",
        "frameid",
        "frameindex",
        "timeindex",
        "timepoint",
        "slice",
        "slicen°",
    ),
    "time": ("positiont", "time", "t", "timestamp"),
    **{
        axis: (f"position{axis}", axis, f"pos{axis}", f"{axis}pos", f"{axis}position", f"centroid{axis}")
        for axis in "xyz"
    },
    "unit": ("unit", "units"),
}
_UNITS = {*PIXELS, *SECONDS_IN, "frame", "frames"}
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_MISSING = ("", "nan", "NaN", "NA", "N/A", "None", "null", "#N/A")


def _is_unit(word: str) -> bool:
    return word.lower() in _UNITS or bool(micrometres_in(word))


def _name_and_unit(cell: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+?)\s*[(\[]\s*(.*?)\s*[)\]]", cell) or re.fullmatch(r"(.+)[ _/](\S+)", cell)
    name, unit = found.groups() if found and (cell[-1] in ")]" or _is_unit(found[2])) else (cell, "")
    return re.sub(r"[\s_.#-]", "", name.lower()), unit


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = (
            line.split()
            if delimiter == " "
            else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        )
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _header(lines: list[str]) -> tuple[int, str, dict[str, int], dict[str, str]]:
    """Its line, its delimiter, and the place and the unit of each column that we know."""
    for number, line in enumerate(lines):
        for delimiter in "\t;,| ":
            named = [_name_and_unit(cell) for cell in _cells(line.lstrip("#"), delimiter)]
            names = [name for name, _ in named]
            places = {
                role: next((names.index(each) for each in known if each in names), -1) for role, known in _NAMES.items()
            }
            places = {role: at for role, at in places.items() if at >= 0}
            if {"x", "y"} <= places.keys() and (delimiter != " " or "id" in places):
                if "id" not in places or not {"frame", "time"} & places.keys():
                    lacking = "time or frame" if "id" in places else "track or particle"
                    raise InputError(
                        f"line {number + 1}: it has no column for the {lacking}, among {', '.join(names)}."
                    )
                return number, delimiter, places, {role: named[at][1] for role, at in places.items()}
    raise InputError("found no header with columns for the track, the time or frame, x and y.")


def _first_row(lines: list[str], header: int, delimiter: str, places: dict[str, int], units: dict[str, str]) -> int:
    """More names may follow the header, and a row of units, which is added to `units`."""
    for number, line in enumerate(lines[header + 1 :], header + 1):
        cells = _cells(line, delimiter)
        if any(_NUMBER.fullmatch(cells[at]) for at in places.values() if at < len(cells)):
            return number
        for role, at in places.items():
            if (
                at < len(cells)
                and (_is_unit(word := cells[at].strip("()[]")) or cells[at].startswith(("(", "[")))
                and role != "frame"
            ):
                units[role] = word
    raise InputError("it has a header, but no points.")


def _numbers(column: pd.Series, first_line: int) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float)
    text = column.astype(str).str.strip()
    has_comma, has_point = (text.str.contains(mark, regex=False).any() for mark in ",.")
    values = pd.to_numeric(text.str.replace(",", ".") if has_comma and not has_point else text, errors="coerce")
    if (wrong := values.isna() & column.notna() & ~text.isin(_MISSING)).any():
        hint = " Use one decimal mark, and no thousands separators." * bool(has_comma)
        raise InputError(f"line {first_line + wrong.idxmax()}: '{text[wrong].iloc[0]}' is not a number.{hint}")
    return values.to_numpy(float)


def _rows(body: str, delimiter: str, width: int, first_line: int) -> pd.DataFrame:
    has_decimal_commas = (
        delimiter != "," and re.search(r"\d,\d", body[:100_000]) and not re.search(r"\d\.\d", body[:100_000])
    )
    with warnings.catch_warnings(action="ignore"):
        try:
            return pd.read_csv(
                io.StringIO(body),
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(width + 1),  # one more, to notice a row that is too long
                decimal="," if has_decimal_commas else ".",
                na_values=_MISSING,
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                index_col=False,
                low_memory=False,
            )
        except pd.errors.ParserError as cause:
            raise InputError(
                f"its rows from line {first_line} on do not fit the header: {str(cause).strip()}."
            ) from None


def read_table_of_points(text: str) -> Points:
    *head, rest = text.split("\n", _HEAD_LINES)
    lines = [*head, rest.partition("\n")[0]]
    header, delimiter, places, units = _header(lines)
    first = _first_row(lines, header, delimiter, places, units)
    width = len(_cells(lines[header].lstrip("#"), delimiter))
    table = _rows(re.sub(r"(?m)^#.*$", "", text.split("\n", first)[-1]), delimiter, width, first + 1)
    if (long := table[width].notna()).any():
        hint = " Decimal commas need semicolons between the columns." * (delimiter == ",")
        raise InputError(f"line {first + 1 + long.idxmax()} has more columns than the header.{hint}")
    table = table.dropna(how="all")
    columns = {
        role: _numbers(table[places[role]], first + 1) for role in ("x", "y", "z", "frame", "time") if role in places
    }
    if "z" in columns and np.isnan(columns["z"]).all():
        del columns["z"]
    labels = table[places["id"]]
    ids = pd.factorize(labels if pd.api.types.is_numeric_dtype(labels) else labels.str.strip())[0]
    whole = np.isfinite(list(columns.values())).all(axis=0) & (ids >= 0)
    if not whole.any():
        raise InputError("no row has a track, a time and a position.")
    length_units = {units[axis] for axis in "xyz" if axis in columns} - {""}
    length_units |= set(table[places["unit"]].dropna().astype(str).str.strip()) if "unit" in places else set()
    if len({micrometres_in(unit) for unit in length_units}) > 1:
        raise InputError(f"its positions are in different units: {' and '.join(sorted(length_units))}.")
    return Points(
        ids[whole],
        np.column_stack([columns[axis][whole] for axis in "xyz" if axis in columns]),
        columns["frame"][whole] if "frame" in columns else None,
        columns["time"][whole] if "time" in columns else None,
        min(length_units, default=""),
        units.get("time", ""),
        [f"{(~whole).sum()} rows without a track, a time or a position are left out"] * (not whole.all()),
    )
