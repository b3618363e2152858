"""Tables in text, with any usual delimiter: from TrackMate, Imaris, trackpy, btrack, CellProfiler, R and others."""

import csv
import io
import re
import warnings
from typing import NamedTuple

import pandas as pd

from poreswim.study.experiment_schema import Columns
from poreswim.support.errors import InputError
from poreswim.tracks.points import Points
from poreswim.tracks.readers.columns import ADVICE, NoTracksError, is_unit, role_of
from poreswim.tracks.readers.table import MISSING, Table, blocks_of, points_of

DELIMITERS = "\t;,| "
_HEAD_LINES = 60
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:\s+[(\[][^\s)\]]*[)\]])?')  # quoted, or a word and perhaps its unit
_FEW_CELLS = 10_000_000


class _Header(NamedTuple):
    line: int  # counted from 0; -1 if the table has no header
    delimiter: str
    headings: list[str]


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without quotes or outer spaces."""
    if delimiter == " ":
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return []


def _headings(line: str, delimiter: str) -> list[str]:
    return split_line(line.lstrip("#%"), delimiter)


def _named_header(lines: list[str], columns: Columns) -> _Header:
    """The first line that names x and y. One that also names the track or the time goes before a mere title."""
    found = []
    refusals = []
    for number, line in enumerate(lines):
        for delimiter in DELIMITERS:
            headings = _headings(line, delimiter)
            if len(headings) < 2 or _NUMBER.fullmatch(headings[-1]):
                continue
            try:
                blocks = blocks_of(headings, columns)
            except NoTracksError as refusal:
                refusals.append((DELIMITERS.index(delimiter) == len(DELIMITERS) - 1, -len(headings), str(refusal)))
                continue
            if blocks and {"track", "frame", "time"} & blocks[0].keys() and (delimiter != " " or "track" in blocks[0]):
                return _Header(number, delimiter, headings)
            if blocks:
                found.append(_Header(number, delimiter, headings))
                break
    if found:
        return found[-1]
    if refusals:
        raise NoTracksError(min(refusals, key=lambda refusal: refusal[:2])[2])
    raise NoTracksError(f"found no header with columns for the track, the time or frame, x and y. {ADVICE}")


def _header_above_numbers(lines: list[str], x: int, y: int) -> _Header:
    """For x and y given by position: the first full line above their numbers, if there is one."""
    for number, line in enumerate(lines):
        for delimiter in DELIMITERS:
            cells = split_line(line, delimiter)
            if line.startswith(("#", "%")) or len(cells) < max(x, y):
                continue
            if not (_NUMBER.fullmatch(cells[x - 1]) and _NUMBER.fullmatch(cells[y - 1])):
                continue
            filled = [cell for cell in cells if cell]
            if filled == [str(at) for at in range(len(filled))]:  # pandas' names for columns without any
                return _Header(number, delimiter, cells)
            for above in range(number):
                headings = _headings(lines[above], delimiter)
                if len(filled) - 1 <= sum(map(bool, headings)) and max(x, y) <= len(headings) <= len(cells) + 1:
                    return _Header(above, delimiter, headings)
            return _Header(-1, delimiter, [""] * len(cells))
    raise NoTracksError(f"--columns has x={x} and y={y}, but no row has numbers in both.")


def _first_row(lines: list[str], header: _Header, places: set[int]) -> tuple[int, dict[int, str]]:
    """The line of the first point, and the units by column. More names, and a row of units, may precede it."""
    units: dict[int, str] = {}
    for number, line in enumerate(lines[header.line + 1 :], header.line + 1):
        cells = line.split() if header.delimiter == " " else split_line(line, header.delimiter)
        if not cells or line.startswith(("#", "%")):
            continue
        lists_tracks = role_of(cells[0]) == "track" and not header.headings[0]  # in a table that pandas has pivoted
        if not lists_tracks and any(_NUMBER.fullmatch(cells[at]) for at in places if at < len(cells)):
            return number, units
        for at, cell in enumerate(cells):
            word = cell.strip("()[]")
            if header.line >= 0 and (is_unit(word) or cell.startswith(("(", "["))):
                units[at] = word
    raise NoTracksError("it has a header, but no points.")


def _with_clock(header: _Header, head: list[str]) -> list[str]:
    """The headings. In a header of several rows, the first column may be called the frame or time in another."""
    for line in head:
        cells = split_line(line, header.delimiter)
        if not role_of(header.headings[0]) and len(cells) > 1 and role_of(cells[0]) in ("frame", "time"):
            return [cells[0], *header.headings[1:]]
    return header.headings


def read_rows(text: str, first: int, delimiter: str, width: int) -> pd.DataFrame:
    """The rows from line `first` (counted from 0) on, with a spare column in which a row that is too long shows."""
    body = re.sub(r"(?m)^[#%](?!N/A).*$", "", text.split("\n", first)[-1])
    if width * body.count("\n") > max(_FEW_CELLS, 2 * len(body)):
        raise InputError(f"its header has {width} columns, but most rows have far fewer.")
    start = body[:100_000]
    has_decimal_commas = delimiter != "," and re.search(r"\d,\d", start) and not re.search(r"\d\.\d", start)
    with warnings.catch_warnings(action="ignore"):
        try:
            rows = pd.read_csv(
                io.StringIO(body),
                sep=r"\s+" if delimiter == " " else delimiter,
                names=range(width + 1),
                decimal="," if has_decimal_commas else ".",
                na_values=MISSING,
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                index_col=False,
                low_memory=False,
            )
        except pd.errors.ParserError as cause:
            raise InputError(
                f"its rows from line {first + 1} on do not fit the header: {str(cause).strip()}."
            ) from None
    rows.index += first + 1
    return rows.dropna(how="all")


def _has_row_names(rows: pd.DataFrame, first_row: str) -> bool:
    """Whether each row begins with a name that has no heading, as R's `write.table` has it."""
    if rows.iloc[:, -1].isna().all() or not rows[0].is_unique or len(rows) < 3:
        return False
    return first_row.startswith('"') or (
        rows.iloc[:, -1].notna().mean() > 0.5 and pd.api.types.is_integer_dtype(rows[0])
    )


def read_table_of_points(text: str, columns: Columns | None = None) -> Points:
    """The points of a table in text. `columns` gives the name or position of those that have no usual name."""
    columns = columns or {}
    *head, rest = text.split("\n", _HEAD_LINES)
    lines = [*head, rest.partition("\n")[0]]
    x, y = columns.get("x"), columns.get("y")
    if isinstance(x, int) and isinstance(y, int):
        header = _header_above_numbers(lines, x, y)
    else:
        header = _named_header(lines, columns)
    places = {at for block in blocks_of(header.headings, columns) for at in block.values()}
    first, units = _first_row(lines, header, places)
    width = len(header.headings)
    rows = read_rows(text, first, header.delimiter, width)
    notes = []
    if _has_row_names(rows, lines[first]):
        rows = rows.drop(columns=0).rename(columns=lambda at: at - 1)
        notes.append("the first column has no heading, and is taken for the names of the rows")
    elif (too_long := rows[width].notna()).any():
        hint = " Decimal commas need semicolons between the columns." if header.delimiter == "," else ""
        raise InputError(f"line {too_long.idxmax()} has more columns than the header.{hint}")
    points = points_of(Table(_with_clock(header, lines[:first]), rows, units), columns)
    points.notes += notes
    return points
