"""`python -m benchmarks.chips`: pillars against Rayleigh's formula and against their mask, and what a step costs."""

import math
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.kernel import native, report
from benchmarks.scene import MOVING, Scene
from poreswim.engines.simulate import simulate
from poreswim.media.base import Medium
from poreswim.media.distance_field import voxel_medium
from poreswim.media.masks import Mask
from poreswim.media.pillars import Pillars
from poreswim.media.spheres import Spheres, count_for_porosity
from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.observables.case import CaseResult, analyse_case
from poreswim.study.patterns import built_in_pattern

BEAD = Rod(2 / 3, 1 / 3, 0)
RAYLEIGH = {0.1: 0.909, 0.3: 0.768, 0.5: 0.649}


def lattice(pitch: float, diameter: float, **more: float) -> Pillars:
    recipe = {"pillars": "square", "pitch": pitch, "pillar_diameter": diameter, "depth": 5.0, "box": 4 * pitch}
    return Pillars.build(recipe | more)


def measure(medium: Medium, run: Run) -> CaseResult:
    with tempfile.TemporaryDirectory() as folder:
        return analyse_case([simulate(medium, run, Path(folder, "run.h5md"))], (5, 15))


def against_rayleigh() -> None:
    run = Run(built_in_pattern("straight"), BEAD, simulation=Simulation(agents=1280, warmup=5, duration=300))
    for fraction, expected in RAYLEIGH.items():
        result = measure(lattice(3, 2 * (3 * math.sqrt(fraction / math.pi) - 0.95 * BEAD.radius)), run)
        share, error = np.divide([result.d_eff, result.d_eff_agent_error], run.dynamics.diffusivity)
        print(f"solid fraction {fraction}: {share:.3f} ± {error:.3f} for {expected}", flush=True)


def against_a_mask() -> None:
    pillars = lattice(15, 12, disorder=2.0)
    mask = Mask.of(pillars.cubic_mask(0.125)[0][..., 0], 0.125, pillars.depth, periodic=True)
    for name in ("run_and_reverse", "run_reverse_flick", "reverse_when_stuck"):
        run = Run(built_in_pattern(name), simulation=Simulation(agents=480, warmup=10, duration=300))
        results = [measure(medium, run) for medium in (pillars, mask)]
        print(name, *(f"{each.d_eff:.1f} ± {each.d_eff_agent_error:.1f}" for each in results), sep=", ", flush=True)


def cost_of_a_step() -> None:
    for porosity in (0.9, 0.5):
        pillars = lattice(15, 30 * math.sqrt((1 - porosity) / math.pi))
        spheres = Spheres.random(count_for_porosity(porosity, 5, 40), box=40)
        image = voxel_medium(spheres.pore_mask(160), 0.25, periodic=True)
        mask = Mask.of(pillars.cubic_mask(0.25)[0][..., 0], 0.25, pillars.depth, periodic=True)
        for pair in ({"spheres": spheres, "pillars": pillars}, {"image": image, "mask": mask}):
            report(f"porosity {porosity}", {name: native(Scene.settled(each, MOVING)) for name, each in pair.items()})


if __name__ == "__main__":
    against_rayleigh()
    against_a_mask()
    cost_of_a_step()
