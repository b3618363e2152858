"""The pattern and the parameters that reproduce some tracks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from poreswim.media.base import Medium
from poreswim.media.chips import check_depth
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.support.text import warnings_among
from poreswim.tracks import candidates
from poreswim.tracks.biases import Biases, find_biases
from poreswim.tracks.camera import Camera
from poreswim.tracks.features import features_of, for_fitting, target_of
from poreswim.tracks.film import Film
from poreswim.tracks.measures import Description, Method, describe
from poreswim.tracks.search import Search, Values

Progress = Callable[[int, int], None]  # trials done, and at most how many there will be
ROUGH_POINTS, FINE_POINTS, CHECK_FILMS = 40_000, 100_000, 6
ROUGH_STEPS, FINE_STEPS = 4, 3
HOPELESS = 3.0  # times the best pattern's misfit, after the rough steps
# A pattern with more parameters must lower the misfit by this share, and by Akaike's price for each of them.
CLEARLY_BETTER, GAIN_PER_PARAMETER = 0.3, 2.0
# A gain below this leaves doubt. Straight swimming is a limit of every pattern, so beating it takes as much.
LEAST_GAIN = 8.0
WORST_MISFIT, WORST_MSD = 2.0, 0.15  # rms, in tolerances; as a share
_RATIOS = {"relative_spread": "speed_spread", "tumble_reach": "tumble_diffusivity"}


@dataclass(frozen=True)
class Fit:
    pattern: str
    parameters: pd.DataFrame  # parameter | value, low, high, unit, determined
    misfits: dict[str, float]  # of each pattern: the rms difference from the tracks, in tolerances
    measured: Description
    simulated: Description
    biases: Biases
    warnings: list[str]

    @property
    def settings(self) -> Values:
        return dict(zip(self.parameters.parameter, self.parameters.value, strict=True))

    @property
    def doubts(self) -> list[str]:
        """All that bear on the fitted values, without their marks."""
        open_ones = [name for name in self.parameters.parameter[~self.parameters.determined] if name != "noise"]
        found = warnings_among([*self.biases.warnings(allowed_for=("idle", "noise", "drift")), *self.warnings])
        return found + [f"the tracks do not determine: {', '.join(open_ones)}."] * bool(open_ones)

    def __str__(self) -> str:
        misfits = ", ".join(f"{name} {misfit:.1f}" for name, misfit in self.misfits.items())
        lines = [f"The pattern is {self.pattern}. Misfits, where about 1 is good: {misfits}."]
        for row in self.parameters.itertuples():
            interval = f"95%: {row.low:.3g} to {row.high:.3g}" + ", not determined by the tracks" * (not row.determined)
            lines.append(f"  {row.parameter:<23}{f'{row.value:.3g} {row.unit}':<13}{interval}")
        lines.append("The interval of speed errs on the narrow side.")
        if self.pattern != "straight":
            lines.append("For a swimmer that turns, rotational_diffusivity is often too low, interval and all.")
        removed = self.biases.idle_share or any(drift.any() for drift in self.biases.drifts)
        lines += [
            *self.biases.warnings(),
            *["The fit leaves out cells that do not swim, and any drift."] * bool(removed),
        ]
        return "\n".join([*lines, *self.warnings])


class _Bench:
    """The films, and the means to see a candidate as they would have."""

    def __init__(self, films: Sequence[Film], depth: float | None, body: Rod) -> None:
        self.biases = find_biases(films, Method.of(films))
        self.films, self.body = self.biases.removed_from(films), body
        self.method = for_fitting(Method.of(self.films))
        self.measured = describe(self.films, self.method)
        self.sense = candidates.circling_sense(self.measured)
        self.medium: Medium = Pillars(np.zeros((0, 2)), 0.0, (80.0, 80.0), depth) if depth else Spheres.random(0)
        self.is_projected = films[0].dimensions == 2 and not depth
        self.use_points(ROUGH_POINTS)

    def use_points(self, points: int) -> None:
        self._camera = Camera(self.films, int(self.method.lags[-1]), points)

    def film(self, pattern: str, values: Values, seed: int) -> Film:
        settings = candidates.settings_of(values, self.sense)
        run = candidates.run_of(pattern, settings, self.body, self.method.frame_time, self.medium.has_walls, seed)
        return self._camera.film(self.medium, run, settings["noise"])

    def search(self, pattern: str, on_trial: Callable[[], None]) -> Search:
        def model(values: Values, seed: int) -> np.ndarray:
            return features_of(describe([self.film(pattern, values, seed)], self.method))

        unknowns = candidates.unknowns_of(pattern, self.measured, self.biases.noise, self.is_projected)
        return Search(unknowns, model, target_of(self.measured), on_trial)


def _simplest_good(misfits: dict[str, float], parameters: dict[str, int]) -> str:
    chosen = next(iter(misfits))
    for pattern, misfit in misfits.items():
        price = LEAST_GAIN if chosen == "straight" else GAIN_PER_PARAMETER * (parameters[pattern] - parameters[chosen])
        if misfit < min((1 - CLEARLY_BETTER) * misfits[chosen], misfits[chosen] - price):
            chosen = pattern
    return chosen


def _parameter_table(search: Search, sense: int) -> pd.DataFrame:
    """A ratio's interval is carried over to the setting that it gives."""
    settings, open_ones, rows = candidates.settings_of(search.values, sense), search.undetermined(), []
    for name, ends in search.intervals().items():
        key = _RATIOS.get(name, name)
        spans = np.log(np.divide(ends, search.values[name]))
        if name == "tumble_reach":
            of_time = np.log(np.divide(search.intervals()["tumble_time"], search.values["tumble_time"]))
            spans = np.hypot(spans, of_time[::-1]) * (-1, 1)
        low, high = sorted(settings[key] * np.exp(spans))
        is_open = name in open_ones or (name == "tumble_reach" and "tumble_time" in open_ones)
        rows.append((key, settings[key], low, high, candidates.UNITS[key], not is_open))
    return pd.DataFrame(rows, columns=["parameter", "value", "low", "high", "unit", "determined"])


def _doubts(bench: _Bench, pattern: str, misfits: dict[str, float], simulated: Description) -> list[str]:
    doubts = []
    shift = simulated.msd.value / bench.measured.msd.value - 1
    worst = int(np.nanargmax(np.abs(shift) - 2 * bench.measured.msd.error / bench.measured.msd.value))
    if (
        misfits[pattern] > WORST_MISFIT
        or abs(shift[worst]) > WORST_MSD + 2 * bench.measured.msd.error[worst] / bench.measured.msd.value[worst]
    ):
        causes = ["If the cells swam in a chip or along a surface, give --depth."] * bench.is_projected
        doubts.append(
            f"no pattern fits. The nearest, {pattern}, has a misfit of {misfits[pattern]:.1f}, and its MSD is off by "
            f"{shift[worst]:+.0%} at {bench.method.lags[worst] * bench.method.frame_time:.3g} s. Were there obstacles, "
            f"several kinds of cell, or cells of another size? {' '.join(causes)}".strip()
        )
    count = len(features_of(simulated))
    rivals = [
        name
        for name, misfit in misfits.items()
        if name != pattern and count * (misfit**2 - misfits[pattern] ** 2) < LEAST_GAIN
    ]
    if rivals and pattern != "straight":  # every pattern is straight swimming, if its runs are long enough
        doubts.append(f"{' and '.join(rivals)} would fit about as well.")
    return [f"warning: {doubt}" for doubt in doubts]


def fit_swimmer(
    films: Sequence[Film], depth: float | None = None, body: Rod | None = None, progress: Progress | None = None
) -> Fit:
    """The films must be of open fluid: between a floor and a ceiling `depth` µm apart, or else far from any wall."""
    body, done = body or Rod(), 0
    check_depth(depth or 10 * body.length, [body])
    bench = _Bench(films, depth, body)

    def on_trial() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(done, total)

    searches = {pattern: bench.search(pattern, on_trial) for pattern in candidates.PATTERNS}
    total = (ROUGH_STEPS + FINE_STEPS) * sum(each.trials_per_step for each in searches.values())
    total += 2 * max(each.trials_per_step for each in searches.values())
    for search in searches.values():
        for _ in range(ROUGH_STEPS):
            search.step()
    bench.use_points(FINE_POINTS)
    best = min(search.misfit for search in searches.values())
    for search in searches.values():
        for _ in range(FINE_STEPS * (search.misfit < HOPELESS * best + 3 * LEAST_GAIN)):
            search.step()
    parameters = {name: len(search.unknowns) for name, search in searches.items()}
    pattern = _simplest_good({name: search.misfit for name, search in searches.items()}, parameters)
    (chosen := searches[pattern]).step(repeats=2)
    simulated = describe([bench.film(pattern, chosen.values, seed) for seed in range(CHECK_FILMS)], bench.method)
    if progress:
        progress(total, total)  # hopeless patterns were spared their trials
    misfits = {name: math.sqrt(search.misfit / len(search.target.features)) for name, search in searches.items()}
    warnings = _doubts(bench, pattern, misfits, simulated)
    return Fit(
        pattern, _parameter_table(chosen, bench.sense), misfits, bench.measured, simulated, bench.biases, warnings
    )
