"""The text dumps of LAMMPS and LIGGGHTS: frames of `ITEM:` lines, each with a box and a row for every sphere."""

import io
import math
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import IO, NamedTuple

import numpy as np

from poreswim.media.packings.columns import as_radii, parse_title, size_columns, titles_of_sizes
from poreswim.media.packings.packing import Packing, check_count
from poreswim.support import limits
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import WARNING

_LONGEST_LINE = 100_000
_MOST_LINES_BEFORE_ATOMS = 100
_COORDINATES = ("", "u", "s", "su")  # the endings of x, y and z: plain, unwrapped, scaled to the box, or both
_MICROMETRES_IN_STYLE = {"si": 1e6, "cgs": 1e4, "micro": 1.0, "nano": 1e-3, "real": 1e-4, "metal": 1e-4}
_NOT_SPHERES = re.compile(r"shape|blockiness|roundness", re.IGNORECASE)

_Lines = Iterator[tuple[int, list[str]]]  # each line's number and words


class _Frame(NamedTuple):
    """All that a frame says before its rows."""

    items: dict[str, list[list[str]]]  # by the item's first word: the other words of its line, then those under it
    atoms: int
    titles: list[str]


def is_dump(beginning: bytes) -> bool:
    """Whether a file that begins so is a dump."""
    return re.search(rb"(?m)^\W*ITEM: *(TIMESTEP|NUMBER OF|UNITS|TIME)", beginning) is not None


def _lines(stream: IO[bytes], path: PathLike) -> _Lines:
    """The lines that are neither empty nor comments, from the stream's beginning. None is kept in memory."""
    stream.seek(0)
    text = io.TextIOWrapper(stream, "utf-8-sig", errors="replace")
    size = 0
    try:
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
            size += len(line)
            if len(line) == _LONGEST_LINE or size > limits.MAX_UNPACKED_BYTES:
                raise InputError(f"{path}, line {number}: the line or the dump is too long. Save a single frame.")
            if (words := line.split()) and not words[0].startswith("#"):
                yield number, words
    finally:
        if not stream.closed:
            text.detach()  # or the stream would be closed with it


def _next_frame(lines: _Lines, path: PathLike) -> _Frame | None:
    """Read up to the next frame's first row. Returns None at the end of the file."""
    items: dict[str, list[list[str]]] = {}
    item: list[list[str]] = []
    for number, words in islice(lines, _MOST_LINES_BEFORE_ATOMS):
        if words[:2] == ["ITEM:", "ATOMS"]:
            count = " ".join(items.get("NUMBER", [[]])[-1])
            if not count.isdecimal():
                raise InputError(f"{path}, line {number}: the frame lacks its ITEM: NUMBER OF ATOMS.")
            return _Frame(items, int(count), words[2:])
        if words[0] == "ITEM:" and len(words) > 1:
            item = [words[2:]]
            items[words[1]] = item
        elif items:
            item.append(words)
        else:
            raise InputError(f"{path}, line {number}: expected ITEM:. Is the NUMBER OF ATOMS before it too small?")
    if items:
        raise InputError(f"{path}: a frame lacks its ITEM: ATOMS. The file is cut short, or is no dump of atoms.")
    return None


def _rows(lines: _Lines, frame: _Frame, path: PathLike) -> _Lines:
    """The rows of a frame, which must be whole."""
    found = 0
    for number, words in islice(lines, frame.atoms):
        if words[0] == "ITEM:":
            break
        if len(words) != len(frame.titles):
            raise InputError(f"{path}, line {number}: found {len(words)} columns, but ATOMS has {len(frame.titles)}.")
        found += 1
        yield number, words
    if found < frame.atoms:
        raise InputError(f"{path} is cut short: a frame has {found} of its {frame.atoms} atoms.")


def _skip_frames(lines: _Lines, path: PathLike, most: float = math.inf) -> tuple[int, str]:
    """Pass over at most so many frames. Returns how many there were, and the style of units if one names it."""
    count = 0
    style = ""
    while count < most and (frame := _next_frame(lines, path)):
        for _ in _rows(lines, frame, path):
            pass
        count += 1
        style = style or _style_of(frame)
    return count, style


def _style_of(frame: _Frame) -> str:
    return "".join(frame.items.get("UNITS", [[]])[-1])


def _bounds(frame: _Frame, path: PathLike) -> tuple[np.ndarray, np.ndarray, str]:
    """The box's lowest corner and its edges, in the dump's unit, and the axes along which it is not periodic."""
    words, *rows = frame.items.get("BOX", [[]])
    try:
        bounds = np.array(rows, float).reshape(3, -1)
    except ValueError:
        bounds = np.zeros((3, 0))
    if "abc" in words or bounds[:, 2:].any():
        raise InputError(f"{path}: its box is triclinic, and only a box with right angles can be simulated.")
    if bounds.shape[1] < 2 or not np.isfinite(bounds).all() or (bounds[:, 1] <= bounds[:, 0]).any():
        raise InputError(f"{path}: ITEM: BOX BOUNDS must give the lower and the upper bound of x, y and z.")
    kinds = [word for word in words if re.fullmatch("[pfsm]{1,2}", word)]
    walled = "".join(axis for axis, kind in zip("xyz", kinds, strict=False) if "p" not in kind)
    return bounds[:, 0], bounds[:, 1] - bounds[:, 0], walled


def _numbers(lines: _Lines, frame: _Frame, wanted: list[int], path: PathLike) -> np.ndarray:
    """The numbers [sphere, column] in the `wanted` columns: x, y, z and perhaps a size."""
    numbers = array("d")
    for number, words in _rows(lines, frame, path):
        try:
            row = [float(words[index]) for index in wanted]
        except ValueError:
            row = [math.nan]
        if not all(map(math.isfinite, row)) or any(size <= 0 for size in row[3:]):
            found = " ".join(words[index] for index in wanted)
            raise InputError(f"{path}, line {number}: expected numbers, and a size above 0, but found '{found}'.")
        numbers.extend(row)
    return np.array(numbers).reshape(-1, len(wanted))


def _read_frame(lines: _Lines, frame: _Frame, path: PathLike, unit: float, with_sizes: bool) -> Packing:
    check_count(frame.atoms, path)
    if not frame.atoms:
        raise InputError(f"{path}: the frame has no atoms. Choose another with `frame`.")
    if shapes := [title for title in frame.titles if _NOT_SPHERES.search(title)]:
        raise InputError(f"{path}: the column '{shapes[0]}' describes particles that are not spheres.")
    ending = next((end for end in _COORDINATES if all(axis + end in frame.titles for axis in "xyz")), None)
    if ending is None:
        raise InputError(f"{path}: ITEM: ATOMS must name x y z, xu yu zu, xs ys zs or xsu ysu zsu.")
    corner, edges, walled = _bounds(frame, path)

    columns = [parse_title(*each) for each in enumerate(frame.titles)]
    sizes = size_columns(columns)[:1] if with_sizes else []
    wanted = [frame.titles.index(axis + ending) for axis in "xyz"] + [column.position for _, column in sizes]
    numbers = _numbers(lines, frame, wanted, path)
    centres = numbers[:, :3] * edges if "s" in ending else numbers[:, :3] - corner
    if ending in ("", "s") and (np.abs(centres / edges - 0.5) > 1).any():
        raise InputError(f"{path}: some atoms lie far outside its BOX BOUNDS, though they are not given as unwrapped.")

    notes = []
    if walled:
        notes.append(
            f"{WARNING}the dump's box is not periodic along {' and '.join(walled)}, but it is repeated along every "
            "axis here. Its walls are left out, and cells pass through the loose layer beside them."
        )
    return Packing(
        centres=unit * (centres % edges),
        radii=unit * as_radii(numbers[:, 3], sizes[0][0]) if sizes else None,
        box=unit * edges,
        size_columns=titles_of_sizes(columns),
        notes=tuple(notes),
    )


def read_dump(
    stream: IO[bytes], path: PathLike, length_unit: float | None, with_sizes: bool, frame: int | None
) -> Packing:
    """The spheres in one `frame` of a dump, counted from 1; by default the last. The box's corner is the origin."""
    notes: tuple[str, ...] = ()
    if frame is None:
        frame = _skip_frames(_lines(stream, path), path)[0]
        if frame > 1:
            notes = (f"the last of the dump's {frame} frames is used; `frame` chooses another",)
    lines = _lines(stream, path)
    skipped, style = _skip_frames(lines, path, frame - 1)
    chosen = _next_frame(lines, path)
    if chosen is None:
        raise InputError(f"{path} has no frame {frame}: its last is {skipped}.")
    style = style or _style_of(chosen)
    stated = _MICROMETRES_IN_STYLE.get(style)
    if stated and length_unit and not math.isclose(stated, length_unit):
        raise InputError(f"{path} states its units, {style}, and length_unit differs from them. Leave it out.")
    if style and not (stated or length_unit):
        raise InputError(f"{path} is in {style} units, which have no length of their own. Set length_unit.")
    packing = _read_frame(lines, chosen, path, length_unit or stated or 1.0, with_sizes)
    return packing._replace(unit_is_known=bool(length_unit or stated), notes=notes + packing.notes)
