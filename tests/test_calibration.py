"""Fitting a wall rule to films among obstacles."""

import numpy as np
import pandas as pd
import pytest
from helpers import PORESWIM, call, make_run, plan_of, started

from poreswim.media.build import build_medium
from poreswim.media.pillars import Pillars
from poreswim.model.rod import Rod
from poreswim.tracks.calibration import _changed, calibrate_study, furthest_allowed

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


def test_a_trial_keeps_the_swimmers_own_times():
    plan = plan_of(LAWS.replace("wall_speed: 0.5,", "wall_speed: 0.5, simulation: {warmup: 7 s},"))
    (case,) = _changed(plan, "cell", {"wall_speed": 0.25}).cases
    assert (case.swimmer.rod.wall_speed, plan.simulation_of(case.swimmer).warmup) == (0.25, 7)


CIRCLING = """
simulation: {warmup: 2 s, duration: 20 s}
patterns: {round: {parameters: {circling: -60 deg/s}, phases: {run: {action: swim, circling: circling}}}}
swimmers: {cell: {pattern: round, speed: 26 um/s, rotational_diffusivity: 0.1 /s}}
media: {open: {pillars: none, depth: 5 um}}
sweeps: [{name: a, media: [open], swimmers: [cell], replicas: 1}]
experiments: {open: {tracks: [cells.csv], pixel_size: 1 um, frame_rate: 20 /s}}
"""


@pytest.mark.slow
def test_idle_cells_are_left_out_and_a_negative_circling_is_found(here):
    truth = plan_of(CIRCLING.replace("-60", "-40").replace("26 um/s", "20 um/s"))
    (case,) = truth.cases
    medium = build_medium(case.medium.recipe_of(case.medium.geometry_of(1), 1))
    paths = started(medium, truth.run_of(case.medium, case.swimmer)).advance(0, np.arange(400, 4400, 10))[0]
    paths[:, :30] = paths[0, :30] + np.random.default_rng(0).normal(0, 0.02, (len(paths), 30, 3))
    frame, cell = np.indices(paths.shape[:2]).reshape(2, -1)
    x, y = paths[frame, cell, :2].T
    pd.DataFrame({"cell": cell, "frame": frame, "x": x, "y": y}).to_csv("cells.csv", index=False)
    told = []
    table, _ = calibrate_study(plan_of(CIRCLING), "cell", ["speed", "circling"], tell=told.append)
    assert "the experiment in open: 30 cells that do not swim are left out." in told
    for found, true in zip(table.itertuples(), (20, -40), strict=True):
        error = (found.high - found.low) / 4
        assert abs(found.value - true) < 4 * error < 0.5 * abs(true)
