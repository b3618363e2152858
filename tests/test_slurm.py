import re
import shutil
import subprocess

import pytest
from helpers import PORESWIM, call, tables_in
from slurm_node import OURS, one_node_cluster, refuse_a_real_cluster, slurm, wait_for

from poreswim.trajectories.h5md import Trajectory

STUDY = """
study: small
checkpoint_every: 0.5 s
simulation: {agents: 100, warmup: 10 s, duration: 2000 s}
characterisation: {voxel_size: 0.8 um}
media: {tight: {spheres: 30, box: 25 um}}
sweeps: [{name: a, media: [tight], swimmers: [run_and_tumble, reverse_when_stuck], replicas: 1}]
"""
PROFILE = [
    *("--profile", "slurm", "--default-resources", "slurm_partition=test"),
    # This cluster has no accounting database, and the test is impatient.
    *("--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
]


@pytest.fixture(scope="module")
def cluster():
    with one_node_cluster():
        yield


def test_a_machine_with_its_own_slurm_is_left_alone(tmp_path, monkeypatch):
    for name in ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JOB_ID"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "slurm.conf").write_text(OURS)
    refuse_a_real_cluster([tmp_path / "slurm.conf"])
    (tmp_path / "slurm.conf").write_text("ClusterName=theirs")
    with pytest.raises(RuntimeError, match="SLURM of its own"):
        refuse_a_real_cluster([tmp_path / "slurm.conf"])


@pytest.mark.slurm
def test_a_cancelled_job_is_retried_and_the_tables_are_the_local_ones(cluster, tmp_path):
    local, queued = tmp_path / "local", tmp_path / "queued"
    for folder in (local, queued):
        folder.mkdir()
        (folder / "study.yaml").write_text(STUDY)
    command = [PORESWIM, "run", "study.yaml", "tables", "--config", "seed=2", "agent={speed: 27 um/s}"]
    call(*command, cwd=local)
    with (
        (tmp_path / "log").open("w") as log,
        subprocess.Popen([*command, *PROFILE], cwd=queued, stderr=log) as process,
    ):
        try:
            wait_for(lambda: process.poll() is not None or list(queued.rglob("state.npz")), "a checkpoint", 400)
            running = slurm("squeue", "--noheader", "--states=RUNNING", "--format=%i %k")
            cancelled = re.search(r"(\d+) .*simulat", running)
            assert cancelled, running + (tmp_path / "log").read_text()
            slurm("scancel", cancelled[1])
            assert process.wait(600) == 0, (tmp_path / "log").read_text()
        finally:
            process.terminate()
    assert tables_in(queued) == tables_in(local)
    assert any("resumed at" in log.read_text() for log in queued.glob("results/small/logs/simulate_run/**/*.log"))
    jobs = slurm("squeue", "--noheader", "--states=ALL", "--sort=i", "--format=%T %C %m %l %k").splitlines()
    first, second = (job.split() for job in jobs if "simulat" in job)  # both runs went in one batch, twice
    assert (first[:2], second[:2]) == (["CANCELLED", "1"], ["COMPLETED", "1"])
    assert int(second[2].rstrip("M")) == 2 * int(first[2].rstrip("M"))
    assert int(second[3].split(":")[0]) == 2 * int(first[3].split(":")[0])


@pytest.mark.slurm
def test_a_forced_run_is_computed_again_on_a_node(cluster, tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY.replace("duration: 2000 s", "duration: 2 s"))
    run = "results/small/runs/native/tight/run_and_tumble/replica_1.h5md"
    call(PORESWIM, "run", "study.yaml", run, cwd=tmp_path)
    before = (tmp_path / run).read_bytes()
    call(PORESWIM, "run", "study.yaml", run, "-f", *PROFILE, cwd=tmp_path, timeout=600)
    assert (tmp_path / run).read_bytes() != before


@pytest.mark.slurm
@pytest.mark.skipif(not shutil.which("pypresso"), reason="pypresso is not on the PATH")
def test_an_espresso_job_goes_through_the_profile(cluster, tmp_path):
    study = STUDY.replace("agents: 100, warmup: 10 s, duration: 2000 s", "agents: 5, warmup: 0 s, duration: 1 s")
    (tmp_path / "study.yaml").write_text(study + "engine: espresso\n")
    call(PORESWIM, "run", "study.yaml", "msd.csv", *PROFILE, cwd=tmp_path, timeout=600)
    assert {Trajectory(path).attributes["engine"] for path in tmp_path.rglob("replica_1.h5md")} == {"ESPResSo"}
