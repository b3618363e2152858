"""Chemotaxis and alignment, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import FREE, assert_mean, make_run, measure, started

from poreswim.engines.simulate import simulate
from poreswim.fields.alignment import Alignment
from poreswim.fields.attractant import Attractant
from poreswim.fields.column import Column
from poreswim.fields.environment import Environment
from poreswim.fields.settling import Settling
from poreswim.fields.solving.solution import Problem
from poreswim.media.distance_field import voxel_medium
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod
from poreswim.motility.chemotaxis import PRESETS, Chemotaxis
from poreswim.motility.pattern import Law, Pattern, Phase
from poreswim.study.patterns import built_in_pattern
from poreswim.trajectories.h5md import Trajectory

SPEED, D_ROT, MEMORY = 20.0, 0.062, 0.5
CELL = Rod(speed=SPEED, rotational_diffusivity=D_ROT)
RAMP = Attractant("y", concentration=100, gradient=1)  # ln c rises by 0.01 for each µm
REVERSER = built_in_pattern("run_and_reverse", CELL, run_time="1 s")
TUMBLER = Pattern(
    (
        Phase("swim", Law("exponential", 1.0), following=((1, 1.0),)),
        Phase("turn", Law("fixed", 0.01), Law("isotropic"), following=((0, 1.0),)),
    )
)
slow = pytest.mark.slow


def heeding(pattern, gain=2.5, order=0):
    return replace(pattern, chemotaxis=Chemotaxis("logarithmic", gain, MEMORY, order))


def simulated(environment, run, folder, engine="native"):
    run = environment.conditions.choose_numerics(run, environment.medium.scales)
    return Trajectory(simulate(environment, run, folder / "run.h5md", engine))


def drifts(*arguments):
    trajectory = simulated(*arguments)
    positions = trajectory.positions()
    return (positions[-1] - positions[0]) / trajectory.times[-1]


def expected_drift(gain, mean_cosine, order):
    turning = 1 - mean_cosine
    forgetting = 2 * D_ROT + turning
    return gain * 0.01 * SPEED**2 * turning * MEMORY / (3 * forgetting * (1 + MEMORY * forgetting) ** (order + 1))


@pytest.mark.parametrize(
    "pattern, mean_cosine, order",
    [
        pytest.param(REVERSER, -1, 0, marks=slow),
        (REVERSER, -1, 2),
        pytest.param(REVERSER, -1, 1, marks=slow),
        pytest.param(TUMBLER, 0, 2, marks=slow),
        pytest.param(TUMBLER, 0, 0, marks=slow),
        pytest.param(TUMBLER, 0, 1, marks=slow),
    ],
)
def test_the_drift_up_a_gradient_is_that_of_linear_response(pattern, mean_cosine, order, tmp_path):
    run = make_run(heeding(pattern, order=order), CELL, agents=512, warmup=5, duration=400)
    found = drifts(Environment.of(FREE, RAMP), run, tmp_path)
    assert_mean(found[:, 1], 0.96 * expected_drift(2.5, mean_cosine, order))  # inertia and the control interval take 4%
    assert_mean(found[:, [0, 2]], 0)


def test_without_a_gradient_or_a_gain_nothing_changes():
    def end(pattern, *fields):
        return started(Environment.of(FREE, *fields), make_run(pattern, CELL, agents=20)).advance(0, np.array([900]))

    plain = end(REVERSER)
    assert np.array_equal(plain, end(heeding(REVERSER)))
    assert np.array_equal(plain, end(heeding(REVERSER), replace(RAMP, gradient=0)))
    assert np.array_equal(plain, end(heeding(REVERSER, gain=0), RAMP))
    assert not np.array_equal(plain, end(heeding(REVERSER), RAMP))


def test_a_negative_gain_repels_and_a_phase_may_have_its_own(tmp_path):
    run = Law("exponential", 1.0)
    phases = (Phase("swim", run, gain=0.0), Phase("reverse"), Phase("swim", run), Phase("reverse"))
    in_turn = tuple(replace(phase, following=(((at + 1) % 4, 1.0),)) for at, phase in enumerate(phases))
    one_way = heeding(Pattern(in_turn), gain=-5)
    found = drifts(Environment.of(FREE, RAMP), make_run(one_way, CELL, agents=256, duration=100), tmp_path)
    assert_mean(found[:, 1], 0.96 * expected_drift(-5 / 2, -1, 0))


@pytest.mark.parametrize("preset", PRESETS)
def test_a_column_with_a_shallow_gradient_gives_the_drift_of_an_endless_medium(preset, tmp_path):
    chemotaxis = replace(PRESETS[preset], memory=MEMORY)
    chemotaxis = replace(chemotaxis, gain=0.03 / (chemotaxis.sensitivity(100) * 0.001))
    environment = Environment.of(FREE, Attractant("-z", concentration=100, gradient=0.001), Column("-z", 2000))
    run = make_run(replace(REVERSER, chemotaxis=chemotaxis), CELL, agents=256, duration=100)
    assert_mean(simulated(environment, run, tmp_path).column.depths[-1] / 100, 0.96 * expected_drift(3, -1, 0))


def test_threads_and_a_resumed_state_change_no_chemotaxis():
    environment = Environment.of(Spheres.random(20, box=28), replace(RAMP, voxel_size=1), Alignment("z", rate=1))
    run = make_run(heeding(REVERSER, gain=20, order=2), agents=70)
    whole = started(environment, run).advance(0, np.array([600]))
    first, second = started(environment, run, threads=2), started(environment, run, threads=2)
    first.advance(0, np.array([237]))
    second.restore(first.state())
    assert np.array_equal(whole, second.advance(237, np.array([600])))


@pytest.mark.parametrize("engine, agents", [("native", 512), pytest.param("espresso", 40, marks=pytest.mark.espresso)])
@pytest.mark.parametrize("strength", [1, 5])
def test_an_aligned_swimmer_drifts_as_langevins_function_says(engine, agents, strength, tmp_path):
    run = make_run(rod=Rod(rotational_diffusivity=1.0), agents=agents, warmup=3, duration=20)
    environment = Environment.of(FREE, Alignment("-x", rate=strength), Settling("z", 2))
    found = drifts(environment, run, tmp_path, engine)
    assert_mean(found[:, 0], -28 * (1 / math.tanh(strength) - 1 / strength))
    assert_mean(found[:, 2], 2)


def test_an_aligned_cell_that_goes_both_ways_does_not_drift(tmp_path):
    run = make_run(REVERSER, CELL, agents=256, warmup=5, duration=20)
    assert_mean(drifts(Environment.of(FREE, Alignment(rate=2)), run, tmp_path)[:, 0], 0)


@slow
def test_small_beads_are_slowed_by_the_tortuosity(tmp_path):
    image = voxel_medium(Spheres.random(14, radius=10, box=44).pore_mask(88), 0.5, periodic=True)
    expected = np.mean(
        [1 / Attractant.solve(image, Problem("attractant", a, None)).facts["tortuosity"] for a in range(3)]
    )
    bead = Rod(length=0.4, radius=0.2, speed=0, diffusivity=20.0)
    run = Environment(image).conditions.choose_numerics(make_run(rod=bead, agents=256, duration=150), image.scales)
    result = measure(image, run, tmp_path, (5, 15))
    assert_mean(result.agent_d_eff.mean(axis=2) / 20, expected)
