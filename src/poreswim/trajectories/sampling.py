"""Which control intervals a run keeps.

An even track serves the long lags. Short bursts, which start on that track all through the run, serve the
lags below and just above its stride. The choice does not depend on the fit window.
"""

from dataclasses import dataclass

import numpy as np

from poreswim.physics.settings import Simulation

MAX_TRACK_FRAMES = 3000
FRAMES_BETWEEN_BURSTS = 15
BURST_LENGTH = 5  # strides; longer lags are rounded to the track
_LAGS_OF_A_DECADE = (1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9)


@dataclass(frozen=True)
class Sampling:
    """All in control intervals, counted from the end of the warm-up."""

    stride: int
    track: np.ndarray
    lags: np.ndarray
    burst_origins: np.ndarray
    burst_lags: np.ndarray

    @classmethod
    def of(cls, simulation: Simulation) -> "Sampling":
        recorded = simulation.recorded_intervals
        strides = (digit * 10**power for power in range(19) for digit in (1, 2, 5))
        stride = next(stride for stride in strides if recorded <= stride * MAX_TRACK_FRAMES)
        track = np.arange(0, recorded + 1, stride)

        seconds = np.outer(10.0 ** np.arange(-9, 10), _LAGS_OF_A_DECADE).ravel()
        lags = np.append(np.arange(1, 11), np.rint(seconds / simulation.control_interval))
        lags = np.where(lags > BURST_LENGTH * stride, np.rint(lags / stride) * stride, lags)
        lags = np.unique(lags[(lags >= 1) & (lags <= track[-1])]).astype(np.int64)
        burst_lags = lags[lags % stride > 0]
        origins = track[:-BURST_LENGTH:FRAMES_BETWEEN_BURSTS] if len(burst_lags) else track[:0]
        return cls(stride, track, lags, origins, burst_lags)

    @property
    def bursts(self) -> np.ndarray:
        return (self.burst_origins[:, None] + self.burst_lags).ravel()

    @property
    def intervals(self) -> np.ndarray:
        """Every kept interval, in order."""
        return np.sort(np.concatenate([self.track, self.bursts]))
