"""What a trajectory holds besides its frames: each cell's events, and the depths of a column's cells."""

from typing import NamedTuple

import h5py
import numpy as np

EVENTS = ("arrival", "attachment", "detachment", "contact")


class Event(NamedTuple):
    """One kind of event, which was looked for at the end of every control interval. The arrays are [agent]."""

    first: np.ndarray  # s since the start, before any warm-up; infinite if it never happened
    count: np.ndarray  # type: ignore[assignment]  # how often it happened after the warm-up


class ColumnRecord(NamedTuple):
    """A column's length in µm, and snapshots of its cells."""

    length: float
    times: np.ndarray  # [snapshot], in s; the first is 0 and the last the run's duration
    depths: np.ndarray  # [snapshot, agent], in µm from the inlet; NaN once a cell has arrived
    attached: np.ndarray  # boolean [snapshot, agent]


def write_events(file: h5py.File, events: dict[str, Event], column: ColumnRecord | None) -> None:
    """Add the groups `events` and `column` to an open trajectory, if the run has them."""
    for name, event in events.items():
        for part, values in event._asdict().items():
            file.create_dataset(f"events/{name}/{part}", data=values, fletcher32=True)
    if column is not None:
        file.create_group("column").attrs["length"] = column.length
        for part in ColumnRecord._fields[1:]:
            file.create_dataset(f"column/{part}", data=getattr(column, part), fletcher32=True)


def read_events(file: h5py.File) -> dict[str, Event]:
    """Return the events of an open trajectory by name."""
    return {name: Event(*(group[part][:] for part in Event._fields)) for name, group in file.get("events", {}).items()}


def read_column(file: h5py.File) -> ColumnRecord | None:
    """Return the column of an open trajectory, if it has one."""
    if "column" not in file:
        return None
    group = file["column"]
    return ColumnRecord(float(group.attrs["length"]), *(group[part][:] for part in ColumnRecord._fields[1:]))
