"""The marks of doubt, as Python warnings and in printed results."""

import inspect
import textwrap
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from poreswim.analysis.quality_flags import flag_words
from poreswim.support.text import WARNING

_WIDTH = 100


class PoreswimWarning(UserWarning):
    """A number may not be what it seems. `warnings.simplefilter("error", PoreswimWarning)` stops at each."""


def warn(doubts: Iterable[str]) -> None:
    """Each is reported at the user's own line."""
    level, frame = 1, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    for doubt in doubts:
        warnings.warn(doubt, PoreswimWarning, stacklevel=level)


def marks_of(row: Any) -> list[str]:
    """The names of a row's quality flags. This is the released name of `flag_words`."""
    return flag_words(row)


def doubts_of(diffusivity: pd.DataFrame) -> list[str]:
    """A sentence for each row that has a mark."""
    doubts = []
    for row in diffusivity.itertuples():
        if flags := flag_words(row):
            reasons = f" ({row.note.removeprefix('trapped: ').removeprefix('no fit: ')})" if pd.notna(row.note) else ""
            doubts.append(f"{row.swimmer} in {row.medium}: {', '.join(flags)}{reasons}.")
    return doubts


def printed(lines: Iterable[str], doubts: Iterable[str]) -> str:
    """A result's own lines, and then its warnings."""
    return "\n".join([*lines, *(textwrap.fill(WARNING + doubt, _WIDTH, subsequent_indent="  ") for doubt in doubts)])
