"""`sweep_ranking.csv`: the swimmers of each sweep with conditions, in order of what that sweep measures."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from poreswim.analysis.fit import finite_error
from poreswim.analysis.statistics import Estimate
from poreswim.observables import registry
from poreswim.observables.base import CaseSource, Row, Score, Scores
from poreswim.observables.stored import Fit


def _scores_of(rivals: Sequence[CaseSource]) -> Scores:
    fits = [Fit.load(case["fit"]) for case in rivals]
    opinions = (each.score(fits, rivals) for each in reversed(registry.applying(rivals[0]["conditions"])))
    return next(scores for scores in opinions if scores is not None)


def _are_apart(better: Score, worse: Score, sign: int) -> bool:
    """Whether the 95% interval of their differences, replica by replica, confirms their order."""
    differences = sign * (pd.Series(better.replicas) - pd.Series(worse.replicas))
    if differences.isna().sum() > abs(len(better.replicas) - len(worse.replicas)):
        return False  # leaving out the replicas that have no value would favour the slower swimmer
    return bool(Estimate.of(differences).interval()[0] > 0)


def _is_certain(place: int, ranked: Sequence[Score], sign: int) -> bool:
    """Whether the score at this place in `ranked` is sound, and clearly apart from every other."""
    own = ranked[place]
    below_those_above = all(_are_apart(other, own, sign) for other in ranked[:place])
    above_those_below = all(_are_apart(own, other, sign) for other in ranked[place + 1 :])
    return own.sound and below_those_above and above_those_below


def _rows(rivals: Sequence[CaseSource], columns: Sequence[str]) -> Iterator[Row]:
    ranked_by, scores, highest_first = _scores_of(rivals)
    sign = 1 if highest_first else -1
    without_value = [at for at, score in enumerate(scores) if math.isnan(score.value)]
    order = sorted(set(range(len(scores))) - set(without_value), key=lambda at: (-sign * scores[at].value, at))
    ranked = [scores[at] for at in order]
    values = [score.value for score in ranked]
    for place, at in enumerate([*order, *without_value]):
        has_value = place < len(order)
        yield {
            **{column: rivals[at]["key"][column] for column in columns},
            "rank": values.index(scores[at].value) + 1 if has_value else None,  # equal values share a rank
            "ranked_by": ranked_by,
            "value": scores[at].value,
            "value_sem": finite_error(scores[at].replicas),
            "rank_certain": has_value and _is_certain(place, ranked, sign),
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
