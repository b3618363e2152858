"""Fitting a wall rule to films among obstacles."""

import numpy as np
import pandas as pd
import pytest
from helpers import PORESWIM, call, make_run, plan_of, started

from poreswim.media.pillars import Pillars
from poreswim.model.rod import Rod
from poreswim.tracks.calibration import furthest_allowed

LAWS = """
patterns:
  mine:
    parameters: {shape: 1, tail: 2, chance: 0.3}
    phases:
      run: {action: swim, duration: {law: gamma, mean: 1 s, shape: shape}, next: {back: chance, wait: rest}}
      back: {action: reverse, next: run}
      wait: {action: swim, duration: {law: power_law, minimum: 1 s, exponent: tail}, next: run}
swimmers: {cell: {pattern: mine, wall_speed: 0.5, speed_spread: 7 um/s}}
sweeps: [{name: a, media: [tight], swimmers: [cell], replicas: 1}]
"""
STUDY = """
study: mine
simulation: {warmup: 5 s, duration: 20 s}
swimmers: {cell: {pattern: run_and_reverse, wall_speed: 0.9}}
media: {forest: {pillars: random, porosity: 0.6, pillar_diameter: 10 um, depth: 5 um, box: 100 um}}
sweeps: [{name: a, media: [forest], swimmers: [cell], replicas: 6}]
experiments: {forest: {tracks: [1.csv, 2.csv, 3.csv, 4.csv, 5.csv, 6.csv], pixel_size: 1 um, frame_rate: 20 /s}}
"""


@pytest.mark.parametrize(
    "parameter, guess, end, furthest",
    [
        ("wall_speed", 0.5, 5, 1),
        ("chance", 0.3, 3, 1),
        ("shape", 1, 10, 10),
        ("tail", 2, 0.2, 1.01),
        ("speed", 28, 2.8, 10),  # the spread may be 70% of it
    ],
)
def test_the_search_ends_where_a_study_would_be_refused(parameter, guess, end, furthest):
    assert furthest_allowed(plan_of(LAWS), "cell", parameter, guess, end) == pytest.approx(furthest, rel=1e-4)


@pytest.mark.slow
def test_a_slowing_at_walls_is_found_from_films_of_other_geometries(here):
    for film in range(1, 7):
        recipe = {"pillars": "random", "porosity": 0.6, "pillar_diameter": 10, "depth": 5, "box": 100, "seed": film}
        run = make_run("run_and_reverse", Rod(wall_speed=0.4), seed=film, agents=160)
        paths = started(Pillars.build(recipe), run).advance(0, np.arange(1000, 5000, 10))[0]
        frame, cell = np.indices(paths.shape[:2]).reshape(2, -1)
        x, y = paths[frame, cell, :2].T
        pd.DataFrame({"cell": cell, "frame": frame, "x": x, "y": y}).to_csv(f"{film}.csv", index=False)
    (here / "mine.yaml").write_text(STUDY)
    call(PORESWIM, "calibrate", "mine.yaml", "--swimmer", "cell", "--adjust", "wall_speed", cwd=here)
    (found,) = pd.read_csv("results/mine/tables/calibration.csv").itertuples()
    error = (found.high - found.low) / 4
    assert found.determined and abs(found.value - 0.4) < 4 * error < 0.3
