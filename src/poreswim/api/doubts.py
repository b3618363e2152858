"""Quality flags, as Python warnings and in printed results."""

import inspect
import textwrap
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from poreswim.analysis.quality_flags import NOT_CONVERGED, flag_words, flags_of, trend_words
from poreswim.support.text import WARNING

_WIDTH = 100


class PoreswimWarning(UserWarning):
    """A number may not be what it seems.

    Examples
    --------
    To stop at each one:

    >>> import warnings, poreswim
    >>> with warnings.catch_warnings(action="error", category=poreswim.PoreswimWarning):
    ...     poreswim.measure(poreswim.Spheres.random(0), "straight", duration="1 s", progress=False)
    Traceback (most recent call last):
    poreswim.api.doubts.PoreswimWarning: straight in ...: ...
    """


def warn(doubts: Iterable[str]) -> None:
    """Issue a PoreswimWarning for each, at the user's own line."""
    level = 1
    frame = inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level += 1
        frame = frame.f_back
    for doubt in doubts:
        warnings.warn(doubt, PoreswimWarning, stacklevel=level)


def marks_of(row: Any) -> list[str]:
    """The names of a row's quality flags. This is the released name of `flag_words`."""
    return flag_words(row)


def doubts_of(diffusivity: pd.DataFrame) -> list[str]:
    """Return a sentence for each row that has a quality flag, or that shows any sign of not having converged."""
    doubts = []
    for row in diffusivity.itertuples():
        flags = flag_words(row) or ([] if row.diffusive else ["nearly converged"])
        if not flags:
            continue
        reasons = [] if pd.isna(row.note) else [row.note.removeprefix("trapped: ").removeprefix("no fit: ")]
        if trend_words(row) and (NOT_CONVERGED in flags_of(row) or not row.diffusive):
            reasons.append(trend_words(row))
        doubt = f"{row.swimmer} in {row.medium}: {', '.join(flags)}" + (f" ({'; '.join(reasons)})." if reasons else ".")
        if NOT_CONVERGED in flags_of(row):
            doubt += " A run four times as long costs four times as much; a column's arrival times need no convergence."
        doubts.append(doubt)
    return doubts


def column_doubts(arrival: pd.DataFrame) -> list[str]:
    """Return a sentence for each row of arrival.csv without a median, or with more in its note than an empty cell."""
    doubts = []
    for row in arrival.dropna(subset="note").itertuples():
        if any(not part.startswith("no mean") for part in row.note.split("; ")):
            doubts.append(f"{row.swimmer} in {row.medium}: {row.note}.")
    return doubts


def printed(lines: Iterable[str], doubts: Iterable[str]) -> str:
    """A result's own lines, and then its warnings."""
    return "\n".join([*lines, *(textwrap.fill(WARNING + doubt, _WIDTH, subsequent_indent="  ") for doubt in doubts)])
