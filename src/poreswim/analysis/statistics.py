"""Means with Student's t, for comparing swimmers that share their geometries."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from poreswim.analysis.fit import standard_error

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """A mean, its standard error, and the degrees of freedom of that."""

    mean: float
    error: float  # the standard error; NaN if unknown
    freedom: float = math.inf

    @classmethod
    def of(cls, values: "pd.Series | np.ndarray | list[float]") -> "Estimate":
        """Return the estimate from independent replicas. For a paired comparison, pass the difference of two Series."""
        samples = np.asarray(values, float)
        samples = samples[np.isfinite(samples)]
        return cls(samples.mean() if len(samples) else math.nan, float(standard_error(samples)), len(samples) - 1)

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """The 95% interval, widened after Bonferroni if it is one of several."""
        half = stdtrit(self.freedom, 1 - (1 - CONFIDENCE) / 2 / comparisons) * self.error
        return self.mean - half, self.mean + half

    def __str__(self) -> str:
        return f"{self.mean:.3g} ± {round(self.error, 12):.2g}" if math.isfinite(self.error) else f"{self.mean:.3g}"
