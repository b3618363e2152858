import numpy as np
import pytest
from helpers import FREE, ROOT, assert_mean, make_run, measure, started

from poreswim.model import theory
from poreswim.model.rod import Fluid, Rod
from poreswim.motility.free_space import free_spreading
from poreswim.study.patterns import built_in_pattern
from poreswim.study.plan import load_plan

SIZE = {"agents": 1600, "warmup": 2, "duration": 200}


def assert_diffusivity(result, expected, rounding=0.0):
    assert 4 * result.d_eff_agent_error < 0.04 * expected
    assert abs(result.d_eff - expected) < 4 * result.d_eff_agent_error + rounding
    assert result.diffusive or "ageing" in result.note


@pytest.mark.parametrize(
    "pattern, expected, rounding",
    [
        ("straight", 184.1, 0.05),
        ("reverse_when_stuck", 184.1, 0.05),
        ("run_and_reverse", 76.9, 0.05),
        ("run_reverse_flick", 82, 0.5),
        ("run_and_tumble", 122, 0.5),
    ],
)
def test_the_five_patterns(pattern, expected, rounding, tmp_path):
    assert_diffusivity(measure(FREE, make_run(pattern, **SIZE), tmp_path, (5, 15)), expected, rounding)


@pytest.mark.parametrize("run_time", [np.inf, 0.4])
def test_another_rod_in_another_fluid(run_time, tmp_path):
    pattern = "straight" if np.isinf(run_time) else built_in_pattern("run_and_reverse", run_time=f"{run_time} s")
    run = make_run(pattern, Rod(1.6, 0.3, 15), Fluid(310, 1.3), **SIZE)
    expected = theory.run_and_reverse_diffusivity(run.dynamics, 15, run_time)
    assert_diffusivity(measure(FREE, run, tmp_path, (5, 15)), expected)


def test_passive_rods_diffuse_and_rotate(tmp_path):
    run = make_run(rod=Rod(speed=0), agents=2000, duration=10)
    result = measure(FREE, run, tmp_path, (0.1, 0.5))
    assert_mean(result.agent_d_eff.mean(axis=2), 0.5274)
    directors = started(FREE, run).advance(0, np.arange(0, 2001, 100))[1]
    relaxation = run.dynamics.inertia / run.dynamics.rotational_friction
    assert_mean((directors[1:] * directors[:-1]).sum(axis=2).mean(axis=0), np.exp(-2 * 0.7120 * (0.5 - relaxation)))


@pytest.mark.parametrize(
    "pattern, expected",
    [("straight", 184.1), ("run_and_reverse", 76.9), ("run_reverse_flick", 82), ("run_and_tumble", 122)],
)
def test_renewal_theory_for_any_pattern(pattern, expected):
    swum = free_spreading(built_in_pattern(pattern), 28, 2 * 0.7120).diffusivity
    assert 0.5274 + swum == pytest.approx(expected, abs=0.2)


def test_tumbles_turn_as_attempted(tmp_path):
    count, attempted, actual = (
        measure(FREE, make_run("run_and_tumble", agents=800, duration=50), tmp_path).turn_sums[0].T
    )
    assert_mean(count, 50 / 1.1)
    assert_mean(np.degrees(attempted / count), 54.5)
    assert 0.95 < actual.sum() / attempted.sum() < 1


def test_the_example_patterns(tmp_path):
    swimmers = load_plan(ROOT / "config/examples/own_patterns.yaml").swimmer_at
    rate = 2 * 0.7120

    def result_of(name):
        return measure(FREE, make_run(swimmers[name].pattern, agents=1000, warmup=5, duration=150), tmp_path, (4, 12))

    # Renewal theory: a run keeps `kept` of its direction, and what follows it keeps `carried`.
    def renewal(carried, pause):
        kept = 1 / (1 + rate)
        return 0.5274 + 28**2 / 3 / (1 + pause) * kept / (1 - kept * carried)

    stop_and_go = renewal((1 + rate * 0.5 / 3) ** -3, 0.5)
    tumble_or_reverse = renewal(-0.5 + 0.5 / (1 + (rate + 10) * 0.1), 0.05)
    for name, expected in (
        ("stop_and_go", stop_and_go),
        ("run_and_tumble_or_reverse", tumble_or_reverse),
        ("reverse_when_slow", 184.1),
    ):
        assert 0.5274 + free_spreading(swimmers[name].pattern, 28, rate).diffusivity == pytest.approx(expected, 1e-3)
        assert_mean(result_of(name).agent_d_eff.mean(axis=2), expected)
