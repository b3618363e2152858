"""NumPy's files (.npy and .npz), and tables from arrays."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from poreswim.study.experiment_schema import Columns
from poreswim.support.errors import InputError
from poreswim.tracks.points import Points
from poreswim.tracks.readers.columns import NoTracksError, role_of
from poreswim.tracks.readers.sizes import check_archive, check_unpacked
from poreswim.tracks.readers.table import Table, points_of


def is_matrix(value: Any) -> bool:
    """Whether a value is an array of numbers with rows and several columns."""
    return isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim == 2 and value.shape[1] > 1


def points_of_matrix(matrix: np.ndarray, columns: Columns) -> Points:
    """The points of an array with a row for each. Its columns have no names, so `columns` gives their positions."""
    if not is_matrix(matrix) or matrix.shape[1] > max(len(matrix), 100):
        raise InputError(f"it holds an array of {matrix.dtype} and shape {matrix.shape}. Save a row for each point.")
    if not {"x", "y"} <= columns.keys():
        raise InputError(
            f"its {matrix.shape[1]} columns have no names. Give their positions with --columns, "
            "as in track=1,frame=2,y=3,x=4 for napari's tracks."
        )
    return points_of(Table([""] * matrix.shape[1], pd.DataFrame(matrix.astype(float))), columns)


def points_of_vectors(named: Mapping[str, Any], columns: Columns) -> Points:
    """The points of a vector for each column. A single number holds for all points, and other values are ignored."""
    arrays = {name: np.squeeze(value) for name, value in named.items() if isinstance(value, np.ndarray | int | float)}
    arrays = {name: array for name, array in arrays.items() if array.dtype.kind in "iufbU" and array.ndim < 2}
    length = Counter(array.size for array in arrays.values() if array.ndim).most_common(1) or [(1, 0)]
    vectors = {
        name: np.broadcast_to(array, length[0][0])
        for name, array in arrays.items()
        if array.size == length[0][0] or (array.size == 1 and role_of(name) == "track")
    }
    return points_of(Table(list(vectors), pd.DataFrame(dict(enumerate(vectors.values())))), columns)


def the_tracks_among(candidates: Mapping[str, Any]) -> Any:
    """The only variable that could hold tracks, or else the only one that is named so."""
    names = list(candidates)
    if len(names) > 1:
        names = [name for name in names if name.lower() in ("tracks", "trajectories")]
    if not candidates:
        raise NoTracksError("it holds no array of tracks. Save them as a matrix with a row for each point, or as CSV.")
    if len(names) != 1:
        raise InputError(f"any of {', '.join(candidates)} could hold the tracks. Call the right one `tracks`.")
    return candidates[names[0]]


def _points_of_array(array: np.ndarray, columns: Columns) -> Points:
    if array.dtype.names:
        return points_of_vectors({name: array[name] for name in array.dtype.names}, columns)
    return points_of_matrix(array, columns)


def read_npy(path: Path, columns: Columns) -> Points:
    """The points of a matrix, or of an array with named fields. Pickled objects are refused: they can run code."""
    array = np.load(path, mmap_mode="r")
    check_unpacked(8 * array.size)
    return _points_of_array(array, columns)


def read_npz(path: Path, columns: Columns) -> Points:
    """The points of an archive with one matrix, or with a vector for each column."""
    check_archive(path)
    with np.load(path) as archive:
        arrays = dict(archive)
    try:
        return points_of_vectors(arrays, columns)
    except NoTracksError:
        tables = {name: array for name, array in arrays.items() if array.ndim > 1 or array.dtype.names}
        return _points_of_array(the_tracks_among(tables), columns)
