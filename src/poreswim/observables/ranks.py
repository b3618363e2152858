"""What swimmers are ranked by, and what could change the order of two."""

from typing import NamedTuple

import numpy as np

Range = tuple[float, float]
ERRORS, TREND, VOXELS = "errors", "trend", "voxels"  # the causes of an uncertain order


class Measure(NamedTuple):
    """The words for one thing that swimmers are ranked by."""

    leads: str  # what the first one does
    noun: str
    unit: str
    factor: float = 1.0  # from the table's value to that unit


MEASURES = {
    "d_eff_um2_s": Measure("spreads fastest", "effective diffusivity", "µm²/s"),
    "drift_along_um_s": Measure("drifts fastest", "drift along the field", "µm/s"),
    "median_arrival_s": Measure("arrives first", "median arrival time", "s"),
    "arrived": Measure("gets the most cells through", "fraction arrived", "%", 100),
    "mean_depth_um": Measure("gets furthest, though no cell arrives,", "mean depth", "µm"),
}


class Score(NamedTuple):
    """One case's value, and the lowest and highest that it might turn out to be."""

    value: float  # NaN if there is none
    replicas: np.ndarray  # the same in each replica
    trend: Range | None = None  # in longer runs
    voxels: Range | None = None  # between the other walls that an image allows


class Criterion(NamedTuple):
    """The scores of rivals: the cases of one sweep in one medium, under the same conditions."""

    ranked_by: str  # the column that holds the value in the observable's own table
    scores: list[Score]
    highest_first: bool = True
    passes_on_zero: bool = False  # whether the next criterion decides among those whose value is 0


def _narrowing(higher: Score, lower: Score, cause: str) -> float:
    """Return by how much this cause could bring the two values closer."""
    falls_to = (getattr(higher, cause) or (higher.value,))[0]
    rises_to = (getattr(lower, cause) or (lower.value,))[-1]
    return max(0.0, (higher.value - falls_to) + (rises_to - lower.value))


def cause_of_doubt(higher: Score, lower: Score, margin: float) -> str:
    """Return what could put `lower` above `higher`: ERRORS, VOXELS, TREND, or nothing.

    `margin` is the low end of the 95% interval of their difference. The causes add up, in this order.
    """
    if not margin > 0:
        return ERRORS
    for cause in (VOXELS, TREND):
        margin -= _narrowing(higher, lower, cause)
        if not margin > 0:
            return cause
    return ""
