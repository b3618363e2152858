"""Least squares for a model that is itself random: Gauss-Newton steps, with slopes from a regression over a cloud."""

import copy
import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

Values = dict[str, float]
Model = Callable[[Values, int], np.ndarray]  # from parameters and a seed to predicted features
# These four are in the log of a parameter, over its `width`.
LONGEST_STEP = 0.8
NARROWEST_CLOUD = 0.1
WIDEST_CLOUD = 0.3
PRIOR_WIDTH = 3.0  # it holds a parameter that the data do not
UNDETERMINED = 4.0  # an interval's high end over its low one


class Unknown(NamedTuple):
    """A positive parameter. `width` is lower for one to which the features are very sensitive."""

    guess: float
    lowest: float
    highest: float
    width: float = 1.0


class Target(NamedTuple):
    """The measured features that a model should reproduce."""

    features: np.ndarray
    tolerance: np.ndarray  # their errors, and what a simple model cannot be expected to match
    influence: np.ndarray  # [feature, cell], whose product with itself is their covariance


@dataclass
class Search:
    """A search for the values with which `model` meets `target`. It works in the logs of the unknowns."""

    unknowns: Mapping[str, Unknown]
    model: Model
    target: Target
    on_trial: Callable[[], None] = lambda: None
    misfit: float = field(default=np.inf, init=False)  # the sum of squares, as the regression expects it
    gain: float = field(default=np.inf, init=False)  # by how much the last step lowered it

    def __post_init__(self) -> None:
        guess, lowest, highest, self._widths = np.array(list(self.unknowns.values()), float).T
        self._bounds = np.log(lowest), np.log(highest)
        self._first = np.clip(np.log(guess), *self._bounds)
        self._place = self._first
        self._random = np.random.default_rng(0)
        self._cloud = WIDEST_CLOUD

    @property
    def values(self) -> Values:
        """The best values so far."""
        return self._named(self._place)

    @property
    def trials_per_step(self) -> int:
        """How often one step calls the model."""
        return 2 * len(self.unknowns) + 2

    def with_model(self, model: Model) -> "Search":
        """A second search that goes on from here with another model."""
        other = copy.copy(self)
        other.model = model
        return other

    def _named(self, place: np.ndarray) -> Values:
        return dict(zip(self.unknowns, np.exp(place).tolist(), strict=True))

    def _trial(self, place: np.ndarray, seed: int) -> np.ndarray:
        """The model's differences from the target, in tolerances."""
        features = self.model(self._named(place), seed)
        self.on_trial()
        return np.nan_to_num((features - self.target.features) / self.target.tolerance, posinf=0, neginf=0)

    def _linearise(self, repeats: int) -> None:
        """Find the residuals and their slopes here, from a cloud of trials.

        The trials come in opposite pairs that share a seed, so that much of their noise cancels.
        """
        count = len(self._place)
        directions = np.vstack(
            [np.linalg.qr(self._random.normal(size=(count + 1,) * 2))[0][:, :count] for _ in range(repeats)]
        )
        offsets = self._cloud * self._widths * np.sqrt(count + 1) / 1.5 * directions
        places = np.clip(self._place + np.vstack([offsets, -offsets]), *self._bounds)
        seeds = 2 * self._random.integers(2**31, size=len(offsets)).tolist()
        with ThreadPoolExecutor(min(8, os.cpu_count() or 1)) as pool:
            residuals = np.array(list(pool.map(self._trial, places, seeds)))
        ahead, behind = np.split(np.hstack([places, residuals]), 2)
        self._slopes = np.linalg.lstsq((ahead - behind)[:, :count], (ahead - behind)[:, count:])[0].T
        self._residuals = residuals.mean(axis=0) + self._slopes @ (self._place - places.mean(axis=0))

    def _curvature(self) -> np.ndarray:
        return self._slopes.T @ self._slopes + np.diag((PRIOR_WIDTH * self._widths) ** -2.0)

    def step(self, repeats: int = 1) -> None:
        """Move towards the best values. With more `repeats` of the cloud, the slopes are less noisy."""
        from scipy.optimize import lsq_linear

        self._linearise(repeats)
        prior = 1 / (PRIOR_WIDTH * self._widths)
        longest = LONGEST_STEP * self._widths * self._cloud / WIDEST_CLOUD
        room = np.maximum(self._bounds[0] - self._place, -longest), np.minimum(self._bounds[1] - self._place, longest)
        wanted = np.append(-self._residuals, prior * (self._first - self._place))
        move = lsq_linear(np.vstack([self._slopes, np.diag(prior)]), wanted, room).x
        before = float(np.sum(self._residuals**2))
        self._residuals = self._residuals + self._slopes @ move
        self._place = self._place + move
        self.misfit = float(np.sum(self._residuals**2))
        self.gain = before - self.misfit
        if before < 1.5 * self.misfit + len(self._residuals):  # little was left to gain
            self._cloud = max(NARROWEST_CLOUD, 0.6 * self._cloud)

    def intervals(self) -> dict[str, tuple[float, float]]:
        """Each unknown's 95% interval, from the scatter among cells, what the model leaves unmatched, and the prior."""
        inverse = np.linalg.inv(self._curvature())
        response = inverse @ self._slopes.T
        sampling = np.square(response @ (self.target.influence / self.target.tolerance[:, None])).sum(axis=1)
        unmatched = np.square(response).sum(axis=1) * max(0.3, self.misfit / len(self._residuals))
        prior = np.square(inverse / (PRIOR_WIDTH * self._widths)).sum(axis=1)
        half = 1.96 * np.sqrt(sampling + unmatched + prior)
        low, high = (self._named(np.clip(self._place + sign * half, *self._bounds)) for sign in (-1, 1))
        return {name: (low[name], high[name]) for name in self.unknowns}

    def undetermined(self) -> list[str]:
        """The unknowns with a wide interval, or one that reaches the end of what was tried."""
        return [
            name
            for name, (low, high) in self.intervals().items()
            if high > UNDETERMINED * low
            or low <= 1.001 * self.unknowns[name].lowest
            or high >= 0.999 * self.unknowns[name].highest
        ]
