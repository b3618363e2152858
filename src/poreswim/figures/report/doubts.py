"""Every warning: those from before the run, those about a medium, and each case's note."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from poreswim.figures.report.markup import listed
from poreswim.plotting.cases import curve_names
from poreswim.support.text import WARNING, warnings_among


def _items(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{line}</li>' for line in dict.fromkeys(lines))}</ul>" * bool(lines)


def pointer(notes: Sequence[str]) -> str:
    """For beside the answer. A misread scan gives values that bear no mark of doubt."""
    if not (count := len(set(warnings_among(notes)))):
        return ""
    words = "is a warning" if count == 1 else f"are {count} warnings"
    return f'<p class="caution">There {words} about the input. <a href="#warnings">Read before use.</a></p>'


def doubts(notes: Sequence[str], cases: pd.DataFrame, media: pd.DataFrame) -> str:
    general = [f"<b>Warning:</b> {escape(warning)}" for warning in warnings_among(notes)]
    general += [escape(note) for note in notes if WARNING not in note]
    if len(closed := media.medium[~media.filter(like="percolates_").any(axis=1)]):
        general.append(f"A rod finds no way across {listed(closed, len(closed))}, in one geometry or more.")
    if len(lone := cases.sweep[cases.replicas == 1].unique()):
        general.append(f"With one replica, values in {listed(lone, len(lone))} have no error.")
    parts = [_items(general)]
    named = cases.assign(name=curve_names(cases)).dropna(subset="note")
    for medium, rows in named.groupby("medium"):
        lines = [f"<b>{escape(name)}</b>: {escape(note)}" for name, note in zip(rows.name, rows.note, strict=True)]
        parts.append(f"<h3>In {escape(medium)}</h3>{_items(lines)}")
    return "".join(parts) or "<p>There are none.</p>"
