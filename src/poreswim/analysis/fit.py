"""Slopes and standard errors, and the tests of whether an MSD is that of diffusion."""

import math
from typing import Any

import numpy as np

Window = tuple[float, float]
DIFFUSIVE_EXPONENTS = (0.9, 1.1)
AGEING_STANDARD_ERRORS = 3.0
EXPLORED_ROD_LENGTHS = 10.0
WINDOW_OVER_RUN_TIME = 5.0
FEWEST_LAGS = 3
LONGER = 4  # a trend is the change that a run so many times as long would bring
LARGEST_TREND = 0.1  # of a value that counts as converged


def default_window(duration: float, rotation_time: float) -> Window:
    """Return the paper's window: from 1% of the run or 10 τ_rot, whichever is later, to five times that; in s."""
    start = max(duration / 100, 10 * rotation_time)
    return start, 5 * start


def slope(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the slopes of least-squares lines with an intercept, along the first axis of y."""
    centred = x - x.mean()
    return np.tensordot(centred / (centred**2).sum(), y, axes=1)


def standard_error(values: np.ndarray) -> np.ndarray:
    """Return the standard error of the mean along the first axis; NaN for fewer than two values."""
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return values.std(axis=0, ddof=1) / np.sqrt(len(values))


def finite_error(values: Any) -> float:
    """Return the standard error of the mean of some numbers; NaN if any of them is not finite."""
    samples = np.asarray(values, float)
    return float(standard_error(samples)) if np.isfinite(samples).all() else math.nan


def mean_and_error(name: str, unit: str, values: Any) -> dict[str, Any]:
    """Return the columns `<name><unit>` and `<name>_sem<unit>` of a table, from the values of the replicas."""
    return {f"{name}{unit}": np.asarray(values, float).mean(), f"{name}_sem{unit}": finite_error(values)}


def objections(
    exponent: float,
    ageing: np.ndarray,
    last_msd: float,
    rod_length: float,
    run_time: float,
    window: Window,
    walls: bool = True,
) -> list[str]:
    """Why motion is not diffusive; empty if it is. `ageing` is each agent's late D_eff minus its early one."""
    reasons = []
    if stays_near(last_msd, rod_length):
        cause = "trapped" if walls else "too slow for the window"
        reasons.append(f"{cause}: the rms displacement is only {np.sqrt(last_msd):.3g} um")
    return reasons + signs_of_drift(exponent, ageing, run_time, window)


def signs_of_drift(exponent: float, ageing: np.ndarray, run_time: float, window: Window) -> list[str]:
    """Those `objections` that do not depend on how far the swimmer gets."""
    reasons = []
    if not DIFFUSIVE_EXPONENTS[0] <= exponent <= DIFFUSIVE_EXPONENTS[1]:
        reasons.append(f"the MSD grows with exponent {exponent:.2f}")
    if np.isnan(standard_error(ageing)):
        reasons.append("too short a run or too few agents to compare its halves")
    elif abs(ageing.mean()) > AGEING_STANDARD_ERRORS * standard_error(ageing):
        cause = "ageing, as more and more swimmers are trapped" if ageing.mean() < 0 else "ageing"
        reasons.append(f"{cause}: D_eff changes by {ageing.mean():+.3g} um2/s between the halves")
    if run_time * WINDOW_OVER_RUN_TIME > window[0] * (1 + 1e-9):
        reasons.append("the mean run time is not well below the fit window")
    return reasons


def stays_near(last_msd: float, rod_length: float) -> bool:
    """Whether the rms displacement at the window's end stays within ten rod lengths."""
    return bool(last_msd <= (EXPLORED_ROD_LENGTHS * rod_length) ** 2)
