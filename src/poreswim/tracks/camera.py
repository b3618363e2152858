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


class Camera:
    """The films' tracks are laid end to end, again and again, along the simulated cells' paths."""

    def __init__(self, films: Sequence[Film], longest_lag: int, points: int) -> None:
        self.frame_time, self.dimensions = films[0].frame_time, films[0].dimensions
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
        """[frame, cell, axis]. A frame between two control intervals is interpolated."""
        run = replace(run, simulation=replace(run.simulation, agents=self.cells))
        times = (
            run.simulation.warmup_intervals + np.arange(self.frames) * self.frame_time / run.simulation.control_interval
        )
        before = np.floor(times + 1e-6).astype(np.int64)
        shares = np.where(times - before > 1e-6, times - before, 0)
        stops = np.union1d(before, before + (shares > 0))
        start = draw_start(medium, run)
        if variance := (run.rod.speed_spread / (run.rod.speed or np.inf)) ** 2:  # evenly spread speeds scatter less
            paces = variance * gammaincinv(
                1 / variance, (np.random.default_rng(run.seed).permutation(self.cells) + 0.5) / self.cells
            )
            start = start._replace(paces=np.minimum(paces, run.rod.fastest_pace))
        with closing(open_engine("native", medium, run)) as engine:
            engine.restore(engine.initial_state(start))
            positions = engine.advance(0, stops)[0]
        early, late = (positions[np.searchsorted(stops, each)] for each in (before, before + (shares > 0)))
        return early + shares[:, None, None] * (late - early)

    def film(self, medium: Medium, run: Run, noise: float) -> Film:
        positions = self._paths(medium, run).transpose(1, 0, 2).reshape(-1, 3)[:, : self.dimensions]
        positions = positions + noise * np.random.default_rng(run.seed).standard_normal(positions.shape)
        positions[~self._is_seen] = np.nan
        return Film(self._track, positions, self.frame_time)
