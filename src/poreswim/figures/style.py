"""The released path of `poreswim.plotting.style`, with the two functions that took rows of the diffusivity table."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from poreswim.analysis.quality_flags import flags_among, flags_by_row
from poreswim.plotting.markers import draw_markers, flag_entries
from poreswim.plotting.style import *  # noqa: F403
from poreswim.plotting.style import Look


def draw_verdicts(axes: Axes, x: Any, rows: pd.DataFrame, look: Look) -> None:
    """Draw a marker for each row's D_eff, which shows its quality flags."""
    draw_markers(axes, x, rows.d_eff_um2_s, flags_by_row(rows), look)


def verdict_entries(rows: pd.DataFrame) -> list[Line2D]:
    """The key's entries for the quality flags of these rows."""
    return flag_entries(flags_among(rows))
