"""Spreading as an observable. The work is done in the modules beside this one, which are slower to import."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from typing_extensions import override

from poreswim.observables.base import CaseRuns, CaseSource, Observable, Row, Sweep, Table
from poreswim.observables.ranks import Criterion
from poreswim.observables.spreading.result import CaseResult
from poreswim.observables.stored import Fit

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from poreswim.trajectories.h5md import Trajectory

COMPARED_LAGS = (0.01, 0.1, 1.0, 10.0)  # s


class Spreading(Observable):
    """The mean-squared displacement (MSD), and the effective diffusivity D_eff that its slope gives."""

    name = "spreading"
    tables = (
        Table(
            "diffusivity",
            "The effective diffusivity and the drift of each case, with standard errors over replicas, and whether "
            "the value has converged.",
            ("pore_radius_um",),
            needs_pores=True,
            needs_probes=True,
        ),
        Table("msd", "The mean-squared displacement of each case at each lag.", ("lag_s",)),
        Table("replicas", "The effective diffusivity of each single replica, for paired comparisons.", ("replica",)),
        Table(
            "ranking",
            "The swimmers of each medium in order of effective diffusivity, with ties.",
            ("rank",),
            needs_probes=True,
            plain_cases_only=True,
        ),
    )
    figure = "sweep"
    figure_tables = ("diffusivity", "msd")
    caption = (
        "One sweep: its effective diffusivity, and the mean-squared displacements behind it. Bars and bands are one "
        "standard error."
    )

    @override
    def measure(self, trajectory: Trajectory, case: CaseRuns) -> Any:
        from poreswim.observables.spreading.measuring import measure_agents

        return list(measure_agents(trajectory, case))

    @override
    def merge(self, values: list[Any], case: CaseRuns) -> dict[str, Any]:
        from poreswim.observables.spreading.measuring import merge_agents, refitted_if_shut_in

        return refitted_if_shut_in(merge_agents([part for parts in values for part in parts], case), case)

    @override
    def rows(self, table: str, fit: Fit, case: CaseSource) -> Iterator[Row]:
        from poreswim.observables.spreading.rows import ROWS

        return ROWS[table](CaseResult.of(fit), case)

    @override
    def tabulate(self, table: Table, cases: Sequence[CaseSource]) -> pd.DataFrame:
        from poreswim.observables.spreading.ranking import ranking_table

        return ranking_table(cases) if table.name == "ranking" else super().tabulate(table, cases)

    @override
    def draw(self, sweep: Sweep) -> Figure:
        from poreswim.observables.spreading.figure import draw_sweep

        return draw_sweep(sweep)

    @override
    def criteria(self, fits: Sequence[Fit], cases: Sequence[CaseSource]) -> list[Criterion]:
        from poreswim.observables.spreading.ranking import score_of

        scores = [score_of(case, CaseResult.of(fit)) for fit, case in zip(fits, cases, strict=True)]
        return [Criterion("d_eff_um2_s", scores)]

    @override
    def compared(self, fit: Fit) -> Iterator[tuple[str, float, float]]:
        result = CaseResult.of(fit)
        for lag in COMPARED_LAGS:
            for at in np.flatnonzero(np.isclose(result.lags, lag)):
                yield f"msd_{lag:g}s_um2", result.msd[:, at].mean(), result.msd_agent_error[at]
        if not math.isnan(result.d_eff):
            yield "d_eff_um2_s", result.d_eff, result.d_eff_agent_error
