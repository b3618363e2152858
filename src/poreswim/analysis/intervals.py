"""95% intervals of D_eff, and of the difference between two swimmers in the same geometries."""

import pandas as pd

from poreswim.analysis.case import CaseResult
from poreswim.analysis.resampling import resample
from poreswim.analysis.statistics import Estimate


def d_eff_interval(result: CaseResult) -> tuple[float, float]:
    if result.ceiling is None:
        return Estimate.of(result.replica_d_eff).interval()
    low, high = resample(result.replica_d_eff, ceiling=result.ceiling).interval()
    return max(low, min(0.0, result.d_eff)), high


def difference_interval(one: CaseResult, other: CaseResult) -> tuple[float, float]:
    """Replica by replica."""
    if one.ceiling is None and other.ceiling is None:
        return Estimate.of(pd.Series(one.replica_d_eff) - pd.Series(other.replica_d_eff)).interval()
    first, second = (
        resample(each.replica_d_eff, ceiling=each.ceiling, swimmer=at) for at, each in enumerate((one, other))
    )
    return (first - second).interval()
