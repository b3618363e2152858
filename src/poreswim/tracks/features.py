"""The numbers by which simulated tracks are compared with measured ones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poreswim.tracks.measures import Description, Mean, Method
from poreswim.tracks.search import Target

LONGEST_LAG = 5.0  # s
FEWEST_FRAMES, MOST_FRAMES = 30, 500  # the bounds of that lag
_MOST_LAGS = 12
_FIRST_CALIBRATED_LAG = 8  # frames; earlier lags show the tracker's noise and the body's wobble
# Allowances: how far a right model may be off, besides the errors. The MSD is what predictions rest on.
_MSD = 0.015
_MSD_AMONG_WALLS = 0.05
_COSINE = 0.025
_SPEED_PRODUCT = 0.03
_HISTOGRAM_ROOT = 0.02
_CIRCLING = 1.0  # deg/s
# Cells that happen to be fast shift all lags alike. Such an error must not loosen each lag by itself.
_WEIGHT_OF_MSD_ERROR = 0.25


class _Group(NamedTuple):
    """Features of one kind."""

    values: np.ndarray
    influence: np.ndarray  # [feature, track]
    allowance: float
    weight_of_error: float = 1.0

    @property
    def tolerance(self) -> np.ndarray:
        """The allowance and the standard error, added in quadrature."""
        return np.hypot(self.allowance, self.weight_of_error * np.linalg.norm(self.influence, axis=1))


def with_short_lags(method: Method) -> Method:
    """The method without the lags beyond `LONGEST_LAG`."""
    longest = np.clip(LONGEST_LAG / method.frame_time, FEWEST_FRAMES, MOST_FRAMES)
    return replace(method, lags=method.lags[method.lags <= 1.001 * longest])


def for_fitting(method: Method) -> Method:
    """The method with at most a dozen of its short lags."""
    lags = with_short_lags(method).lags
    return replace(method, lags=lags[np.unique(np.rint(np.linspace(0, len(lags) - 1, _MOST_LAGS)).astype(int))])


def _log_msd(msd: Mean, allowance: float) -> _Group:
    return _Group(np.log(msd.value), msd.influence / msd.value[:, None], allowance, _WEIGHT_OF_MSD_ERROR)


def _roots(histogram: Mean, allowance: float) -> _Group:
    """The square roots of a histogram's fractions. In these, rare events such as reversals count too."""
    root = np.sqrt(histogram.value + 1e-3)
    return _Group(root, histogram.influence / (2 * root[:, None]), allowance)


def _speed_correlation(seen: Description) -> _Group:
    """The mean product of two speeds, over the square of the mean speed."""
    speed = seen.overall.value[0] / seen.method.typical_speed
    products = seen.speed_products.value / speed**2
    through_speed = 2 * np.outer(products, seen.overall.influence[0] / seen.overall.value[0])
    return _Group(products, seen.speed_products.influence / speed**2 - through_speed, _SPEED_PRODUCT)


def _groups(seen: Description, msd_alone: bool) -> list[_Group]:
    if msd_alone:
        is_late = seen.method.lags >= min(_FIRST_CALIBRATED_LAG, seen.method.lags[-1])
        return [_log_msd(seen.msd.only(is_late), _MSD_AMONG_WALLS)]
    circling = seen.overall.value[1:2]
    return [
        _log_msd(seen.msd, _MSD),
        *(_Group(each.value, each.influence, _COSINE) for each in (seen.direction, seen.harmonics) if each),
        _speed_correlation(seen),
        _roots(seen.speed_shares, 2 * _HISTOGRAM_ROOT),
        _roots(seen.angle_shares, _HISTOGRAM_ROOT),
        _Group(circling, seen.overall.influence[1:2], _CIRCLING + 0.1 * abs(circling[0]), weight_of_error=2),
    ]


def features_of(seen: Description, msd_alone: bool = False) -> np.ndarray:
    """All features in one array. With `msd_alone`, only the later lags of the MSD, as for films among obstacles."""
    return np.concatenate([group.values for group in _groups(seen, msd_alone)])


def target_of(seen: Description, msd_alone: bool = False, cells: np.ndarray | None = None) -> Target:
    """The same features, with their tolerances and errors.

    `cells` numbers the cell of each track, since the pieces of one cell's path err together.
    """
    groups = _groups(seen, msd_alone)
    influence = np.nan_to_num(np.vstack([group.influence for group in groups]))
    if cells is not None:
        influence = np.array([np.bincount(cells, weights=feature) for feature in influence])
    return Target(features_of(seen, msd_alone), np.concatenate([group.tolerance for group in groups]), influence)
