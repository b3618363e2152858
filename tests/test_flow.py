"""Cells in a flow, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_mean, make_run, started

from poreswim.engines.run import draw_start
from poreswim.engines.simulate import simulate
from poreswim.fields.column import Column
from poreswim.fields.environment import Environment
from poreswim.fields.flow import Flow
from poreswim.media.distance_field import voxel_medium
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.trajectories.h5md import Trajectory

SPHERES = Spheres.random(12, radius=10, box=44)
QUIET = Rod(length=30, radius=5, speed=0)  # so large that it hardly feels any noise


def plates(depth):
    return Pillars(np.zeros((0, 2)), 1.0, (80.0, 80.0), float(depth))


def suited(environment, run, *given):
    return environment.conditions.choose_numerics(run, environment.medium.scales, given)


def carried(environment, run, folder):
    return Trajectory(simulate(environment, run, folder / "run.h5md"))


def drifts(trajectory):
    positions = trajectory.positions()
    return (positions[-1] - positions[0]) / trajectory.times[-1]


def followed(environment, run, height, director):
    """Return the times, positions and directors of cells that all start alike, at every control interval."""
    agents = run.simulation.agents
    directors = np.tile(np.array(director, float), (agents, 1))
    start = draw_start(environment, run)._replace(
        positions=np.tile([0.0, 0.0, height], (agents, 1)), directors=directors, velocities=run.rod.speed * directors
    )
    intervals = np.arange(round(run.simulation.duration / run.simulation.control_interval))
    return intervals * run.simulation.control_interval, *started(environment, run, start=start).advance(0, intervals)


def period_of(times, values):
    (before,) = np.nonzero(values[1:] * values[:-1] < 0)
    crossings = times[before] + times[1] * values[before] / (values[before] - values[before + 1])
    assert len(crossings) > 3
    return 2 * np.diff(crossings).mean()


@pytest.mark.parametrize("height", [100, 137, 333])
def test_a_rod_in_shear_has_jefferys_period(height):
    environment = Environment.of(plates(400), Flow(pore_velocity=2000))
    shear = abs(6 * 2000 / 400 * (1 - 2 * height / 400))
    run = suited(environment, make_run(rod=QUIET, agents=32, duration=6))
    times, _, directors = followed(environment, run, height, (0, 0, 1))
    assert period_of(times, directors[..., 0].mean(axis=1)) == pytest.approx(2 * math.pi * (3 + 1 / 3) / shear, 0.02)


def test_a_swimmer_heading_upstream_swings_about_the_middle():
    environment = Environment.of(plates(400), Flow(pore_velocity=2000))
    run = suited(environment, make_run(rod=replace(QUIET, speed=500), agents=64, duration=6))
    times, positions, _ = followed(environment, run, 204, (-1, 0, 0))
    expected = 2 * math.pi * 200 / math.sqrt(1.5 * 2000 * 500 * (1 - 0.8))  # Zöttl & Stark (2012)
    assert period_of(times, positions[..., 2].mean(axis=1) - 200) == pytest.approx(expected, 0.02)


def test_a_ball_between_plates_drifts_and_disperses_as_taylor_says(tmp_path):
    depth, speed, diffusivity = 8, 40, 2.0
    environment = Environment.of(plates(depth), Flow("-y", pore_velocity=speed))
    ball = Rod(length=1, radius=0.5, speed=0, diffusivity=diffusivity)
    trajectory = carried(environment, suited(environment, make_run(rod=ball, agents=256, duration=200)), tmp_path)
    size = 0.948 / depth
    assert -drifts(trajectory)[:, 1].mean() == pytest.approx(speed * (1 + size - size**2 / 2), 0.02)
    ways = trajectory.positions()[..., 1].astype(float)
    ways -= ways.mean(axis=1, keepdims=True)
    short, long = (((ways[lag:] - ways[:-lag]) ** 2).mean(axis=0) for lag in np.searchsorted(trajectory.times, [2, 6]))
    assert_mean((long - short) / 8, diffusivity + speed**2 * depth**2 * (1 - size) ** 6 / (210 * diffusivity))


@pytest.mark.slow
@pytest.mark.parametrize("is_scan", [False, True])
def test_small_beads_stay_evenly_spread_and_go_with_the_water(is_scan, tmp_path):
    medium = voxel_medium(SPHERES.pore_mask(88), 0.5) if is_scan else SPHERES
    environment = Environment.of(medium, Flow(pore_velocity=50))
    run = suited(environment, make_run(rod=Rod(length=0.5, radius=0.25, speed=0), agents=512, duration=10))
    trajectory = carried(environment, run, tmp_path)
    assert 1 < drifts(trajectory)[:, 0].mean() / 50 < 1.15
    anywhere = medium.clearance(np.random.default_rng(1).uniform(0, 44, (400_000, 3)))
    gaps = medium.clearance(trajectory.positions()[trajectory.times > 3])
    for gap in (1, 3):
        assert_mean((gaps < gap).mean(axis=0), (anywhere[anywhere > 0.237] < gap).mean())


def test_the_inflated_mass_pumps_no_swimmer_out_of_a_channels_middle(tmp_path):
    environment = Environment.of(plates(30), Flow(pore_velocity=280))
    usual = suited(environment, make_run("run_and_tumble", agents=256, warmup=3, duration=10))
    light = replace(usual, simulation=replace(usual.simulation, density=usual.simulation.density / 10), seed=2)
    one, other = (drifts(carried(environment, run, tmp_path)) for run in (usual, suited(environment, light, "density")))
    assert_mean(one[:, 0] - other[:, 0], 0, sigmas=3)


def test_the_three_measures_of_a_flow_agree():
    run = make_run()
    flows = [Flow(pore_velocity=24), Flow(darcy_velocity=24), Flow(pressure_gradient=24 * 0.89 * 1e3 / 12)]
    speeds = [Environment.of(plates(12), flow).effects_in(run.fluid).current.mean_speed for flow in flows]
    assert speeds == pytest.approx([24] * 3, 0.005)
    darcy = Environment.of(SPHERES, Flow(darcy_velocity=10, voxel_size=1)).effects_in(run.fluid).current
    assert darcy.mean_speed == pytest.approx(10 / SPHERES.pore_mask(100).mean(), 0.01)


def test_cells_enter_a_column_in_proportion_to_the_flow():
    environment = Environment.of(plates(100), Flow("-x", pore_velocity=10), Column("-x", 100))
    heights = draw_start(environment, make_run(agents=4000)).positions[:, 2]
    assert_mean(np.abs(heights - 50) < 25, 11 / 16)


@pytest.mark.slow
def test_threads_and_a_resumed_state_change_nothing_in_a_flow():
    environment = Environment.of(SPHERES, Flow(pore_velocity=100, voxel_size=1))
    run = suited(environment, make_run("reverse_when_stuck", agents=70))
    whole = started(environment, run).advance(0, np.array([300]))
    first, second = started(environment, run, threads=2), started(environment, run, threads=2)
    first.advance(0, np.array([137]))
    second.restore(first.state())
    assert np.array_equal(whole, second.advance(137, np.array([300])))
