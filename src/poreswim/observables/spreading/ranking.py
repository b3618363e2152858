"""The swimmers of each medium in order of D_eff: which are equal, and which the errors cannot tell apart."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from poreswim.observables.base import CaseSource
from poreswim.observables.spreading.intervals import difference_interval
from poreswim.observables.spreading.resolution import resolved_and_note
from poreswim.observables.spreading.result import CaseResult

EQUAL_WITHIN = 0.1  # of the larger D_eff
NEGLIGIBLE = 0.01  # of the medium's best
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
    "resolved",
    "unclear_with",
    "rank_certain",
    "dimensions",
]


def are_tied(one: CaseResult, other: CaseResult) -> bool:
    """Whether the 95% interval of their differences, replica by replica, holds zero or is unknown."""
    low, high = difference_interval(one, other)
    return not (low > 0 or high < 0)


def _are_equal(one: CaseResult, other: CaseResult, best: float) -> bool:
    """Whether that interval also rules out any difference that would matter."""
    margin = max(EQUAL_WITHIN * max(one.d_eff, other.d_eff), NEGLIGIBLE * best)
    return all(abs(end) <= margin for end in difference_interval(one, other))


def _rows(medium: str, cases: dict[str, tuple[CaseSource, CaseResult]]) -> Iterator[list[Any]]:
    results = {name: result for name, (_, result) in cases.items()}
    fitted = [name for name in results if not math.isnan(results[name].d_eff)]
    fitted.sort(key=lambda name: (-results[name].d_eff, name))
    for name in [*fitted, *sorted(results.keys() - set(fitted))]:
        own = results[name]
        rank = fitted.index(name) + 1 if name in fitted else None
        close = [other for other in fitted if rank and other != name and are_tied(own, results[other])]
        equal = [other for other in close if _are_equal(own, results[other], results[fitted[0]].d_eff)]
        unclear = [other for other in close if other not in equal]
        resolved, note = resolved_and_note(*cases[name])
        certain = own.diffusive and resolved and not unclear
        values = [rank, own.d_eff, own.d_eff_error, own.diffusive, own.trapped]
        yield [medium, name, *values, "; ".join(equal), note, resolved, "; ".join(unclear), certain, own.dimensions]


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
