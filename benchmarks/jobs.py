"""`python -m benchmarks.jobs`: time and memory of whole jobs, through the workflow on one core.

With a study file, and perhaps options for Snakemake, it runs that here and prints each rule's peak memory instead.
"""

import re
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

import psutil

from benchmarks.scene import MOVING, PRESSED
from poreswim.cli.workflow import ROOT
from poreswim.model.settings import Simulation

STUDY = """
study: bench
simulation: {{agents: 100, warmup: {warmup} s, duration: {duration} s}}
media: {{tight: {{spheres: 1200}}}}
sweeps: [{{name: bench, media: [tight], swimmers: [{pattern}], replicas: 1}}]
"""


def watch(command: list[str], folder: str) -> dict[str, tuple[float, float, float]]:
    """For each folder of logs: when its process began and was last seen, and its peak memory in MB."""
    jobs: dict[str, tuple[float, float, float]] = {}
    workflow = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while workflow.poll() is None:
        try:
            for child in workflow.children(recursive=True):
                # A forked job has its parent's command line, so its log tells what it is.
                if script := re.search(r"/logs/(\w+)[/.]", " ".join(file.path for file in child.open_files())):
                    began, _, peak = jobs.get(script[1], (time.time(), 0.0, 0.0))
                    jobs[script[1]] = (began, time.time(), max(peak, child.memory_info().rss / 1e6))
        except psutil.Error:  # it ended while we looked
            continue
        time.sleep(0.03)
    if workflow.returncode:
        sys.exit("the workflow failed")
    return jobs


def run(pattern: str, simulation: Simulation) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(
            STUDY.format(pattern=pattern, warmup=simulation.warmup, duration=simulation.duration)
        )
        options = ["-s", str(ROOT / "Snakefile"), "--cores", "1", "--configfile", "study.yaml"]
        jobs = watch([sys.executable, "-m", "snakemake", "results/bench/tables/msd.csv", *options], folder)
        log = next(Path(folder).glob("results/bench/logs/simulate_run/**/*.log")).read_text()
        size = next(Path(folder).rglob("*.h5md")).stat().st_size / 1e6
        tabulated = Path(folder, "results/bench/tables/msd.csv").stat().st_mtime
    first_step = datetime.fromisoformat(re.search("(.*) first step", log)[1]).timestamp()
    (began, ended, memory), fit = jobs["simulate_run"], jobs["fit_case"]
    to_table = tabulated - first_step
    print(
        f"{pattern}, {simulation.duration:g} s: {first_step - began:.2f} s to the first step, "
        f"{ended - first_step:.1f} s of simulation in {memory:.0f} MB, {size:.1f} MB written, "
        f"{fit[1] - fit[0]:.1f} s of fit in {fit[2]:.0f} MB; "
        f"from the first step to msd.csv, {1e9 * to_table / simulation.agent_steps:.1f} ns per agent-step",
        flush=True,
    )


def main(arguments: list[str]) -> None:
    if arguments:
        command = [str(Path(sys.executable).with_name("poreswim")), "run", *arguments]
        for rule, (_, _, memory) in watch(command, ".").items():
            print(f"{rule}: {memory:.0f} MB")
        return
    run(MOVING, Simulation(warmup=60, duration=600))
    run(MOVING, Simulation())
    run(PRESSED, Simulation())


if __name__ == "__main__":
    main(sys.argv[1:])
