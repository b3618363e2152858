"""Turns: by how much cells try to turn in a tumble or a flick, and by how much the walls let them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from typing_extensions import override

from poreswim.analysis.fit import standard_error
from poreswim.observables.base import CaseRuns, CaseSource, Observable, Row, Table
from poreswim.observables.stored import Fit

if TYPE_CHECKING:
    from poreswim.trajectories import h5md


def turn_ratios(turn_sums: np.ndarray) -> np.ndarray:
    """Return the actual over the attempted angle in each replica, or NaN where none was attempted."""
    _, attempted, actual = turn_sums.sum(axis=1).T
    return actual / np.where(attempted > 0, attempted, np.nan)


def _mean_angles(turn_sums: np.ndarray) -> Iterator[Row]:
    count, attempted, actual = turn_sums.sum(axis=(0, 1))
    if count:
        yield {
            "turns": int(count),
            "attempted_deg": np.degrees(attempted) / count,
            "actual_deg": np.degrees(actual) / count,
            "ratio": actual / attempted if attempted else math.nan,
            "ratio_sem": float(standard_error(turn_ratios(turn_sums))),
        }


def _densities(counts: np.ndarray) -> Iterator[Row]:
    """Bins are named by their middles, the density is per square degree, and empty bins are left out."""
    width = 180 / len(counts)
    total = counts.sum()
    for attempted, actual in np.argwhere(counts).tolist():
        yield {
            "attempted_deg": (attempted + 0.5) * width,
            "actual_deg": (actual + 0.5) * width,
            "density": float(f"{counts[attempted, actual] / total / width**2:.5g}"),
        }


class Turns(Observable):
    """The attempted and the actual angles of all turns after the warm-up."""

    name = "turns"
    records = ("turns",)
    tables = (
        Table(
            "turns",
            "The mean attempted and actual angle of tumbles and flicks.",
            ("turns", "attempted_deg", "actual_deg", "ratio", "ratio_sem"),
        ),
        Table(
            "turn_histogram",
            "The joint density of attempted and actual angles, per square degree.",
            ("attempted_deg", "actual_deg", "density"),
        ),
    )

    @override
    def measure(self, trajectory: h5md.Trajectory, case: CaseRuns) -> h5md.Turns:
        return trajectory.turns

    @override
    def merge(self, values: list[h5md.Turns], case: CaseRuns) -> dict[str, Any]:
        sums = [np.stack([each.count, each.attempted_sum, each.actual_sum], axis=1) for each in values]
        return {
            "turn_sums": np.array(sums),  # [replica, agent, (count, attempted, actual)]
            "turn_histogram": np.sum([each.histogram for each in values], axis=0),  # [attempted, actual]
        }

    @override
    def rows(self, table: str, fit: Fit, case: CaseSource) -> Iterator[Row]:
        if table == "turns":
            return _mean_angles(fit["turn_sums"])
        return _densities(fit["turn_histogram"])

    @override
    def compared(self, fit: Fit) -> Iterator[tuple[str, float, float]]:
        counts, attempted, actual = fit["turn_sums"].reshape(-1, 3).T
        if not counts.any():
            return
        for name, sums in (("attempted_deg", np.degrees(attempted)), ("actual_deg", np.degrees(actual))):
            mean = sums.sum() / counts.sum()
            yield name, mean, float(standard_error(sums - mean * counts)) / counts.mean()
