"""The trend of a D_eff, and what a rank rests on."""

import math

import numpy as np
import pytest
from helpers import make_run, measure

from poreswim.media.spheres import Spheres
from poreswim.observables.ranks import ERRORS, TREND, VOXELS, Score, cause_of_doubt
from poreswim.observables.spreading.trend import ageing_factor, lag_factor, trend_of

LAGS = np.geomspace(1, 200, 200)


def test_the_change_with_the_lag_is_that_of_the_slope():
    assert lag_factor(LAGS, 6 * LAGS + 50, (5, 25)) == pytest.approx(1)
    assert lag_factor(LAGS, LAGS**0.8, (5, 25)) == pytest.approx(4**-0.2, rel=0.01)
    assert lag_factor(LAGS, LAGS**0.8, (16, 80)) == pytest.approx(4**-0.2, rel=0.01)
    assert lag_factor(LAGS, LAGS**0.8, (40, 200)) == pytest.approx(2**-0.2, rel=0.01)
    assert math.isnan(lag_factor(LAGS, 1 / LAGS, (5, 25)))


@pytest.mark.parametrize("mobility", [lambda age: np.exp(-age / 800), lambda age: age**-0.3, lambda age: 1 + 0 * age])
def test_ageing_is_foreseen_for_either_kind_of_trap(mobility):
    values = mobility(40 + np.arange(1600) + 0.5)
    real = values.mean() / values[:400].mean() - 1
    foreseen = ageing_factor(values[:400].reshape(2, -1).mean(axis=1), 40, 400) - 1
    assert abs(foreseen - real) < min(0.05 + abs(real) / 3, 0.001 + abs(real) / 2)


@pytest.mark.parametrize("pattern, ages", [("run_and_tumble", True), ("run_and_reverse", False)])
def test_the_trend_foretells_a_run_four_times_as_long(pattern, ages, tmp_path):
    medium = Spheres.random(130, box=40, seed=3)
    short = measure(medium, make_run(pattern, agents=384, warmup=10, duration=100), tmp_path, (3, 12))
    long = measure(medium, make_run(pattern, agents=384, warmup=10, duration=400, seed=2), tmp_path, (12, 48))
    real = long.d_eff / short.d_eff - 1
    noise = math.hypot(long.d_eff_agent_error, short.d_eff_agent_error) / short.d_eff
    assert abs(trend_of(short)[0] - real) < abs(real) / 3 + 3 * noise and (real < -0.3) == ages


def test_a_rank_rests_on_the_first_cause_that_could_undo_it():
    def score(value, **ranges):
        return Score(value, np.zeros(0), **ranges)

    assert cause_of_doubt(score(10), score(9), margin=-0.1) == cause_of_doubt(score(10), score(9), math.nan) == ERRORS
    assert cause_of_doubt(score(10, trend=(9.6, 9.8)), score(9), margin=0.5) == ""
    assert cause_of_doubt(score(10, trend=(8, 9)), score(9), margin=0.5) == TREND
    assert cause_of_doubt(score(10, trend=(8, 8.1)), score(9, trend=(7.1, 7.2)), margin=0.5) == ""  # they sink together
    assert cause_of_doubt(score(10, trend=(8, 9)), score(9, voxels=(9, 12)), margin=0.5) == VOXELS
