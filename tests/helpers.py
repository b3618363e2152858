import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from poreswim.engines.run import draw_start
from poreswim.engines.simulate import open_engine, simulate
from poreswim.media.spheres import Spheres
from poreswim.model.rod import Fluid, Rod
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.observables.case import analyse_case
from poreswim.study.patterns import built_in_pattern
from poreswim.study.plan import Plan
from poreswim.study.reader import overlay, parse_yaml
from poreswim.study.schema import validate_study

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
FREE = Spheres.random(0)
PATTERNS = ["straight", "run_and_reverse", "run_and_tumble", "run_reverse_flick", "reverse_when_stuck"]
MINIMAL = """
study: small
media: {bulk: {spheres: 0}, tight: {spheres: 30, box: 25 um}}
sweeps: [{name: pore_size, media: [bulk, tight], swimmers: [run_and_reverse], replicas: 2}]
"""


def make_run(pattern="straight", rod=None, fluid=None, seed=1, **simulation):
    rod = rod or Rod()
    pattern = built_in_pattern(pattern, rod) if isinstance(pattern, str) else pattern
    return Run(pattern, rod, fluid or Fluid(), Simulation(**{"warmup": 0, **simulation}), seed)


def measure(medium, run, folder, window=None, **options):
    return analyse_case([simulate(medium, run, folder / "run.h5md", **options)], window)


def started(medium, run, threads=1, start=None):
    engine = open_engine("native", medium, run, threads)
    engine.restore(engine.initial_state(start or draw_start(medium, run)))
    return engine


def msd_at(result, lag):
    (at,) = np.flatnonzero(np.isclose(result.lags, lag))
    return result.msd[:, at].mean(), result.msd_agent_error[at]


def assert_mean(samples, expected, sigmas=4):
    samples = np.asarray(samples, float).ravel()
    assert abs(samples.mean() - expected) < sigmas * samples.std(ddof=1) / np.sqrt(len(samples))


def plan_of(changes="{}"):
    return Plan(validate_study(overlay(parse_yaml(MINIMAL, "study"), parse_yaml(changes, "study"))))


def call(*command, cwd, ok=True, **options):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
    assert (done.returncode == 0) == ok, done.stdout[-6000:]
    assert "Traceback" not in done.stdout, done.stdout[-6000:]
    return done.stdout


PORESWIM = Path(sys.executable).with_name("poreswim")


def snakemake_command(*targets, study="study.yaml", cores=2, snakefile="Snakefile"):
    options = ["-s", ROOT / snakefile, "--cores", cores, "--configfile", study]
    return [sys.executable, "-m", "snakemake", *map(str, [*targets, *options])]


def snakemake(*arguments, cwd, ok=True, **options):
    return call(*snakemake_command(*arguments, **options), cwd=cwd, ok=ok)


def planned_jobs(*arguments, cwd, **options):
    return {
        rule: int(count)
        for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", snakemake(*arguments, "-n", cwd=cwd, **options))
    }


def runs_in(folder):
    """Each trajectory's content, wherever it lies. A run that is simulated again differs in its wall time."""
    return sorted(hash(path.read_bytes()) for path in folder.rglob("*.h5md"))


def tables_in(folder):
    tables = {path.name: path.read_bytes() for path in folder.glob("results/*/tables/*.csv")}
    assert tables
    return tables


def copy_of_the_project(folder, monkeypatch):
    """Make child processes use a copy of the library and the workflow, which a test may edit."""
    for part in ("src", "rules", "workflow", "config", "envs", "profiles"):
        shutil.copytree(ROOT / part, folder / part)
    shutil.copy(ROOT / "Snakefile", folder)
    monkeypatch.setenv("PYTHONPATH", str(folder / "src"))
    return folder
