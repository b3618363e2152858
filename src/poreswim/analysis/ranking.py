"""The swimmers of each medium in order of D_eff, with the ties that the errors cannot break."""

import math
from typing import Any

import pandas as pd

from poreswim.analysis.case import CaseResult
from poreswim.analysis.statistics import Estimate

_COLUMNS = [
    "medium",
    "swimmer",
    "rank",
    "d_eff_um2_s",
    "d_eff_sem_um2_s",
    "diffusive",
    "trapped",
    "tied_with",
    "note",
]


def are_tied(one: CaseResult, other: CaseResult) -> bool:
    """Whether the 95% interval of their differences, replica by replica, holds zero or is unknown."""
    low, high = Estimate.of(pd.Series(one.replica_d_eff) - pd.Series(other.replica_d_eff)).interval()
    return not (low > 0 or high < 0)


def ranking_table(cases: list[dict[str, Any]]) -> pd.DataFrame:
    """Of cases whose parameters no sweep varies. One that two sweeps hold counts with its most replicas."""
    media: dict[str, dict[str, CaseResult]] = {}
    for case in cases:
        if not case["varied"]:
            result, results = CaseResult.load(case["fit"]), media.setdefault(case["key"]["medium"], {})
            known = results.get(case["key"]["swimmer"], result)
            results[case["key"]["swimmer"]] = max(result, known, key=lambda each: len(each.msd))
    rows = []
    for medium, results in sorted(media.items()):
        order = sorted(
            results,
            key=lambda name: (math.inf if math.isnan(results[name].d_eff) else -results[name].d_eff, name),
        )
        for rank, name in enumerate(order, 1):
            own = results[name]
            fitted = not math.isnan(own.d_eff)
            ties = "; ".join(other for other in order if fitted and other != name and are_tied(own, results[other]))
            rows.append(
                [
                    medium,
                    name,
                    rank if fitted else None,
                    own.d_eff,
                    own.d_eff_error,
                    own.diffusive,
                    own.trapped,
                    ties,
                    own.note,
                ]
            )
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"rank": "Int64"})
