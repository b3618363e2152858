"""Which swimmer spreads fastest, in one sentence that claims no more than the tables do."""

from html import escape

import pandas as pd

from poreswim.figures.report.markup import D_EFF, listed, with_error
from poreswim.figures.source import names_in
from poreswim.plotting.cases import key_columns

MOST_CLAUSES = 4
_VERBS = {
    "only": "is the only swimmer ranked",
    "ahead": "spreads fastest",
    "tied": "are tied for first place",
    "unclear": "vie for first place, too noisy to tell apart,",
}


def _lead(rows: pd.DataFrame) -> tuple[tuple[str, ...], str]:
    best = rows.iloc[0]
    tied, unclear = (names_in(best[column], rows.swimmer) for column in ("tied_with", "unclear_with"))
    kind = "only" if len(rows) == 1 else "unclear" if unclear else "tied" if tied else "ahead"
    return tuple(sorted({best.swimmer, *tied, *unclear})), kind


def _marks(rows: pd.DataFrame) -> str:
    found = {
        "trapped": rows.trapped.any(),
        "not diffusive": (~rows.diffusive & ~rows.trapped).any(),
        "not resolved": not rows.resolved.all(),
    }
    return " or ".join(mark for mark, is_found in found.items() if is_found)


def _caveat(rows: pd.DataFrame, leading: pd.Series) -> str:
    """`rows` include those without a value."""
    fitted, clauses = rows.d_eff_um2_s.notna(), []
    doubted = fitted & ~(rows.diffusive & rows.resolved)
    if len(own := rows[doubted & leading]):
        where = f" in {listed(own.medium.unique())}" * (rows.medium.nunique() > 1)
        clauses.append(f"the lead{where} is provisional, since a leading value is {_marks(own)}")
    if len(others := rows[doubted & ~leading]):
        clauses.append(f"{len(others)} slower {'value is' if len(others) == 1 else 'values are'} {_marks(others)}")
    if missing := int((~fitted).sum()):
        clauses.append(f"{missing} {'case has' if missing == 1 else 'cases have'} no value")
    return f"; but {', and '.join(clauses)}" if clauses else ""


def _value(row: pd.Series) -> str:
    return f"{with_error(row.d_eff_um2_s, row.d_eff_sem_um2_s)}&nbsp;µm²/s" + " in the plane" * int(row.dimensions == 2)


def _of_ranking(ranking: pd.DataFrame) -> str:
    fitted, leading = ranking.dropna(subset="d_eff_um2_s"), pd.Series(False, ranking.index)
    media: dict[tuple[tuple[str, ...], str], list[str]] = {}
    for medium, rows in fitted.groupby("medium"):
        media.setdefault(lead := _lead(rows), []).append(medium)
        leading[rows.index] = rows.swimmer.isin(lead[0])
    leads = sorted(media, key=lambda lead: -len(media[lead]))
    clauses = [f"{listed(names)} {_VERBS[kind]} in {listed(media[names, kind])}" for names, kind in leads]
    if len(clauses) > MOST_CLAUSES:
        rest = sum(len(media[lead]) for lead in leads[MOST_CLAUSES - 1 :])
        clauses[MOST_CLAUSES - 1 :] = [f"the lead differs in {rest} more media"]
    value = ""
    if fitted.medium.nunique() == 1:
        value = f", with {D_EFF} {'=' if len(leads[0][0]) == 1 else 'up to'} {_value(fitted.iloc[0])}"
    return f"{'; '.join(clauses)}{value}{_caveat(ranking, leading)}."


def _case(best: pd.Series, cases: pd.DataFrame) -> str:
    own = cases[cases.swimmer == best.swimmer]
    values = [f"{key} = {best[key]:g}" for key in key_columns(cases)[3:] if own[key].nunique() > 1]
    at = f" at {escape(', '.join(values))}" * bool(values)
    return f"{_value(best)}, of {listed([best.swimmer])}{at} in {listed([best.medium])}"


def _of_varied(cases: pd.DataFrame) -> str:
    best = cases.loc[cases.d_eff_um2_s.idxmax()]
    return (
        f"The highest {D_EFF} is {_case(best, cases)}, with no test of whether its lead exceeds the errors"
        f"{_caveat(cases, pd.Series(cases.index == best.name, cases.index))}."
    )


def _above_the_ranking(ranking: pd.DataFrame, cases: pd.DataFrame) -> str:
    """Cases with a varied parameter are not ranked, but may beat all that are."""
    key, same = key_columns(cases)[1:], ["medium", "swimmer", "d_eff_um2_s"]
    ranked = cases.merge(ranking[same], on=same)[key].drop_duplicates()
    is_ranked = cases[key].merge(ranked, how="left", indicator=True)["_merge"].eq("both").to_numpy()
    gain = cases.d_eff_um2_s - cases.medium.map(ranking.groupby("medium").d_eff_um2_s.max())
    if (gain := gain[~is_ranked & (gain > 0)]).empty:
        return ""
    best = cases.loc[gain.idxmax()]
    marks = _marks(cases.loc[[best.name]])
    return (
        f" Cases with a varied parameter are not ranked, and some lie higher, such as {_case(best, cases)}"
        f"{f', which is {marks}' * bool(marks)}."
    )


def answer(ranking: pd.DataFrame, cases: pd.DataFrame) -> str:
    """From the tables `ranking` and `diffusivity`."""
    if len(ranking) and ranking.d_eff_um2_s.notna().any():
        return _of_ranking(ranking) + _above_the_ranking(ranking, cases)
    if cases.d_eff_um2_s.notna().any():
        return _of_varied(cases)
    return f"There is no answer, because no case has a {D_EFF}: see the warnings."
