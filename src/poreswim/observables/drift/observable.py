"""Drift as an observable. Its columns are in `diffusivity.csv`."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from typing_extensions import override

from poreswim.analysis.fit import standard_error
from poreswim.fields.registry import FIELDS
from poreswim.observables.base import CaseRuns, CaseSource, Observable, Sweep
from poreswim.observables.drift.verdict import DriftAlong
from poreswim.observables.ranks import Criterion, Score
from poreswim.observables.stored import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from poreswim.trajectories.h5md import Trajectory


class Drift(Observable):
    """Each agent's displacement over the recorded time, and over its second half, divided by that time."""

    name = "drift"
    figure = "drift"
    figure_tables = ("diffusivity",)
    caption = (
        "The drift along the field, and the dispersion along and across it. Bars are one standard error, and an open "
        "marker has not converged."
    )

    @override
    def has_figure(self, conditions: Collection[str]) -> bool:
        return self.applies_to(conditions) and bool(conditions)

    @override
    def measure(self, trajectory: Trajectory, case: CaseRuns) -> np.ndarray:
        times = trajectory.times
        middle = (len(times) - 1) // 2
        first, halfway, last = np.concatenate(
            [track[[0, middle, -1]] for track in trajectory.position_chunks()], axis=1
        )
        velocities = np.array([(last - first) / times[-1], (last - halfway) / (times[-1] - times[middle])])
        return velocities[..., : case.scales.dimensions]

    @override
    def merge(self, values: list[np.ndarray], case: CaseRuns) -> dict[str, Any]:
        whole, late = np.stack(values, axis=1)
        return {"agent_drift": whole, "agent_late_drift": late}  # [replica, agent, axis], in µm/s

    @override
    def draw(self, sweep: Sweep) -> Figure:
        from poreswim.observables.drift.figure import draw_drifts

        return draw_drifts(sweep)

    @override
    def criteria(self, fits: Sequence[Fit], cases: Sequence[CaseSource]) -> list[Criterion]:
        if not any(FIELDS[name].STEERS for name in cases[0]["conditions"]) or not fits[0].provenance["direction"]:
            return []
        scores = []
        for fit, case in zip(fits, cases, strict=True):
            drift = DriftAlong.of(fit)
            probes = [DriftAlong.of(Fit.load(path)) for path in case.get("probes", {}).values()]
            values = [drift.value, *(probe.value for probe in probes if drift.differs_from(probe))]
            scores.append(Score(drift.value, drift.replicas, drift.range_in_longer_runs, (min(values), max(values))))
        return [Criterion("drift_along_um_s", scores)]

    @override
    def compared(self, fit: Fit) -> Iterator[tuple[str, float, float]]:
        if fit.provenance.get("driven"):
            agents = np.concatenate(fit["agent_drift"])
            for axis, values in zip("xyz", agents.T, strict=False):
                yield f"drift_{axis}_um_s", values.mean(), float(standard_error(values))
