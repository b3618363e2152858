"""`sweep_ranking.csv`: the swimmers of each sweep with conditions, in order of what that sweep measures."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from poreswim.analysis.fit import finite_error
from poreswim.analysis.statistics import Estimate
from poreswim.observables import registry
from poreswim.observables.base import CaseSource, Row
from poreswim.observables.ranks import ERRORS, TREND, VOXELS, Criterion, cause_of_doubt
from poreswim.observables.stored import Fit

_COLUMN_OF = {ERRORS: "unclear_with", TREND: "swaps_by_trend", VOXELS: "swaps_by_voxels"}


def _criteria_of(rivals: Sequence[CaseSource]) -> list[Criterion]:
    fits = [Fit.load(case["fit"]) for case in rivals]
    opinions = (each.criteria(fits, rivals) for each in reversed(registry.applying(rivals[0]["conditions"])))
    return next(filter(None, opinions))


def _standing(criteria: Sequence[Criterion], rival: int) -> tuple[int, float]:
    """Return the first criterion that has a say on this rival, and its value there, signed so that less is better."""
    for level, criterion in enumerate(criteria):
        value = criterion.scores[rival].value
        if not math.isnan(value) and (value or not criterion.passes_on_zero):
            return level, -value if criterion.highest_first else value
    return len(criteria), 0.0


def _doubt(criteria: Sequence[Criterion], better: int, worse: int) -> str:
    """Return what could change the order of two rivals, by the first criterion that sets them apart."""
    for criterion in criteria[_standing(criteria, better)[0] :]:
        higher, lower = criterion.scores[better], criterion.scores[worse]
        if not math.isnan(lower.value):
            if not criterion.highest_first:
                higher, lower = lower, higher
            differences = pd.Series(higher.replicas) - pd.Series(lower.replicas)
            return cause_of_doubt(higher, lower, Estimate.of(differences).interval()[0])
    return ERRORS


def _rows(rivals: Sequence[CaseSource], columns: Sequence[str]) -> Iterator[Row]:
    criteria = _criteria_of(rivals)
    standings = [_standing(criteria, rival) for rival in range(len(rivals))]
    order = sorted(range(len(rivals)), key=standings.__getitem__)
    for rival in order:
        level = standings[rival][0]
        criterion = criteria[min(level, len(criteria) - 1)]
        score = criterion.scores[rival]
        doubts = {
            other: _doubt(criteria, *sorted((rival, other), key=order.index)) for other in order if other != rival
        }
        has_value = level < len(criteria)
        yield {
            **{column: rivals[rival]["key"][column] for column in columns},
            "rank": sorted(standings).index(standings[rival]) + 1 if has_value else None,  # equal values share one
            "ranked_by": criterion.ranked_by,
            "value": score.value,
            "value_sem": finite_error(score.replicas),
            "rank_certain": has_value and not any(doubts.values()),
            **{
                column: "; ".join({rivals[other]["key"]["swimmer"]: None for other in doubts if doubts[other] == cause})
                for cause, column in _COLUMN_OF.items()
            },
        }


def sweep_ranking_table(cases: Sequence[CaseSource]) -> pd.DataFrame:
    """Return the table. Rivals are the cases of one sweep in one medium, under the same conditions."""
    varied = {column for case in cases for column in case["varied_columns"]}
    columns = ["sweep", "medium", "swimmer", *(column for column in cases[0]["key"] if column in varied)]
    groups: dict[tuple[str, str, str], list[CaseSource]] = {}
    for case in cases:
        groups.setdefault((case["key"]["sweep"], case["key"]["medium"], repr(case["conditions"])), []).append(case)
    rows = [row for rivals in groups.values() for row in _rows(rivals, columns)]
    return pd.DataFrame(rows).astype({"rank": "Int64"})
