"""The choice of a reader for a file or a folder."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError

from poreswim.study.experiment_schema import Columns
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import read_text
from poreswim.tracks.points import Points, joined
from poreswim.tracks.readers.arrays import read_npy, read_npz
from poreswim.tracks.readers.columns import NoTracksError, listed
from poreswim.tracks.readers.deeplabcut import is_deeplabcut, read_deeplabcut
from poreswim.tracks.readers.delimited import read_table_of_points
from poreswim.tracks.readers.matlab import read_mat
from poreswim.tracks.readers.mtrackj import is_mtrackj, read_mtrackj
from poreswim.tracks.readers.sizes import MAX_BYTES, PIECE, check_unpacked
from poreswim.tracks.readers.trackmate import read_trackmate_xml
from poreswim.tracks.readers.workbook import sheets_as_text

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xml", ".mdf", ".xls")  # ImageJ calls its text tables .xls
_REFUSED = {
    b"PK\x03\x04": "it is a zip archive. Unpack it, or save its table as CSV or .xlsx.",
    b"\xd0\xcf\x11\xe0": "it is a workbook in Excel's old format. Save it as .xlsx or CSV.",
    b"\x89HDF": "it is an HDF5 file. Export the tracks as CSV.",
}
_DAMAGE = (ValueError, KeyError, EOFError, OSError, ParseError, zipfile.BadZipFile, zlib.error)


def files_of(path: PathLike) -> list[Path]:
    """The files that are read for a recording: itself, or those in a folder that could hold tracks."""
    if not Path(path).is_dir():
        return [Path(path)]
    return sorted(
        file
        for file in Path(path).iterdir()
        if file.is_file()
        and file.suffix.lower() in (*_TEXT_SUFFIXES, *_READERS)
        and not file.name.startswith((".", "~$"))
    )


def _read_text(text: str, columns: Columns) -> Points:
    start = text.lstrip()
    if start.startswith("<"):
        return read_trackmate_xml(text)
    if is_mtrackj(start):
        return read_mtrackj(start)
    if is_deeplabcut(start) and "x" not in columns:
        return read_deeplabcut(start)
    return read_table_of_points(text, columns)


def _read_parts(parts: Mapping[str, Callable[[], Points]], kind: str) -> Points:
    """The points of all sheets or files, by their names. Those without a table of tracks are left out."""
    found: dict[str, Points] = {}
    refusals = {}
    for name, read in parts.items():
        try:
            found[name] = read()
        except NoTracksError as refusal:
            refusals[name] = f"{name}: {refusal}"
        except InputError as cause:
            raise InputError(f"{name}: {cause}") from None
    if not found:
        raise NoTracksError(next(iter(refusals.values()), f"it has no {kind} with tracks."))
    owners: dict[bytes, str] = {}
    for name, part in found.items():
        owner = owners.setdefault(part.positions.tobytes(), name)
        if owner != name and len(part.ids) > 1:
            raise InputError(f"{name} holds the same points as {owner}. Remove one.")
    points = joined(list(found.values()))
    if len(found) > 1:
        points.notes.append(f"{len(found)} {kind} are read as one recording")
    if refusals:
        points.notes.append(f"{kind} without tracks are left out: {listed(list(refusals))}")
    return points


def _read_workbook(path: Path, columns: Columns) -> Points:
    sheets = {f"sheet '{name}'": partial(_read_text, text, columns) for name, text in sheets_as_text(path)}
    return _read_parts(sheets, "sheets")


def _read_gzip(path: Path, columns: Columns) -> Points:
    with tempfile.TemporaryDirectory() as folder:
        unpacked = Path(folder) / re.sub(r"(?i)(\.gz)+$", "", f"unpacked-{path.name}")
        with gzip.open(path) as source, unpacked.open("wb") as target:
            while piece := source.read(PIECE):
                check_unpacked(target.tell() + len(piece))
                target.write(piece)
        return _read_file(unpacked, columns)


_READERS: dict[str, Callable[[Path, Columns], Points]] = {
    ".gz": _read_gzip,
    ".mat": read_mat,
    ".npy": read_npy,
    ".npz": read_npz,
    ".xlsx": _read_workbook,
    ".xlsm": _read_workbook,
}


def _read_file(path: Path, columns: Columns) -> Points:
    try:
        check_unpacked(path.stat().st_size)
        with path.open("rb") as stream:
            start = stream.read(4)
    except OSError as cause:
        raise InputError(f"cannot read it: {cause.strerror}.") from None
    if reader := _READERS.get(path.suffix.lower()):
        try:
            return reader(path, columns)
        except InputError:
            raise
        except _DAMAGE as cause:
            raise InputError(f"it cannot be read as a {path.suffix} file: {str(cause).rstrip('.')}.") from None
    if start in _REFUSED:
        raise InputError(_REFUSED[start])
    try:
        text = read_text(path, MAX_BYTES)
    except InputError as cause:
        raise NoTracksError(str(cause).replace(str(path), "it")) from None
    return _read_text(text, columns)


def read_points(path: PathLike, columns: Columns) -> Points:
    """The points in a file, or in all the files of a folder."""
    if Path(path).is_dir():
        return _read_parts({file.name: partial(_read_file, file, columns) for file in files_of(path)}, "files")
    return _read_file(Path(path), columns)
