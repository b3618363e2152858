"""The facts for the report's opening: which swimmer spreads fastest. It claims no more than the tables do."""

from typing import Any, NamedTuple

import pandas as pd

from poreswim.analysis.quality_flags import flags_among, flags_by_row
from poreswim.figures.report.rendering import render
from poreswim.figures.source import names_in
from poreswim.plotting.cases import parameter_columns

MOST_CLAUSES = 4  # sentences on who leads where


class _Lead(NamedTuple):
    """Who is first in a medium."""

    swimmers: tuple[str, ...]
    kind: (
        str  # "only", "ahead", "tied" or "unclear"; or "ahead by" a margin that its "trend" or the "voxels" could undo
    )


class _Case(NamedTuple):
    """A case to be named in a sentence."""

    row: pd.Series
    parameters: list[str]  # those that tell it from its swimmer's other cases, as in "run_time_s = 10"
    flags: list[str]


class _Flagged(NamedTuple):
    """Some values that have quality flags."""

    values: int  # how many
    flags: list[str]
    media: list[str]


def _lead_in(rows: pd.DataFrame) -> _Lead:
    best = rows.iloc[0]
    tied = names_in(best.tied_with, rows.swimmer)
    unclear = names_in(best.unclear_with, rows.swimmer)
    challengers = [names_in(best.get(column), rows.swimmer) for column in ("swaps_by_trend", "swaps_by_voxels")]
    if len(rows) == 1:
        kind = "only"
    elif unclear:
        kind = "unclear"
    elif tied:
        kind = "tied"
    elif any(challengers):
        kind = "ahead by trend" if challengers[0] else "ahead by voxels"
    else:
        kind = "ahead"
    return _Lead(tuple(sorted({best.swimmer, *tied, *unclear})), kind)


def _flagged(rows: pd.DataFrame) -> _Flagged:
    rows = rows.loc[[bool(flags) for flags in flags_by_row(rows)]]
    return _Flagged(len(rows), [flag.words for flag in flags_among(rows)], list(rows.medium.unique()))


def _caveats(rows: pd.DataFrame, is_leading: pd.Series) -> dict[str, Any]:
    """The flags of the leading values and of the slower ones, and the number of cases without a value."""
    has_value = rows.d_eff_um2_s.notna()
    return {
        "leading": _flagged(rows[has_value & is_leading]),
        "slower": _flagged(rows[has_value & ~is_leading]),
        "missing": int((~has_value).sum()),
        "has_several_media": rows.medium.nunique() > 1,
    }


def _case(cases: pd.DataFrame, index: Any) -> _Case:
    row = cases.loc[index]
    own = cases[cases.swimmer == row.swimmer]
    parameters = [f"{column} = {row[column]:g}" for column in parameter_columns(cases) if own[column].nunique() > 1]
    return _Case(row, parameters, _flagged(cases.loc[[index]]).flags)


def _highest_unranked(ranking: pd.DataFrame, cases: pd.DataFrame) -> _Case | None:
    """The case with a varied parameter that lies furthest above its medium's ranking, if any does."""
    key = ["medium", "swimmer", *parameter_columns(cases)]
    same = ["medium", "swimmer", "d_eff_um2_s"]
    ranked = cases.merge(ranking[same], on=same)[key].drop_duplicates()
    is_ranked = cases[key].merge(ranked, how="left", indicator=True)["_merge"].eq("both").to_numpy()
    gain = cases.d_eff_um2_s - cases.medium.map(ranking.groupby("medium").d_eff_um2_s.max())
    gain = gain[~is_ranked & (gain > 0)]
    return None if gain.empty else _case(cases, gain.idxmax())


def _facts_of_ranking(ranking: pd.DataFrame, cases: pd.DataFrame) -> dict[str, Any]:
    fitted = ranking.dropna(subset="d_eff_um2_s")
    is_leading = pd.Series(False, ranking.index)
    media_of: dict[_Lead, list[str]] = {}
    for medium, rows in fitted.groupby("medium"):
        lead = _lead_in(rows)
        media_of.setdefault(lead, []).append(medium)
        is_leading[rows.index] = rows.swimmer.isin(lead.swimmers)
    leads = sorted(media_of.items(), key=lambda item: -len(item[1]))
    named = len(leads) if len(leads) <= MOST_CLAUSES else MOST_CLAUSES - 1
    return {
        "leads": leads[:named],
        "other_media": sum(len(media) for _, media in leads[named:]),
        "best": fitted.iloc[0] if fitted.medium.nunique() == 1 else None,
        "unranked": _highest_unranked(ranking, cases),
        **_caveats(ranking, is_leading),
    }


def answer(ranking: pd.DataFrame, cases: pd.DataFrame) -> str:
    """The opening sentences, as one line of HTML, from the tables `ranking` and `diffusivity`."""
    if len(ranking) and ranking.d_eff_um2_s.notna().any():
        text = render("answer_ranked", **_facts_of_ranking(ranking, cases))
    elif cases.d_eff_um2_s.notna().any():
        best = cases.d_eff_um2_s.idxmax()
        is_best = pd.Series(cases.index == best, cases.index)
        text = render("answer_unranked", highest=_case(cases, best), **_caveats(cases, is_best))
    else:
        text = render("answer_missing")
    return " ".join(line.strip() for line in text.splitlines() if line.strip())
