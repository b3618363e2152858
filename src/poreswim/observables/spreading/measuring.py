"""From a case's tracks to its MSD, its D_eff and the verdict on it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from poreswim.analysis.fit import FEWEST_LAGS, Window, slope, standard_error
from poreswim.analysis.msd import chunks_of, mean_path, msds_of_chunk
from poreswim.observables.base import CaseRuns
from poreswim.observables.spreading.faces import loss_at_faces, progress_by_place
from poreswim.observables.spreading.verdict import Motion, Verdict, judge
from poreswim.observables.spreading.window import DURATION_OVER_START, END_OVER_START, choose_window, mixing_time
from poreswim.trajectories.h5md import Trajectory


class _Lags(NamedTuple):
    """The lags of a case's MSD, which reach to half the run or to the window's end."""

    intervals: np.ndarray  # in control intervals
    seconds: np.ndarray
    window: Window
    fitted: np.ndarray  # whether each lies in the window
    why_no_fit: str  # empty if there is one

    def diffusivity(self, msd: np.ndarray) -> np.ndarray:
        """Return D_eff [agent, axis] from an MSD [lag, agent, axis]."""
        if self.why_no_fit:
            return np.full(msd.shape[1:], np.nan)
        return slope(self.seconds[self.fitted], msd[self.fitted]) / 2


class Agents(NamedTuple):
    """What some agents of one run did."""

    msds: np.ndarray  # [(in the plane, in space), agent, lag]
    d_eff: np.ndarray  # [agent, axis]
    half_d_eff: np.ndarray  # [agent, half]
    spreads: np.ndarray  # [agent, (first tenth, last tenth)]: the variance of the position
    progress: np.ndarray | None  # see `progress_by_place`; only in a mirrored sample
    displacements: np.ndarray  # [agent, axis], over the whole run


def _why_no_fit(case: CaseRuns, window: Window, fitted: np.ndarray) -> str:
    simulation = case.run.simulation
    if window[1] > simulation.duration * (1 + 1e-9):
        return f"no fit: the window ends at {window[1]:.3g} s, after the run's {simulation.duration:g} s"
    if fitted.sum() < FEWEST_LAGS:
        return f"no fit: the window holds fewer than {FEWEST_LAGS} sampled lags"
    if case.driven and simulation.agents < 2:
        return "no fit: it takes two agents or more to tell their spreading from their drift"
    return ""


@lru_cache(maxsize=1)  # all replicas share them
def _lags_of(case: CaseRuns) -> _Lags:
    window = case.window or choose_window(case.run, case.scales, case.mixing_length)
    interval = case.run.simulation.control_interval
    samplings = [trajectory.sampling for trajectory in case.trajectories]
    sampling = max(samplings, key=lambda each: each.stride)  # those of release 0.1.0 may be finer
    stride = sampling.stride
    start, end = (round(edge / interval, 6) for edge in window)
    last = sampling.track[-1]
    # The window's edges, rounded up to the track, and three lags of the track within it.
    edges = np.array([math.ceil(start / stride), math.ceil(end / stride)]) * stride
    inside = np.rint(np.linspace(edges[0], end // stride * stride, 3) / stride) * stride
    lags = np.union1d(sampling.lags, np.append(edges, inside).astype(np.int64))
    longest = min(last, max(last / 2, edges[1], sampling.burst_lags.max(initial=0)))
    lags = lags[(lags >= 1) & (lags <= longest)]
    lags = lags[np.all([each.holds(lags) for each in samplings], axis=0)]
    fitted = (lags >= start) & (lags <= end)
    return _Lags(lags, lags * interval, window, fitted, _why_no_fit(case, window, fitted))


def _spreads(track: np.ndarray) -> np.ndarray:
    tenth = max(2, len(track) // 10)
    return np.stack([part.var(axis=0).sum(axis=1) for part in (track[:tenth], track[-tenth:])], axis=1)


def measure_agents(trajectory: Trajectory, case: CaseRuns) -> Iterator[Agents]:
    """Yield what the agents of one run did, a few at a time.

    If they are driven, the MSD is that about their mean path. Each of N agents has a part in that mean, which makes
    the MSD too small by exactly (N − 1)/N, so that is made up for.
    """
    lags = _lags_of(case)
    dimensions = case.scales.dimensions
    count = case.run.simulation.agents
    mean = mean_path(trajectory) if case.driven else None
    for track, bursts in chunks_of(trajectory):
        if mean is None:
            whole, early, late = msds_of_chunk(trajectory, track, bursts, lags.intervals)
        else:
            own_bursts = None if bursts is None else bursts - mean[1]
            msds = msds_of_chunk(trajectory, track - mean[0], own_bursts, lags.intervals)
            whole, early, late = (each * (count / (count - 1) if count > 1 else math.nan) for each in msds)
        track = track[..., :dimensions]  # traps and faces stay where they are, whatever the drift
        progress = None
        if case.scales.mirrored:
            progress = progress_by_place(track, trajectory.box_edges[:dimensions], case.run.rod.length)
        halves = [lags.diffusivity(half[..., :dimensions]).mean(axis=1) for half in (early, late)]
        yield Agents(
            msds=np.stack([whole[..., :axes].sum(axis=2).T for axes in (2, 3)]),
            d_eff=lags.diffusivity(whole[..., :dimensions]),
            half_d_eff=np.stack(halves, axis=1),
            spreads=_spreads(track),
            progress=progress,
            displacements=track[-1] - track[0],
        )


def merge_agents(parts: list[Agents], case: CaseRuns) -> dict[str, Any]:
    """Return the spreading of all replicas' agents, under the names that `CaseResult` describes."""
    lags = _lags_of(case)
    by_replica = (len(case.trajectories), case.run.simulation.agents, -1)
    in_plane, in_space = np.concatenate([part.msds for part in parts], axis=1)
    half_d_eff = np.concatenate([part.half_d_eff for part in parts]).reshape(by_replica)
    drift_speed = 0.0
    if case.driven:
        displacement = np.concatenate([part.displacements for part in parts]).mean(axis=0)
        drift_speed = float(np.linalg.norm(displacement) / case.trajectories[0].times[-1])
    motion = Motion(
        lags=lags.seconds,
        msd=(in_space if case.scales.dimensions == 3 else in_plane).reshape(by_replica),
        half_d_eff=half_d_eff,
        spreads=np.concatenate([part.spreads for part in parts]).reshape(by_replica),
        dimensions=case.scales.dimensions,
        drift_speed=drift_speed,
    )
    if lags.why_no_fit:
        verdict = Verdict(objections=(lags.why_no_fit,))
    else:
        verdict = judge(motion, case.run, case.scales, lags.window)
        if lags.window[0] < (mixed := mixing_time(case.run, case.scales, case.mixing_length)):
            needed = float(f"{1.15 * DURATION_OVER_START * mixed:.2g}")
            unmixed = f"the cells have not crossed the streamlines yet: dispersion needs a duration of {needed:g} s"
            verdict = verdict._replace(objections=(*verdict.objections, unmixed))
    progress = [part.progress for part in parts if part.progress is not None]
    return {
        "lags": lags.seconds,
        "msd": in_space.reshape(by_replica).mean(axis=1),
        "msd_xy": in_plane.reshape(by_replica).mean(axis=1),
        "msd_agent_error": standard_error(in_space),
        "agent_d_eff": np.concatenate([part.d_eff for part in parts]).reshape(by_replica),
        "half_d_eff": half_d_eff,
        "window": lags.window,
        "exponent": verdict.exponent,
        "diffusive": not verdict.objections,
        "trapped": verdict.trapped,
        "note": "; ".join([*verdict.objections, *case.doubts]),
        "caught_share": motion.caught_share,
        "face_loss": loss_at_faces(np.concatenate(progress)) if progress else 0.0,
    }


def refitted_if_shut_in(spreading: dict[str, Any], case: CaseRuns) -> dict[str, Any]:
    """Return the spreading in the latest window that the run allows, if the cells are trapped in an image.

    A closed pore may be so large that the cells are still filling it in the usual window, which would pass for a D_eff.
    A window that the user gave is kept.
    """
    start = case.run.simulation.duration / DURATION_OVER_START
    is_chosen = case.window is None or tuple(case.window) == choose_window(case.run, case.scales, case.mixing_length)
    if not (spreading["trapped"] and case.scales.voxel and is_chosen and start > spreading["window"][0]):
        return spreading
    late = replace(case, window=(start, END_OVER_START * start))
    refitted = merge_agents([part for each in late.trajectories for part in measure_agents(each, late)], late)
    return refitted if refitted["trapped"] else spreading
