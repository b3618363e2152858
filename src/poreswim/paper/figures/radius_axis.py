"""A logarithmic axis of pore radii, with free space set apart at its right end."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from poreswim.plotting.style import GREY, PORE_RADIUS_LABEL


def set_radius_axis(axes: Axes, radii: pd.Series) -> float:
    """Returns the place that stands for free space."""
    finite = radii[np.isfinite(radii)]
    low, high = (finite.min() / 1.15, finite.max() * 1.15) if len(finite) else (1.0, 1.3)
    gap = max(high / low, 2.0) ** 0.085
    free = high * gap
    digits = (1, 1.5, 2, 3, 4, 6) if high / low < 20 else (1, 2, 3, 5)
    ticks = [tick for power in range(-3, 6) for digit in digits if low <= (tick := digit * 10.0**power) <= high]
    ticks = (ticks or [float(f"{finite.mean():.2g}")]) if len(finite) else []
    labels = [f"{tick:g}" for tick in ticks]
    axes.set_xscale("log")
    if np.isinf(radii).any():
        axes.axvline(high, color=GREY, linewidth=0.5, linestyle=":")
        ticks, labels, high = [*ticks, free], [*labels, "free"], free * gap
    axes.set_xticks(ticks, labels)
    axes.set_xticks([], minor=True)
    axes.set(xlim=(low, high), xlabel=PORE_RADIUS_LABEL)
    return free
