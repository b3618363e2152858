"""What would make the tracks tell of something other than the swimming."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from poreswim.tracks.film import Film
from poreswim.tracks.measures import Mean, Method, localisation_noise, msd

IDLE_DISTANCE = 0.2  # of that which the faster cells cover in the same time
IDLE_EXPONENT = 1.35
NOTABLE = 0.05
_SIGNIFICANT = 4.0  # standard errors
_SHORT_LAG, _LONG_LAG = 2, 8  # frames


@dataclass(frozen=True)
class Biases:
    """What was found in the recordings of one experiment."""

    idle: list[np.ndarray]  # for each film: whether each track is of a cell that does not swim
    idle_share: float  # of all points
    noise: float  # µm along each axis
    noise_share: float  # of the MSD at one frame
    drifts: list[np.ndarray]  # for each film, in µm/s; zero unless it is significant
    lost_share: float  # by how much lower the squared speed is in the tracks that last for `lost_at` s
    lost_at: float
    of_files: tuple[str, ...] = ()  # the warnings from reading them, such as of jumps

    def warnings(self, allowed_for: Collection[str] = ()) -> list[str]:
        """A line for each bias. `allowed_for` may name "idle", "noise" and "drift", if a result is free of them."""
        found = list(self.of_files)
        if self.idle_share > 0.01 and "idle" not in allowed_for:
            count = sum(map(np.count_nonzero, self.idle))
            found.append(f"{count} cells, with {self.idle_share:.0%} of the points, do not swim, and lower the MSD.")
        if self.noise_share > NOTABLE and "noise" not in allowed_for:
            found.append(
                f"localisation noise of {self.noise:.2g} um makes up {self.noise_share:.0%} of the MSD at one frame."
            )
        fastest = max(float(np.linalg.norm(drift)) for drift in self.drifts)
        if fastest and "drift" not in allowed_for:
            found.append(f"the cells drift together at up to {fastest:.2g} um/s, which raises the MSD at long lags.")
        if self.lost_share > NOTABLE:
            found.append(
                f"fast cells leave the field sooner: the MSD at {self.lost_at:.3g} s is {self.lost_share:.0%} too low."
            )
        return [f"warning: {each}" for each in found]

    def removals(self) -> list[str]:
        """Return a line on what `removed_from` takes away, if anything."""
        lines = []
        if count := sum(map(np.count_nonzero, self.idle)):
            lines.append(f"{count} cells that do not swim are left out.")
        if any(drift.any() for drift in self.drifts):
            lines.append("the cells' common drift is taken out.")
        return lines

    def removed_from(self, films: Sequence[Film]) -> list[Film]:
        """The swimming cells, without their drift."""
        parts = zip(films, self.idle, self.drifts, strict=True)
        return [film.less_drift(drift).only(~idle) for film, idle, drift in parts if not idle.all()]


def _by_track(film: Film, lag: int) -> np.ndarray:
    """The MSD of each track at one lag."""
    total, count = film.sums(np.square(film.steps(lag)).sum(axis=1))
    return total / np.where(count > 0, count, np.nan)


def _idle(film: Film) -> np.ndarray:
    """For each track, whether its cell is idle: it gets nowhere, and what little it does is not ballistic."""
    short = _by_track(film, _SHORT_LAG)
    long = _by_track(film, _LONG_LAG)
    if np.isnan(long).all():
        return np.zeros(film.count, bool)
    is_near = long < IDLE_DISTANCE**2 * np.nanquantile(long, 0.9)
    return is_near & (long <= short * (_LONG_LAG / _SHORT_LAG) ** IDLE_EXPONENT)


def _drift(film: Film, typical_speed: float) -> np.ndarray:
    """The mean velocity in µm/s, or zero unless it is both significant and notable."""
    velocity = Mean.of([np.array([film.sums(axis / film.frame_time) for axis in film.steps(1).T])])
    is_clear = film.count >= 10 and (np.abs(velocity.value) > _SIGNIFICANT * velocity.track_error).any()
    if is_clear and np.linalg.norm(velocity.value) > NOTABLE * typical_speed:
        return velocity.value
    return np.zeros(film.dimensions)


def _lost_share(films: Sequence[Film], lag: int) -> float:
    """The fraction by which the squared speed is lower among pairs of points `lag` apart than among all points."""
    squares = np.concatenate([_by_track(film, _SHORT_LAG) for film in films])
    lengths = np.concatenate([np.bincount(film.track) for film in films])[np.isfinite(squares)]
    if not (pairs := np.maximum(lengths - lag, 0)).any():
        return 0.0
    squares = squares[np.isfinite(squares)]
    everyone = np.average(squares, weights=lengths)
    lasting = np.average(squares, weights=pairs)
    return float(1 - lasting / everyone)


def find_biases(films: Sequence[Film], method: Method) -> Biases:
    """The idle cells, the localisation noise, the drift and the loss of fast cells in these recordings."""
    drifts = [_drift(film, method.typical_speed) for film in films]
    steady = [film.less_drift(drift) for film, drift in zip(films, drifts, strict=True)]
    idle = [_idle(film) | _idle(still) for film, still in zip(films, steady, strict=True)]
    noise = localisation_noise(films)
    idle_points = sum(np.count_nonzero(each[film.track] & film.is_seen) for film, each in zip(films, idle, strict=True))
    swimming = [film.only(~each) for film, each in zip(films, idle, strict=True) if not each.all()]
    lengths = np.concatenate([np.bincount(film.track) for film in films])
    lag = int(method.lags[method.lags <= max(np.average(lengths, weights=lengths) / 2, 1)][-1])
    return Biases(
        idle,
        idle_points / sum(np.count_nonzero(film.is_seen) for film in films),
        noise,
        2 * films[0].dimensions * noise**2 / float(msd(films, [1]).value[0]),
        drifts,
        _lost_share(swimming, lag),
        lag * method.frame_time,
        tuple(f"{film.name}: {warning}" for film in films for warning in film.warnings),
    )
