"""The part of the report for sweeps with conditions, such as a column: who comes first, and the whole order."""

from typing import Any, NamedTuple

import pandas as pd

from poreswim.fields.registry import is_of_a_condition
from poreswim.figures.report.rendering import render
from poreswim.figures.source import closeness
from poreswim.observables.ranks import MEASURES

MOST_SENTENCES = 4


class Contest(NamedTuple):
    """The rivals of one sweep in one medium, under the same conditions."""

    sweep: str
    medium: str
    settings: list[str]  # the varied conditions, as in "column_length_um = 100"
    places: list[dict[str, Any]]  # best first


def _place(row: Any, rows: pd.DataFrame, parameters: list[str]) -> dict[str, Any]:
    values = [f", {column} = {getattr(row, column):g}" for column in parameters if pd.notna(getattr(row, column))]
    measure = MEASURES[row.ranked_by]
    return {
        "name": row.swimmer + "".join(values),
        "rank": None if pd.isna(row.rank) else int(row.rank),
        "is_certain": row.rank_certain,
        "measure": measure,
        "value": row.value * measure.factor,
        "error": row.value_sem * measure.factor,
        "doubts": closeness(row, rows),
    }


def contests(ranking: pd.DataFrame) -> list[Contest]:
    """Return the contests in `sweep_ranking.csv`."""
    varied = list(ranking.columns[3 : ranking.columns.get_loc("rank")])
    conditions = [column for column in varied if is_of_a_condition(column)]
    parameters = [column for column in varied if column not in conditions]
    found = []
    for (sweep, medium, *values), rows in ranking.groupby(["sweep", "medium", *conditions], dropna=False, sort=False):
        own = ranking[ranking.sweep == sweep]
        settings = [
            f"{name} = {value:g}" for name, value in zip(conditions, values, strict=True) if own[name].nunique() > 1
        ]
        differing = [column for column in parameters if rows.groupby("swimmer")[column].nunique().max() > 1]
        found.append(Contest(sweep, medium, settings, [_place(row, rows, differing) for row in rows.itertuples()]))
    return found


def first_places(ranking: pd.DataFrame) -> str:
    """Return the opening sentences, as one line of HTML."""
    found = contests(ranking)
    text = render("answer_conditions", contests=found[:MOST_SENTENCES], more=len(found[MOST_SENTENCES:]))
    return " ".join(line.strip() for line in text.splitlines() if line.strip())


def orders(ranking: pd.DataFrame) -> str:
    """Return the HTML of every contest's order."""
    return render("conditions", contests=contests(ranking))
