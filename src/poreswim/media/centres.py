"""Lists of sphere centres, as spreadsheets and scripts write them."""

import csv
import math
import re

import numpy as np

from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import micrometres_in, read_text

MAX_BYTES = 200_000_000
_HEADER_LINES = 50
_AXIS = re.compile(r"([xyz])[\s_/]*[(\[]?\s*([^\s()\[\]]*)\s*[)\]]?")
_MICROMETRES = ("", "um", "µm", "μm", "micron", "microns")
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|NV|#+[,;\t])")  # but not a spreadsheet's #DIV/0! or #N/A
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _heads_numbers(lines: list[str], number: int, width: int) -> bool:
    rows = (line.split() for line in lines[number + 1 : number + _HEADER_LINES] if line.strip())
    row = next((row for row in rows if sum(bool(micrometres_in(cell.strip("()[]"))) for cell in row) < 3), [])
    return len(row) == width and sum(bool(_NUMBER.match(cell)) for cell in row) >= 3


def _find_header(lines: list[str], path: PathLike) -> tuple[int, str, list[int], int]:
    """Its line, its delimiter, the columns of x, y and z, and how many columns it has."""
    for number, line in enumerate(lines[:_HEADER_LINES]):
        for delimiter in "\t;,| ":
            cells = [cell.lower() for cell in _cells(line.lstrip("# "), delimiter)]
            axes = [(match[1], match[2], at) for at, cell in enumerate(cells) if (match := _AXIS.fullmatch(cell))]
            if {axis for axis, _, _ in axes} != set("xyz"):
                continue
            if delimiter == " " and len(cells) > len(axes) + 1 and not _heads_numbers(lines, number, len(cells)):
                continue  # a title that happens to mention x, y and z
            if line.startswith("#") and number + 1 < len(lines) and re.search("[xX].*[yY].*[zZ]", lines[number + 1]):
                continue
            ours = sorted((axis, at) for axis, unit, at in axes if unit in _MICROMETRES)
            if [axis for axis, _ in ours] != list("xyz"):
                raise InputError(f"{path}, line {number + 1}: x, y and z must each appear once, in um: found '{line}'.")
            for at, cell in enumerate(cells):
                if re.match(r"(r|radius|radii|d|diameter)($|[\s_(\[])", cell):
                    raise InputError(
                        f"{path}: column {at + 1}, '{cell}', would be ignored, because all spheres share one "
                        "size. Remove it and set sphere_radius."
                    )
            return number, delimiter, [at for _, at in ours], len(cells)
    raise InputError(f"{path}: found no header with the columns x, y and z.")


def _may_be_units(line: str, delimiter: str) -> bool:
    """Any row will do, but a comment must have some word three times."""
    cells = _cells(line.lstrip("# "), delimiter)
    return any(cells) and (not _COMMENT.match(line) or max(map(cells.count, filter(None, cells))) >= 3)


def _units_under(
    lines: list[str], header: int, delimiter: str, columns: list[int], path: PathLike
) -> tuple[list[float], int]:
    """Each axis's µm per unit, from a row of units if there is one; and the last line of the header."""
    number = next((at for at in range(header + 1, len(lines)) if _may_be_units(lines[at], delimiter)), header)
    cells, width = _cells(lines[number].lstrip("# "), delimiter), len(_cells(lines[header].lstrip("# "), delimiter))
    if delimiter == " " and len(cells) == 3 < width:  # columns without a unit leave no trace
        columns = [sorted(columns).index(at) for at in columns]
    units = [cells[at].strip("()[] ") if at < len(cells) else "" for at in columns]
    factors = [micrometres_in(unit) for unit in units]
    if number == header or not all(re.fullmatch(r"[^\W\d]+", unit) for unit in units):
        return [1.0] * 3, header
    if not all(factors):
        if lines[number].lstrip().startswith("#") and len(set(units)) > 1:  # a remark
            return [1.0] * 3, header
        raise InputError(
            f"{path}, line {number + 1}: '{units[factors.index(0)]}' is not a number, nor a unit of length such as um."
        )
    if set(factors) != {1} and re.search("[uµμ]m|micron", lines[header]):
        raise InputError(f"{path}, line {number + 1}: these units contradict those of the header.")
    return factors, number


def _decimal_mark(values: list[tuple[int, str]], path: PathLike) -> str:
    with_comma = [(line, text) for line, text in values if "," in text]
    if not with_comma:
        return "."
    line, text = with_comma[0]
    if any("." in other for _, other in values):
        raise InputError(f"{path}, line {line}: '{text}' has a comma, but other numbers have a point. Use one.")
    # Three digits after every comma could be thousands, unless some number shows that they are decimals.
    if (
        all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text) for _, text in with_comma)
        and len(with_comma) < len(values) / 2
    ):
        raise InputError(f"{path}, line {line}: '{text}' is ambiguous: decimals or thousands? Use a decimal point.")
    return ","


def read_centres(path: PathLike) -> np.ndarray:
    """The centres [sphere, axis] in a table with columns x, y and z, in µm."""
    lines = read_text(path, MAX_BYTES).split("\n")
    header, delimiter, columns, width = _find_header(lines, path)
    factors, header = _units_under(lines, header, delimiter, columns, path)
    values: list[tuple[int, str]] = []
    for number, line in enumerate(lines[header + 1 :], header + 2):
        cells = _cells(line, delimiter)
        if not any(cells) or _COMMENT.match(line):
            continue
        if any(cells[width:]) or len(cells) <= max(columns):
            hint = (
                " Decimal commas need semicolons between the columns."
                if delimiter == "," and len(cells) > width
                else ""
            )
            raise InputError(f"{path}, line {number}: found {len(cells)} columns, but the header has {width}.{hint}")
        values += [(number, cells[column]) for column in columns]
    if not values:
        raise InputError(f"{path} has a header but no centres. For free space, write `spheres: 0`.")
    mark = _decimal_mark(values, path)
    numbers = []
    for number, text in values:
        plain = text.replace(mark, ".")
        if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
            raise InputError(f"{path}, line {number}: '{text}' is not a number.")
        numbers.append(float(plain))
    return np.array(numbers).reshape(-1, 3) * factors
