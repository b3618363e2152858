"""Every warning: those from before the run, those about a medium, and each case's note."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from poreswim.analysis.fit import LONGER
from poreswim.analysis.quality_flags import NOT_CONVERGED, flags_by_row, trend_words
from poreswim.figures.report.rendering import render
from poreswim.plotting.cases import curve_names
from poreswim.support.text import WARNING, warnings_among


def pointer(notes: Sequence[str]) -> str:
    """The HTML that points from the answer to any warnings about the input. A misread scan raises no quality flag."""
    return render("caution", warnings=len(set(warnings_among(notes))))


def _cost_of_converging(diffusivity: pd.DataFrame, core_seconds: Sequence[float]) -> dict[str, Any]:
    is_open = [NOT_CONVERGED in flags for flags in flags_by_row(diffusivity)]
    seconds = LONGER * sum(cost for cost, counts in zip(core_seconds, is_open, strict=False) if counts)
    return {"values": sum(is_open), "core_minutes": f"{float(f'{seconds / 60:.2g}'):g}" if seconds else ""}


def doubts(notes: Sequence[str], cases: pd.DataFrame, media: pd.DataFrame, core_seconds: Sequence[float] = ()) -> str:
    """Return the HTML of all warnings and notes. `notes` are the lines that were printed before the run.

    `cases` are the rows of diffusivity.csv, which `core_seconds` are for, and then any of arrival.csv, with a `name`.
    """
    cases = cases.assign(trend_words=[*map(trend_words, cases.itertuples())])
    if "name" not in cases:
        cases["name"] = curve_names(cases)
    noted = cases.dropna(subset="note").drop_duplicates(["medium", "name", "note"])
    return render(
        "warnings",
        warnings=list(dict.fromkeys(warnings_among(notes))),
        remarks=list(dict.fromkeys(note for note in notes if WARNING not in note)),
        closed_media=list(media.medium[~media.filter(like="percolates_").any(axis=1)]),
        unreplicated_sweeps=list(cases.sweep[cases.replicas == 1].unique()),
        unconverged=_cost_of_converging(cases.dropna(subset="diffusive"), core_seconds)
        if "diffusive" in cases
        else {"values": 0},
        noted_cases={medium: list(rows.itertuples()) for medium, rows in noted.groupby("medium")},
    )
