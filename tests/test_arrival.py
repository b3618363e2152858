"""From a column's runs to its tables, its ranking, its figure and the report."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from helpers import PORESWIM, assert_mean, call
from scipy import stats

import poreswim
from poreswim.observables.arrival.result import Passage
from poreswim.study.plan import load_plan

WATER = poreswim.Spheres.random(0)
BEAD = {"pattern": "straight", "speed": "0 um/s", "diffusivity": "5 um^2/s"}
STUDY = """
study: s
simulation: {agents: 40, duration: 60 s}
characterisation: {voxel_size: 1 um}
media: {rock: {spheres: 30, box: 30 um}}
swimmers:
  slow: {pattern: run_and_reverse, speed: 4 um/s}
  sticky: {pattern: run_and_reverse, attachment_rate: 5 /s}
  dead: {pattern: straight, speed: 0}
sweeps:
  - name: through
    media: [rock]
    swimmers: [reverse_when_stuck, slow, sticky, dead]
    replicas: 3
    vary: {column.length: [30 um, 60 um]}
"""


def passage(times):
    return Passage(times, 1.0, 10.0, math.nan, np.zeros(1), np.zeros((len(times), 1, 2, 21)), np.zeros(len(times)), "")


def test_the_tables_give_the_inverse_gaussian():
    found = poreswim.column(
        WATER, BEAD, column_length="30 um", settling={"along": "-z", "speed": "3 um/s"}, replicas=12, progress=False
    )
    exact = stats.invgauss(10 / 90, scale=90)
    assert found.arrived == 1 and found.log_removal == 0 and math.isnan(found.retardation) and not found.warnings
    assert abs(found.mean_arrival - 10) < 4 * found.mean_arrival_error < 1
    assert abs(found.median_arrival - exact.median()) < 4 * found.median_arrival_error < 1
    curve = found.breakthrough
    assert np.abs(curve.arrived - exact.cdf(curve.time_s)).max() < 1.95 / np.sqrt(1200)  # Kolmogorov's, at 0.1%
    inside = found.profile.groupby("time_s").fraction.sum()
    assert inside[10] + curve.set_index("time_s").arrived[10] == pytest.approx(1)


def test_a_run_that_is_too_short_gives_no_median_or_mean():
    with pytest.warns(poreswim.PoreswimWarning, match="no median or mean: only"):
        found = poreswim.column(WATER, BEAD, column_length="30 um", duration="40 s", progress=False)
    assert 0 < found.arrived < 0.5 and np.isnan([found.median_arrival, found.mean_arrival, found.log_removal]).all()
    found = poreswim.column(WATER, BEAD, column_length="30 um", duration="120 s", progress=False)
    assert found.median_arrival < 120 and math.isnan(found.mean_arrival) and "no mean" in repr(found)


def test_the_medians_error_is_honest_even_if_some_replicas_have_no_median():
    random = np.random.default_rng(0)
    misses = []
    for _ in range(400):
        times = random.exponential(1, (8, 50))
        found = passage(np.where(times < 0.9, times, np.inf))
        misses.append((found.median - math.log(2)) / stats.sem(found.replica_medians))
    assert_mean(np.abs(misses) < stats.t(7).ppf(0.975), 0.95)


@pytest.mark.slow
def test_a_study_of_columns_ranks_everyone_and_says_who_is_first(here):
    (here / "s.yaml").write_text(STUDY)
    call(PORESWIM, "run", "s.yaml", cwd=here)
    results = here / "results/s"
    ranking = pd.read_csv(results / "tables/sweep_ranking.csv").query("column_length_um == 60").set_index("swimmer")
    assert list(ranking["rank"]) == [1, 2, 3, 4] and ranking.rank_certain.iloc[0]
    assert list(ranking.ranked_by[["reverse_when_stuck", "dead"]]) == ["median_arrival_s", "mean_depth_um"]
    sticky = pd.read_csv(results / "tables/arrival.csv").query("swimmer == 'sticky'").iloc[0]
    assert sticky.attached + sticky.arrived == pytest.approx(1) and sticky.log_removal == pytest.approx(
        -np.log10(sticky.arrived)
    )
    answer = re.search('id="answer">(.*)', (results / "summary.html").read_text())[1]
    assert (
        answer.startswith("<b>reverse_when_stuck</b> arrives first")
        and (results / "figures/breakthrough_through.pdf").exists()
    )
    assert poreswim.load(results).plot().axes


@pytest.mark.slow
def test_rank_takes_a_column_and_the_users_own_cells(here):
    np.save("rock.npy", poreswim.Spheres.random(40, box=40, seed=5).pore_mask(80))
    (here / "mine.yaml").write_text(
        STUDY.replace("  sticky:", "  # sticky:").replace("  dead:", "  # dead:").replace(", sticky, dead", "")
    )
    image = ["rock.npy", "--voxel-size", "0.5um", "--pore-labels", 1, "--periodic", "--agents", 32, "--replicas", 3]
    cells = ["--swimmers", "e_coli,straight,mine.yaml", "--speed", "15um/s", "--length", "3um", "--radius", "0.5um"]
    printed = call(PORESWIM, "rank", *image, *cells, "--column", "50um", "--along", "z", cwd=here)
    assert "median arrival time" in printed
    assert set(pd.read_csv("results/rock/tables/sweep_ranking.csv").swimmer) == {"e_coli", "straight", "slow"}
    assert {(case.swimmer.rod.speed, case.swimmer.rod.length) for case in load_plan("rock.yaml").cases} == {(15, 3)}
