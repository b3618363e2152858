"""Steps that no cell could make: the tracker has linked what does not belong together.

The yardstick is the step of the faster cells while they swim straight. Neither cells at rest nor wrong links lower
or raise it, since neither keeps a heading.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

JUMP = 15.0  # swimming steps. Good tracks of E. coli among pillars have a few steps of over 10.
CLEAR_GAP = 3.0  # shorter steps are jumps too if they are this many times as long as any other
SHORTEST_JUMP = 3.0  # µm: a centre can shift by a cell's length
_STRETCH = 4  # steps
_STRAIGHT = 0.85  # the length of the mean heading in a straight stretch
_OFTEN_STRAIGHT = 0.2  # of a track's stretches, from which it has its own yardstick
_SELDOM_STRAIGHT = 0.08  # of all stretches. A random walk has about 0.06.
_LONGEST_HOP = 10.0  # µm, or
_HOP_OVER_FIELD = 0.1  # if that is more


class Repair(NamedTuple):
    """Tracks without their jumps."""

    ids: np.ndarray  # [point]
    kept: np.ndarray  # [point]
    warnings: list[str]


def _placeholders(ids: np.ndarray, frames: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Whether each point is a lost one that was written as (0, 0), (-1, -1) or the like."""
    values = np.where(positions[:, 0] == positions[:, 1], positions[:, 0], np.nan)
    found = np.zeros(len(ids), bool)
    if np.isnan(values).all():
        return found
    same = np.diff(ids) == 0
    lengths = np.linalg.norm(np.diff(positions, axis=0), axis=1) / np.maximum(np.diff(frames), 1)
    for value in {0.0, *pd.Series(values).value_counts().index[:2]}:
        suspect = values == value
        to_or_from = lengths[same & (suspect[1:] != suspect[:-1])]
        others = lengths[same & ~suspect[1:] & ~suspect[:-1]]
        if len(to_or_from) and len(others) and (value == 0 or suspect.sum() > 1):
            limit = max(JUMP * np.quantile(others, 0.75), _LONGEST_HOP)
            if np.median(to_or_from) > limit:
                found |= suspect
    return found


def _straight_steps(track: np.ndarray, steps: np.ndarray, speeds: np.ndarray) -> pd.Series:
    """By track, for each stretch of a few steps: its median step a frame if it is straight, or else NaN."""
    if len(track) < _STRETCH:
        return pd.Series([], dtype=float)
    headings = steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-12)
    straightness = np.linalg.norm(sliding_window_view(headings, _STRETCH, axis=0).mean(axis=2), axis=1)
    medians = np.median(sliding_window_view(speeds, _STRETCH), axis=1)
    first = track[: len(medians)]
    return pd.Series(np.where(straightness > _STRAIGHT, medians, np.nan), first)[first == track[_STRETCH - 1 :]]


def _are_jumps(track: np.ndarray, steps: np.ndarray, frames: np.ndarray, field: float) -> np.ndarray:
    """For each step of so many `frames`, whether it is a jump. `field` is the diagonal of all positions."""
    lengths = np.linalg.norm(steps, axis=1)
    speeds = lengths / frames
    straight = _straight_steps(track, steps, speeds)
    usual = float(np.fmax(straight.quantile(0.9), np.median(speeds)))
    by_track = straight.groupby(level=0)
    own = by_track.median().where(by_track.count() >= _OFTEN_STRAIGHT * by_track.size())
    yardstick = np.fmax(own.reindex(track).to_numpy(), usual)
    if not straight.notna().mean() > _SELDOM_STRAIGHT:
        # Cells may hop from trap to trap within a frame, and then nothing shows how fast they can be.
        return (speeds > JUMP * yardstick) & (lengths > max(_LONGEST_HOP, _HOP_OVER_FIELD * field))
    longer = np.sort(np.append(speeds[speeds > usual], usual)) / usual
    below_gaps = longer[:-1][longer[1:] > CLEAR_GAP * longer[:-1]]
    limit = np.min(CLEAR_GAP * below_gaps, initial=JUMP)
    return (speeds > limit * yardstick) & (lengths > SHORTEST_JUMP)


def cut_at_jumps(ids: np.ndarray, frames: np.ndarray, positions: np.ndarray) -> Repair:
    """Cut tracks at their jumps, and leave out points that are no cell's.

    The points are in the order of their ids and frames, and the positions are in µm.
    """
    warnings = []
    kept = ~_placeholders(ids, frames, positions)
    if not kept.all():
        x, y = positions[~kept][0, :2]
        warnings.append(f"tracks jump to ({x:g}, {y:g}) um. These {(~kept).sum()} points are taken as lost.")
    points = np.flatnonzero(kept)
    same = np.diff(ids[points]) == 0
    before = points[:-1][same]
    after = points[1:][same]
    if not len(after):
        return Repair(ids, kept, warnings)
    steps = positions[after] - positions[before]
    field = float(np.linalg.norm(np.ptp(positions[kept], axis=0)))
    is_jump = _are_jumps(ids[after], steps, frames[after] - frames[before], field)
    if not is_jump.any():
        return Repair(ids, kept, warnings)

    # In a track that mostly jumps, the other steps are as wrong, and short by chance.
    by_track = pd.Series(is_jump).groupby(ids[after])
    is_stray = ((by_track.transform("mean") > 0.5) & (by_track.transform("sum") > 2)).to_numpy()
    if is_stray.any():
        strays = np.unique(ids[after][is_stray])
        kept &= ~np.isin(ids, strays)
        warnings.append(
            f"{len(strays)} tracks jump at most steps, as unlinked spots under one id do, and are left out."
        )
    if (cuts := is_jump & ~is_stray).any():
        lengths = np.linalg.norm(steps[cuts], axis=1)
        warnings.append(
            f"tracks are cut at {cuts.sum()} jumps of {lengths.min():.3g} to {lengths.max():.3g} um, which no cell "
            "here could make. Are there wrong links, or ids that start again in each well or recording?"
        )
    is_first = np.append(True, np.diff(ids) != 0)
    is_first[after[is_jump]] = True
    pieces = np.cumsum(is_first)
    is_alone = np.bincount(pieces, kept)[pieces] < 2
    kept &= ~(is_alone & np.isin(ids, ids[after][is_jump]))
    return Repair(pieces, kept, warnings)
