"""The ranking, as bars that the browser lays out for any width."""

from typing import Any

import pandas as pd

from poreswim.analysis.quality_flags import flags_among, flags_of
from poreswim.figures.report.rendering import render
from poreswim.figures.source import remarks_on
from poreswim.plotting.cases import titled
from poreswim.plotting.markers import bar_fill
from poreswim.plotting.style import Look


def _bar(row: Any, rows: pd.DataFrame, look: Look) -> dict[str, Any]:
    """One swimmer's bar. Its `length` and `error` are percentages of the longest in its medium, whisker included."""
    longest = max((rows.d_eff_um2_s + rows.d_eff_sem_um2_s.fillna(0)).max(), 1e-300)
    return {
        "row": row,
        "has_value": pd.notna(row.d_eff_um2_s),
        "length": 100 * max(0, row.d_eff_um2_s) / longest,
        "error": 100 * row.d_eff_sem_um2_s / longest,
        "colour": look.colour,
        "fill": bar_fill(flags_of(row)),
        "remarks": "; ".join(remarks_on(row, rows)),
    }


def bars(ranking: pd.DataFrame, looks: dict[str, Look]) -> str:
    """The HTML of the ranking in each medium."""
    media = [
        (titled(medium, rows), [_bar(row, rows, looks[row.swimmer]) for row in rows.itertuples()])
        for medium, rows in ranking.groupby("medium")
    ]
    return render("ranking", media=media, flags=flags_among(ranking))
