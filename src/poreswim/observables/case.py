"""From the trajectories of a case, which are the replicas of one swimmer in one medium, to its fit."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from poreswim.analysis.fit import Window
from poreswim.fields.conditions import Conditions
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.observables import registry
from poreswim.observables.base import CaseRuns
from poreswim.observables.spreading.result import CaseResult
from poreswim.observables.stored import Fit
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.identity import identity_of
from poreswim.support.provenance import code_fingerprint, versions
from poreswim.trajectories.h5md import Trajectory


def _scales_of(trajectory: Trajectory, run: Run) -> Scales:
    if "scales" in trajectory.attributes:
        return Scales(**json.loads(trajectory.attributes["scales"]))
    # Release 0.1.0 did not record them. Pores of ten rod lengths among grains of five are typical of its studies.
    return Scales(10 * run.rod.length, 5 * run.rod.length) if trajectory.attributes.get("walls", True) else Scales()


def _open_case(paths: Sequence[PathLike], window: Window | None, scales: Scales | None) -> CaseRuns:
    trajectories = [Trajectory(path) for path in paths]
    first = trajectories[0]
    run = Run.from_dict(first.settings)
    for other in trajectories:
        if replace(Run.from_dict(other.settings), seed=run.seed) != run or other.conditions != first.conditions:
            raise InputError(f"{first.path} and {other.path} were made with different settings. Delete the older one.")
    scales = scales or _scales_of(first, run)
    return CaseRuns(trajectories, run, scales, window, Conditions.from_dict(first.conditions))


def _provenance(case: CaseRuns) -> dict[str, Any]:
    first = case.trajectories[0]
    runs = [identity_of(trajectory.made_from) for trajectory in case.trajectories]
    leading = case.conditions.leading_field(case.scales)
    steps = [float(each.attributes["time_step_s"]) for each in case.trajectories if "time_step_s" in each.attributes]
    return {
        "direction": leading.direction.tolist() if leading else None,  # of drift and dispersion
        "time_step": min(steps, default=None),  # if a flow has made it shorter than the settings say
        "settings": first.settings,
        "conditions": first.conditions,
        "driven": case.driven,
        "seeds": [trajectory.settings["seed"] for trajectory in case.trajectories],
        "engine": f"{first.attributes['engine']} {first.attributes['engine_version']}",
        "made_from": registry.fit_made_from(runs, case.window, first.conditions),
        "observables": {each.name: each.version for each in registry.applying(first.conditions)},
        "voxel": case.scales.voxel,
        "geometries": len({trajectory.attributes["medium"] for trajectory in case.trajectories}),
        "code": code_fingerprint("fit"),
        "versions": versions("h5py"),
    }


def measure_case(paths: Sequence[PathLike], window: Window | None = None, scales: Scales | None = None) -> Fit:
    """Return the values of every observable that applies to the trajectories of one case.

    `window` is in s, and is chosen if not given. `scales` are the medium's, by default as the first run records them.
    """
    case = _open_case(paths, window, scales)
    wall_times = np.array([trajectory.attributes["wall_time_s"] for trajectory in case.trajectories])
    fit = Fit(provenance=_provenance(case), wall_time=wall_times)
    for observable in registry.applying(case.trajectories[0].conditions):
        values = observable.merge([observable.measure(each, case) for each in case.trajectories], case)
        if taken := values.keys() & fit.keys():
            raise ValueError(f"the observable '{observable.name}' stores '{min(taken)}', and so does another.")
        fit.update(values)
    return fit


def analyse_case(paths: Sequence[PathLike], window: Window | None = None, scales: Scales | None = None) -> CaseResult:
    """Return the MSD, D_eff, drift and turns of one case. The arguments are those of `measure_case`."""
    return CaseResult.of(measure_case(paths, window, scales))
