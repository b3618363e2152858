"""Measured films, and the means to see a candidate swimmer as they would have."""

import copy
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from poreswim.media.base import Medium
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.tracks import candidates
from poreswim.tracks.biases import find_biases
from poreswim.tracks.camera import Camera
from poreswim.tracks.features import features_of, for_fitting, target_of
from poreswim.tracks.film import Film
from poreswim.tracks.measures import Method, describe
from poreswim.tracks.pieces import swimming_cells
from poreswim.tracks.search import Model, Search, Values

FLAT_DEPTH = 2.4  # radii: in so thin a layer a rod hardly tilts


def _open_chip(depth: float) -> Medium:
    return Pillars(np.zeros((0, 2)), 0.0, (80.0, 80.0), depth)


class Bench:
    """The swimming cells of some films of open fluid, without any drift, and a camera that films candidates alike."""

    def __init__(self, films: Sequence[Film], depth: float | None, body: Rod, points: int) -> None:
        self.body = body
        self.biases = find_biases(films, Method.of(films))
        self.films = self.biases.removed_from(films)
        self.method = for_fitting(Method.of(self.films))
        self.measured = describe(self.films, self.method)
        self.target = target_of(self.measured, cells=swimming_cells(films, self.biases, self.method.typical_speed))
        self.sense = candidates.circling_sense(self.measured)
        self.medium = _open_chip(depth) if depth else Spheres.random(0)
        self.is_projected = films[0].dimensions == 2 and not depth
        self.hides_tilt = films[0].dimensions == 2 and (depth or 0) > FLAT_DEPTH * body.radius
        self.use_points(points)

    def use_points(self, points: int) -> None:
        """Set the size of the synthetic films."""
        self._camera = Camera(self.films, int(self.method.lags[-1]), points)

    def flat(self) -> "Bench":
        """The same for cells that keep to one plane, as those do that follow a surface."""
        flat = copy.copy(self)
        flat.medium = _open_chip(FLAT_DEPTH * self.body.radius)
        return flat

    def _run(self, pattern: str, values: Values, seed: int) -> Run:
        settings = candidates.settings_of(values, self.sense)
        return candidates.run_of(pattern, settings, self.body, self.method.frame_time, self.medium.has_walls, seed)

    def film(self, pattern: str, values: Values, seed: int) -> Film:
        """A candidate's synthetic tracks."""
        return self._camera.film(self.medium, self._run(pattern, values, seed), values["noise"])

    def seen_speed_fraction(self, pattern: str, values: Values) -> float:
        """The fraction of a candidate's speed that lies along the film's axes."""
        return self._camera.seen_speed_fraction(self.medium, self._run(pattern, values, seed=0))

    def _features(self, pattern: str, values: Values, seed: int) -> np.ndarray:
        return features_of(describe([self.film(pattern, values, seed)], self.method))

    def model(self, pattern: str) -> Model:
        """The function from this pattern's values and a seed to the features of its synthetic tracks."""
        return partial(self._features, pattern)

    def search(self, pattern: str, on_trial: Callable[[], None]) -> Search:
        """A search for this pattern's values, at its first guess."""
        unknowns = candidates.unknowns_of(pattern, self.measured, self.biases.noise, self.is_projected, self.body)
        return Search(unknowns, self.model(pattern), self.target, on_trial)
