"""The uncertainty of any function of means over geometries, by resampling. docs/results.md gives the method."""

import math
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import chdtri

from poreswim.analysis.fit import standard_error
from poreswim.analysis.statistics import CONFIDENCE

DRAWS = 20_000
# A trap that rules one geometry in ten is missing from half of all samples of seven, and no scatter betrays it.
# So half a geometry is imagined on either side, at these multiples of the mean.
UNSEEN_WEIGHT, UNSEEN_LOW, UNSEEN_HIGH = 0.5, 0.5, 4.0


@dataclass(frozen=True)
class Resampled:
    """A value, and what it might have been with other geometries. Arithmetic acts draw by draw."""

    values: np.ndarray  # the value itself, and then the draws; NaN if there is no telling

    @property
    def mean(self) -> float:
        """The value itself."""
        return float(self.values[0])

    @property
    def error(self) -> float:
        """Half the width of the 68% interval."""
        return float(np.diff(self._quantiles(0.16))[0] / 2)

    def _quantiles(self, tail: float) -> np.ndarray:
        return np.quantile(self.values[1:], [tail, 1 - tail], method="nearest")

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """The 95% interval, widened after Bonferroni if it is one of several."""
        low, high = self._quantiles((1 - CONFIDENCE) / 2 / comparisons)
        return float(low), float(high)

    def __add__(self, other: Any) -> "Resampled":
        return Resampled(self.values + getattr(other, "values", other))

    def __sub__(self, other: Any) -> "Resampled":
        return Resampled(self.values - getattr(other, "values", other))

    def __mul__(self, other: Any) -> "Resampled":
        return Resampled(self.values * getattr(other, "values", other))

    def __truediv__(self, other: Any) -> "Resampled":
        """For a positive divisor. A draw that is not counts as next to nothing."""
        return Resampled(self.values / np.maximum(getattr(other, "values", other), 1e-12))

    __radd__, __rmul__ = __add__, __mul__

    def __str__(self) -> str:
        low, high = self.interval()
        return f"{self.mean:.3g} [{low:.3g}, {high:.3g}]" if math.isfinite(high - low) else f"{self.mean:.3g}"


def _random(*names: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(names).encode()))


@lru_cache(256)
def _weights(medium: str, replica: int) -> np.ndarray:
    return _random(medium, replica).exponential(size=DRAWS).astype(np.float32)


@lru_cache(64)
def _scatter_factor(medium: str, count: int) -> np.ndarray:
    """A few geometries leave their own scatter in doubt, as in Student's t."""
    chances = np.linspace(1e-5, 1 - 1e-5, 2000)
    return np.sqrt((count + 1) / chdtri(count - 1, chances))[_random(medium).integers(len(chances), size=DRAWS)]


def resample(
    values: Any, medium: str = "", replicas: Any = None, ceiling: float | None = None, swimmer: object = ""
) -> Resampled:
    """The mean of `values`, one for each of the `replicas`, by Rubin's Bayesian bootstrap.

    A replica of a `medium` has the same weights in every call, so that swimmers stay paired. Give a `ceiling`, such
    as the D_eff in free space, where rare traps may rule. Each `swimmer` has unseen traps of its own.
    """
    samples = np.asarray(values, float)
    numbers = np.arange(1, len(samples) + 1) if replicas is None else np.asarray(replicas)
    samples, numbers = samples[np.isfinite(samples)], numbers[np.isfinite(samples)]
    mean = samples.mean() if len(samples) else math.nan
    if math.isnan(standard_error(samples)):
        return Resampled(np.append(mean, np.full(DRAWS, math.nan)))
    weights = np.array([_weights(medium, int(number)) for number in numbers])
    total = weights.sum(axis=0)
    shifts = np.einsum("r,rd->d", samples - mean, weights) / total * _scatter_factor(medium, len(samples))
    if ceiling is not None:
        low, high = _random(medium, swimmer, "unseen").gamma(UNSEEN_WEIGHT, size=(2, DRAWS))
        above = max(0.0, min(UNSEEN_HIGH * mean, ceiling) - mean)
        shifts += (low * (UNSEEN_LOW - 1) * mean + high * above) / (total + low + high)
    return Resampled(np.append(mean, mean + shifts))


def from_error(mean: float, error: float, count: int, name: str) -> Resampled:
    """Return draws for a mean of `count` values whose standard error is known. Equal names get equal draws."""
    return Resampled(np.append(mean, mean + error * _random(name).standard_t(max(count - 1, 1), DRAWS)))
