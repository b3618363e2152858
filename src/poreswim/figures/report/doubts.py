"""Every warning: those from before the run, those about a medium, and each case's note."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from poreswim.figures.report.markup import listed
from poreswim.figures.source import curve_names


def _items(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{line}</li>' for line in dict.fromkeys(lines))}</ul>" * bool(lines)


def doubts(notes: Sequence[str], cases: pd.DataFrame, media: pd.DataFrame) -> str:
    general = [escape(note.replace("warning: ", "", 1)) for note in notes]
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
