"""A case: the replicas of one swimmer in one medium, reduced to what the tables need."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from poreswim.analysis.faces import loss_at_faces, progress_by_place
from poreswim.analysis.fit import FEWEST_LAGS, Window, slope, standard_error
from poreswim.analysis.msd import chunks_of, msds_of_chunk
from poreswim.analysis.verdict import Motion, Verdict, judge
from poreswim.analysis.window import choose_window, unhindered
from poreswim.model.numerics import numerical_doubts
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike, load_record, save_record
from poreswim.support.identity import fit_made_from, identity_of
from poreswim.support.provenance import code_fingerprint, versions
from poreswim.trajectories.h5md import Trajectory


@dataclass(frozen=True)
class CaseResult:
    """Units are µm, s and rad. D_eff and the exponent are NaN if no fit was possible; `note` says why."""

    lags: np.ndarray  # [lag]
    msd: np.ndarray  # [replica, lag]
    msd_agent_error: np.ndarray  # [lag]: the standard error over the agents of all replicas
    agent_d_eff: np.ndarray  # [replica, agent, axis]; the mean over axes is D_eff; a chip has two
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
    caught_share: float = 0.0  # of the agents, the more that traps hold at the end than at the start
    face_loss: float = 0.0  # the share of their progress that swimmers lose at a mirrored sample's faces
    msd_xy: np.ndarray | None = None  # like `msd`, in the plane that a microscope sees

    @property
    def run(self) -> Run:
        """That of the first replica."""
        return Run.from_dict(self.provenance["settings"])

    @property
    def dimensions(self) -> int:
        return self.agent_d_eff.shape[2]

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

    @property
    def ceiling(self) -> float | None:
        """D_eff in free space, if rare traps may rule: among random walls, for a swimmer that cannot back out."""
        run = self.run
        reverses = any(phase.action == "reverse" for phase in run.pattern.phases)
        if reverses or not run.rod.speed or self.provenance.get("geometries", 1) < 2:
            return None
        return (
            unhindered(run, Scales(depth=1.0 if self.dimensions == 2 else math.inf)).diffusivity
            + run.dynamics.diffusivity
        )

    def save(self, path: PathLike) -> None:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
        save_record(path, {name: value for name, value in values.items() if name not in arrays}, arrays)

    @classmethod
    def load(cls, path: PathLike) -> "CaseResult":
        facts, arrays = load_record(path)
        values: dict[str, Any] = {**facts, **arrays, "window": tuple(facts["window"])}
        return cls(**values)


def _lags(trajectories: Sequence[Trajectory], window: Window) -> tuple[np.ndarray, np.ndarray]:
    """Lags in control intervals, to half the run or the window's end; and which of them are fitted."""
    trajectory = max(trajectories, key=lambda each: each.sampling.stride)  # those of release 0.1.0 may be finer
    sampling = trajectory.sampling
    start, end = (round(edge / trajectory.simulation.control_interval, 6) for edge in window)
    last = sampling.track[-1]
    outwards = np.array([math.ceil(start / sampling.stride), math.ceil(end / sampling.stride)]) * sampling.stride
    inwards = np.rint(np.linspace(outwards[0], end // sampling.stride * sampling.stride, 3) / sampling.stride)
    lags = np.union1d(sampling.lags, np.append(outwards, inwards * sampling.stride).astype(np.int64))
    lags = lags[(lags >= 1) & (lags <= min(last, max(last / 2, outwards[1], sampling.burst_lags.max(initial=0))))]
    lags = lags[np.all([each.sampling.holds(lags) for each in trajectories], axis=0)]
    return lags, (lags >= start) & (lags <= end)


def _why_no_fit(run: Run, window: Window, fitted: np.ndarray) -> str:
    if window[1] > run.simulation.duration * (1 + 1e-9):
        return f"no fit: the window ends at {window[1]:.3g} s, after the run's {run.simulation.duration:g} s"
    if fitted.sum() < FEWEST_LAGS:
        return f"no fit: the window holds fewer than {FEWEST_LAGS} sampled lags"
    return ""


def _scales_of(trajectory: Trajectory, run: Run) -> Scales:
    if "scales" in trajectory.attributes:
        return Scales(**json.loads(trajectory.attributes["scales"]))
    # Release 0.1.0 did not record them. Pores of ten rod lengths among grains of five are typical of its studies.
    return Scales(10 * run.rod.length, 5 * run.rod.length) if trajectory.attributes.get("walls", True) else Scales()


def _spreads(track: np.ndarray) -> np.ndarray:
    tenth = max(2, len(track) // 10)
    return np.stack([part.var(axis=0).sum(axis=1) for part in (track[:tenth], track[-tenth:])], axis=1)


def analyse_case(paths: Sequence[PathLike], window: Window | None = None, scales: Scales | None = None) -> CaseResult:
    """MSD, D_eff and turn statistics from the trajectories of one case.

    `window` is in s, and is chosen if not given. `scales` are the medium's, by default as the first run records them.
    """
    trajectories = [Trajectory(path) for path in paths]
    run = Run.from_dict(trajectories[0].settings)
    for path, other in zip(paths, trajectories, strict=True):
        if replace(Run.from_dict(other.settings), seed=run.seed) != run:
            raise InputError(f"{paths[0]} and {path} were made with different settings. Delete the older one.")
    scales = scales or _scales_of(trajectories[0], run)
    made_from = fit_made_from([identity_of(trajectory.made_from) for trajectory in trajectories], window)
    window = window or choose_window(run, scales)
    intervals, fitted = _lags(trajectories, window)
    lags = intervals * run.simulation.control_interval
    no_fit = _why_no_fit(run, window, fitted)

    def diffusivity(msd: np.ndarray) -> np.ndarray:
        return np.full(msd.shape[1:], np.nan) if no_fit else slope(lags[fitted], msd[fitted]) / 2

    msds, per_axis, halves, spreads, progress = [], [], [], [], []
    for trajectory in trajectories:
        for track, bursts in chunks_of(trajectory):
            all_axes = msds_of_chunk(trajectory, track, bursts, intervals)
            msds.append(np.stack([all_axes[0][..., :axes].sum(axis=2).T for axes in (2, 3)]))
            whole, early, late = (each[..., : scales.dimensions] for each in all_axes)
            track = track[..., : scales.dimensions]
            per_axis.append(diffusivity(whole))
            halves.append(np.stack([diffusivity(early).mean(axis=1), diffusivity(late).mean(axis=1)], axis=1))
            spreads.append(_spreads(track))
            if scales.mirrored:
                progress.append(progress_by_place(track, trajectory.box_edges[: scales.dimensions], run.rod.length))
    by_replica = (len(trajectories), run.simulation.agents, -1)
    (in_plane, msd), half_d_eff = np.concatenate(msds, axis=1), np.concatenate(halves).reshape(by_replica)
    judged = (msd if scales.dimensions == 3 else in_plane).reshape(by_replica)
    motion = Motion(lags, judged, half_d_eff, np.concatenate(spreads).reshape(by_replica), scales.dimensions)
    verdict = Verdict(objections=(no_fit,)) if no_fit else judge(motion, run, scales, window)
    return CaseResult(
        lags=lags,
        msd=msd.reshape(by_replica).mean(axis=1),
        msd_xy=in_plane.reshape(by_replica).mean(axis=1),
        msd_agent_error=standard_error(msd),
        agent_d_eff=np.concatenate(per_axis).reshape(by_replica),
        half_d_eff=half_d_eff,
        turn_sums=np.array([np.stack(trajectory.turns[:3], axis=1) for trajectory in trajectories]),
        turn_histogram=np.sum([trajectory.turns.histogram for trajectory in trajectories], axis=0),
        wall_time=np.array([trajectory.attributes["wall_time_s"] for trajectory in trajectories]),
        window=window,
        exponent=verdict.exponent,
        diffusive=not verdict.objections,
        trapped=verdict.trapped,
        note="; ".join([*verdict.objections, *numerical_doubts(run, scales)]),
        caught_share=motion.caught_share,
        face_loss=loss_at_faces(np.concatenate(progress)) if progress else 0.0,
        provenance={
            "settings": trajectories[0].settings,
            "seeds": [trajectory.settings["seed"] for trajectory in trajectories],
            "engine": f"{trajectories[0].attributes['engine']} {trajectories[0].attributes['engine_version']}",
            "made_from": made_from,
            "voxel": scales.voxel,
            "geometries": len({trajectory.attributes["medium"] for trajectory in trajectories}),
            "code": code_fingerprint("fit"),
            "versions": versions("h5py"),
        },
    )
