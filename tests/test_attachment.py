import logging
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_mean, make_run, started

from poreswim.engines.simulate import simulate
from poreswim.fields.column import Column
from poreswim.fields.environment import Environment
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.media.voxels import Voxels
from poreswim.model.rod import Rod
from poreswim.support.errors import InputError
from poreswim.trajectories.checkpoint import Checkpoint
from poreswim.trajectories.h5md import Trajectory

SPHERES = Spheres.random(30, box=28)
SLIT = Pillars(np.zeros((0, 2)), 1.0, (20.0, 20.0), 2.0)
GRAIN = Voxels(np.linalg.norm(np.indices((16, 16, 16)) - 7.5, axis=0) - 7, (1.0, 1.0, 1.0), periodic=True)
STICKY = Rod(attachment_rate=3, detachment_rate=1)
BALL = Rod(1, 0.5, 0, diffusivity=5, contact_range=0.2)


def contact_fraction_in_the_slit():
    gap = np.linspace(0.3, 1.0, 20_000)
    weight = np.exp(-5 * ((0.5 / np.minimum(gap, 0.5)) ** 6 - 1) ** 2)  # all five beads lie at the centre
    return np.average(gap < 0.7, weights=weight)


def simulated(place, run, folder, **options):
    return Trajectory(simulate(place, run, folder / "run.h5md", **options))


@pytest.mark.parametrize("engine, agents", [("native", 600), pytest.param("espresso", 60, marks=pytest.mark.espresso)])
def test_attachment_slows_the_diffusion_of_passive_cells(engine, agents, tmp_path):
    rod = replace(BALL, attachment_rate=40, detachment_rate=10)
    trajectory = simulated(SLIT, make_run(rod=rod, agents=agents, warmup=1, duration=10), tmp_path, engine=engine)
    slowing = 1 + contact_fraction_in_the_slit() * 40 / 10
    positions = trajectory.positions()[:: round(1 / trajectory.times[1]), :, :2]
    lag = 1 - slowing * make_run(rod=rod).dynamics.momentum_time  # inertia delays the spreading
    assert_mean((np.diff(positions, axis=0) ** 2).mean(axis=(0, 2)) / (2 * lag), 5 / slowing)
    assert_mean(trajectory.events["attachment"].count / 10, (1 - 1 / slowing) * 10 * -np.expm1(-0.25) / 0.25)


def test_attachment_slows_the_arrival_of_passive_cells(tmp_path):
    run = make_run(rod=replace(BALL, attachment_rate=2, detachment_rate=1), agents=600, duration=1000)
    times = simulated(Environment.of(SLIT, Column(length=10)), run, tmp_path).events["arrival"].first
    assert_mean(times, 10**2 / (2 * 5) * (1 + contact_fraction_in_the_slit() * 2 / 1))


@pytest.mark.parametrize("medium", [SPHERES, GRAIN], ids=["spheres", "image"])
@pytest.mark.parametrize("pattern", ["reverse_when_stuck", "run_reverse_flick"])
def test_an_attached_cell_and_its_pattern_only_wait(medium, pattern):
    stops = np.arange(2001)
    plain = replace(make_run(pattern, agents=20), events=("contact",))
    free = np.concatenate(started(medium, plain).advance(0, stops), axis=2)
    held = np.concatenate(started(medium, replace(plain, rod=STICKY)).advance(0, stops), axis=2)
    moved = np.insert((held[1:] != held[:-1]).any(axis=2), 0, True, axis=0)
    assert 0.1 < moved.mean() < 0.9
    for agent in range(20):
        path = held[moved[:, agent], agent]
        assert np.array_equal(path, free[: len(path), agent])


def test_cells_that_never_detach_stay_in_the_profile(tmp_path):
    run = make_run(rod=Rod(attachment_rate=1), agents=100, duration=1e6)
    trajectory = simulated(Environment.of(SPHERES, Column(length=30)), run, tmp_path)
    column, events = trajectory.column, trajectory.events
    assert np.array_equal(column.attached, column.times[:, None] >= events["attachment"].first)
    assert np.array_equal(column.attached[-1], np.isinf(events["arrival"].first))
    assert 10 < column.attached[-1].sum() < 90 and not events["detachment"].count.any()
    assert np.array_equal(column.depths[-1], column.depths[-6], equal_nan=True)


def test_a_run_records_the_events_that_it_asks_for_from_time_zero(tmp_path):
    run = replace(make_run(rod=BALL, agents=300, warmup=2, duration=3), events=("contact",))
    events = simulated(SLIT, run, tmp_path).events
    assert list(events) == ["contact"] and events["contact"].first.max() < 2
    assert_mean(events["contact"].count / 600, contact_fraction_in_the_slit())
    with pytest.raises(InputError, match="contact"):
        simulated(SLIT, replace(run, events=("contacts",)), tmp_path)


@pytest.mark.parametrize("medium", [SPHERES, GRAIN], ids=["spheres", "image"])
def test_neither_threads_nor_interruptions_change_a_column(medium, tmp_path, monkeypatch, caplog):
    environment = Environment.of(medium, Column(length=40))
    run = make_run("reverse_when_stuck", STICKY, agents=50, duration=20)
    save = Checkpoint.save

    def save_and_stop(*arguments):
        save(*arguments)
        if arguments[1] in (200, 1000, 2000, 4000):
            raise KeyboardInterrupt

    caplog.set_level(logging.INFO, "poreswim")
    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "save", save_and_stop)
        patch.setattr("poreswim.engines.progress.Progress.reached", lambda self, now: setattr(self, "stretch", 150))
        for threads in (2, 1, 3, 2):
            with pytest.raises(KeyboardInterrupt):
                simulate(environment, run, tmp_path / "run.h5md", threads=threads, checkpoint_every=0)
    resumed = simulated(environment, run, tmp_path)
    whole = Trajectory(simulate(environment, run, tmp_path / "whole.h5md"))
    assert caplog.text.count("resumed at") == 4
    assert 5 < np.isfinite(whole.events["arrival"].first).sum() < 50
    np.testing.assert_equal(
        *((each.positions(), each.directors(), each.turns, each.events, each.column) for each in (resumed, whole))
    )
