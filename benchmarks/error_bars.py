"""`python -m benchmarks.error_bars`: how often a small study's 95% interval covers the closed form."""

import tempfile
from pathlib import Path

from poreswim.analysis.case import analyse_case
from poreswim.analysis.statistics import Estimate
from poreswim.engines.simulate import simulate
from poreswim.media.spheres import Spheres
from poreswim.physics import theory
from poreswim.physics.settings import Simulation
from poreswim.run import Run
from poreswim.study.patterns import built_in_pattern

STUDIES, REPLICAS = 200, 4
SIZE = Simulation(agents=16, warmup=1, duration=80)


def covers(pattern: str, run_time: float, study: int, folder: Path) -> bool:
    runs = [Run(built_in_pattern(pattern), simulation=SIZE, seed=study * REPLICAS + each) for each in range(REPLICAS)]
    paths = [simulate(Spheres.random(0), run, folder / f"{at}.h5md") for at, run in enumerate(runs)]
    low, high = Estimate.of(analyse_case(paths).replica_d_eff).interval()
    return bool(low < theory.run_and_reverse_diffusivity(runs[0].dynamics, runs[0].rod.speed, run_time) < high)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name, time in (("straight", float("inf")), ("run_and_reverse", 1.0)):
            covered = sum(covers(name, time, study, Path(scratch)) for study in range(STUDIES))
            print(f"{name}: {covered} of {STUDIES} intervals cover the closed form")
