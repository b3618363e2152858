"""The tracks of one film, measured or simulated. Lengths are in µm, and times in s."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

_LONGEST_GAP = 1000  # frames; a track is cut at a longer one


@dataclass(frozen=True, eq=False)
class Film:
    """Tracks follow each other, with a row for every frame from a track's first to its last. Lost frames are NaN."""

    track: np.ndarray  # [row]: counted from 0, in order
    positions: np.ndarray  # [row, axis]
    frame_time: float
    name: str = ""
    notes: tuple[str, ...] = ()  # on how it was read

    @classmethod
    def of(cls, ids: np.ndarray, frames: np.ndarray, positions: np.ndarray, frame_time: float) -> "Film":
        """From points in any order, no two of which have the same id and frame."""
        order = np.lexsort((frames, ids))
        ids, frames = ids[order], frames[order].astype(np.int64)
        steps = np.diff(frames, prepend=frames[0])
        is_first = np.append(True, ids[1:] != ids[:-1]) | (steps > _LONGEST_GAP)
        rows = np.cumsum(np.where(is_first, 1, steps)) - 1
        dense, starts = np.full((rows[-1] + 1, positions.shape[1]), np.nan), np.zeros(rows[-1] + 1, np.int64)
        dense[rows], starts[rows[is_first]] = positions[order], 1
        return cls(np.cumsum(starts) - 1, dense, frame_time)

    @property
    def count(self) -> int:
        return int(self.track[-1]) + 1

    @property
    def dimensions(self) -> int:
        return self.positions.shape[1]

    @property
    def summary(self) -> str:
        size = f"{self.count} tracks of {self.is_seen.sum()} points in {self.dimensions}D, {self.frame_time:g} s apart"
        return "; ".join([f"{self.name}: {size}", *self.notes])

    @cached_property
    def is_seen(self) -> np.ndarray:
        return np.isfinite(self.positions[:, 0])

    def ahead(self, values: np.ndarray, lag: int) -> np.ndarray:
        """For each row, the value `lag` frames later in the same track; NaN if it has ended."""
        later = np.full_like(values, np.nan)
        if lag < len(values):
            later[: len(values) - lag] = values[lag:]
            later[: len(values) - lag][self.track[lag:] != self.track[: len(values) - lag]] = np.nan
        return later

    def steps(self, lag: int) -> np.ndarray:
        return self.ahead(self.positions, lag) - self.positions

    def sums(self, values: np.ndarray) -> np.ndarray:
        """[(sum, count), track] of those values [row] that are not NaN."""
        known = np.isfinite(values)
        return np.add.reduceat(np.array([np.where(known, values, 0), known]), self._starts, axis=1)

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.flatnonzero(np.diff(self.track, prepend=-1))

    def only(self, kept: np.ndarray) -> "Film":
        """`kept` is a boolean for each track."""
        rows = kept[self.track]
        return replace(self, track=(np.cumsum(kept) - 1)[self.track[rows]], positions=self.positions[rows])

    def less_drift(self, velocity: np.ndarray) -> "Film":
        return replace(
            self, positions=self.positions - np.outer(np.arange(len(self.track)) * self.frame_time, velocity)
        )
