"""Flows, attractants and alignment through the workflow, the command and the Python interface."""

import numpy as np
import pandas as pd
import pytest
import tifffile
from helpers import PORESWIM, call, planned_jobs, runs_in, snakemake

import poreswim
from poreswim.media.spheres import Spheres

pytestmark = pytest.mark.slow
STUDY = """
study: fields
simulation: {agents: 32, warmup: 1 s, duration: 20 s}
characterisation: {voxel_size: 1 um}
media:
  grains: {spheres: 8, sphere_radius: 10 um, box: 40 um}
  slit: {pillars: none, depth: 12 um}
swimmers:
  climber: {pattern: run_and_reverse, chemotaxis: brown_berg}
sweeps:
  - {name: carried, media: [grains, slit], swimmers: [run_and_reverse], replicas: 2, flow: {voxel_size: 1 um},
     vary: {flow.pore_velocity: [0 um/s, VELOCITY]}}
  - {name: climb, media: [grains], swimmers: [climber, run_and_reverse], replicas: 2,
     attractant: {along: -y, concentration: 100 uM, gradient: 100 uM/mm}}
  - {name: magnet, media: [slit], swimmers: [straight], replicas: 2, alignment: {rate: 2 /s}, column: {length: 50 um}}
"""


def test_a_study_with_every_field(here):
    (here / "study.yaml").write_text(STUDY.replace("VELOCITY", "30 um/s"))
    snakemake(cwd=here)
    results = here / "results/fields"
    tables = poreswim.load(results).tables
    assert tables["permeability"].set_index("medium").permeability_um2.slit == pytest.approx(12, 0.005)
    assert 1.05 < tables["tortuosity"].tortuosity.item() < tables["tortuosity"].voxel_tortuosity.item()
    carried = tables["diffusivity"].query("sweep == 'carried'")
    assert list(carried.drift_along_um_s) == pytest.approx(list(carried.flow_pore_velocity_um_s), abs=8)
    first = tables["sweep_ranking"].query("sweep == 'climb' and rank == 1").iloc[0]
    assert (first.swimmer, first.ranked_by) == ("climber", "drift_along_um_s")
    assert {"drift_carried", "drift_climb", "breakthrough_magnet"} <= {path.stem for path in results.glob("figures/*")}

    snakemake("paraview", cwd=here)
    assert b"flow_x" in (results / "paraview/grains/sample.vti").read_bytes()
    runs = runs_in(results)
    (here / "study.yaml").write_text(STUDY.replace("VELOCITY", "30 um/s, 5 um/s"))
    planned = planned_jobs(cwd=here)
    assert planned["simulate_run"] == 4 and not {"solve_field", "make_geometry"} & planned.keys()
    assert runs_in(results) == runs


def test_rank_in_a_flow_through_a_scan(here):
    tifffile.imwrite("rock.tif", Spheres.random(10, radius=10, box=48).pore_mask(48).astype(np.uint8))
    options = "--voxel-size 1um --pore-labels 1 --column 100um --flow 1m/d --along -z --agents 48 --replicas 2"
    printed = call(PORESWIM, "rank", "rock.tif", *options.split(), "--swimmers", "run_and_reverse,straight", cwd=here)
    assert "median arrival" in printed
    assert pd.read_csv("results/rock/tables/arrival.csv").retardation.between(0.3, 3).all()
    assert pd.read_csv("results/rock/tables/permeability.csv").along.item() == "z"
