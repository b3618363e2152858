"""Points as a file has them, and the way from its units to a film."""

from dataclasses import dataclass, field, replace

import numpy as np

from poreswim.support.errors import InputError
from poreswim.support.text import micrometres_in
from poreswim.tracks.film import Film

PIXELS = ("pixel", "pixels", "px", "pix", "voxel", "voxels")
SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hour", "hours"), 3600.0),
}
_JITTER = 0.25  # of a frame, by which a time stamp may be off
_TOLERANCE = 0.02


@dataclass
class Points:
    ids: np.ndarray  # whole numbers
    positions: np.ndarray  # [point, axis]
    frames: np.ndarray | None = None
    times: np.ndarray | None = None
    length_unit: str = ""
    time_unit: str = ""
    notes: list[str] = field(default_factory=list)


def _micrometres_per_unit(points: Points, pixel_size: float | None) -> float:
    if stated := micrometres_in(points.length_unit):
        if pixel_size and abs(pixel_size / stated - 1) > _TOLERANCE:
            raise InputError(
                f"its positions are in {points.length_unit} already, which contradicts the pixel size. Leave that out. "
                "If they are pixels after all, correct the unit in the file."
            )
        return stated
    if not pixel_size:
        unit = f"are in {points.length_unit}" if points.length_unit else "have no unit"
        raise InputError(f"its positions {unit}. Give --pixel-size, as in 0.65um, or 1um if they are in um.")
    return pixel_size


def _frames_of_times(ids: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, float]:
    """Frames within each track, and the time between two."""
    order = np.lexsort((times, ids))
    same = ids[order][1:] == ids[order][:-1]
    gaps = np.where(same, np.diff(times[order]), 0)
    if not gaps.any():
        raise InputError("no track has two points at different times.")
    usual = np.quantile(gaps[gaps > 0], 0.25, method="lower")
    counts = np.rint(gaps / gaps[(gaps > 0.5 * usual) & (gaps < 1.5 * usual)].mean())
    interval = gaps[counts > 0].sum() / counts.sum()
    if (np.abs(gaps / interval - counts) > _JITTER)[same].mean() > 0.01:
        raise InputError("its times are not evenly spaced. Resample the tracks, or give a column of frames.")
    frames = np.empty(len(times))
    frames[order] = np.append(0, counts.cumsum())
    return frames, float(f"{interval:.6g}")


def _timing(points: Points, frame_rate: float | None) -> tuple[np.ndarray, float]:
    """The frames, and the time between two in s."""
    frames, times, seconds = points.frames, points.times, SECONDS_IN.get(points.time_unit.lower())
    interval = None
    if times is not None and frames is not None and np.ptp(frames):
        interval = float(f"{np.polyfit(frames, times, 1)[0]:.6g}")
    elif times is not None:
        frames, interval = _frames_of_times(points.ids, times)
    assert frames is not None
    # An uncalibrated tracker writes the frame's number where it says seconds.
    counts_frames = times is None or (bool((times == np.rint(times)).all()) and (interval == 1 or not seconds))
    if counts_frames or not interval:
        if not frame_rate:
            doubt = (
                "are frame numbers"
                if times is None or not seconds
                else f"go up by exactly 1 {points.time_unit}, and may be frame numbers"
            )
            raise InputError(f"its times {doubt}. Give --frame-rate, in frames per second.")
        return frames, (interval if points.frames is None and interval else 1) / frame_rate
    if not seconds and not frame_rate:
        raise InputError(
            f"its times have no unit. Give --frame-rate, which is {1 / interval:g} if they are in seconds."
        )
    if seconds and frame_rate and abs(interval * seconds * frame_rate - 1) > _TOLERANCE:
        raise InputError(
            f"its times give {1 / (interval * seconds):.4g} frames a second, which contradicts the frame rate."
        )
    if (
        not seconds
        and frame_rate
        and not any(abs(interval * unit * frame_rate - 1) < _TOLERANCE for unit in SECONDS_IN.values())
    ):
        raise InputError(
            f"its times are {interval:g} apart, which in no unit fits a frame rate of {frame_rate:g} per second."
        )
    return frames, interval * seconds if seconds else 1 / frame_rate  # type: ignore[operator]


def _without_splits(points: Points, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """New ids, and which points are kept. Where a track has several points in a frame, no one knows which is which."""
    order = np.lexsort((frames, points.ids))
    ids, times, places = points.ids[order], frames[order], points.positions[order]
    again = np.append(False, (ids[1:] == ids[:-1]) & (times[1:] == times[:-1]))
    copy = again & np.append(False, (places[1:] == places[:-1]).all(axis=1))
    shared = np.isin(group := np.cumsum(~again), group[again & ~copy])
    if shared.mean() > 0.5:
        raise InputError("most tracks have several points in a frame. Does it hold several films, with the same ids?")
    if shared.any():
        points.notes.append(
            f"{len(set(ids[shared]))} tracks split or merge; their {shared.sum()} points in doubt are left out"
        )
    new_ids, kept = np.empty(len(ids), np.int64), np.empty(len(ids), bool)
    new_ids[order], kept[order] = np.cumsum(np.append(True, ids[1:] != ids[:-1]) | shared), ~(shared | copy)
    return new_ids, kept


def to_film(points: Points, name: str, pixel_size: float | None, frame_rate: float | None) -> Film:
    if points.frames is not None and (points.frames != np.rint(points.frames)).any():
        raise InputError("its frames are not whole numbers.")
    scale, (frames, frame_time) = _micrometres_per_unit(points, pixel_size), _timing(points, frame_rate)
    positions = points.positions[:, : 2 if np.ptp(points.positions[:, -1]) == 0 else 3]
    if positions.shape[1] == 3 and not micrometres_in(points.length_unit) and pixel_size != 1:
        points.notes.append("z is taken to have the same pixel size as x and y")
    ids, kept = _without_splits(points, frames)
    ids, frames = ids[kept], frames[kept]
    order = np.lexsort((frames, ids))
    gaps = np.diff(frames[order])[np.diff(ids[order]) == 0].astype(np.int64)
    if not len(gaps):
        raise InputError("no track has two points.")
    every = int(np.gcd.reduce(gaps))  # a tracker may have been given every second frame
    film = Film.of(ids, frames // every, scale * positions[kept], float(f"{every * frame_time:.9g}"))
    return replace(film, name=name, notes=tuple(points.notes))
