"""The engine on a real ESPResSo: pypresso on the PATH, or this Python if it imports espressomd."""

import logging
import os
import signal
import sys
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import psutil
import pytest
from helpers import FREE, PATTERNS, assert_mean, make_run, measure, msd_at, planned_jobs, snakemake, started

from poreswim.engines.espresso.process import FEATURES, check_installation, installed_version
from poreswim.engines.run import draw_start
from poreswim.engines.simulate import open_engine, simulate
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.numerics import choose_numerics
from poreswim.model.rod import Fluid, Rod
from poreswim.motility.pattern import Law, Pattern, Phase, Sensor
from poreswim.observables.crosscheck import compare
from poreswim.support.errors import InputError, SimulationError
from poreswim.trajectories.h5md import Trajectory

real = pytest.mark.espresso
MEDIUM = Spheres.random(30, box=28)


@pytest.mark.parametrize(
    "version, features, message",
    [
        ("4.1.4", FEATURES, "4.1.4 is not supported"),
        ("4.20", FEATURES, "not supported"),
        ("4.2.2", FEATURES[1:], "without ENGINE"),
    ],
)
def test_an_unfit_installation_is_named(version, features, message):
    check_installation("5.0.1", list(FEATURES))
    with pytest.raises(InputError, match=message):
        check_installation(version, list(features))


def test_an_interpreter_without_espresso_is_named():
    with pytest.raises(InputError, match=r"did not start ESPResSo.*No module named 'espressomd'"):
        installed_version(f"{sys.executable} -I -S")


@real
@pytest.mark.parametrize("pattern", ["straight", "run_reverse_flick"])
def test_without_noise_both_engines_follow_the_same_path(pattern):
    run = make_run(pattern, fluid=Fluid(temperature=1e-4), agents=40)
    run = replace(run, simulation=replace(run.simulation, time_step=1e-5))  # cold walls are soft, but steep
    start, stops = draw_start(MEDIUM, run), np.array([60])
    engine = open_engine("espresso", MEDIUM, run)
    engine.restore(engine.initial_state(start))
    theirs, ours = engine.advance(0, stops), started(MEDIUM, run, start=start).advance(0, stops)
    engine.close()
    assert np.median(np.linalg.norm(ours[0] - start.positions, axis=2)) > 2
    assert np.quantile(np.abs(np.array(theirs) - ours), 0.9) < 0.02


@real
def test_passive_rods_diffuse_and_rotate(tmp_path):
    result = measure(FREE, make_run(rod=Rod(speed=0), agents=150, duration=4), tmp_path, (0.05, 0.2), engine="espresso")
    assert_mean(result.agent_d_eff.mean(axis=2), 0.5274)
    trajectory = Trajectory(tmp_path / "run.h5md")
    directors = trajectory.directors()[:: round(0.1 / np.diff(trajectory.times)[0])]
    assert_mean((directors[1:] * directors[:-1]).sum(axis=2).mean(axis=0), np.exp(-2 * 0.7120 * (0.1 - 0.0043)))
    assert (trajectory.attributes["engine"], trajectory.attributes["engine_version"]) == (
        "ESPResSo",
        installed_version(None),
    )


@real
@pytest.mark.parametrize("pattern", PATTERNS)
def test_each_pattern_agrees_with_the_native_engine(pattern, tmp_path):
    run = make_run(pattern, agents=60, warmup=1, duration=4)
    results = [measure(MEDIUM, run, tmp_path, engine=engine) for engine in ("native", "espresso")]
    table = pd.DataFrame(compare(*results))
    assert len(table) >= 3 and table.z.abs().max() < 4


@real
def test_when_espresso_dies_its_message_is_logged_and_the_run_resumes(tmp_path, caplog):
    run, path = make_run("run_and_tumble", agents=30, duration=8), tmp_path / "run.h5md"

    def abort_after_a_checkpoint():
        while not (tmp_path / "run.h5md.checkpoint" / "state.npz").exists():
            threading.Event().wait(0.02)
        for child in psutil.Process().children(recursive=True):
            if any(word.endswith("serve.py") for word in child.cmdline()):
                os.kill(child.pid, signal.SIGABRT)

    caplog.set_level(logging.DEBUG, "poreswim")
    threading.Thread(target=abort_after_a_checkpoint, daemon=True).start()
    with pytest.raises(SimulationError, match="ESPResSo stopped"):
        simulate(MEDIUM, run, path, "espresso", checkpoint_every=0.5)
    assert "Aborted" in caplog.text and not path.exists()
    positions = Trajectory(simulate(MEDIUM, run, path, "espresso")).positions()
    assert "resumed at" in caplog.text
    assert np.linalg.norm(np.diff(positions, axis=0), axis=2).max() < 0.5


@real
def test_the_workflow_runs_on_espresso_and_a_new_replica_reruns_nothing_else(tmp_path):
    study = """
study: small
engine: espresso
simulation: {agents: 4, warmup: 0 s, duration: 1 s}
media: {tight: {spheres: 30, box: 28 um}}
sweeps: [{name: a, media: [tight], swimmers: [run_and_tumble], replicas: 1}]
"""
    (tmp_path / "study.yaml").write_text(study)
    snakemake("results/small/tables/msd.csv", cwd=tmp_path)
    assert Trajectory(next(tmp_path.rglob("replica_1.h5md"))).attributes["engine"] == "ESPResSo"
    assert planned_jobs("results/small/tables/msd.csv", cwd=tmp_path) == {}
    (tmp_path / "study.yaml").write_text(study.replace("replicas: 1", "replicas: 2"))
    assert planned_jobs("results/small/tables/msd.csv", cwd=tmp_path)["simulate_run"] == 1


@pytest.mark.espresso
def test_a_round_cell_runs_as_on_the_native_engine(tmp_path):
    medium = Spheres.random(20, box=24)
    run = choose_numerics(make_run("run_and_reverse", Rod(2, 1), agents=48, duration=4), medium.scales)
    (one, error), (other, other_error) = (
        msd_at(measure(medium, replace(run, seed=seed), tmp_path, engine=engine), 0.5)
        for seed, engine in enumerate(("native", "espresso"))
    )
    assert abs(one - other) < 4 * np.hypot(error, other_error) < one


@real
def test_a_cell_that_circles_and_minds_walls_runs_as_on_the_native_engine(tmp_path):
    swim = Phase("swim", circling=1.0, sensor=Sensor("contact", 0, 0, ((1, 1),)))
    slide = Phase("swim", Law("exponential", 0.3), following=((2, 1),), speed=15)
    pattern = Pattern((swim, slide, Phase("reverse", following=((0, 1),))))
    rod = Rod(rotational_diffusivity=0.1, speed_spread=5, wall_speed=0.5)
    run, chip = make_run(pattern, rod, agents=120, warmup=1, duration=5), Pillars([[5, 5]], 3.5, (10, 10), 3)
    results = [
        measure(chip, replace(run, seed=seed), tmp_path, engine=engine)
        for seed, engine in enumerate(("native", "espresso"))
    ]
    for lag in (0.1, 1):
        (one, error), (other, other_error) = (msd_at(result, lag) for result in results)
        assert abs(one - other) < 4 * np.hypot(error, other_error) < one / 3
