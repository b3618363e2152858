"""Arrival as an observable."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from typing_extensions import override

from poreswim.analysis.fit import standard_error
from poreswim.observables.arrival.result import DEPTH_BINS, Passage
from poreswim.observables.arrival.rows import ROWS, criteria
from poreswim.observables.base import CaseRuns, CaseSource, Observable, Row, Sweep, Table
from poreswim.observables.ranks import Criterion
from poreswim.observables.stored import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from poreswim.trajectories.h5md import Trajectory


class _Replica(NamedTuple):
    times: np.ndarray
    profile: np.ndarray
    mean_depth: float
    water_time: float


class Arrival(Observable):
    """The time at which each cell first reaches the end of a column, and where the others are meanwhile."""

    name = "arrival"
    records = ("arrivals",)
    tables = (
        Table(
            "arrival",
            "How many cells cross each column and how soon, with standard errors over replicas.",
            ("column_length_um",),
            needs_probes=True,
        ),
        Table("breakthrough", "The fraction of the cells that have arrived by each time.", ("time_s",)),
        Table("profile", "The fraction of the cells at each depth of the column, at a few times.", ("time_s",)),
    )
    figure = "breakthrough"
    figure_tables = ("breakthrough", "profile")
    caption = (
        "The fraction of the cells that have crossed the column, and where the others are at one moment. Bands are "
        "one standard error."
    )

    @override
    def measure(self, trajectory: Trajectory, case: CaseRuns) -> _Replica:
        column = trajectory.column
        assert column is not None
        bins = np.clip(np.floor(column.depths / column.length * DEPTH_BINS), -1, DEPTH_BINS - 1)  # NaN once arrived
        is_in_bin = bins[:, None, :] == np.arange(-1, DEPTH_BINS)[:, None]
        profile = np.stack([is_in_bin.mean(axis=2), (is_in_bin & column.attached[:, None, :]).mean(axis=2)], axis=1)
        mean_depth = float(np.nan_to_num(column.depths[-1], nan=column.length).mean())
        water_time = float(trajectory.attributes.get("water_time_s", math.nan))
        return _Replica(trajectory.events["arrival"].first, profile, mean_depth, water_time)

    @override
    def merge(self, values: list[_Replica], case: CaseRuns) -> dict[str, Any]:
        column = case.trajectories[0].column
        assert column is not None
        passage = Passage(
            arrival_times=np.array([each.times for each in values]),
            column_length=column.length,
            column_duration=float(f"{column.times[-1]:.12g}"),
            water_time=float(np.mean([each.water_time for each in values])),
            profile_times=column.times,
            profile=np.array([each.profile for each in values]),
            mean_depths=np.array([each.mean_depth for each in values]),
            column_note="; ".join(case.doubts),
        )
        return asdict(passage)

    @override
    def rows(self, table: str, fit: Fit, case: CaseSource) -> Iterator[Row]:
        passage = Passage.of(fit)
        # If another sweep varies the length, it is part of the key, and an image's own length must stand there too.
        length = {"column_length_um": passage.column_length} if "column_length_um" in case["key"] else {}
        return (length | row for row in ROWS[table](passage, fit, case))

    @override
    def draw(self, sweep: Sweep) -> Figure:
        from poreswim.observables.arrival.figure import draw_columns

        return draw_columns(sweep)

    @override
    def criteria(self, fits: Sequence[Fit], cases: Sequence[CaseSource]) -> list[Criterion]:
        return criteria([Passage.of(fit) for fit in fits], cases)

    @override
    def compared(self, fit: Fit) -> Iterator[tuple[str, float, float]]:
        passage = Passage.of(fit)
        yield "arrived", passage.arrived.mean(), passage.arrived_agent_error
        waited = np.minimum(passage.arrival_times, passage.column_duration).ravel()  # unlike a median, it always exists
        if waited.min() < waited.max():
            yield "time_in_column_s", waited.mean(), float(standard_error(waited))
