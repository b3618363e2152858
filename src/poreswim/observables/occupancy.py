"""Occupancy: where in a medium the cells spend their time. `figures.whereabouts` maps it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from typing_extensions import override

from poreswim.observables.base import CaseRuns, Observable
from poreswim.observables.stored import Fit

if TYPE_CHECKING:
    from poreswim.trajectories.h5md import Trajectory

MOST_POSITIONS = 100_000  # of one case
_LEVELS = 2**16  # along each edge of the box


def visited_places(fit: Fit, box_edges: np.ndarray) -> np.ndarray:
    """Return the positions [point, axis] in µm that a fit keeps of its first geometry, if any."""
    return (fit.get("visited", np.empty((0, 3))) + 0.5) / _LEVELS * box_edges


def sample_places(trajectory: Trajectory, most: int) -> np.ndarray:
    """Return at most `most` unwrapped positions [point, axis] in µm, evenly spread over the agents and the time."""
    every = math.ceil(len(trajectory.times) * trajectory.simulation.agents / most)
    samples = []
    passed = 0
    for track in trajectory.position_chunks():
        points = track.swapaxes(0, 1).reshape(-1, 3)
        samples.append(points[-passed % every :: every].copy())
        passed += len(points)
    return np.concatenate(samples)


class Occupancy(Observable):
    """A sample of the cells' positions in the first replica's geometry, as 16-bit fractions of its box."""

    name = "occupancy"

    @override
    def measure(self, trajectory: Trajectory, case: CaseRuns) -> np.ndarray:
        first = case.trajectories[0].attributes["medium"]
        if trajectory.attributes["medium"] != first or not case.scales.has_walls:
            return np.empty((0, 3), np.uint16)
        alike = sum(each.attributes["medium"] == first for each in case.trajectories)
        fractions = sample_places(trajectory, max(1, MOST_POSITIONS // alike)) / trajectory.box_edges
        return (np.floor(fractions * _LEVELS) % _LEVELS).astype(np.uint16)

    @override
    def merge(self, values: list[np.ndarray], case: CaseRuns) -> dict[str, Any]:
        return {"visited": np.concatenate(values)}
