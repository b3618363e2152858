"""From a table, whatever file it came from, to its points."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from poreswim.study.experiment_schema import Columns
from poreswim.support.errors import InputError
from poreswim.tracks.points import Points, common_length_unit, joined
from poreswim.tracks.readers.columns import (
    ADVICE,
    NoTracksError,
    Places,
    find_places,
    group_places,
    listed,
    plain_name,
    side_by_side,
    split_unit,
)

MISSING = (
    *("", "nan", "NaN", "NAN", "NA", "na", "N/A", "n/a", "n.a.", "N.A.", "<NA>", "#N/A", "#NV"),
    *("None", "none", "null", "NULL", "missing", "-", "--", "?"),
)
_UNLINKED = -1  # the id that many trackers give to spots in no track
_FAR = 10.0  # typical steps


@dataclass
class Table:
    """Headings and rows. The rows' index is their line in the file, and their columns are counted from 0."""

    headings: list[str]
    rows: pd.DataFrame
    units: dict[int, str] = field(default_factory=dict)  # by column, from a row of units

    def unit(self, at: int) -> str:
        """The unit of a column. Empty if it has none."""
        return self.units.get(at) or split_unit(self.headings[at])[1]

    def numbers(self, at: int) -> np.ndarray:
        """A column as numbers, with NaN where one is missing."""
        column = self.rows[at]
        if pd.api.types.is_numeric_dtype(column):
            return column.to_numpy(float)
        text = column.astype(str).str.strip()
        has_comma = text.str.contains(",", regex=False).any()
        has_point = text.str.contains(".", regex=False).any()
        values = pd.to_numeric(text.str.replace(",", ".") if has_comma and not has_point else text, errors="coerce")
        wrong = values.isna() & column.notna() & ~text.isin(MISSING)
        if wrong.any():
            hint = " Use one decimal mark, and no thousands separators." if has_comma else ""
            raise InputError(f"line {wrong.idxmax()}: '{text[wrong].iloc[0]}' is not a number.{hint}")
        return values.to_numpy(float)

    def labels(self, at: int) -> np.ndarray:
        """A whole number for each different value in a column, and -1 where it is missing."""
        column = self.rows[at]
        if not pd.api.types.is_numeric_dtype(column):
            column = column.astype(str).str.strip().where(column.notna())
        return pd.factorize(column)[0]


def _track_place(table: Table, places: Places) -> int:
    """The column of the tracks. Imaris's `Parent` is the track, but btrack's is the mother of the track `ID`."""
    names = [plain_name(heading) for heading in table.headings]
    if names[places["track"]] == "parent" and "id" in names and names[places["x"]] != "positionx":
        ids = table.rows[names.index("id")]
        if ids.nunique() < len(ids) / 2:
            return names.index("id")
    return places["track"]


def _track_ids(table: Table, at: int) -> np.ndarray:
    """A whole number for each track, and -1 for a spot in none."""
    ids = table.labels(at)
    values = pd.to_numeric(table.rows[at], errors="coerce").to_numpy(float)
    if not (values < _UNLINKED).any():
        ids = np.where(values == _UNLINKED, -1, ids)
    return ids


def _steps_in_order(points: Points, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each step within an id: the points before and after it, and its length."""
    clock = points.times if points.frames is None else points.frames
    assert clock is not None
    order = np.lexsort((clock, ids))
    same = np.diff(ids[order]) == 0
    before = order[:-1][same]
    after = order[1:][same]
    return before, after, np.linalg.norm(points.positions[after] - points.positions[before], axis=1)


def _tell_groups_apart(points: Points, groups: np.ndarray, heading: str, is_certain: bool) -> None:
    """Give new ids if they start again in each group. A label that changes along a cell's path is no group."""
    before, after, lengths = _steps_in_order(points, points.ids)
    across = lengths[groups[before] != groups[after]]
    if not len(across):
        return
    ids = pd.factorize(points.ids * (groups.max() + 2) + groups + 1)[0]
    within = _steps_in_order(points, ids)[2]
    if is_certain or (len(within) > len(ids) / 2 and np.median(across) > _FAR * np.median(within)):
        points.ids = ids
        points.notes.append(f"ids start again for each '{heading}', and are told apart by it")


def _length_unit(table: Table, places: Places, axes: list[str]) -> str:
    units = {table.unit(places[axis]) for axis in axes} - {""}
    if "unit" in places:
        units |= set(table.rows[places["unit"]].dropna().astype(str).str.strip())
    return common_length_unit(units)


def _block(table: Table, places: Places) -> tuple[Points, np.ndarray]:
    """The points in one set of columns, and whether each row has one."""
    values = {role: table.numbers(places[role]) for role in ("x", "y", "z", "frame", "time") if role in places}
    if "z" in values and np.isnan(values["z"]).all():
        del values["z"]
    if "frame" not in values and "time" not in values:
        values["frame"] = table.rows.index.to_numpy(float)
    ids = _track_ids(table, places["track"]) if "track" in places else np.zeros(len(table.rows), np.int64)
    whole = np.isfinite(list(values.values())).all(axis=0) & (ids >= 0)
    if "dummy" in places:  # btrack's guesses for frames in which it saw nothing
        whole &= ~table.rows[places["dummy"]].astype(str).str.lower().isin(["true", "1", "1.0"]).to_numpy()
    axes = [axis for axis in "xyz" if axis in values]
    points = Points(
        ids[whole],
        np.column_stack([values[axis][whole] for axis in axes]),
        values["frame"][whole] if "frame" in values else None,
        values["time"][whole] if "time" in values else None,
        _length_unit(table, places, [*axes]),
        table.unit(places["time"]) if "time" in places else "",
    )
    return points, whole


def _wide_points(table: Table, blocks: list[Places]) -> Points:
    points = joined([_block(table, places)[0] for places in blocks])
    points.notes.append(f"{len(blocks)} sets of columns stand side by side")
    if not {"frame", "time"} & blocks[0].keys():
        points.notes.append("each row is taken for a frame")
    return points


def _long_points(table: Table, places: Places, columns: Columns) -> Points:
    has_clock = bool({"frame", "time"} & places.keys())
    if "track" in places and not has_clock:
        raise InputError(f"it has no column for the time or frame, among {listed(table.headings)}. {ADVICE}")
    if "track" in places and "track" not in columns:
        places = places | {"track": _track_place(table, places)}
    points, whole = _block(table, places)
    if not whole.any():
        raise InputError("no row has a track, a time and a position.")
    if not whole.all():
        points.notes.append(f"{(~whole).sum()} rows without a track, a time or a position are left out")
    names = [plain_name(heading) for heading in table.headings]
    if "x" not in columns and names.count(names[places["x"]]) > 1:
        points.warnings.append("it has several columns for x, and only the first is read. Choose with --columns.")
    if "track" not in places:
        clock = points.times if points.frames is None else points.frames
        if clock is None or len(np.unique(clock)) < len(clock):
            raise InputError(f"it has no column for the track or particle, among {listed(table.headings)}. {ADVICE}")
        if not has_clock:
            points.warnings.append("it has no column for the time or frame, so each row is taken for the next frame.")
        points.has_ids = False
        return points
    if "group" in places:
        groups = [places["group"]]
    else:
        groups = [at for at in group_places(table.headings) if at not in places.values() and "group" not in columns]
    for at in groups:
        _tell_groups_apart(points, table.labels(at)[whole], table.headings[at] or "group", "group" in places)
    return points


def blocks_of(headings: list[str], columns: Columns) -> list[Places]:
    """The sets of columns that hold points: one, or several in a wide table. None if x or y is not found."""
    places = find_places(headings, columns)
    if not {"x", "y", "track"} & columns.keys() and (blocks := side_by_side(headings)):
        chosen = {role: places[role] for role in ("frame", "time") if role in columns and role in places}
        if not chosen:
            return blocks
        return [{role: at for role, at in block.items() if role not in ("frame", "time")} | chosen for block in blocks]
    return [places] if {"x", "y"} <= places.keys() else []


def points_of(table: Table, columns: Columns) -> Points:
    """The points of a table with a row for each point, or with tracks side by side."""
    blocks = blocks_of(table.headings, columns)
    if not blocks:
        raise NoTracksError(f"found no columns for x and y, among {listed(table.headings)}. {ADVICE}")
    return _wide_points(table, blocks) if len(blocks) > 1 else _long_points(table, blocks[0], columns)
