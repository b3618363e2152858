"""Drift: the cells' mean velocity."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from typing_extensions import override

from poreswim.analysis.fit import standard_error
from poreswim.observables.base import CaseRuns, Observable
from poreswim.observables.stored import Fit

if TYPE_CHECKING:
    from poreswim.trajectories.h5md import Trajectory


class Drift(Observable):
    """Each agent's displacement over the recorded time, divided by that time. Its columns are in `diffusivity.csv`."""

    name = "drift"

    @override
    def measure(self, trajectory: Trajectory, case: CaseRuns) -> np.ndarray:
        ends = np.concatenate([track[[0, -1]] for track in trajectory.position_chunks()], axis=1)
        return (ends[1] - ends[0])[:, : case.scales.dimensions] / trajectory.times[-1]

    @override
    def merge(self, values: list[np.ndarray], case: CaseRuns) -> dict[str, Any]:
        return {"agent_drift": np.array(values)}  # [replica, agent, axis], in µm/s

    @override
    def compared(self, fit: Fit) -> Iterator[tuple[str, float, float]]:
        if fit.provenance.get("driven"):
            agents = np.concatenate(fit["agent_drift"])
            for axis, values in zip("xyz", agents.T, strict=False):
                yield f"drift_{axis}_um_s", values.mean(), float(standard_error(values))
