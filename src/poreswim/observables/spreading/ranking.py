"""The swimmers of each medium in order of D_eff: which are equal, and what could change the order of the others."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from poreswim.observables.base import CaseSource, Row
from poreswim.observables.ranks import ERRORS, TREND, VOXELS, Score, cause_of_doubt
from poreswim.observables.spreading.intervals import difference_interval
from poreswim.observables.spreading.resolution import range_between_walls, resolved_and_note
from poreswim.observables.spreading.result import CaseResult
from poreswim.observables.spreading.trend import range_in_longer_runs, trend_of

EQUAL_WITHIN = 0.1  # of the larger D_eff
NEGLIGIBLE = 0.01  # of the medium's best
_COLUMNS = [
    *("medium", "swimmer", "rank", "d_eff_um2_s", "d_eff_sem_um2_s", "diffusive", "trapped", "tied_with", "note"),
    *("resolved", "unclear_with", "rank_certain", "dimensions", "trend", "swaps_by_trend", "swaps_by_voxels"),
]


def are_tied(one: CaseResult, other: CaseResult) -> bool:
    """Whether the 95% interval of their differences, replica by replica, holds zero or is unknown."""
    low, high = difference_interval(one, other)
    return not (low > 0 or high < 0)


def _are_equal(one: CaseResult, other: CaseResult, best: float) -> bool:
    """Whether that interval also rules out any difference that would matter."""
    margin = max(EQUAL_WITHIN * max(one.d_eff, other.d_eff), NEGLIGIBLE * best)
    return all(abs(end) <= margin for end in difference_interval(one, other))


def score_of(case: CaseSource, result: CaseResult) -> Score:
    """Return a case's D_eff, with the values that longer runs or other voxels might give."""
    return Score(result.d_eff, result.replica_d_eff, range_in_longer_runs(result), range_between_walls(case, result))


def _rows(medium: str, cases: dict[str, tuple[CaseSource, CaseResult]]) -> Iterator[Row]:
    results = {name: result for name, (_, result) in cases.items()}
    fitted = [name for name in results if not math.isnan(results[name].d_eff)]
    fitted.sort(key=lambda name: (-results[name].d_eff, name))
    scores = {name: score_of(*cases[name]) for name in fitted}

    def doubt_between(one: str, other: str) -> str:
        higher, lower = sorted((one, other), key=fitted.index)
        return cause_of_doubt(scores[higher], scores[lower], difference_interval(results[higher], results[lower])[0])

    for name in [*fitted, *sorted(results.keys() - set(fitted))]:
        own = results[name]
        doubts = {other: doubt_between(name, other) for other in fitted if name in fitted and other != name}
        close = [other for other, cause in doubts.items() if cause == ERRORS]
        equal = [other for other in close if _are_equal(own, results[other], results[fitted[0]].d_eff)]
        resolved, note = resolved_and_note(*cases[name])
        yield {
            "medium": medium,
            "swimmer": name,
            "rank": fitted.index(name) + 1 if name in fitted else None,
            "d_eff_um2_s": own.d_eff,
            "d_eff_sem_um2_s": own.d_eff_error,
            "diffusive": own.diffusive,
            "trapped": own.trapped,
            "tied_with": "; ".join(equal),
            "note": note,
            "resolved": resolved,
            "unclear_with": "; ".join(other for other in close if other not in equal),
            "rank_certain": name in fitted and len(fitted) == len(results) and not any(doubts.values()),
            "dimensions": own.dimensions,
            "trend": trend_of(own)[0],
            "swaps_by_trend": "; ".join(other for other, cause in doubts.items() if cause == TREND),
            "swaps_by_voxels": "; ".join(other for other, cause in doubts.items() if cause == VOXELS),
        }


def ranking_table(cases: Sequence[CaseSource]) -> pd.DataFrame:
    """Return `ranking.csv`, of the cases without conditions or a varied parameter.

    One that two sweeps hold counts with its most replicas.
    """
    media: dict[str, dict[str, tuple[CaseSource, CaseResult]]] = {}
    for case in cases:
        if not case["varied"] and not case.get("conditions"):
            found = (case, CaseResult.load(case["fit"]))
            known = media.setdefault(case["key"]["medium"], {})
            name = case["key"]["swimmer"]
            known[name] = max(found, known.get(name, found), key=lambda each: len(each[1].msd))
    rows = [row for medium, known in sorted(media.items()) for row in _rows(medium, known)]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"rank": "Int64"})
