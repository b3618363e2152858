"""How steeply the MSD of each replica grows: 2 is ballistic, and 1 diffusive."""

import numpy as np

from poreswim.observables.spreading.result import CaseResult

SPAN = 4.0  # of a local exponent: its last lag over its first


def local_exponents(lags: np.ndarray, msd: np.ndarray, starts: np.ndarray, span: float = SPAN) -> np.ndarray:
    """Return the MSD's exponent from each of `starts` to `span` times that."""
    first, last = (np.interp(np.log(factor * starts), np.log(lags), np.log(msd)) for factor in (1, span))
    return (last - first) / np.log(span)


def replica_exponents(result: CaseResult) -> dict[str, np.ndarray]:
    """Return each replica's exponent at the shortest lags, at its lowest before the window, and across the window.

    The lowest is looked for in the other replicas, so that noise alone makes no dip.
    """
    lags = result.lags
    start, end = result.window
    starts = lags[: max(1, np.count_nonzero(SPAN * lags <= start))]
    local = np.array([local_exponents(lags, msd, starts) for msd in result.msd])
    others = local.sum(axis=0) - local if len(local) > 1 else local
    across = np.array([local_exponents(lags, msd, np.array(start), end / start) for msd in result.msd])
    return {
        "first_exponent": local[:, 0],
        "lowest_exponent": local[np.arange(len(local)), others.argmin(axis=1)],
        "exponent": across if end <= lags[-1] else np.full(len(local), np.nan),
    }
