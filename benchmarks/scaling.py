"""`python -m benchmarks.scaling`: what ten times the agents, the duration or the runs cost, through the workflow."""

import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.jobs import watch
from poreswim.cli.workflow import ROOT

STUDY = """
study: bench
simulation: {{agents: {agents}, warmup: 0 s, duration: {duration} s}}
media: {{tight: {{spheres: 1200}}}}
sweeps: [{{name: bench, media: [tight], swimmers: [run_and_reverse], replicas: {replicas}}}]
"""
BASE = {"agents": 100, "duration": 600, "replicas": 2}
ROUNDS = 3  # the studies take turns, and each counts with its median


def cost_of(settings: dict[str, int]) -> pd.Series:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(STUDY.format(**settings))
        results, began = Path(folder, "results/bench"), time.perf_counter()
        targets = ["results/bench/tables/msd.csv", "results/bench/wall_times.csv"]
        options = ["-s", str(ROOT / "Snakefile"), "--cores", "1", "--configfile", "study.yaml"]
        jobs = watch([sys.executable, "-m", "snakemake", *targets, *options], folder)
        return pd.Series(
            {
                "wait (s)": time.perf_counter() - began,
                "simulations (s)": pd.read_csv(results / "wall_times.csv").wall_time_s.sum(),
                "disk (MB)": sum(file.stat().st_size for file in results.rglob("*") if file.is_file()) / 1e6,
                "largest job (MB)": max(memory for _, _, memory in jobs.values()),
            }
        )


if __name__ == "__main__":
    studies = {"base": BASE} | {name: BASE | {name: 10 * value} for name, value in BASE.items()}
    rounds = [pd.DataFrame({name: cost_of(study) for name, study in studies.items()}) for _ in range(ROUNDS)]
    costs = pd.concat(rounds).groupby(level=0, sort=False).median()
    print(f"{BASE}:\n{costs.base.round(1).to_string()}\n\nTen times as much, over that:")
    print(costs[list(BASE)].div(costs.base, axis=0).round(2))
