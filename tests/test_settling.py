import numpy as np
import pytest
from helpers import FREE, assert_mean, make_run

from poreswim.engines.simulate import simulate
from poreswim.fields.conditions import Conditions
from poreswim.fields.environment import Environment
from poreswim.fields.settling import Settling
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.support.errors import InputError
from poreswim.support.identity import identity_of
from poreswim.trajectories.h5md import Trajectory

ENGINES = ["native", pytest.param("espresso", marks=pytest.mark.espresso)]
BALL = Rod(length=1, radius=0.5, speed=0)


def settled(medium, settling, run, folder, engine="native"):
    environment = Environment.of(medium, settling)
    run = environment.conditions.choose_numerics(run, medium.scales)
    return Trajectory(simulate(environment, run, folder / "run.h5md", engine))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("along, drift", [("-z", (0, 0, -5)), ("y", (0, 5, 0))])
def test_a_free_cell_drifts_at_the_settling_speed(engine, along, drift, tmp_path):
    run = make_run(rod=Rod(speed=0), agents=1000 if engine == "native" else 60, duration=4)
    positions = settled(FREE, Settling(along, 5), run, tmp_path, engine).positions()
    for axis in range(3):
        assert_mean((positions[-1] - positions[0])[:, axis] / 4, drift[axis])


@pytest.mark.parametrize("engine", ENGINES)
def test_the_density_above_a_floor_falls_exponentially(engine, tmp_path):
    floor = Pillars(np.zeros((0, 2)), 1.0, (20.0, 20.0), 6.0)
    run = make_run(rod=BALL, agents=600 if engine == "native" else 40, warmup=30, duration=10)
    heights = settled(floor, Settling("-z", 1.0), run, tmp_path, engine).positions()[..., 2]
    z = np.linspace(0.3, 5.7, 5000)
    closeness = BALL.radius / np.minimum(np.minimum(z, 6 - z), BALL.radius)
    weight = np.exp(-z * 1.0 / run.dynamics.diffusivity - 5 * (closeness**6 - 1) ** 2)  # a ball's five beads coincide
    assert_mean(heights.mean(axis=0), np.average(z, weights=weight))
    assert_mean((heights > 1.5).mean(axis=0), np.average(z > 1.5, weights=weight))


def test_cells_that_settle_fast_stay_out_of_the_walls(tmp_path):
    medium = Spheres.random(30, box=28)
    run = make_run(rod=Rod(speed=0), agents=64, duration=1)
    trajectory = settled(medium, Settling("x", 300), run, tmp_path)
    assert medium.clearance(trajectory.positions()).min() > 0.5 * run.rod.radius
    with pytest.raises(InputError, match="too coarse"):
        simulate(Environment.of(medium, Settling("x", 300)), run, tmp_path / "coarse.h5md")


def test_a_trajectory_records_its_conditions_and_only_then_has_another_identity(tmp_path):
    run = make_run(agents=4, duration=1)
    places = [FREE, Environment(FREE), Environment.of(FREE, Settling(speed=1))]
    bare, empty, pulled = (Trajectory(simulate(place, run, tmp_path / f"{at}.h5md")) for at, place in enumerate(places))
    assert identity_of(bare.made_from) == identity_of(empty.made_from) != identity_of(pulled.made_from)
    assert (bare.conditions, bare.events, bare.column) == ({}, {}, None)
    assert Conditions.from_dict(pulled.conditions) == places[2].conditions
