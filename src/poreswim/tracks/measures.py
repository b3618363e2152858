"""What tracks are described by. Measured and simulated ones go through the same functions."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from poreswim.analysis.fit import standard_error
from poreswim.support.errors import InputError
from poreswim.tracks.film import Film

TURN = 50.0  # degrees between two steps, from which they count as a turn
RUNNING = 0.6  # of a track's mean speed
ANGLE_EDGES = np.array([0, 10, 20, 35, 50, 70, 90, 110, 135, 160, 180.001])
SPEED_EDGES = np.array([0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.7, 2.2])  # of the typical speed
STEP_OVER_NOISE = 10.0  # a velocity is taken over a distance of this many times the noise, if four frames suffice
HARMONICS = (2, 4, 8)  # the n of cos nθ; each is twice the one before
_LAGS_OF_A_DECADE = (1, 1.5, 2, 3, 4, 5, 7)
_FEWEST_PAIRS = 30
_FEWEST_TRACKS = 3


class Mean(NamedTuple):
    """The mean of some quantities, over all points of a film and then over the films."""

    value: np.ndarray  # [quantity]
    influence: np.ndarray  # [quantity, track]: their squares add up to the variance
    film_error: np.ndarray  # the standard error over films; NaN for a single one

    @classmethod
    def of(cls, sums: Sequence[np.ndarray]) -> "Mean":
        """The mean from an array [quantity, (sum, count), track] for each film."""
        with np.errstate(invalid="ignore", divide="ignore"):
            means = np.array([each[:, 0].sum(axis=1) / each[:, 1].sum(axis=1) for each in sums])
            films = np.isfinite(means).sum(axis=0)
            value = np.nansum(means, axis=0) / films
            parts = [
                (each[:, 0] - mean[:, None] * each[:, 1]) / (each[:, 1].sum(axis=1) * films)[:, None]
                for each, mean in zip(sums, means, strict=True)
            ]
        return cls(value, np.nan_to_num(np.hstack(parts)), standard_error(means))

    def only(self, kept: np.ndarray) -> "Mean":
        """The mean of some of the quantities. `kept` is a boolean for each."""
        return Mean(self.value[kept], self.influence[kept], self.film_error[kept])

    @property
    def track_error(self) -> np.ndarray:
        """The standard error from the scatter among tracks."""
        count = np.count_nonzero(self.influence, axis=1)
        return np.sqrt((self.influence**2).sum(axis=1) * count / np.maximum(count - 1, 1))

    @property
    def error(self) -> np.ndarray:
        """The standard error over films, or over tracks if that is larger: a few films can agree by chance."""
        return np.fmax(self.film_error, self.track_error)


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The dot product of each row's vectors. A product with ones is the fastest sum over so short an axis."""
    return (first * second) @ np.ones(first.shape[1])


def _squared(vectors: np.ndarray) -> np.ndarray:
    return _dot(vectors, vectors)


def _mean(films: Sequence[Film], quantities: Callable[[Film], Iterable[np.ndarray]]) -> Mean:
    return Mean.of([np.array([film.sums(values) for values in quantities(film)]) for film in films])


def msd(films: Sequence[Film], lags: Sequence[int] | np.ndarray) -> Mean:
    """The mean squared displacement in µm², at each of the lags, which are in frames."""
    return _mean(films, lambda film: (_squared(film.steps(lag)) for lag in lags))


def lags_of(films: Sequence[Film]) -> np.ndarray:
    """The lags to measure at, in frames: the first few, then round times, for as long as enough tracks last."""
    lengths = np.sort(np.concatenate([np.bincount(film.track) for film in films]))
    seconds = np.outer(10.0 ** np.arange(-4, 7), _LAGS_OF_A_DECADE).ravel()
    wanted = np.unique(np.append(np.arange(1, 5), np.rint(seconds / films[0].frame_time))).astype(np.int64)
    longest = lengths[-min(_FEWEST_TRACKS, len(lengths))]
    lags = [lag for lag in wanted if 0 < lag < longest and np.maximum(lengths - lag, 0).sum() >= _FEWEST_PAIRS]
    if len(lags) < 4:
        raise InputError(f"the tracks are too short or too few: {len(lengths)} of up to {lengths[-1]} frames.")
    return np.array(lags)


def localisation_noise(films: Sequence[Film]) -> float:
    """The error of a position in µm along each axis, from where the MSD's first lags meet a lag of zero."""
    lags = np.arange(1, 6)
    values = msd(films, lags).value
    offset = np.polyfit(lags, values, 3, w=1 / np.maximum(values, 1e-12))[-1] if np.isfinite(values).all() else 0.0
    return math.sqrt(max(offset, 0) / (2 * films[0].dimensions))


@dataclass(frozen=True)
class Method:
    """The lags and bins that suit some films. Simulated tracks are measured with those of the real ones."""

    lags: np.ndarray  # in frames
    step: int  # the frames over which a velocity is taken
    typical_speed: float
    frame_time: float

    @classmethod
    def of(cls, films: Sequence[Film]) -> "Method":
        """The method for these films."""
        lags = lags_of(films)
        noise = localisation_noise(films)
        distances = np.sqrt(msd(films, range(1, 5)).value)
        step = min(max(2, 1 + int(np.count_nonzero(distances < STEP_OVER_NOISE * noise))), int(lags[-1]) // 2)
        if not distances[-1] > 0:
            raise InputError("the tracks do not move.")
        typical = math.sqrt(msd(films, [step]).value[0]) / (step * films[0].frame_time)
        return cls(lags, step, typical, films[0].frame_time)

    @property
    def correlation_lags(self) -> np.ndarray:
        """The lags at which two velocities do not overlap, and both fit into the longest lag."""
        return self.lags[(self.lags >= self.step) & (self.lags + self.step <= self.lags[-1])]


class _Motion:
    """The speed, heading and change of heading at each row of a film, from displacements over `step` frames."""

    def __init__(self, film: Film, step: int) -> None:
        self.film = film
        self.step = step
        steps = film.steps(step)
        lengths = np.sqrt(_squared(steps))
        self.speeds = lengths / (step * film.frame_time)
        self.headings = steps / np.where(lengths > 0, lengths, np.nan)[:, None]
        # One step is skipped between two that are compared, since a turn takes time.
        self.angles = np.degrees(np.arccos(np.clip(self.kept_heading(2 * step), -1, 1)))

    def kept_heading(self, lag: int) -> np.ndarray:
        """The cosine between each row's heading and the one `lag` frames later."""
        return _dot(self.headings, self.film.ahead(self.headings, lag))

    def cosines(self, lags: np.ndarray) -> Iterator[np.ndarray]:
        """For each lag in turn, cos θ between the headings, and then cos nθ for each of `HARMONICS`."""
        for lag in lags:
            cosine = self.kept_heading(lag)
            yield cosine
            for _ in HARMONICS:
                cosine = 2 * cosine**2 - 1
                yield cosine

    def circling(self) -> np.ndarray:
        """How fast the heading turns anticlockwise, in deg/s; NaN in a turn."""
        later = self.film.ahead(self.headings, 2 * self.step)
        sine = self.headings[:, 0] * later[:, 1] - self.headings[:, 1] * later[:, 0]
        return np.where(self.angles < TURN, np.degrees(sine) / (2 * self.step * self.film.frame_time), np.nan)

    def turns(self) -> tuple[np.ndarray, np.ndarray]:
        """Whether a turn peaks at each row, as 1, 0 or NaN; and its angle there."""
        from scipy.ndimage import maximum_filter1d

        # A cell that rests has a heading by noise alone.
        slowest = np.minimum(self.speeds, self.film.ahead(self.speeds, 2 * self.step))
        total, count = self.film.sums(self.speeds)
        known = np.where(
            slowest > RUNNING * (total / np.maximum(count, 1))[self.film.track], np.nan_to_num(self.angles), 0
        )
        is_peak = (known > TURN) & (known == maximum_filter1d(known, 4 * self.step + 1))
        return np.where(np.isnan(self.angles), np.nan, is_peak), np.where(is_peak, self.angles, np.nan)


def _shares(film: Film, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """A histogram for `Mean.of`, as [bin, (sum, count), track]. The last bin takes what lies beyond it."""
    known = np.isfinite(values)
    bins = len(edges) - 1
    places = np.minimum(np.digitize(values[known], edges) - 1, bins - 1) * film.count + film.track[known]
    counts = np.bincount(places, minlength=bins * film.count).reshape(bins, -1)
    return np.stack([counts, np.broadcast_to(counts.sum(axis=0), counts.shape)], axis=1)


@dataclass(frozen=True)
class Description:
    """All that is measured in some films."""

    method: Method
    msd: Mean  # µm², at the method's lags
    direction: Mean  # the mean cosine between headings, at its correlation lags
    speed_products: Mean  # likewise of two speeds, over the typical one squared
    speed_shares: Mean  # in the bins of `SPEED_EDGES`
    angle_shares: Mean  # in those of `ANGLE_EDGES`
    overall: Mean  # the speed in µm/s, circling in deg/s, turns per frame, and their angle in degrees
    # The mean cos nθ between headings, by lag and then by `HARMONICS`. A reversal leaves all of them as they are,
    # and a flick all but the first, so they show the rotational diffusion that turns hide in `direction`.
    harmonics: Mean | None = None

    def summary(self) -> pd.DataFrame:
        """The mean speed, run time, turning angle and circling, with their standard errors."""
        speed, circling, turns, angle = self.overall.value
        errors = self.overall.error
        run_time = self.method.frame_time / turns if turns else math.nan
        rows = [
            ("speed_um_s", speed, errors[0]),
            ("run_time_s", run_time, run_time * errors[2] / (turns or math.nan)),
            ("turn_angle_deg", angle, errors[3]),
            ("circling_deg_s", circling, errors[1]),
        ]
        return pd.DataFrame(rows, columns=["measure", "value", "sem"])


def describe(films: Sequence[Film], method: Method) -> Description:
    """Measure some films of one experiment."""
    motions = {film: _Motion(film, method.step) for film in films}
    lags = method.correlation_lags
    cosines = _mean(films, lambda film: motions[film].cosines(lags))
    orders = np.tile((1, *HARMONICS), len(lags))

    def speed_products(film: Film) -> Iterator[np.ndarray]:
        scaled = motions[film].speeds / method.typical_speed
        return (scaled * film.ahead(scaled, lag) for lag in lags)

    return Description(
        method,
        msd(films, method.lags),
        cosines.only(orders == 1),
        _mean(films, speed_products),
        Mean.of([_shares(film, each.speeds, method.typical_speed * SPEED_EDGES) for film, each in motions.items()]),
        Mean.of([_shares(film, each.angles, ANGLE_EDGES) for film, each in motions.items()]),
        _mean(films, lambda film: [motions[film].speeds, motions[film].circling(), *motions[film].turns()]),
        cosines.only(orders > 1),
    )


def run_time_shares(films: Sequence[Film], method: Method) -> tuple[np.ndarray, Mean]:
    """The edges of some bins in s, and the fraction in each of the times from a turn to the track's next."""
    times = []
    for film in films:
        rows = np.flatnonzero(_Motion(film, method.step).turns()[0] == 1)
        until_next = np.full(len(film.track), np.nan)
        until_next[rows[:-1]] = np.where(np.diff(film.track[rows]) == 0, np.diff(rows) * film.frame_time, np.nan)
        times.append(until_next)
    found = np.concatenate(times)
    longest = np.nanquantile(found, 0.97) if np.isfinite(found).any() else method.frame_time
    edges = (np.arange(11) * math.ceil(longest / method.frame_time / 10) + 0.5) * method.frame_time
    return edges, Mean.of([_shares(film, each, edges) for film, each in zip(films, times, strict=True)])
