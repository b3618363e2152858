"""Simulated swimmers, seen as a film saw the real ones: in its plane, at its frames, with its noise and its gaps."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np
from scipy.special import gammaincinv

from poreswim.engines.run import draw_start
from poreswim.engines.simulate import open_engine
from poreswim.media.base import Medium
from poreswim.model.run import Run
from poreswim.tracks.film import Film

FRAMES_OVER_LAG = 4  # of a simulated cell, over the longest lag that is looked at
FEWEST_CELLS = 96


def _even_paces(run: Run) -> np.ndarray:
    """Each cell's speed over the mean, at evenly spaced quantiles. Their mean scatters less than that of a draw."""
    cells = run.simulation.agents
    variance = (run.rod.speed_spread / run.rod.speed) ** 2
    quantiles = (np.random.default_rng(run.seed).permutation(cells) + 0.5) / cells
    return np.minimum(variance * gammaincinv(1 / variance, quantiles), run.rod.fastest_pace)


class Camera:
    """Makes synthetic tracks of about `points` points, with the lengths and gaps of the tracks in `films`.

    The measured tracks are laid end to end, again and again, along the simulated cells' paths.
    """

    def __init__(self, films: Sequence[Film], longest_lag: int, points: int) -> None:
        self.frame_time = films[0].frame_time
        self.dimensions = films[0].dimensions
        self.frames = max(100, FRAMES_OVER_LAG * longest_lag)
        self.cells = max(FEWEST_CELLS, round(points / self.frames / 16) * 16)
        starts = np.concatenate([np.diff(film.track, prepend=-1) > 0 for film in films])
        seen = np.concatenate([film.is_seen for film in films])
        # Stretches from all over the films, in case they are longer than what is simulated.
        firsts = np.random.default_rng(0).integers(len(seen), size=self.cells)
        rows = (firsts[:, None] + np.arange(self.frames)) % len(seen)
        self._track = np.cumsum(starts[rows] | (np.arange(self.frames) == 0)) - 1
        self._is_seen = seen[rows].ravel()

    def _paths(self, medium: Medium, run: Run) -> np.ndarray:
        """The true positions, as [frame, cell, axis]. A frame between two control intervals is interpolated."""
        run = replace(run, simulation=replace(run.simulation, agents=self.cells))
        times = (
            run.simulation.warmup_intervals + np.arange(self.frames) * self.frame_time / run.simulation.control_interval
        )
        before = np.floor(times + 1e-6).astype(np.int64)
        fractions = np.where(times - before > 1e-6, times - before, 0)
        after = np.where(fractions > 0, before + 1, before)
        stops = np.union1d(before, after)
        start = draw_start(medium, run)
        if run.rod.speed and run.rod.speed_spread:
            start = start._replace(paces=_even_paces(run))
        with closing(open_engine("native", medium, run)) as engine:
            engine.restore(engine.initial_state(start))
            positions = engine.advance(0, stops)[0]
        early = positions[np.searchsorted(stops, before)]
        late = positions[np.searchsorted(stops, after)]
        return early + fractions[:, None, None] * (late - early)

    def seen_speed_fraction(self, medium: Medium, run: Run) -> float:
        """The cells' rms speed along the film's axes, over that in space."""
        squares = np.square(np.diff(self._paths(medium, run), axis=0)).mean(axis=(0, 1))
        return float(np.sqrt(squares[: self.dimensions].sum() / squares.sum()))

    def film(self, medium: Medium, run: Run, noise: float) -> Film:
        """The synthetic tracks of a run, with `noise` µm of error along each axis."""
        positions = self._paths(medium, run).transpose(1, 0, 2).reshape(-1, 3)[:, : self.dimensions]
        positions = positions + noise * np.random.default_rng(run.seed).standard_normal(positions.shape)
        positions[~self._is_seen] = np.nan
        return Film(self._track, positions, self.frame_time)
