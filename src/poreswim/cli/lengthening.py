"""Which of a ranking's runs to lengthen, and by how much, within a budget of wall time."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from poreswim.analysis.quality_flags import NOT_CONVERGED
from poreswim.observables.spreading.window import unhindered
from poreswim.study.plan import Plan

USUAL_FACTOR, LARGEST_FACTOR, SMALLEST_FACTOR = 4, 8, 2
ROUND_OVERHEAD = 25.0  # s, for planning, starting jobs, fits, tables and figures
RESERVE = 30.0  # s, for a round that takes longer than foreseen
SHORTEST_COLUMN = 100.0  # s
CAUTION = 1.15  # on the predicted time of the runs


class Round(NamedTuple):
    """One more round of longer runs."""

    factor: int
    seconds: float  # of wall time, as predicted


def worth_lengthening(ranking: pd.DataFrame) -> list[str]:
    """Return the swimmers of ranking.csv whose values have not converged, if that could change their rank."""
    return [row.swimmer for row in ranking.itertuples() if NOT_CONVERGED.is_raised(row) and _rests_on_trend(row)]


def _rests_on_trend(row: Any) -> bool:
    """Return whether a longer run could settle this row's rank. It cannot undo what the voxels decide."""
    is_level = pd.notna(row.unclear_with) or pd.notna(row.tied_with)
    return pd.isna(row.d_eff_um2_s) or pd.notna(row.swaps_by_trend) or (is_level and row.resolved)


def is_column_too_short(arrival: pd.DataFrame) -> bool:
    """Return whether no swimmer of arrival.csv has a median yet, although one could still get there."""
    return bool(arrival.median_arrival_s.isna().all() and (arrival.attached < 0.5).any())


def first_duration(plan: Plan) -> float:
    """Return a time in s by which half of the quickest swimmer's cells should have crossed the plan's column."""
    times = []
    for case in plan.cases:
        column = case.conditions.column
        assert column is not None and column.length is not None
        run = plan.run_of(case.medium, case.swimmer)
        scales = case.medium.scales
        diffusivity = (unhindered(run, scales).diffusivity + run.dynamics.diffusivity) * math.sqrt(scales.porosity)
        times.append(column.length**2 / diffusivity)
        if speed := sum(field.mean_speed(scales, run.fluid) for field in case.conditions.fields):
            times.append(4 * column.length / speed)
    return max(SHORTEST_COLUMN, float(f"{min(times):.1g}"))


def next_round(core_seconds: Mapping[str, float], cores: int, seconds_left: float) -> Round | None:
    """Return the next round, or None if none fits. `core_seconds` are what each swimmer's last runs took."""
    per_factor = CAUTION * sum(core_seconds.values()) / cores
    affordable = (seconds_left - ROUND_OVERHEAD - RESERVE) / max(per_factor, 1e-9)
    if not core_seconds or affordable < SMALLEST_FACTOR:
        return None
    # If this round would be the last in any case, it may as well take what time is left.
    is_last = affordable < USUAL_FACTOR * (1 + SMALLEST_FACTOR) + ROUND_OVERHEAD / max(per_factor, 1e-9)
    factor = min(math.floor(affordable), LARGEST_FACTOR) if is_last else USUAL_FACTOR
    return Round(factor, factor * per_factor + ROUND_OVERHEAD)
