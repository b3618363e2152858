"""Time-averaged mean-squared displacements, for each agent and axis."""

from collections.abc import Iterator

import numpy as np

from poreswim.trajectories.h5md import AGENTS_PER_CHUNK, Trajectory


def msd_fft(positions: np.ndarray) -> np.ndarray:
    """⟨(x(t + lag) − x(t))²⟩ over all origins t, for every lag, along the first axis of an even track.

    The square expands into two running sums and an autocorrelation, which the FFT gives in N log N
    (Kneller et al. 1995). The result has the shape of `positions`.
    """
    frames = len(positions)
    centred = np.ascontiguousarray(np.moveaxis(positions - positions.mean(axis=0), 0, -1))
    size = min(factor << (-(-2 * frames // factor) - 1).bit_length() for factor in (1, 3, 5))
    spectrum = np.fft.rfft(centred, size)
    correlation = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., :frames]
    squares = centred**2
    ends = (squares + squares[..., ::-1]).cumsum(axis=-1)[..., ::-1]
    return np.moveaxis(np.maximum(ends - 2 * correlation, 0) / np.arange(frames, 0, -1), -1, 0)


def _msd_of_part(
    trajectory: Trajectory, track: np.ndarray, bursts: np.ndarray | None, lags: np.ndarray, frames: slice
) -> np.ndarray:
    """[lag, agent, axis] from some frames of the track and the bursts among them. NaN where they are too few."""
    sampling = trajectory.sampling
    msd = np.full((len(lags), *track.shape[1:]), np.nan)
    part = track[frames]
    even = (lags % sampling.stride == 0) & (lags // sampling.stride < len(part))
    msd[even] = msd_fft(part)[lags[even] // sampling.stride]
    if bursts is not None:
        origins = sampling.burst_origins // sampling.stride
        inside = np.isin(origins, np.arange(len(track))[frames])
        steps = bursts[inside] - track[origins[inside], None]
        squares = np.einsum("o...,o...->...", steps, steps) / (len(steps) or np.nan)
        msd[np.isin(lags, sampling.burst_lags)] = squares[np.isin(sampling.burst_lags, lags)]
    return msd


def chunks_of(trajectory: Trajectory) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
    """The even track and the bursts, for a few agents at a time."""
    for first in range(0, trajectory.simulation.agents, AGENTS_PER_CHUNK):
        agents = slice(first, first + AGENTS_PER_CHUNK)
        bursts = trajectory.burst_positions(agents) if len(trajectory.sampling.bursts) else None
        yield trajectory.positions(agents), bursts


def mean_path(trajectory: Trajectory) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean over all agents of the even track and of the bursts, shaped like those of one agent."""
    track_sum = burst_sum = np.zeros(3)
    for track, bursts in chunks_of(trajectory):
        track_sum = track_sum + track.sum(axis=-2, keepdims=True)
        if bursts is not None:
            burst_sum = burst_sum + bursts.sum(axis=-2, keepdims=True)
    return track_sum / trajectory.simulation.agents, burst_sum / trajectory.simulation.agents


def msds_of_chunk(
    trajectory: Trajectory, track: np.ndarray, bursts: np.ndarray | None, lags: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The MSD [lag, agent, axis] in µm² of the whole run and of each half.

    `lags` are in control intervals: any that the trajectory's sampling `holds`, in order.
    """
    middle = len(track) // 2
    whole, early, late = (
        _msd_of_part(trajectory, track, bursts, lags, frames)
        for frames in (slice(None), slice(middle + 1), slice(middle, None))
    )
    return whole, early, late


def agent_msds(trajectory: Trajectory, lags: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield `msds_of_chunk` for all agents, a few at a time."""
    return (msds_of_chunk(trajectory, *chunk, lags) for chunk in chunks_of(trajectory))
