"""Ageing: whether the cells move less in the second half of a run, as they do while traps fill."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from typing_extensions import override

from poreswim.observables.base import CaseRuns, Observable
from poreswim.observables.spreading.window import choose_window

if TYPE_CHECKING:
    from poreswim.trajectories.h5md import Trajectory


class Ageing(Observable):
    """The variance of a step in each half of a run, in µm², from which `spreading.trend` extrapolates.

    A step takes half the time at which the fit window starts. A trapped cell's step is then already short, and there
    are so many steps that the halves compare several times as precisely as their values of D_eff do.
    """

    name = "ageing"

    @override
    def measure(self, trajectory: Trajectory, case: CaseRuns) -> np.ndarray:
        times = trajectory.times
        if len(times) < 5:
            return np.full(2, np.nan)
        start = (case.window or choose_window(case.run, case.scales, case.mixing_length))[0]
        middle = len(times) // 2
        lag = int(np.clip(round(start / 2 / times[1]), 1, middle // 2))
        sums = squares = np.zeros(1)
        for track in trajectory.position_chunks():
            halves = np.stack([track[: middle + 1], track[-middle - 1 :]])[..., : case.scales.dimensions]
            steps = halves[:, lag:] - halves[:, :-lag]  # [half, origin, agent, axis]
            sums = sums + steps.mean(axis=1).sum(axis=1)
            squares = squares + np.square(steps).mean(axis=1).sum(axis=1)
        agents = trajectory.simulation.agents
        drifted = np.square(sums / agents) if case.driven else 0.0
        return (squares / agents - drifted).sum(axis=1)
