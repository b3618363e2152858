"""`python -m benchmarks.inertia`: organisms with the chosen numerics, against a tenth of the chosen mass."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from poreswim.engines.simulate import simulate
from poreswim.media.spheres import Spheres
from poreswim.model.numerics import choose_numerics
from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.observables.case import analyse_case
from poreswim.study.patterns import built_in_pattern

CASES = (  # the rod, its pattern, the spheres' radius, agents and duration
    (Rod(1, 0.2, 2), "straight", 1.5, 320, 60),
    (Rod(3, 1.5, 30), "run_reverse_flick", 8, 640, 200),
    (Rod(10, 4, 100), "run_and_tumble", 40, 960, 300),
    (Rod(10, 4, 100), "reverse_when_stuck", 40, 3200, 300),
    (Rod(50, 10, 300), "run_and_reverse", 125, 960, 300),
)


def compare(rod: Rod, pattern: str, radius: float, agents: int, duration: float) -> str:
    medium = Spheres.random(1000, radius, 16 * radius)
    run = Run(built_in_pattern(pattern, rod), rod, simulation=Simulation(agents, duration / 10, duration))
    chosen = choose_numerics(run, medium.scales)
    light = replace(run, simulation=replace(chosen.simulation, density=chosen.simulation.density / 10))
    light = choose_numerics(light, medium.scales, ["density", "control_interval"])
    with tempfile.TemporaryDirectory() as folder:
        own, other = (analyse_case([simulate(medium, each, Path(folder, "run.h5md"))]) for each in (chosen, light))
    shifts = (own.msd[0] / other.msd[0] - 1)[own.lags <= own.window[1]]
    error = np.hypot(own.d_eff_agent_error, other.d_eff_agent_error) / other.d_eff
    return (
        f"| {rod.length:g} by {2 * rod.radius:g} µm, {rod.speed:g} µm/s, {pattern} | {chosen.simulation.density:g} | "
        f"{own.d_eff:.4g} | {100 * (own.d_eff / other.d_eff - 1):+.1f} ± {error:.1%} | {np.abs(shifts).max():.1%} |"
    )


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for row in pool.map(compare, *zip(*CASES, strict=True)):
            print(row, flush=True)
