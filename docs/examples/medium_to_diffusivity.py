"""From a medium to D_eff, without Snakemake. Lengths are in µm and times in s."""

from poreswim.engines.simulate import simulate
from poreswim.media.spheres import Spheres
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.observables.case import analyse_case
from poreswim.study.patterns import built_in_pattern

medium = Spheres.random(600, radius=5, box=80, seed=1)
pattern = built_in_pattern("run_and_reverse", run_time="1 s")
run = Run(pattern, simulation=Simulation(agents=100, warmup=20, duration=200), seed=1)

result = analyse_case([simulate(medium, run, "example.h5md")])
print(f"D_eff = {result.d_eff:.1f} +- {result.d_eff_agent_error:.1f} um2/s, diffusive: {result.diffusive}")
