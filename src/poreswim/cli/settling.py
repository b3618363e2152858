"""Which of a ranking's runs to lengthen, and by how much, within a budget of wall time."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from poreswim.analysis.quality_flags import NOT_CONVERGED

USUAL_FACTOR, LARGEST_FACTOR, SMALLEST_FACTOR = 4, 8, 2
ROUND_OVERHEAD = 25.0  # s, for planning, starting jobs, fits, tables and figures
RESERVE = 30.0  # s, for a round that takes longer than foreseen
CAUTION = 1.15  # on the predicted time of the runs


class Round(NamedTuple):
    factor: int
    seconds: float  # of wall time, as predicted


def unsettled(ranking: pd.DataFrame) -> list[str]:
    """The swimmers whose values a longer run may change."""
    return [row.swimmer for row in ranking.itertuples() if NOT_CONVERGED.is_raised(row)]


def next_round(core_seconds: Mapping[str, float], cores: int, seconds_left: float) -> Round | None:
    """`core_seconds` are what the last runs of each swimmer to be lengthened took. None if no round fits."""
    per_factor = CAUTION * sum(core_seconds.values()) / cores
    affordable = (seconds_left - ROUND_OVERHEAD - RESERVE) / max(per_factor, 1e-9)
    if not core_seconds or affordable < SMALLEST_FACTOR:
        return None
    # If this round would be the last in any case, it may as well take what time is left.
    is_last = affordable < USUAL_FACTOR * (1 + SMALLEST_FACTOR) + ROUND_OVERHEAD / max(per_factor, 1e-9)
    factor = min(math.floor(affordable), LARGEST_FACTOR) if is_last else USUAL_FACTOR
    return Round(factor, factor * per_factor + ROUND_OVERHEAD)
