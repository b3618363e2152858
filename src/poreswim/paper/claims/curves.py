"""Crossings and peaks of mean curves, which is how the paper reads them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from poreswim.analysis.resampling import Resampled

PEAK_WIDTH = 3.5  # a parabola is laid through the points within this factor of the best


@dataclass(frozen=True)
class Curve:
    """A quantity along a pore radius or a run time, with its resampled values at each place."""

    places: np.ndarray  # [point]: pore radii or run times, in order
    values: np.ndarray  # [point, draw], each as in `Resampled`

    @classmethod
    def of(cls, places: "pd.Index | pd.Series | np.ndarray", points: list[Resampled]) -> "Curve":
        """Return the curve through these points."""
        return cls(np.asarray(places, float), np.array([point.values for point in points]))

    def at(self, place: float) -> Resampled:
        """Return the value at `place`, interpolated in the log of the place."""
        order = np.argsort(self.places)
        shares = [np.interp(math.log(place), np.log(self.places[order]), row) for row in np.eye(len(order))]
        used = np.flatnonzero(shares)
        return Resampled(np.take(shares, used) @ self.values[order[used]])

    def spans(self, place: float) -> bool:
        """Return whether `place` lies within the curve's range."""
        return bool(self.places.min() <= place <= self.places.max())

    def drop(self, level: float) -> Resampled:
        """Where a falling curve passes `level`, interpolated in the log. Off either end of the grid, 0 or infinity.

        The stretches above the level are added up. The first of several noisy crossings would come too early.
        """
        excess = self.values - level
        above = np.maximum(excess[:-1], 0) + np.maximum(excess[1:], 0)
        shares = above / np.maximum(np.abs(excess[:-1]) + np.abs(excess[1:]), 1e-300)
        places = self.places[0] * np.exp(np.diff(np.log(self.places)) @ shares)
        first, last = (0.0, math.inf) if self.places[0] <= self.places[-1] else (math.inf, 0.0)
        places = np.where((excess < 0).all(axis=0), first, np.where((excess >= 0).all(axis=0), last, places))
        return Resampled(np.where(np.isnan(excess).any(axis=0), math.nan, places))

    def peak(self) -> Resampled:
        """The place of the highest value."""
        best, places = self.values.argmax(axis=0), np.empty(self.values.shape[1])
        for point in np.unique(best):
            near = near_peak(self.places, point)
            places[best == point] = top_of_parabola(self.places[near], self.values[near][:, best == point])
        return Resampled(np.where(np.isnan(self.values).any(axis=0), math.nan, places))


def near_peak(places: np.ndarray, best: int) -> np.ndarray:
    """The points around the best, and at least its neighbours. At an end of the grid, it alone."""
    steps = np.abs(np.arange(len(places)) - best)
    near = (np.abs(np.log(places / places[best])) <= math.log(PEAK_WIDTH)) | (steps == 1)
    return np.flatnonzero(near if 0 < best < len(places) - 1 else steps == 0)


def parabola(places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Least-squares coefficients in the log of the place, highest power first, along the first axis of `values`."""
    if len(places) == 1:
        return np.array([0 * values[0], 0 * values[0], values[0]])
    return np.linalg.pinv(np.vander(np.log(places), 3)) @ values


def top_of_parabola(places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the place at which the `parabola` through these points is highest, within their range."""
    bend, tilt, _ = parabola(places, values)
    top = -tilt / np.minimum(2 * bend, -1e-12)
    return np.exp(np.clip(top, math.log(places.min()), math.log(places.max())))


def tuned_heights(table: pd.DataFrame) -> pd.Series:
    """Each replica's value at the best place of the others' mean curve, so that no luck is counted twice.

    `table` is [place, replica]. Replicas that lack a point near that place are left out.
    """
    places, heights = table.index.to_numpy(float), {}
    for replica, own in table.items():
        others = table.drop(columns=replica) if table.shape[1] > 1 else table
        mean = others.mean(axis=1).fillna(own).to_numpy()
        near = near_peak(places, int(mean.argmax()))
        best = top_of_parabola(places[near], mean[near])
        heights[replica] = np.polyval(parabola(places[near], own.to_numpy()[near]), np.log(best))
    return pd.Series(heights).dropna()
