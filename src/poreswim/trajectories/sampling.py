"""Which control intervals a run keeps.

An even track serves the long lags. Short bursts, which start on that track all through the run, serve the
lags below and just above its stride. The choice does not depend on the fit window.
"""

from dataclasses import dataclass

import numpy as np

from poreswim.model.settings import Simulation

MAX_TRACK_FRAMES = 3000
# A short run keeps fewer, as long as they are this many control intervals apart at most. Closer frames are so
# alike that they add nothing to the MSD at the lags of a fit.
FEWEST_TRACK_FRAMES, ENOUGH_POSES, FINE_STRIDE = 600, 100_000, 100
FRAMES_BETWEEN_BURSTS, FRAMES_BETWEEN_SPARSE_BURSTS = 15, 20
BURST_LENGTH = 5  # strides; longer lags are rounded to the track
COLUMN_FRAMES = 200
FIRST_SNAPSHOT = 10  # control intervals, at the least
_LAGS_OF_A_DECADE = (1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9)


def _stride_for(intervals: int, frames: int) -> int:
    strides = (digit * 10**power for power in range(19) for digit in (1, 2, 5))
    return next(stride for stride in strides if intervals <= stride * frames)


def snapshot_intervals(simulation: Simulation) -> np.ndarray:
    """Return the control intervals at which a column notes its cells' depths: 0, then 1, 2, 5 × 10ᵏ s, and the end."""
    seconds = np.outer(10.0 ** np.arange(-6, 13), (1, 2, 5)).ravel()
    intervals = np.rint(seconds[seconds < simulation.duration] / simulation.control_interval).astype(np.int64)
    return np.union1d([0, simulation.recorded_intervals], intervals[intervals >= FIRST_SNAPSHOT])


@dataclass(frozen=True)
class Sampling:
    """The kept frames and the lags that they serve, in control intervals from the end of the warm-up."""

    stride: int
    track: np.ndarray
    lags: np.ndarray
    burst_origins: np.ndarray
    burst_lags: np.ndarray

    @classmethod
    def of(cls, simulation: Simulation, in_column: bool = False) -> "Sampling":
        """Return the sampling of a run. A column has no MSD, and keeps only a coarse track to look at."""
        recorded = simulation.recorded_intervals
        if in_column:
            stride = _stride_for(recorded, COLUMN_FRAMES)
            none = np.zeros(0, np.int64)
            return cls(stride, np.arange(0, recorded + 1, stride), none, none, none)
        finest = _stride_for(recorded, MAX_TRACK_FRAMES)
        enough = _stride_for(recorded, max(FEWEST_TRACK_FRAMES, ENOUGH_POSES // simulation.agents))
        stride = max(finest, min(enough, FINE_STRIDE))
        track = np.arange(0, recorded + 1, stride)

        seconds = np.outer(10.0 ** np.arange(-9, 10), _LAGS_OF_A_DECADE).ravel()
        lags = np.append(np.arange(1, 11), np.rint(seconds / simulation.control_interval))
        lags = np.where(lags > BURST_LENGTH * stride, np.rint(lags / stride) * stride, lags)
        lags = np.unique(lags[(lags >= 1) & (lags <= track[-1])]).astype(np.int64)
        burst_lags = lags[lags % stride > 0]
        between = FRAMES_BETWEEN_BURSTS if stride == finest else FRAMES_BETWEEN_SPARSE_BURSTS
        origins = track[:-BURST_LENGTH:between] if len(burst_lags) else track[:0]
        return cls(stride, track, lags, origins, burst_lags)

    def holds(self, lags: np.ndarray) -> np.ndarray:
        """Return whether the MSD can be had at each of these lags."""
        return ((lags % self.stride == 0) & (lags <= self.track[-1])) | np.isin(lags, self.burst_lags)

    @property
    def bursts(self) -> np.ndarray:
        """The intervals of all frames in bursts."""
        return (self.burst_origins[:, None] + self.burst_lags).ravel()

    @property
    def intervals(self) -> np.ndarray:
        """Every kept interval, in order."""
        return np.sort(np.concatenate([self.track, self.bursts]))
