"""Tables of spheres, as spreadsheets, scripts and programs for image analysis write them."""

import csv
import math
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from poreswim.media.packings.columns import (
    Column,
    as_radii,
    axis_of,
    is_voxels,
    length_of,
    parse_title,
    size_columns,
    titles_of_sizes,
)
from poreswim.media.packings.packing import Packing, check_count
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import WARNING

_HEADER_LINES = 50
_LONGEST_LINE = 100_000
_SIZES_AGREE = 0.05  # the relative difference within which two columns give the same radius
_LINE = re.compile(r"(?m)^.*$")
_ROW = re.compile(r"(?m)^[^#\d\n]*\d")
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|NV|#+[,;\t])")  # but not a spreadsheet's #DIV/0! or #N/A
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_PERHAPS_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class _Header(NamedTuple):
    line: int  # its last, from 1
    delimiter: str
    columns: list[Column]
    axes: list[int]  # the columns of x, y and z


def _lines(text: str, path: PathLike) -> Iterator[str]:
    """The lines one by one, since a list of them would take many times the text's memory."""
    for match in _LINE.finditer(text):
        if match.end() - match.start() > _LONGEST_LINE:
            raise InputError(f"{path} has a line of over {_LONGEST_LINE} characters. Give each sphere a row.")
        yield match[0]


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        if delimiter != " ":
            return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]
    return line.split()


def _titles(line: str, delimiter: str) -> list[str]:
    """The cells of a header. Where spaces separate them, a unit in brackets stays with its name."""
    line = line.lstrip("# ")
    return _cells(re.sub(r"\s+(?=[(\[])", "", line) if delimiter == " " else line, delimiter)


def _heads_numbers(later_lines: list[str], width: int) -> bool:
    """Whether the first of these rows that is not one of units has `width` cells, and three numbers among them."""
    rows = (line.split() for line in later_lines if line.strip())
    row = next((row for row in rows if sum(bool(length_of(cell.strip("()[]"))) for cell in row) < 3), [])
    return len(row) == width and sum(bool(_NUMBER.match(cell)) for cell in row) >= 3


def _column_of_axis(axis: str, columns: list[Column], where: str) -> int:
    """The index of an axis's column. A plain `x` goes before `pos_x`, and µm go before other units."""
    candidates = [column for column in columns if axis_of(column) == axis]
    ranks = [(column.name != axis, length_of(column.unit or "um") != 1) for column in candidates]
    if ranks.count(min(ranks)) > 1:
        titles = " and ".join(f"'{column.title}'" for column in candidates)
        raise InputError(f"{where}: x, y and z must each appear once, but there are {titles}.")
    return candidates[ranks.index(min(ranks))].position


def _find_header(lines: list[str], path: PathLike) -> _Header:
    for number, line in enumerate(lines[:_HEADER_LINES], 1):
        later = lines[number:]
        for delimiter in "\t;,| ":
            columns = [parse_title(*each) for each in enumerate(_titles(line, delimiter))]
            axes = [axis for axis in map(axis_of, columns) if axis]
            if set(axes) != set("xyz"):
                continue
            if delimiter == " " and len(columns) > len(axes) + 1 and not _heads_numbers(later, len(columns)):
                continue  # a title that happens to mention x, y and z
            if line.startswith("#") and later and re.search("[xX].*[yY].*[zZ]", later[0]):
                continue
            indices = [_column_of_axis(axis, columns, f"{path}, line {number}") for axis in "xyz"]
            return _Header(number, delimiter, columns, indices)
    raise InputError(f"{path}: found no header with the columns x, y and z, and it is no LAMMPS dump.")


def _may_be_units(line: str, delimiter: str) -> bool:
    """Whether a line could be a row of units. Any row could, but a comment must have some word three times."""
    cells = _cells(line.lstrip("# "), delimiter)
    return any(cells) and (not _COMMENT.match(line) or max(map(cells.count, filter(None, cells))) >= 3)


def _with_row_of_units(header: _Header, lines: list[str], path: PathLike) -> _Header:
    """The header with the units of the row under it, if that is a row of units."""
    later = enumerate(lines[header.line :], header.line + 1)
    number, line = next(((at, line) for at, line in later if _may_be_units(line, header.delimiter)), (0, ""))
    cells = [cell.strip("()[] ") for cell in _cells(line.lstrip("# "), header.delimiter)]
    units = dict(enumerate(cells))
    if header.delimiter == " " and len(cells) < len(header.columns):  # columns without a unit leave no trace
        lengths = header.axes + [column.position for _, column in size_columns(header.columns)]
        if len(cells) in (3, len(lengths)):
            units = dict(zip(sorted(lengths[: len(cells)]), cells, strict=True))
    of_axes = [units.get(index, "") for index in header.axes]
    if not all(re.fullmatch(r"[^\W\d]+", unit) for unit in of_axes):
        return header
    if unknown := [unit for unit in of_axes if not length_of(unit) and not is_voxels(unit)]:
        if line.lstrip().startswith("#") and len(set(of_axes)) > 1:  # a remark
            return header
        raise InputError(f"{path}, line {number}: '{unknown[0]}' is not a number, nor a unit of length such as um.")
    columns = [column._replace(unit=units.get(column.position) or column.unit) for column in header.columns]
    return header._replace(line=number, columns=columns)


def _factor(column: Column, if_unstated: float | None, length_unit: float | None, where: str) -> float:
    """The µm in one unit of a column."""
    factor = length_of(column.unit) if column.unit else if_unstated
    if is_voxels(column.unit):
        factor = length_unit
    if factor:
        return factor
    if column.unit:
        raise InputError(
            f"{where}: '{column.unit}', the unit of '{column.title}', is no length such as um. "
            "For pixels or voxels, give their edge as length_unit."
        )
    raise InputError(f"{where}: '{column.title}' has no unit, and other lengths are not all in um. Set length_unit.")


def _factors(columns: list[Column], length_unit: float | None, where: str) -> list[float]:
    """The µm in a unit of x, y, z and any sizes. A size without a unit has that of the coordinates."""
    stated = {length_of(column.unit) for column in columns if column.unit}
    if length_unit and all(length_of(column.unit) for column in columns) and length_unit not in stated:
        raise InputError(f"{where}: the header states its units, and length_unit differs from them. Leave it out.")
    if_unstated = length_unit or (1.0 if stated <= {0.0, 1.0} else None)
    factors = [_factor(column, if_unstated, length_unit, where) for column in columns[:3]]
    if_unstated = length_unit or (factors[0] if len(set(factors)) == 1 else None)
    return factors + [_factor(column, if_unstated, length_unit, where) for column in columns[3:]]


def _values(text: str, header: _Header, wanted: list[Column], path: PathLike) -> Iterator[tuple[int, Column, str]]:
    """The line, the column and the text of each wanted cell under the header."""
    width = len(header.columns)
    last = max(column.position for column in wanted)
    for number, line in islice(enumerate(_lines(text, path), 1), header.line, None):
        cells = _cells(line, header.delimiter)
        if not any(cells) or _COMMENT.match(line):
            continue
        if any(cells[width:]) or len(cells) <= last:
            message = f"{path}, line {number}: found {len(cells)} columns, but the header has {width}."
            if header.delimiter == "," and len(cells) > width:
                message += " Decimal commas need semicolons between the columns."
            raise InputError(message)
        for column in wanted:
            yield number, column, cells[column.position]


def _numbers(text: str, header: _Header, wanted: list[Column], path: PathLike) -> np.ndarray:
    """The numbers [row, column] in the `wanted` columns, with decimal points or with decimal commas."""
    numbers = array("d")
    first_comma = ""
    commas = 0
    has_points = False
    has_decimal_commas = False  # three digits after every comma could be thousands
    for line, column, value in _values(text, header, wanted, path):
        plain = value.replace(",", ".")
        has_points = has_points or "." in value
        if "," in value:
            commas += 1
            first_comma = first_comma or f"{path}, line {line}: '{value}'"
            has_decimal_commas = has_decimal_commas or not _PERHAPS_THOUSANDS.fullmatch(value)
        if first_comma and has_points:
            raise InputError(f"{first_comma} has a comma, but other numbers have a point. Use one.")
        if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
            raise InputError(f"{path}, line {line}: '{value}' is not a number.")
        if column.position not in header.axes and float(plain) <= 0:
            raise InputError(f"{path}, line {line}: '{column.title}' is {value}, but a size must be above 0.")
        numbers.append(float(plain))
    if not numbers:
        raise InputError(f"{path} has a header but no centres. For free space, write `spheres: 0`.")
    if commas and not has_decimal_commas and commas < len(numbers) / 2:
        raise InputError(f"{first_comma} is ambiguous: decimals or thousands? Use a decimal point.")
    return np.array(numbers).reshape(-1, len(wanted))


def _radii(text: str, header: _Header, size: tuple[str, Column], unit: float | None, path: PathLike) -> np.ndarray:
    """The radii that one column of sizes gives, in µm."""
    measure, column = size
    wanted = [*(header.columns[index] for index in header.axes), column]
    factor = _factors(wanted, unit, f"{path}, line {header.line}")[3]
    return factor * as_radii(_numbers(text, header, wanted, path)[:, 3], measure)


def _disagreements(text: str, header: _Header, radii: np.ndarray, unit: float | None, path: PathLike) -> Iterator[str]:
    """A warning for each further column of sizes that gives other radii than the first."""
    (_, first), *others = size_columns(header.columns)
    for measure, column in others:
        try:
            ratio = np.median(_radii(text, header, (measure, column), unit, path) / radii)
        except InputError:  # such as volumes in voxels beside diameters in µm
            continue
        if abs(ratio - 1) > _SIZES_AGREE:
            yield (
                f"{WARNING}the sizes are from '{first.title}', but '{column.title}' gives radii {ratio:.3g} times "
                "as large. Remove the column that is wrong."
            )


def read_table(text: str, path: PathLike, length_unit: float | None, with_sizes: bool) -> Packing:
    """The spheres in the `text` of a table. `length_unit` is the µm in one unit of the columns that state none."""
    first_lines = list(islice(_lines(text, path), 2 * _HEADER_LINES))
    header = _with_row_of_units(_find_header(first_lines, path), first_lines, path)
    rows_of_header = sum(bool(_ROW.match(line)) for line in first_lines[: header.line])
    check_count(sum(1 for _ in _ROW.finditer(text)) - rows_of_header, path)

    sizes = size_columns(header.columns) if with_sizes else []
    wanted = [header.columns[index] for index in header.axes] + [column for _, column in sizes[:1]]
    factors = _factors(wanted, length_unit, f"{path}, line {header.line}")
    numbers = _numbers(text, header, wanted, path)
    packing = Packing(
        centres=numbers[:, :3] * factors[:3],
        size_columns=titles_of_sizes(header.columns),
        unit_is_known=bool(length_unit) or any(column.unit for column in wanted),
    )
    if not sizes:
        return packing
    radii = factors[3] * as_radii(numbers[:, 3], sizes[0][0])
    return packing._replace(radii=radii, notes=tuple(_disagreements(text, header, radii, length_unit, path)))
