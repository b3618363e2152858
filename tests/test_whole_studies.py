"""Kills, installs and rankings, as users meet them."""

import os
import random
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import tifffile
from helpers import PORESWIM, ROOT, call, snakemake, snakemake_command, tables_in

from poreswim.media.spheres import Spheres
from poreswim.trajectories.h5md import Trajectory

pytestmark = pytest.mark.slow
STUDY = """
study: small
checkpoint_every: 0.2 s
simulation: {agents: 100, warmup: 10 s, duration: DURATION}
media: {tight: {spheres: 30, box: 25 um}}
sweeps: [{name: a, media: [tight], swimmers: [run_and_tumble, reverse_when_stuck], replicas: 1}]
"""
TARGETS = [f"results/small/tables/{name}.csv" for name in ("msd", "turns", "replicas")]


def test_ten_kills_change_no_table(tmp_path):
    calm, killed = tmp_path / "calm", tmp_path / "killed"
    for folder in (calm, killed):
        folder.mkdir()
        (folder / "study.yaml").write_text(STUDY.replace("DURATION", "5000 s"))
    snakemake(*TARGETS, cwd=calm)
    pace = min(Trajectory(path).attributes["wall_time_s"] for path in calm.rglob("*.h5md"))
    moments, printed = random.Random(1), ""

    def checkpoints():
        return {path.stat().st_mtime_ns for path in killed.glob("results/*/runs/*/*/*/*/state.npz")}

    for kill in range(10):
        command, before = snakemake_command(*TARGETS), checkpoints()
        process = subprocess.Popen(command, cwd=killed, start_new_session=True, stderr=subprocess.PIPE, text=True)
        for line in process.stderr:
            if "simulate_run:" in line:
                break
        while kill % 3 and checkpoints() == before and process.poll() is None:  # the others hit a job's start
            time.sleep(0.02)
        time.sleep(moments.uniform(0, pace / 15))
        assert process.poll() is None
        os.killpg(process.pid, signal.SIGKILL)
        printed += process.communicate()[1]
    printed += snakemake(*TARGETS, cwd=killed)
    assert "resumed at" in printed and "starting afresh" not in printed
    assert tables_in(killed) == tables_in(calm)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_in_a_folder_with_an_awkward_name(source, tmp_path):
    folder, site = tmp_path / "mes résultats", tmp_path / "site"
    folder.mkdir()
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", cwd=ROOT)
        (package,) = (tmp_path / "dist").glob("*.whl")
    else:
        package = f"git+{ROOT.as_uri()}"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, package, cwd=tmp_path)
    (folder / "étude.yaml").write_text(STUDY.replace("DURATION", "40 s"))
    command = [site / "bin/poreswim", "run", "étude.yaml"]
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site / "poreswim/_workflow") in call(*command, "-n", **options)
    assert "The results are in" in call(*command, **options)
    assert pd.read_csv(folder / "results/small/tables/diffusivity.csv").d_eff_um2_s.gt(0).all()


def test_rank_with_a_search(tmp_path):
    pore = Spheres.random(40, box=30).pore_mask(60)
    tifffile.imwrite(tmp_path / "my rock.tif", np.where(pore, 10, 200).astype(np.uint8))
    options = ["--voxel-size", "0.5um", "--agents", 32, "--duration", "80s", "--warmup", "5s", "--replicas", 2]
    assert "10 (" in call(PORESWIM, "rank", "my rock.tif", *options, cwd=tmp_path, ok=False)
    printed = call(PORESWIM, "rank", "my rock.tif", "--pore-range", "0:89", "--optimise", *options, cwd=tmp_path)
    assert f"porosity {pore.mean():.4f}" in printed
    ranking = pd.read_csv(tmp_path / "results/my_rock/tables/ranking.csv")
    assert list(ranking["rank"]) == list(range(1, 10)) and ranking.swimmer[0].startswith("reverse_when_stuck")
    search = pd.read_csv(tmp_path / "results/my_rock_search/tables/replicas.csv")
    final = pd.read_csv(tmp_path / "results/my_rock/tables/replicas.csv")
    assert not set(search.d_eff_um2_s) & set(final.d_eff_um2_s)
    assert (tmp_path / "results/my_rock/figures/ranking.png").exists()
    assert "Nothing to be done" in call(PORESWIM, "run", "my_rock.yaml", cwd=tmp_path)
    tifffile.imwrite(tmp_path / "my-rock.tif", pore.astype(np.uint8))
    assert "Give --name" in call(PORESWIM, "rank", "my-rock.tif", "--pore-labels", 1, *options, cwd=tmp_path, ok=False)


def test_rank_lengthens_what_has_not_settled_and_goes_on_from_there(tmp_path):
    np.save(tmp_path / "rock.npy", Spheres.random(75, box=40, seed=5).pore_mask(80))
    options = ["rock.npy", "--voxel-size", "0.5um", "--pore-labels", 1, "--periodic", "--agents", 16, "--replicas", 2]

    def durations(budget):
        printed = call(PORESWIM, "rank", *options, "--budget", budget, cwd=tmp_path)
        assert "5?" in printed and "have not settled" in printed  # straight swimmers are caught, one by one
        return pd.read_csv(tmp_path / "results/rock/tables/diffusivity.csv").set_index("swimmer").recorded_s

    assert set(durations("1 s")) == {400}
    longer = durations("75 s")
    assert longer.straight > 400 and longer.min() == 400
    assert durations("1 s").equals(longer) and not list(tmp_path.glob("rock.*.yaml"))
