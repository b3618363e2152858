"""Each verdict, each way, on made-up tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

from poreswim.analysis.csv_files import read_table
from poreswim.paper.claims.evidence import FLICK, REVERSE, STRAIGHT, TUMBLE, WHEN_STUCK, Evidence
from poreswim.paper.claims.table import claims_table
from poreswim.study.plan import load_plan

RADII = [np.inf, 12, 6, 4, 2, 1.6, 1.2]
RUN_TIMES = [0.1, 0.3, 1, 3, 10, 30]


def as_in_the_paper():
    return {
        "pore_size": {
            STRAIGHT: [183, 170, 60, 5, 0.1, 0.1, 0.1],
            TUMBLE: [88, 86, 80, 55, 1, 0.1, 0.1],
            FLICK: [80, 78, 70, 52, 22, 10, 1],
            REVERSE: [74, 72, 65, 50, 20, 9, 0.9],
            WHEN_STUCK: [184, 180, 160, 120, 50, 20, 2],
        },
        "run_time": {
            6: {
                TUMBLE: [30, 60, 90, 110, 100, 60],
                REVERSE: [10, 30, 65, 100, 120, 90],
                FLICK: [9, 25, 60, 95, 110, 85],
            },
            4: {TUMBLE: [20, 40, 45, 30, 20, 10], REVERSE: [10, 30, 50, 80, 60, 40], FLICK: [9, 25, 48, 70, 55, 35]},
            2: {TUMBLE: [0.5, 1, 0.5, 0.3, 0.2, 0.1], REVERSE: [5, 15, 20, 15, 8, 4], FLICK: [4, 12, 18, 14, 7, 3]},
        },
        "turn_ratio": [1, 1, 0.95, 0.85, 0.4, 0.3, 0.2],
        "connected": [1, 1, 1, 0.99, 0.97, 0.7, 0.1],
        "middle_exponent": 0.7,
        "small_angles": 0.7,
        "large_spheres": 1.0,
    }


def evidence_of(world, noise):
    cases, replicas, msd = [], [], []

    def add(sweep, radius, swimmer, value, run_time=1.0, turn_ratio=1.0):
        key = {"sweep": sweep, "medium": f"r{radius}", "swimmer": swimmer, "run_time_s": run_time}
        cases.append({**key, "pore_radius_um": radius, "trapped": False, "window_start_s": 60, "window_end_s": 300})
        # The scatter has mean zero, so that it widens the errors and leaves the means alone.
        scatter = noise * np.random.default_rng(len(cases)).permutation([-1, -0.5, 0, 0.5, 1])
        replicas.extend(
            {**key, "replica": at, "d_eff_um2_s": value * (1 + each), "turn_ratio": turn_ratio + each}
            for at, each in enumerate(scatter)
        )
        return key

    for swimmer, values in world["pore_size"].items():
        for radius, value, ratio in zip(RADII, values, world["turn_ratio"], strict=True):
            key = add("pore_size", radius, swimmer, value, turn_ratio=ratio)
            lags = np.array([0.005, 0.1, 1, 10, 1000])
            curve = np.exp(np.cumsum([0, *(np.diff(np.log(lags)) * [2, 1, world["middle_exponent"], 1])]))
            msd += [
                {**key, "lag_s": lag, "msd_um2": at, "msd_agent_sem_um2": noise * at}
                for lag, at in zip(lags, curve, strict=True)
            ]
        add("large_spheres", 6, swimmer, values[2] * world["large_spheres"])
    for radius, curves in world["run_time"].items():
        for swimmer, values in curves.items():
            for run_time, value in zip(RUN_TIMES, values, strict=True):
                add("run_time", radius, swimmer, value, run_time)
    media = {
        "medium": [f"r{radius}" for radius in RADII],
        "connected_fraction": world["connected"],
        "connected_fraction_sem": noise / 2,
        "geometries": 5,
    }
    angles = {
        "sweep": "pore_size",
        "medium": "r2",
        "swimmer": TUMBLE,
        "actual_deg": [10, 90],
        "density": [world["small_angles"], 1 - world["small_angles"]],
    }
    return Evidence(*map(pd.DataFrame, (cases, replicas, media, msd, angles)))


def verdicts(world, noise=0.002):
    return claims_table(evidence_of(world, noise)).set_index("claim").verdict


def test_every_claim_can_hold():
    assert verdicts(as_in_the_paper()).to_dict() == dict.fromkeys(range(1, 14), "holds")


@pytest.mark.parametrize(
    "claim, path, value",
    [
        (1, ("pore_size", TUMBLE, 0), 122),
        (2, ("pore_size", FLICK, 0), 60),
        (3, ("middle_exponent",), None),
        (4, ("pore_size", STRAIGHT), [183, 170, 150, 100, 60, 40, 30]),
        (5, ("pore_size", TUMBLE), [88, 86, 50, 30, 1, 0.1, 0.1]),
        (6, ("turn_ratio",), [1, 1, 1, 1, 0.89, 0.5, 0.2]),
        (6, ("small_angles",), 0.3),
        (7, ("pore_size", FLICK, 4), 10),
        (8, ("pore_size", WHEN_STUCK, 4), 10),
        (9, ("connected",), [1, 1, 1, 0.99, 0.98, 0.97, 0.9]),
        (10, ("run_time", 2, REVERSE), [5, 6, 7, 8, 9, 10]),
        (11, ("run_time", 4, TUMBLE), [20, 40, 60, 90, 70, 10]),
        (12, ("run_time", 6, FLICK, 4), 140),
        (13, ("large_spheres",), 0.5),
    ],
)
def test_every_claim_can_differ(claim, path, value):
    world = inner = as_in_the_paper()
    for step in path[:-1]:
        inner = inner[step]
    inner[path[-1]] = 1.0 if value is None else value
    evidence = evidence_of(world, 0.002)
    if claim == 3:
        evidence.msd["msd_um2"] *= evidence.msd.lag_s.clip(upper=60) ** 0.2
    assert claims_table(evidence).verdict[claim - 1] == "differs"


def test_every_claim_can_be_undecided():
    assert set(verdicts(as_in_the_paper(), noise=0.9)) == {"undecided"}
    evidence = evidence_of(as_in_the_paper(), 0.002)
    evidence = replace(evidence, replicas=evidence.replicas.query("replica == 0"))
    assert claims_table(evidence).verdict[7] == "undecided"


def test_a_curve_without_a_peak_refutes_claim_10():
    world = as_in_the_paper()
    world["run_time"] = {at: dict.fromkeys((TUMBLE, REVERSE, FLICK), (10, 20, 30, 40, 50, 60)) for at in (6, 4, 2)}
    assert verdicts(world)[10] == "differs"


def test_what_lies_off_the_grid_decides_nothing():
    world = as_in_the_paper()
    world["turn_ratio"] = [1, 0.5, 0.5, 0.4, 0.4, 0.3, 0.2]
    world["run_time"][4][TUMBLE] = [1] * 6
    evidence = evidence_of(world, 0.002)
    narrow = {
        name: getattr(evidence, name).query("medium != 'r12' and run_time_s >= 1")
        for name in ("diffusivity", "replicas")
    }
    table = claims_table(replace(evidence, **narrow, msd=evidence.msd.query("lag_s >= 0.1"))).set_index("claim")
    assert set(table.verdict[[3, 4, 6, 11]]) == {"undecided"}


def test_claim_11_finds_the_end_of_a_lead_that_starts_late():
    world = as_in_the_paper()
    world["run_time"][6][TUMBLE][0] = 5
    assert verdicts(world)[11] == "holds"


def test_two_media_may_have_the_same_pore_radius():
    evidence = evidence_of(as_in_the_paper(), 0.002)
    evidence.diffusivity.replace({"pore_radius_um": {12: 6}}, inplace=True)
    assert claims_table(evidence).verdict[8] == "holds"


def test_a_study_without_the_sweeps_says_what_is_missing():
    evidence = evidence_of(as_in_the_paper(), 0.002)
    evidence.diffusivity["sweep"] = "mine"
    table = claims_table(evidence)
    assert set(table.verdict) == {"undecided"} and table.measured.str.startswith("not measured: needs").all()


def test_the_kept_paper_study_is_whole_and_gives_its_kept_claims():
    kept = ROOT / "docs" / "paper"
    evidence = Evidence(**{name: read_table(kept / f"tables/{name}.csv") for name in Evidence.__annotations__})
    planned = sorted((case.sweep, case.medium_name, case.replicas) for case in load_plan(kept / "paper.yaml").cases)
    assert sorted(evidence.diffusivity[["sweep", "medium", "replicas"]].itertuples(index=False)) == planned
    assert claims_table(evidence).values.tolist() == read_table(kept / "tables/claims.csv").values.tolist()
