"""From the frames and times in a file to whole frames, and the time between two."""

from typing import NamedTuple

import numpy as np

from poreswim.support.errors import InputError

SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "microsecond", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanosecond", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hour", "hours"), 3600.0),
}
FRAMES = ("frame", "frames")
TOLERANCE = 0.02  # by which a given pixel size or frame rate may differ from the file's
_JITTER = 0.25  # of a frame, by which a time stamp may be off
_TWO_PACES = 0.05  # by which steps of one frame may differ on average from the frames of all steps
_SLIP = 0.75  # of a frame, from which a step's time contradicts its frames
_LONGEST_STRIDE = 10  # frames; whole times that are further apart are not taken for frame numbers


class Clock(NamedTuple):
    """The frame of each point, and the interval between two frames."""

    frames: np.ndarray
    interval: float
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _is_whole(values: np.ndarray) -> bool:
    return bool((values == np.rint(values)).all())


def _last_digit(times: np.ndarray) -> float:
    """The step to which the times are rounded, or 0."""
    for step in (1.0, 0.1, 0.01, 0.001, 0.0001):
        if np.abs(times / step - np.rint(times / step)).max() < 1e-3:
            return step
    return 0.0


def _clock_of_rounded_times(times: np.ndarray) -> Clock | None:
    """For times with few digits, such as 0.02, 0.03, 0.05 at 60 frames a second. None if they are not such."""
    stamps, which = np.unique(times, return_inverse=True)
    digit = _last_digit(stamps)
    if not digit or len(stamps) < 10:
        return None
    gaps = np.rint(np.diff(stamps) / digit)
    is_single = gaps <= gaps.min() + 1
    single = gaps[is_single].mean()
    if single < 1.1 or single == gaps.min():
        return None
    frames = np.append(0, np.where(is_single, 1, np.rint(gaps / single)).cumsum())
    interval, start = np.polyfit(frames, stamps - stamps[0], 1)
    if np.abs(stamps - stamps[0] - start - interval * frames).max() > 0.6 * digit:
        return None
    whole_rate = np.rint(1 / interval)
    if whole_rate and abs(1 / whole_rate - interval) * frames[-1] < 0.5 * digit:  # the digits cannot tell them apart
        interval = 1 / whole_rate
    return Clock(frames[which], float(interval))


def _clock_of_times(ids: np.ndarray, times: np.ndarray) -> Clock:
    """Frames within each track, and the interval in the unit of the times."""
    order = np.lexsort((times, ids))
    same = np.diff(ids[order]) == 0
    gaps = np.where(same, np.diff(times[order]), 0)
    if not gaps.any():
        raise InputError("no track has two points at different times.")
    usual = np.quantile(gaps[gaps > 0], 0.25, method="lower")
    counts = np.rint(gaps / gaps[(gaps > 0.5 * usual) & (gaps < 1.5 * usual)].mean())
    interval = gaps[counts > 0].sum() / counts.sum()
    is_uneven = (np.abs(gaps / interval - counts) > _JITTER)[same].mean() > 0.01
    is_uneven |= abs(gaps[counts == 1].mean() / interval - 1) > _TWO_PACES
    if (is_uneven or usual < 2.5 * _last_digit(times)) and (rounded := _clock_of_rounded_times(times)):
        return rounded
    if is_uneven:
        raise InputError("its times are not evenly spaced. Resample the tracks, or give a column of frames.")
    frames = np.empty(len(times))
    frames[order] = np.append(0, counts.cumsum())
    return Clock(frames, float(f"{interval:.6g}"))


def _clock_of_both(ids: np.ndarray, frames: np.ndarray, times: np.ndarray) -> Clock:
    """The frames, if the times agree with them. A column of frames may only count the points that were kept."""
    order = np.lexsort((times, frames, ids))
    same = np.diff(ids[order]) == 0
    counts = np.diff(frames[order])[same]
    gaps = np.diff(times[order])[same]
    if not counts.any():
        return _clock_of_times(ids, times)
    interval, start = np.polyfit(frames - frames.min(), times - times[0], 1)
    misfit = np.abs(times - times[0] - start - interval * (frames - frames.min())).max()
    if misfit > max(abs(interval), _last_digit(times)):  # each track or well may count from its own start
        interval = gaps.sum() / counts.sum()
    by_frames = Clock(frames, float(f"{interval:.6g}") if gaps.any() else 0.0)
    is_coarse = (gaps[counts > 0] == 0).mean() > 0.01  # as whole seconds are
    usual = np.median(gaps[counts > 0] / counts[counts > 0])
    slips = np.abs(gaps - usual * counts) > _SLIP * usual
    if is_coarse or not slips.any():
        return by_frames
    doubt = f"its frames contradict its times in {slips.sum()} of {len(slips)} steps"
    try:
        by_times = _clock_of_times(ids, times)
    except InputError:
        if slips.mean() < 0.01:
            return by_frames._replace(
                interval=float(f"{gaps[~slips].sum() / counts[~slips].sum():.6g}"), notes=(doubt,)
            )
        return by_frames._replace(warnings=(f"{doubt}, and the times are uneven. The frames are taken as even.",))
    if np.array_equal(np.diff(by_times.frames[order])[same], counts):
        return by_frames
    return by_times._replace(notes=(f"{doubt}, so the times are used",))


def _unitless(clock: Clock, frame_rate: float | None, is_whole: bool, has_frames: bool) -> Clock:
    """For times without a unit: the frame rate must fit some unit, unless they can be frame numbers."""
    interval = clock.interval
    if not frame_rate:
        raise InputError(
            f"its times have no unit. Give --frame-rate, which is {1 / interval:g} if they are in seconds, "
            f"and {1000 / interval:g} if in ms."
        )
    for unit, seconds in SECONDS_IN.items():
        if abs(interval * seconds * frame_rate - 1) < TOLERANCE:
            return clock._replace(
                interval=1 / frame_rate, notes=(*clock.notes, f"the frame rate puts its times in {unit}")
            )
    misfit = f"its times are {interval:g} apart, which in no unit fits a frame rate of {frame_rate:g} per second."
    if is_whole and has_frames:
        return clock._replace(interval=1 / frame_rate, warnings=(*clock.warnings, f"{misfit} They are ignored."))
    if is_whole and interval <= _LONGEST_STRIDE and interval == round(interval):
        guess = f"{misfit} They are taken for frame numbers: confirm that with --columns frame=NAME."
        return clock._replace(interval=interval / frame_rate, warnings=(*clock.warnings, guess))
    raise InputError(f"{misfit} Put their unit in the heading. If they are frame numbers, give --columns frame=NAME.")


def clock_of(
    ids: np.ndarray, frames: np.ndarray | None, times: np.ndarray | None, unit: str, frame_rate: float | None
) -> Clock:
    """The frame of each point, and the interval in s. `unit` is that of the times, and `frame_rate` is in 1/s."""
    if frames is not None and not (_is_whole(frames) and np.abs(frames).max() < 2**53):
        raise InputError("its frames are not whole numbers. If they are times, give --columns time=NAME.")
    if times is not None and unit.lower() in FRAMES and _is_whole(times):
        frames = times if frames is None else frames
        times = None
    if times is None:
        assert frames is not None
        clock = Clock(frames, 0.0)
    else:
        clock = _clock_of_times(ids, times) if frames is None else _clock_of_both(ids, frames, times)
    if clock.interval < 0:
        raise InputError("its times fall as its frames rise. Choose one of the two with --columns.")
    seconds = SECONDS_IN.get(unit.lower())
    is_whole = times is None or _is_whole(times)
    # An uncalibrated tracker writes the frame's number where it says seconds.
    if not clock.interval or (is_whole and clock.interval == 1):
        if not frame_rate:
            doubt = f"go up by exactly 1 {unit}, and may be frame numbers" if seconds else "are frame numbers"
            raise InputError(f"its times {doubt}. Give --frame-rate, in frames per second.")
        return clock._replace(interval=1 / frame_rate)
    if not seconds:
        return _unitless(clock, frame_rate, is_whole, frames is not None)
    frame_time = clock.interval * seconds
    if frame_rate and abs(frame_time * frame_rate - 1) > TOLERANCE:
        raise InputError(f"its times give {1 / frame_time:.4g} frames a second, which contradicts the frame rate.")
    return clock._replace(interval=frame_time)
