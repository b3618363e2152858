"""95% intervals of D_eff, and of the difference between two swimmers in the same geometries."""

import pandas as pd

from poreswim.analysis.resampling import UNSEEN_HIGH, resample
from poreswim.analysis.statistics import Estimate
from poreswim.observables.spreading.result import CaseResult

ENOUGH_GEOMETRIES = 20


def d_eff_interval(result: CaseResult) -> tuple[float, float]:
    """Return the 95% interval of D_eff in µm²/s, which allows for rare traps where they may rule."""
    if result.ceiling is None:
        return Estimate.of(result.replica_d_eff).interval()
    low, high = resample(result.replica_d_eff, ceiling=result.ceiling).interval()
    return max(low, min(0.0, result.d_eff)), high


def is_interval_reliable(mean: float, replicas: int, ceiling: float | None) -> bool:
    """Return False if an interval may end too low: traps rule a few geometries, and the next may have none."""
    return ceiling is None or replicas >= ENOUGH_GEOMETRIES or ceiling <= UNSEEN_HIGH * mean


def difference_interval(one: CaseResult, other: CaseResult) -> tuple[float, float]:
    """Return the 95% interval of one D_eff less the other, taken replica by replica."""
    if one.ceiling is None and other.ceiling is None:
        return Estimate.of(pd.Series(one.replica_d_eff) - pd.Series(other.replica_d_eff)).interval()
    first, second = (
        resample(each.replica_d_eff, ceiling=each.ceiling, swimmer=at) for at, each in enumerate((one, other))
    )
    return (first - second).interval()
