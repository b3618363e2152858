"""Both engines on the same geometries. The geometries are identical, so errors are taken over agents."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from poreswim.analysis.case import CaseResult
from poreswim.analysis.fit import standard_error
from poreswim.support.errors import PoreswimError

LAGS = (0.01, 0.1, 1.0, 10.0)  # s
LARGEST_Z = 4.0


def _measurements(result: CaseResult) -> Iterator[tuple[str, float, float]]:
    for lag in LAGS:
        for at in np.flatnonzero(np.isclose(result.lags, lag)):
            yield f"msd_{lag:g}s_um2", result.msd[:, at].mean(), result.msd_agent_error[at]
    if not math.isnan(result.d_eff):
        yield "d_eff_um2_s", result.d_eff, result.d_eff_agent_error
    counts, attempted, actual = result.turn_sums.reshape(-1, 3).T
    for name, sums in (("attempted_deg", np.degrees(attempted)), ("actual_deg", np.degrees(actual))):
        if counts.any():
            mean = sums.sum() / counts.sum()
            yield name, mean, float(standard_error(sums - mean * counts)) / counts.mean()


def compare(native: CaseResult, espresso: CaseResult) -> Iterator[dict[str, Any]]:
    theirs = {name: (value, error) for name, value, error in _measurements(espresso)}
    for name, value, error in _measurements(native):
        other, other_error = theirs.get(name, (math.nan, math.nan))
        same = math.isclose(value, other, rel_tol=1e-9)  # a flick's attempted angle has no scatter
        yield {
            "quantity": name,
            "native": value,
            "native_sem": error,
            "espresso": other,
            "espresso_sem": other_error,
            "z": 0.0 if same else (value - other) / math.hypot(error, other_error),
            "trapped": native.trapped or espresso.trapped,
        }


def crosscheck_table(cases: list[dict[str, Any]]) -> pd.DataFrame:
    """Each case has a `key`, and the path of its fit under `native` and `espresso`."""
    return pd.DataFrame(
        {**case["key"], **row}
        for case in cases
        for row in compare(CaseResult.load(case["native"]), CaseResult.load(case["espresso"]))
    )


def confirm_agreement(table: pd.DataFrame) -> str:
    """Raises if any |z| is beyond the limit or could not be worked out."""
    beyond = table[~(table.z.abs() <= LARGEST_Z)]
    worst = table.loc[table.z.abs().fillna(math.inf).idxmax()]
    where = f"the largest is {abs(worst.z):.2f}, for {worst.quantity} of {worst.swimmer} in {worst.medium}"
    if len(beyond):
        raise PoreswimError(
            f"the engines disagree: |z| exceeds {LARGEST_Z:g} in {len(beyond)} of {len(table)} rows; {where}."
        )
    return f"The engines agree: no |z| of {len(table)} exceeds {LARGEST_Z:g}; {where}."
