"""Every warning: those from before the run, those about a medium, and each case's note."""

from collections.abc import Sequence

import pandas as pd

from poreswim.figures.report.rendering import render
from poreswim.plotting.cases import curve_names
from poreswim.support.text import WARNING, warnings_among


def pointer(notes: Sequence[str]) -> str:
    """The HTML that points from the answer to any warnings about the input. A misread scan raises no quality flag."""
    return render("caution", warnings=len(set(warnings_among(notes))))


def doubts(notes: Sequence[str], cases: pd.DataFrame, media: pd.DataFrame) -> str:
    """The HTML of all warnings and notes. `notes` are the lines that were printed before the run."""
    noted = cases.assign(name=curve_names(cases)).dropna(subset="note").drop_duplicates(["medium", "name", "note"])
    return render(
        "warnings",
        warnings=list(dict.fromkeys(warnings_among(notes))),
        remarks=list(dict.fromkeys(note for note in notes if WARNING not in note)),
        closed_media=list(media.medium[~media.filter(like="percolates_").any(axis=1)]),
        unreplicated_sweeps=list(cases.sweep[cases.replicas == 1].unique()),
        noted_cases={medium: list(rows.itertuples()) for medium, rows in noted.groupby("medium")},
    )
