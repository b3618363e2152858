"""The native engine against stored runs of ESPResSo 4.2, in the same geometries."""

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, make_run, measure, msd_at

from poreswim.media.centres import read_centres
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Rod

CASES = pd.read_csv(DATA / "reference" / "espresso.csv").to_dict("records")


def z_scores(case, folder, rod=None):
    medium = Spheres(read_centres(DATA / "reference" / case["centres"]))
    run = make_run(
        case["pattern"], rod, agents=2 * case["agents"], warmup=case["warmup_s"], duration=case["duration_s"]
    )
    result, scores = measure(medium, run, folder), []
    for lag in (0.1, 1, 10):
        msd, error = msd_at(result, lag)
        scores.append((msd - case[f"msd_{lag}s"]) / np.hypot(error, case[f"msd_{lag}s_sem"]))
    return np.array(scores)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['pattern']}-{case['centres']}")
def test_the_msd_is_espressos(case, tmp_path):
    assert np.abs(z_scores(case, tmp_path)).max() < 4


@pytest.mark.parametrize("wrong", [Rod(speed=28 * 1.02), Rod(radius=0.38)])
def test_a_slightly_wrong_rod_would_fail(wrong, tmp_path):
    assert np.abs(z_scores(CASES[7], tmp_path, wrong)).max() > 4
