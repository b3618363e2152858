"""A study's swimmers beside its experiments: what each film would have shown of them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from poreswim.media.base import Medium
from poreswim.media.medium import load_medium
from poreswim.model.run import Run
from poreswim.support.errors import InputError
from poreswim.tracks.biases import find_biases
from poreswim.tracks.camera import Camera
from poreswim.tracks.features import features_of, for_fitting, target_of, with_short_lags
from poreswim.tracks.film import Film
from poreswim.tracks.measures import Description, Method, describe
from poreswim.tracks.search import Search, Target, Unknown, Values

POINTS, FEWEST_FILMS = 100_000, 3
LONGEST_WARMUP = 400  # frames
CALIBRATION_POINTS, CALIBRATION_STEPS = 50_000, 5


def _for_filming(run: Run, frame_time: float, seed: int) -> Run:
    warmup = min(run.simulation.warmup, LONGEST_WARMUP * frame_time)
    return replace(run, seed=run.seed + seed, simulation=replace(run.simulation, warmup=warmup))


def _measures(seen: Description) -> Iterator[tuple[str, float, float]]:
    for lag, value, error in zip(
        seen.method.lags * seen.method.frame_time, seen.msd.value, seen.msd.error, strict=True
    ):
        yield f"msd_{lag:g}s_um2", value, error
    yield from seen.summary().itertuples(index=False)


def compare(films: Sequence[Film], media: Sequence[Medium], run: Run) -> Iterator[dict[str, Any]]:
    """A row for each measure. `media` are the geometries of a case."""
    method = with_short_lags(Method.of(films))
    camera, noise = Camera(films, int(method.lags[-1]), POINTS), find_biases(films, method).noise
    seeds = range(max(FEWEST_FILMS, len(media)))
    simulated = [
        camera.film(media[seed % len(media)], _for_filming(run, method.frame_time, seed), noise) for seed in seeds
    ]
    pairs = zip(*(_measures(describe(each, method)) for each in (films, simulated)), strict=True)
    for (measure, measured, measured_error), (_, value, error) in pairs:
        yield {
            "measure": measure,
            "measured": measured,
            "measured_sem": measured_error,
            "simulated": value,
            "simulated_sem": error,
            "ratio": value / measured if measured and not measure.startswith("circling") else np.nan,
        }


def experiment_table(experiments: Mapping[str, Sequence[Film]], cases: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """Return experiment.csv. Each case has a `key`, the settings of its `run`, and the files of its `geometries`."""
    return pd.DataFrame(
        {**case["key"], **row}
        for case in cases
        for row in compare(
            experiments[case["key"]["medium"]], [*map(load_medium, case["geometries"])], Run.from_dict(case["run"])
        )
    )


def calibrate(
    experiments: Mapping[str, tuple[Sequence[Film], Sequence[Medium]]],
    unknowns: Mapping[str, Unknown],
    run_in: Callable[[str, Values], Run],
    progress: Callable[[int, int], None] = lambda *_: None,
) -> tuple[pd.DataFrame, float]:
    """The values with which one swimmer has the MSD of all these films, and the rms misfit in tolerances.

    `experiments` are films and the geometries of their medium, by a name that `run_in` knows. As in a fit, idle
    cells and any common drift are left out.
    """
    from scipy.linalg import block_diag

    biases = {name: find_biases(films, Method.of(films)) for name, (films, _) in experiments.items()}
    experiments = {name: (biases[name].removed_from(films), media) for name, (films, media) in experiments.items()}
    for name, (films, _) in experiments.items():
        if not films:
            raise InputError(f"the experiment in {name} has no cell that swims.")
    methods = {name: for_fitting(Method.of(films)) for name, (films, _) in experiments.items()}
    cameras = {
        name: Camera(films, int(methods[name].lags[-1]), CALIBRATION_POINTS // len(media))
        for name, (films, media) in experiments.items()
    }
    targets = [target_of(describe(films, methods[name]), msd_alone=True) for name, (films, _) in experiments.items()]

    def model(values: Values, seed: int) -> np.ndarray:
        features = []
        for name, (_, media) in experiments.items():
            run, method = run_in(name, values), methods[name]
            films = [
                cameras[name].film(medium, _for_filming(run, method.frame_time, seed + at), biases[name].noise)
                for at, medium in enumerate(media)
            ]
            features.append(features_of(describe(films, method), msd_alone=True))
        return np.concatenate(features)

    features, tolerances, influences = zip(*targets, strict=True)
    trials = iter(range(1, 10**9))
    target = Target(np.concatenate(features), np.concatenate(tolerances), block_diag(*influences))
    search = Search(unknowns, model, target, lambda: progress(next(trials), CALIBRATION_STEPS * search.trials_per_step))
    for _ in range(CALIBRATION_STEPS):
        search.step()
    rows = [
        (name, search.values[name], *ends, name not in search.undetermined())
        for name, ends in search.intervals().items()
    ]
    return pd.DataFrame(rows, columns=["parameter", "value", "low", "high", "determined"]), float(
        np.sqrt(search.misfit / len(target.features))
    )
