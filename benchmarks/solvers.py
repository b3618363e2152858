"""`python -m benchmarks.solvers [SCAN]`: the Stokes solver beside peclet-flow, and how both solvers scale.

SCAN is an image of 256³ voxels whose pores are 0. Each solution is made in a fresh process, for its peak memory.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from poreswim.fields.registry import SOLVED
from poreswim.fields.solving.solution import Problem
from poreswim.media.base import Medium
from poreswim.media.build import build_medium
from poreswim.media.spheres import Spheres, count_for_porosity

THREADS = 2
PEER_TIME_STEP = 3.0  # in cells² over the viscosity; the quickest of 3, 10, 30, 100 and 300 at 64³


def packing(edge: int) -> Spheres:
    return Spheres.random(count_for_porosity(0.55, 12.0, edge), radius=12.0, box=edge)


def solve(field: str, medium: Medium, voxel_size: float) -> tuple[float, float]:
    """The first value of the field's table and the seconds, with the coarser solution for the error."""
    kind = SOLVED[field]
    kind.solve(packing(32), Problem(field, 0, 2.0), THREADS)  # loads the compiled code
    began = time.perf_counter()
    value = kind.solve(medium, Problem(field, 0, voxel_size), THREADS).facts[kind.FACTS[0]]
    return value, time.perf_counter() - began


def among_spheres(field: str, edge: int) -> tuple[float, float]:
    return solve(field, packing(edge), 1.0)


def in_a_scan(field: str, path: str, voxel_size: float) -> tuple[float, float]:
    return solve(field, build_medium({"image": path, "pore_labels": [0], "voxel_size": 3.0}), voxel_size)


def by_the_peer(edge: int, time_step: float = PEER_TIME_STEP) -> tuple[float, float]:
    from peclet import flow

    distance = np.asfortranarray(packing(edge).side_clearance_on_grid((edge, edge, edge)), float)
    began = time.perf_counter()
    solver = flow.Solver(edge, edge, edge)
    solver.set_rho(1.0)
    solver.set_mu(1.0)
    solver.set_dt(time_step)
    solver.set_advection(False)
    solver.set_body_force((1.0, 0.0, 0.0))
    solver.set_solid(distance, cutcell_pressure=True)
    flow.march_to_steady(solver, lambda: float(solver.get_u().mean()), rtol=1e-3)
    return float(solver.get_u().mean()), time.perf_counter() - began


def _with_memory(function: Callable[..., tuple[float, float]], *arguments: object) -> tuple[float, float, float]:
    return *function(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def report(name: str, function: Callable[..., tuple[float, float]], *arguments: object) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        value, seconds, memory = process.submit(_with_memory, function, *arguments).result()
    print(f"{name}: {value:.4g} in {seconds:.1f} s, with {memory:.2f} GB", flush=True)


def main() -> None:
    report("peclet-flow among spheres, 128³", by_the_peer, 128)
    for edge in (128, 64):
        report(f"flow among spheres, {edge}³", among_spheres, "flow", edge)
    for path in sys.argv[1:]:
        report("flow in the scan, 128³", in_a_scan, "flow", path, 6.0)
        report("flow in the scan, 256³", in_a_scan, "flow", path, 3.0)
        report("attractant in the scan, 256³", in_a_scan, "attractant", path, 3.0)


if __name__ == "__main__":
    main()
