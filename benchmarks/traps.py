"""`python -m benchmarks.traps`: slow trapping of tumblers on both engines. ESPResSo takes about 20 minutes."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from poreswim.analysis.fit import standard_error
from poreswim.engines.simulate import simulate
from poreswim.media.spheres import Spheres
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.observables.case import analyse_case
from poreswim.study.patterns import built_in_pattern
from poreswim.trajectories.h5md import Trajectory

MEDIUM = Spheres.random(40, box=32, seed=2)  # one whose traps take hundreds of seconds to fill
RUN = Run(built_in_pattern("run_and_tumble"), simulation=Simulation(warmup=0, duration=1500))
AGENTS = {"native": 2000, "espresso": 128}
WINDOW = (15.0, 75.0)
SPELLS = ((0, 50), (100, 150), (450, 500), (950, 1000), (1450, 1500))  # s
HELD_WITHIN = 2.0  # µm, rms, about the mean position of a spell
FOLDER = Path("results/traps")


def measure(engine: str) -> dict[str, np.ndarray]:
    """A value of each quantity for each agent."""
    run = replace(RUN, simulation=replace(RUN.simulation, agents=AGENTS[engine]), seed=len(engine))
    trajectory = Trajectory(simulate(MEDIUM, run, FOLDER / f"{engine}.h5md", engine, keep=True))
    times, positions = trajectory.times, trajectory.positions()
    values = {}
    for start, end in SPELLS:
        spread = positions[(times >= start) & (times <= end)].var(axis=0).sum(axis=1)
        values[f"% held from {start} to {end} s"] = 100.0 * (spread < HELD_WITHIN**2)
    result = analyse_case([trajectory.path], WINDOW)
    early, late = result.half_d_eff[0].T
    return values | {"D_eff": result.agent_d_eff[0].mean(axis=1), "first half": early, "second half": late}


if __name__ == "__main__":
    native, espresso = map(measure, AGENTS)
    for name, ours in native.items():
        theirs = espresso[name]
        z = (ours.mean() - theirs.mean()) / math.hypot(standard_error(ours), standard_error(theirs))
        cells = [f"{each.mean():.1f} ± {standard_error(each):.1f}" for each in (ours, theirs)]
        print(f"| {name} | {' | '.join(cells)} | {z:.1f} |")
