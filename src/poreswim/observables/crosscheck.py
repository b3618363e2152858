"""Both engines on the same geometries. The geometries are identical, so errors are taken over agents."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from poreswim.observables import registry
from poreswim.observables.spreading.observable import COMPARED_LAGS as LAGS  # noqa: F401 (released here)
from poreswim.observables.spreading.result import CaseResult
from poreswim.observables.stored import Fit
from poreswim.support.errors import PoreswimError

LARGEST_Z = 4.0


def _measurements(fit: Fit) -> dict[str, tuple[float, float]]:
    stored = [each for each in registry.OBSERVABLES.values() if each.name in fit.observables]
    return {name: (value, error) for each in stored for name, value, error in each.compared(fit)}


def compare(native: CaseResult | Fit, espresso: CaseResult | Fit) -> Iterator[dict[str, Any]]:
    """Yield a row for each quantity that the engines must agree on. `z` is their difference in standard errors."""
    fits = [each if isinstance(each, Fit) else each.to_fit() for each in (native, espresso)]
    ours, theirs = map(_measurements, fits)
    for name, (value, error) in ours.items():
        other, other_error = theirs.get(name, (math.nan, math.nan))
        same = math.isclose(value, other, rel_tol=1e-9)  # a flick's attempted angle has no scatter
        yield {
            "quantity": name,
            "native": value,
            "native_sem": error,
            "espresso": other,
            "espresso_sem": other_error,
            "z": 0.0 if same else (value - other) / math.hypot(error, other_error),
            "trapped": any(fit.get("trapped", False) for fit in fits),
        }


def crosscheck_table(cases: list[dict[str, Any]]) -> pd.DataFrame:
    """Return `crosscheck.csv`. Each case has a `key`, and the path of its fit under `native` and `espresso`."""
    return pd.DataFrame(
        {**case["key"], **row}
        for case in cases
        for row in compare(Fit.load(case["native"]), Fit.load(case["espresso"]))
    )


def confirm_agreement(table: pd.DataFrame) -> str:
    """Return the verdict on that table. Raises if any |z| is beyond the limit or could not be worked out."""
    beyond = table[~(table.z.abs() <= LARGEST_Z)]
    worst = table.loc[table.z.abs().fillna(math.inf).idxmax()]
    where = f"the largest is {abs(worst.z):.2f}, for {worst.quantity} of {worst.swimmer} in {worst.medium}"
    if len(beyond):
        raise PoreswimError(
            f"the engines disagree: |z| exceeds {LARGEST_Z:g} in {len(beyond)} of {len(table)} rows; {where}."
        )
    return f"The engines agree: no |z| of {len(table)} exceeds {LARGEST_Z:g}; {where}."
