"""The quality flags of a D_eff: when each is raised, what it is called, and how figures mark it.

Figures, the report, the terminal and the Python interface all take them from here. A row is one of `diffusivity.csv`
or `ranking.csv`, as a Series or from `itertuples`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from poreswim.analysis.fit import LARGEST_TREND


@dataclass(frozen=True)
class QualityFlag:
    """One reason not to take a value as it stands."""

    words: str  # they complete "this value is ..."
    meaning: str
    is_raised: Callable[[Any], bool]  # for a row
    mark: Literal["open", "cross", "ring"] | None = None  # in figures: see plotting/markers.py


def _note_of(row: Any) -> str:
    return "" if pd.isna(row.note) else row.note


def _is_unconverged(row: Any) -> bool:
    """Return whether the trend is large or unknown. Trapped swimmers never converge, and their own flag says more."""
    if row.trapped:
        return False
    if not hasattr(row, "trend"):  # a table of release 0.2.0 or earlier
        return not row.diffusive
    return not abs(row.trend) <= LARGEST_TREND


def _has_other_note(row: Any) -> bool:
    """Whether the row has a note that none of its columns or other flags accounts for."""
    if "a few traps rule the mean" in _note_of(row):  # which takes more geometries, and has no trend
        return not NOT_CONVERGED.is_raised(row)
    return bool(_note_of(row)) and row.diffusive and row.resolved and not INERTIAL.is_raised(row)


NO_VALUE = QualityFlag("no value", "the run was too short for a fit", lambda row: pd.isna(row.d_eff_um2_s))
TRAPPED = QualityFlag("trapped", "the walls hold the cells", lambda row: row.trapped, "cross")
NOT_CONVERGED = QualityFlag(
    "not converged", f"a run four times as long may change it by over {LARGEST_TREND:.0%}", _is_unconverged, "open"
)
NOT_RESOLVED = QualityFlag("not resolved", "the image's voxels decide the value", lambda row: not row.resolved, "ring")
INERTIAL = QualityFlag(
    "inertial",
    "the simulated cell is so heavy that it coasts",
    lambda row: "inertia matters" in _note_of(row),  # no column tells: see model.numerics.numerical_doubts
)
DOUBTFUL = QualityFlag("doubtful", "its note gives the reason, such as a coarse control interval", _has_other_note)

FLAGS_OF_A_VALUE = (TRAPPED, NOT_CONVERGED, NOT_RESOLVED, INERTIAL, DOUBTFUL)
UNFLAGGED = "converged"  # what a value without any flag is called


def flags_of(row: Any) -> list[QualityFlag]:
    """The flags of one row. A row without a value has that flag alone."""
    if NO_VALUE.is_raised(row):
        return [NO_VALUE]
    return [flag for flag in FLAGS_OF_A_VALUE if flag.is_raised(row)]


def flag_words(row: Any) -> list[str]:
    """The names of one row's flags."""
    return [flag.words for flag in flags_of(row)]


def flags_by_row(rows: pd.DataFrame) -> list[list[QualityFlag]]:
    """The flags of each row."""
    return [flags_of(row) for row in rows.itertuples()]


def flags_among(rows: pd.DataFrame) -> list[QualityFlag]:
    """Each flag that some value in these rows has, once. Rows without a value are passed over."""
    raised = {flag for flags in flags_by_row(rows) for flag in flags}
    return [flag for flag in FLAGS_OF_A_VALUE if flag in raised]


def trend_words(row: Any) -> str:
    """Return a row's trend in words, or nothing if it has none."""
    trend = getattr(row, "trend", None)
    return "" if pd.isna(trend) else f"trend {trend:+.0%}"
