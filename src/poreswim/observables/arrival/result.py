"""A column's arrival times and depth profiles, as its fit stores them, and the statistics of both."""

import math
from dataclasses import dataclass, fields

import numpy as np

from poreswim.analysis.fit import finite_error
from poreswim.observables.stored import Fit

DEPTH_BINS = 20  # from the inlet to the outlet. One more, before them, holds all cells that are upstream
STILL_ON_THEIR_WAY = 0.05  # of those that have arrived: so many more would change log_removal by 0.02
_TIMES_IN_A_DECADE = 40


@dataclass(frozen=True)
class Passage:
    """The replicas of one swimmer in one column. Units are µm and s."""

    arrival_times: np.ndarray  # [replica, agent]; infinite for a cell that has not arrived
    column_length: float
    column_duration: float
    water_time: float  # which the water takes for the column; NaN without a flow along it
    profile_times: np.ndarray  # [snapshot]
    profile: np.ndarray  # [replica, snapshot, (all, attached), bin]: fractions of the cells that were released
    mean_depths: np.ndarray  # [replica], at the end. A cell that has arrived counts with the column's length
    column_note: str

    @classmethod
    def of(cls, fit: Fit) -> "Passage":
        """Return the part of a fit that this class describes."""
        return cls(**{field.name: fit[field.name] for field in fields(cls)})

    def arrived_by(self, time: float) -> np.ndarray:
        """Return the fraction of each replica's cells that have arrived by then."""
        return np.mean(self.arrival_times <= time, axis=1)

    @property
    def arrived(self) -> np.ndarray:
        """The fraction of each replica's cells that have arrived by the end of the run."""
        return np.isfinite(self.arrival_times).mean(axis=1)

    @property
    def attached(self) -> np.ndarray:
        """The fraction of each replica's cells that are attached at the end of the run."""
        return self.profile[:, -1, 1].sum(axis=1)

    def _quantile(self, fraction: float) -> float:
        return float(np.quantile(self.arrival_times, np.clip(fraction, 0, 1), method="inverted_cdf"))

    @property
    def median(self) -> float:
        """The time by which half of all cells have arrived, or NaN if the run ends before that."""
        median = self._quantile(0.5)
        return median if math.isfinite(median) else math.nan

    def _time_per_fraction(self, spread: float) -> float:
        """Return the inverse slope of the breakthrough curve, over the fractions within `spread` of a half."""
        highest = min(0.5 + spread, self.arrived.mean() - 0.5 / self.arrival_times.size)
        lowest = max(0.5 - spread, 0.0)
        return (self._quantile(highest) - self._quantile(lowest)) / (highest - lowest)

    @property
    def replica_medians(self) -> np.ndarray:
        """The median as each replica would shift it, by how many of its cells have arrived by then.

        Their scatter gives the median's error (Woodruff 1952), even if some replica has no median of its own.
        """
        if math.isnan(self.median):
            return np.full(len(self.arrival_times), math.nan)
        fractions = self.arrived_by(self.median)
        spread = 2 * np.nanmax([finite_error(fractions), self._fraction_agent_error])
        return self.median + (fractions.mean() - fractions) * self._time_per_fraction(spread)

    @property
    def _fraction_agent_error(self) -> float:
        return 0.5 / math.sqrt(self.arrival_times.size)

    @property
    def median_agent_error(self) -> float:
        """The median's standard error over agents, which leaves out the differences between geometries."""
        if math.isnan(self.median):
            return math.nan
        return self._fraction_agent_error * self._time_per_fraction(2 * self._fraction_agent_error)

    @property
    def arrived_agent_error(self) -> float:
        """The standard error of `arrived` over agents. It is not 0 even if all have arrived, or none."""
        count = self.arrival_times.size
        fraction = (np.isfinite(self.arrival_times).sum() + 1) / (count + 2)
        return math.sqrt(fraction * (1 - fraction) / count)

    @property
    def replica_means(self) -> np.ndarray:
        """Each replica's mean arrival time. All are NaN unless every cell has arrived, since the rest come late."""
        means = self.arrival_times.mean(axis=1)
        return means if np.isfinite(means).all() else np.full(len(means), math.nan)

    @property
    def on_their_way(self) -> float:
        """The fraction of the cells that have neither arrived nor attached by the end."""
        return max(0.0, round(1 - self.arrived.mean() - self.attached.mean(), 9))

    @property
    def log_removal(self) -> float:
        """−log₁₀ of the fraction that has arrived, or NaN if that is none, or if more are still to come."""
        arrived = self.arrived.mean()
        if not arrived or self.on_their_way > STILL_ON_THEIR_WAY * arrived:
            return math.nan
        return math.log10(1 / arrived)

    @property
    def curve_times(self) -> np.ndarray:
        """Times that resolve the breakthrough curve, from 0 to the end. Other columns use the same round values."""
        times = self.arrival_times[np.isfinite(self.arrival_times)]
        if not len(times):
            return np.array([0.0, self.column_duration])
        last = times.max() if len(times) == self.arrival_times.size else self.column_duration
        first, end = np.log10([times.min(), last]) * _TIMES_IN_A_DECADE
        steps = np.arange(math.floor(first) - 1, math.ceil(end) + 2)
        rounded = np.array([float(f"{10 ** (step / _TIMES_IN_A_DECADE):.3g}") for step in steps])
        return np.union1d([0.0, self.column_duration], rounded[rounded < self.column_duration])

    @property
    def bin_centres(self) -> np.ndarray:
        """The depths of the profile's bins. The first is negative, and stands for all that lies upstream."""
        return (np.arange(-1, DEPTH_BINS) + 0.5) * self.column_length / DEPTH_BINS
