import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, FREE, ROOT, call, make_run, measure, msd_at

from poreswim.analysis.csv_files import read_table, write_table
from poreswim.analysis.fit import default_window, objections
from poreswim.analysis.msd import msd_fft
from poreswim.engines.simulate import simulate
from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.observables.case import CaseResult, analyse_case
from poreswim.observables.crosscheck import compare, confirm_agreement
from poreswim.observables.spreading.ranking import ranking_table
from poreswim.support.errors import InputError, PoreswimError


@pytest.mark.parametrize("frames", [2, 3, 64, 65, 97, 193, 321])
def test_the_fft_gives_the_brute_force_msd(frames):
    track = 1e4 + np.random.default_rng(1).normal(size=(frames, 4, 3)).cumsum(axis=0)
    direct = [((track[lag:] - track[: frames - lag]) ** 2).mean(axis=0) for lag in range(frames)]
    assert msd_fft(track) == pytest.approx(np.array(direct), abs=1e-8)


def test_bursts_and_track_give_one_curve(tmp_path):
    run = make_run(agents=200, warmup=1, duration=400)
    result, rate = measure(FREE, run, tmp_path), 2 * run.dynamics.rotational_diffusivity
    for lag in (0.2, 0.25, 0.4, 0.7, 1, 10):
        msd, error = msd_at(result, lag)
        expected = 6 * 0.5274 * lag + 2 * 28**2 / rate**2 * (rate * lag + np.expm1(-rate * lag))
        assert abs(msd - expected) < 4 * error + 0.005 * expected  # the closed form leaves out inertia


def test_the_default_window():
    assert default_window(6000, 0.7) == (60, 300)
    assert default_window(200, 0.7) == (7, 35)


@pytest.mark.parametrize(
    "change, reason",
    [
        ({"exponent": 0.8}, "exponent"),
        ({"ageing": np.array([-5, -5.1, -4.9])}, "ageing"),
        ({"last_msd": 399}, "trapped"),
        ({"run_time": 30}, "run time"),
    ],
)
def test_each_condition_of_diffusive(change, reason):
    sound = {
        "exponent": 1,
        "ageing": np.array([1.0, -1, 0.5]),
        "last_msd": 1e4,
        "rod_length": 2,
        "run_time": 1,
        "window": (60, 300),
    }
    assert objections(**sound) == []
    (objection,) = objections(**sound | change)
    assert reason in objection


def test_a_window_beyond_the_run_leaves_the_msd_and_says_why_there_is_no_fit(tmp_path):
    result = measure(FREE, make_run(agents=3, duration=5), tmp_path, (7, 35))
    assert np.isnan(result.d_eff) and not result.diffusive and "window ends at 35 s" in result.note
    assert np.isfinite(result.msd).all() and np.isnan(result.d_eff_error)


def ranking_of(folder, **values):
    stored, cases = CaseResult.load(DATA / "format_1" / "fit.npz"), []
    stored = replace(stored, msd=np.tile(stored.lags, (len(stored.msd), 1)), half_d_eff=np.ones_like(stored.half_d_eff))
    for name, replicas in values.items():
        replace(stored, agent_d_eff=np.reshape(replicas, (-1, 1, 1)), diffusive=True).save(folder / f"{name}.npz")
        cases.append({"key": {"medium": "1e3", "swimmer": name}, "varied": [], "fit": folder / f"{name}.npz"})
    write_table(ranking_table(cases), folder / "ranking.csv")
    return read_table(folder / "ranking.csv").fillna("")


def test_ties_are_judged_by_paired_differences(tmp_path):
    geometry = np.array([50.0, 100, 150])
    ranking = ranking_of(
        tmp_path, best=np.add(geometry, [3, 3.1, 2.9]), second=geometry, NA=np.add(geometry, [-2, 2, -1])
    )
    assert list(ranking.swimmer) == ["best", "second", "NA"] and set(ranking.medium) == {"1e3"}
    assert list(ranking.tied_with) == ["NA", "NA", "best; second"] and not ranking.rank_certain.any()


def test_too_noisy_to_tell_is_not_a_tie(tmp_path):
    scatter = np.array([1.0, -1, 0, 2, -2, 1, -1])
    ranking = ranking_of(tmp_path, stuck=173 + scatter, straight=[172.0] * 6 + [28], tumble=116 - scatter)
    assert list(ranking.tied_with) == ["", "", ""] and not ranking.rank_certain.any()
    assert list(ranking.unclear_with) == ["straight", "stuck; tumble", "straight"]


def test_the_crosscheck_notices_a_wrong_speed_or_rotational_friction(tmp_path, monkeypatch):
    def result_of(**changes):
        return measure(FREE, make_run(agents=128, warmup=4, duration=24, **changes), tmp_path, (2.5, 8))

    def verdict(one, other):
        return confirm_agreement(pd.DataFrame(compare(one, other)).assign(swimmer="straight", medium="bulk"))

    right, dynamics = result_of(), make_run().dynamics
    assert "agree" in verdict(right, result_of(seed=2))
    with pytest.raises(PoreswimError, match="disagree"):
        verdict(right, result_of(seed=2, rod=Rod(speed=30.8)))
    monkeypatch.setattr(Run, "dynamics", replace(dynamics, rotational_friction=1.3 * dynamics.rotational_friction))
    with pytest.raises(PoreswimError, match="disagree"):
        verdict(right, result_of(seed=2))


def test_the_python_example(tmp_path):
    words = call(sys.executable, ROOT / "docs/examples/medium_to_diffusivity.py", cwd=tmp_path).split()
    assert 50 < float(words[2]) < 70  # 59 in ESPResSo's reference run, in another geometry


def test_replicas_with_different_settings_are_not_averaged(tmp_path):
    runs = [make_run(rod=Rod(speed=speed), agents=2, duration=1) for speed in (28, 10)]
    with pytest.raises(InputError, match="different settings"):
        analyse_case([simulate(FREE, run, tmp_path / f"{at}.h5md") for at, run in enumerate(runs)])
