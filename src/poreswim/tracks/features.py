"""The numbers by which simulated tracks are compared with measured ones."""

from dataclasses import replace

import numpy as np

from poreswim.tracks.measures import Description, Mean, Method
from poreswim.tracks.search import Target

LONGEST_LAG, FEWEST_FRAMES, MOST_FRAMES = 5.0, 30, 500  # s, frames, frames
_MOST_LAGS = 12
# How far a right model may be off, besides the errors. The MSD is what predictions rest on.
_MSD, _DIRECTION, _SPEED_PRODUCT, _SHARE_ROOT, _CIRCLING = 0.015, 0.025, 0.03, 0.02, 1.0
_MSD_AMONG_WALLS, _FIRST_CALIBRATED_LAG = 0.05, 8  # frames; earlier lags show the tracker's noise and the body's wobble
# Cells that happen to be fast shift all lags alike. Such an error must not loosen each lag by itself.
_SHARE_OF_MSD_ERROR = 0.25


def with_short_lags(method: Method) -> Method:
    longest = np.clip(LONGEST_LAG / method.frame_time, FEWEST_FRAMES, MOST_FRAMES)
    return replace(method, lags=method.lags[method.lags <= 1.001 * longest])


def for_fitting(method: Method) -> Method:
    """With fewer of them."""
    lags = with_short_lags(method).lags
    return replace(method, lags=lags[np.unique(np.rint(np.linspace(0, len(lags) - 1, _MOST_LAGS)).astype(int))])


def _parts(seen: Description, msd_alone: bool) -> list[tuple[np.ndarray, np.ndarray, float, float]]:
    """Features, each track's influence on them, their tolerance, and the share of their error that adds to it."""
    parts = [(np.log(seen.msd.value), seen.msd.influence / seen.msd.value[:, None], _MSD, _SHARE_OF_MSD_ERROR)]
    if msd_alone:
        logs, influence, _, share = parts[0]
        late = seen.method.lags >= min(_FIRST_CALIBRATED_LAG, seen.method.lags[-1])
        return [(logs[late], influence[late], _MSD_AMONG_WALLS, share)]

    def roots(shares: Mean) -> tuple[np.ndarray, np.ndarray]:
        """Rare events, such as reversals, then count too."""
        root = np.sqrt(shares.value + 1e-3)
        return root, shares.influence / (2 * root[:, None])

    speed = seen.overall.value[0] / seen.method.typical_speed
    products = seen.speed_products.value / speed**2
    in_speed = 2 * np.outer(products, seen.overall.influence[0] / seen.overall.value[0])
    return [
        *parts,
        (seen.direction.value, seen.direction.influence, _DIRECTION, 1),
        (products, seen.speed_products.influence / speed**2 - in_speed, _SPEED_PRODUCT, 1),
        (*roots(seen.speed_shares), 2 * _SHARE_ROOT, 1),
        (*roots(seen.angle_shares), _SHARE_ROOT, 1),
        (seen.overall.value[1:2], seen.overall.influence[1:2], _CIRCLING + 0.1 * abs(seen.overall.value[1]), 2),
    ]


def features_of(seen: Description, msd_alone: bool = False) -> np.ndarray:
    return np.concatenate([part[0] for part in _parts(seen, msd_alone)])


def target_of(seen: Description, msd_alone: bool = False) -> Target:
    parts = _parts(seen, msd_alone)
    tolerances = [np.hypot(floor, share * np.linalg.norm(influence, axis=1)) for _, influence, floor, share in parts]
    return Target(
        features_of(seen, msd_alone), np.concatenate(tolerances), np.nan_to_num(np.vstack([part[1] for part in parts]))
    )
