"""A case: the replicas of one swimmer in one medium, reduced to what the tables need."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from poreswim.analysis.fit import (
    FEWEST_LAGS,
    Window,
    default_window,
    objections,
    slope,
    standard_error,
    stays_near,
)
from poreswim.analysis.msd import agent_msds
from poreswim.errors import InputError
from poreswim.files import PathLike, load_record, save_record
from poreswim.provenance import code_fingerprint, versions
from poreswim.run import Run
from poreswim.trajectories.h5md import Trajectory


@dataclass(frozen=True)
class CaseResult:
    """Units are µm, s and rad. D_eff and the exponent are NaN if no fit was possible; `note` says why."""

    lags: np.ndarray  # [lag]
    msd: np.ndarray  # [replica, lag]
    msd_agent_error: np.ndarray  # [lag]: the standard error over the agents of all replicas
    agent_d_eff: np.ndarray  # [replica, agent, axis]; the mean over axes is D_eff
    half_d_eff: np.ndarray  # [replica, agent, half]
    turn_sums: np.ndarray  # [replica, agent, (count, attempted, actual)]
    turn_histogram: np.ndarray  # [attempted, actual]
    wall_time: np.ndarray  # [replica]
    window: Window
    exponent: float
    diffusive: bool
    trapped: bool
    note: str
    provenance: dict[str, Any]

    @property
    def replica_d_eff(self) -> np.ndarray:
        return self.agent_d_eff.mean(axis=(1, 2))

    @property
    def d_eff(self) -> float:
        return float(self.agent_d_eff.mean())

    @property
    def d_eff_error(self) -> float:
        """The standard error over replicas."""
        return float(standard_error(self.replica_d_eff))

    @property
    def d_eff_agent_error(self) -> float:
        """The standard error over agents, which leaves out the differences between geometries."""
        return float(standard_error(self.agent_d_eff.mean(axis=2).ravel()))

    def save(self, path: PathLike) -> None:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
        save_record(path, {name: value for name, value in values.items() if name not in arrays}, arrays)

    @classmethod
    def load(cls, path: PathLike) -> "CaseResult":
        facts, arrays = load_record(path)
        values: dict[str, Any] = {**facts, **arrays, "window": tuple(facts["window"])}
        return cls(**values)


def _lags(trajectory: Trajectory, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Lags in control intervals, to half the run or the window's end; and which of them are fitted."""
    sampling = trajectory.sampling
    start, end = (round(edge / trajectory.simulation.control_interval, 6) for edge in window)
    last = sampling.track[-1]
    outwards = np.array([math.ceil(start / sampling.stride), math.ceil(end / sampling.stride)]) * sampling.stride
    inwards = np.rint(np.linspace(outwards[0], end // sampling.stride * sampling.stride, 3) / sampling.stride)
    lags = np.union1d(sampling.lags, np.append(outwards, inwards * sampling.stride).astype(np.int64))
    lags = lags[(lags >= 1) & (lags <= min(last, max(last / 2, outwards[1], sampling.burst_lags.max(initial=0))))]
    return lags, (lags >= start) & (lags <= end)


def _why_no_fit(run: Run, window: Window, fitted: np.ndarray) -> str:
    if window[1] > run.simulation.duration * (1 + 1e-9):
        return f"no fit: the window ends at {window[1]:.3g} s, after the run's {run.simulation.duration:g} s"
    if fitted.sum() < FEWEST_LAGS:
        return f"no fit: the window holds fewer than {FEWEST_LAGS} sampled lags"
    return ""


def analyse_case(paths: Sequence[PathLike], window: Window | None = None) -> CaseResult:
    """MSD, D_eff and turn statistics from the trajectories of one case. `window` is in s."""
    trajectories = [Trajectory(path) for path in paths]
    run = Run.from_dict(trajectories[0].settings)
    for path, other in zip(paths, trajectories, strict=True):
        if replace(Run.from_dict(other.settings), seed=run.seed) != run:
            raise InputError(f"{paths[0]} and {path} were made with different settings. Delete the older one.")
    window = window or default_window(run.simulation.duration, run.dynamics.rotation_time)
    intervals, fitted = _lags(trajectories[0], window)
    lags = intervals * run.simulation.control_interval
    note = _why_no_fit(run, window, fitted)

    def diffusivity(msd: np.ndarray) -> np.ndarray:
        return np.full(msd.shape[1:], np.nan) if note else slope(lags[fitted], msd[fitted]) / 2

    msds, per_axis, halves = [], [], []
    for trajectory in trajectories:
        for whole, early, late in agent_msds(trajectory, intervals):
            msds.append(whole.sum(axis=2).T)
            per_axis.append(diffusivity(whole))
            halves.append(np.stack([diffusivity(early).mean(axis=1), diffusivity(late).mean(axis=1)], axis=1))
    msd, half_d_eff = np.concatenate(msds), np.concatenate(halves)

    exponent, diffusive, trapped = math.nan, False, False
    if not note:
        in_window = msd.mean(axis=0)[fitted]
        exponent = float(slope(np.log(lags[fitted]), np.log(in_window)))
        ageing = half_d_eff[:, 1] - half_d_eff[:, 0]
        run_time = run.pattern.longest_mean_duration if run.rod.speed else 0.0
        walls = bool(trajectories[0].attributes.get("walls", True))
        reasons = objections(exponent, ageing, in_window[-1], run.rod.length, run_time, window, walls)
        diffusive, note = not reasons, "; ".join(reasons)
        trapped = walls and stays_near(in_window[-1], run.rod.length)

    by_replica = (len(trajectories), run.simulation.agents, -1)
    return CaseResult(
        lags=lags,
        msd=msd.reshape(by_replica).mean(axis=1),
        msd_agent_error=standard_error(msd),
        agent_d_eff=np.concatenate(per_axis).reshape(by_replica),
        half_d_eff=half_d_eff.reshape(by_replica),
        turn_sums=np.array([np.stack(trajectory.turns[:3], axis=1) for trajectory in trajectories]),
        turn_histogram=np.sum([trajectory.turns.histogram for trajectory in trajectories], axis=0),
        wall_time=np.array([trajectory.attributes["wall_time_s"] for trajectory in trajectories]),
        window=window,
        exponent=exponent,
        diffusive=diffusive,
        trapped=trapped,
        note=note,
        provenance={
            "settings": trajectories[0].settings,
            "seeds": [trajectory.settings["seed"] for trajectory in trajectories],
            "engine": f"{trajectories[0].attributes['engine']} {trajectories[0].attributes['engine_version']}",
            "code": code_fingerprint("fit"),
            "versions": versions("h5py"),
        },
    )
