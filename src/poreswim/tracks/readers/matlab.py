"""MATLAB's files (.mat): a cell or a struct for each track, one matrix, or a vector for each column."""

import struct
import zlib
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from poreswim.study.experiment_schema import Columns
from poreswim.support.errors import InputError
from poreswim.support.files import open_hdf5
from poreswim.tracks.points import Points, joined
from poreswim.tracks.readers.arrays import is_matrix, points_of_matrix, points_of_vectors, the_tracks_among
from poreswim.tracks.readers.columns import NoTracksError
from poreswim.tracks.readers.sizes import PIECE, check_unpacked

_HEADER_BYTES = 128
_COMPRESSED = 15  # the type of a packed variable


def _check_size(path: Path) -> None:
    """Unpack each variable piece by piece, only to count: nothing else tells the size of what is in cells."""
    total = 0
    with path.open("rb") as stream:
        order = "<" if stream.read(_HEADER_BYTES).endswith(b"IM") else ">"
        while len(tag := stream.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            if kind != _COMPRESSED:
                stream.seek(size, 1)
                continue
            unpacker = zlib.decompressobj()
            packed = stream.read(size)
            for start in range(0, len(packed), PIECE // 1024):  # deflate packs about 1000 to 1 at most
                total += len(unpacker.decompress(packed[start : start + PIECE // 1024]))
                check_unpacked(total)


def _hdf5_variables(path: Path) -> dict[str, Any]:
    """The matrices and cell arrays of a file of version 7.3, which is HDF5 with the axes reversed."""
    total = 0

    def value_of(node: Any, is_in_cell: bool) -> Any:
        nonlocal total
        if not isinstance(node, h5py.Dataset) or node.attrs.get("MATLAB_empty"):
            return np.empty(0)
        total += 8 * node.size
        check_unpacked(total)
        values = np.transpose(node[()])
        if h5py.check_ref_dtype(node.dtype) and not is_in_cell:
            for at in np.ndindex(values.shape):
                values[at] = value_of(node.file[values[at]], True)
        return values

    with open_hdf5(path) as file:
        return {name: value_of(node, False) for name, node in file.items()}


def _variables(path: Path) -> dict[str, Any]:
    if h5py.is_hdf5(path):
        return _hdf5_variables(path)
    try:
        _check_size(path)
        return {name: value for name, value in loadmat(path).items() if not name.startswith("__")}
    except (MatReadError, TypeError, IndexError) as cause:
        raise InputError(f"it is truncated or damaged: {cause}.") from None


def _track_in_cell(matrix: np.ndarray, columns: Columns) -> Points:
    """Without `columns`, they are those of msdanalyzer and of TrackMate's import: the time, x, y and perhaps z."""
    if not columns:
        if matrix.shape[1] not in (3, 4) or (np.diff(matrix[:, 0].astype(float)) <= 0).any():
            raise InputError(
                "its cells do not hold [time, x, y]. Give their order with --columns, as in x=1,y=2,frame=3."
            )
        columns = dict(zip(("time", "x", "y", "z"), range(1, matrix.shape[1] + 1), strict=False))
    return points_of_matrix(matrix, columns)


def _could_hold_tracks(value: Any) -> bool:
    if not isinstance(value, np.ndarray):
        return False
    if value.dtype == object:
        return any(is_matrix(cell) for cell in value.flat)
    return bool(value.dtype.names) or (is_matrix(value) and len(value) > 1)


def read_mat(path: Path, columns: Columns) -> Points:
    """The points of the one variable that holds tracks, or of the variables that are named as columns are."""
    variables = _variables(path)
    try:
        return points_of_vectors(variables, columns if not isinstance(columns.get("x"), int) else {})
    except NoTracksError:
        value = the_tracks_among({name: value for name, value in variables.items() if _could_hold_tracks(value)})
    if value.dtype.names:
        records = [{name: record[name] for name in value.dtype.names} for record in value.flat]
        filled = [record for record in records if any(np.size(field) > 1 for field in record.values())]
        return joined([points_of_vectors(record, columns) for record in filled])
    if value.dtype == object:
        return joined([_track_in_cell(cell, columns) for cell in value.flat if is_matrix(cell) and len(cell)])
    return points_of_matrix(value, columns)
