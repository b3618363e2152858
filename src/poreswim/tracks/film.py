"""The tracks of one recording, measured or simulated. Lengths are in µm, and times in s."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from poreswim.support.errors import InputError

_LONGEST_GAP = 1000  # frames; a track is cut at a longer one
MAX_ROWS = 50_000_000
MAX_ROWS_PER_POINT = 20
_FEW_ROWS = 500_000  # are accepted however few points they hold


def _check_size(rows: int, points: int) -> None:
    """Refuse tracks that would take too much memory, before they do. A lost frame takes as much as a point."""
    if rows > max(_FEW_ROWS, MAX_ROWS_PER_POINT * points):
        raise InputError(
            f"its tracks are nearly all gaps: {points:,} points are spread over {rows:,} frames, and the limit is "
            f"{MAX_ROWS_PER_POINT} frames a point. If the frames are times, give --columns time=NAME."
        )
    if rows > MAX_ROWS:
        raise InputError(f"its tracks span {rows:,} frames in all, and the limit is {MAX_ROWS:,}. Divide the file.")


@dataclass(frozen=True, eq=False)
class Film:
    """One recording. Its tracks follow each other, each with a row for every frame. Lost frames are NaN."""

    track: np.ndarray  # [row]: counted from 0, in order
    positions: np.ndarray  # [row, axis]
    frame_time: float
    name: str = ""
    notes: tuple[str, ...] = ()  # on how it was read
    warnings: tuple[str, ...] = ()  # on what may be wrong with its file

    @classmethod
    def of(cls, ids: np.ndarray, frames: np.ndarray, positions: np.ndarray, frame_time: float) -> "Film":
        """The tracks of points in any order, no two of which have the same id and frame."""
        order = np.lexsort((frames, ids))
        ids = ids[order]
        frames = frames[order].astype(np.int64)
        steps = np.diff(frames, prepend=frames[0])
        is_first = np.append(True, ids[1:] != ids[:-1]) | (steps > _LONGEST_GAP)
        rows = np.cumsum(np.where(is_first, 1, steps)) - 1
        _check_size(rows[-1] + 1, len(rows))
        dense = np.full((rows[-1] + 1, positions.shape[1]), np.nan)
        dense[rows] = positions[order]
        starts = np.zeros(len(dense), np.int64)
        starts[rows[is_first]] = 1
        return cls(np.cumsum(starts) - 1, dense, frame_time)

    @property
    def count(self) -> int:
        """The number of tracks."""
        return int(self.track[-1]) + 1

    @property
    def dimensions(self) -> int:
        """The number of axes: 2 or 3."""
        return self.positions.shape[1]

    @property
    def summary(self) -> str:
        """A line on what was read, and how."""
        size = f"{self.count} tracks of {self.is_seen.sum()} points in {self.dimensions}D, {self.frame_time:g} s apart"
        return "; ".join([f"{self.name}: {size}", *self.notes])

    @cached_property
    def is_seen(self) -> np.ndarray:
        """For each row, whether it has a position."""
        return np.isfinite(self.positions[:, 0])

    def ahead(self, values: np.ndarray, lag: int) -> np.ndarray:
        """For each row, the value `lag` frames later in the same track; NaN if it has ended."""
        later = np.full_like(values, np.nan)
        if lag < len(values):
            later[: len(values) - lag] = values[lag:]
            later[: len(values) - lag][self.track[lag:] != self.track[: len(values) - lag]] = np.nan
        return later

    def steps(self, lag: int) -> np.ndarray:
        """Return each row's displacement over the next `lag` frames, or NaN, as [row, axis]."""
        return self.ahead(self.positions, lag) - self.positions

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Return [(sum, count), track] of those values [row] that are not NaN."""
        known = np.isfinite(values)
        return np.add.reduceat(np.array([np.where(known, values, 0), known]), self._starts, axis=1)

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.track, prepend=-1))

    def only(self, kept: np.ndarray) -> "Film":
        """The tracks for which `kept` is true."""
        rows = kept[self.track]
        return replace(self, track=(np.cumsum(kept) - 1)[self.track[rows]], positions=self.positions[rows])

    def less_drift(self, velocity: np.ndarray) -> "Film":
        """The tracks as seen from a frame that moves at `velocity`, in µm/s."""
        return replace(
            self, positions=self.positions - np.outer(np.arange(len(self.track)) * self.frame_time, velocity)
        )
