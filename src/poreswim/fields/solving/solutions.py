"""From a medium to the solution of its flow or of its attractant, with the facts that the tables show."""

import math

import numpy as np

from poreswim.fields.solving.grid import Grid
from poreswim.fields.solving.laplace import continued_into_the_solid, open_areas, solve_laplace, voxel_areas
from poreswim.fields.solving.refining import ClosedAxisError, refined
from poreswim.fields.solving.sizing import Counts, Demand, Site, first_counts
from poreswim.fields.solving.solution import Problem, Solution
from poreswim.fields.solving.stokes import StokesFlow, solve_stokes
from poreswim.media.base import Medium
from poreswim.media.connectivity import find_regions


def _extremes(grid: Grid, flow: StokesFlow) -> tuple[float, float]:
    """Return the highest speed, and the highest rate of shear, which is at a wall."""
    squared = np.zeros(grid.distance.shape, np.float32)
    shear = 0.0
    x, y, z = grid.distance.shape
    for velocity in flow.velocities:
        squared += np.square(velocity[:x, :y, :z])
        for axis in range(3):
            shear = max(shear, float(np.abs(np.diff(velocity, axis=axis)).max()) / grid.spacing[axis])
    return math.sqrt(squared.max()), shear


def _flow_on(grid: Grid, periodic: bool, threads: int) -> Solution:
    flow = solve_stokes(grid, threads)
    peak, shear = _extremes(grid, flow)
    values = np.empty((*(count + 3 for count in grid.distance.shape), 3), np.float32)
    for normal in range(3):
        values[..., normal] = grid.padded(flow.velocities[normal], normal)
    values /= np.float32(flow.permeability)
    facts = {
        "permeability_um2": flow.permeability,
        "pore_velocity_over_darcy": 1 / flow.porosity,
        "peak_over_darcy": peak / flow.permeability,
        "shear_over_darcy_per_um": shear / flow.permeability,
        "voxel_size_um": float(grid.spacing[0] if grid.distance.shape[0] > 2 else grid.spacing[2]),
    }
    return Solution(values, tuple(grid.spacing.tolist()), periodic, grid.axis, facts)


def solve_flow(medium: Medium, problem: Problem, demand: Demand, threads: int) -> Solution:
    """Return the Stokes flow with a Darcy velocity of 1."""

    def solve(counts: Counts) -> Solution:
        return _flow_on(Grid.of(medium, counts, problem.axis), medium.periodic, threads)

    return refined(solve, "permeability_um2", problem, Site.of(medium), demand)


def _leads_across(grid: Grid) -> bool:
    return bool(find_regions(grid.pore, grid.repeats(0)).percolates[:, grid.axis].any())


def _attractant_on(grid: Grid, periodic: bool) -> Solution:
    if not _leads_across(grid):
        raise ClosedAxisError(f"attractant.along: no pore of the grid leads across along {'xyz'[grid.axis]}.")
    diffusion = solve_laplace(grid, [open_areas(grid, normal) for normal in range(3)])
    detour = diffusion.detour
    if periodic:  # any constant may be added, so let the inlet have the concentration that is given
        detour -= np.nanmean(detour.take([0, -1], grid.axis))
    facts = {"tortuosity": grid.porosity_of() / diffusion.flux, "voxel_size_um": float(grid.spacing[0])}
    values = grid.padded(continued_into_the_solid(grid, detour))[..., None]
    return Solution(np.ascontiguousarray(values, np.float32), tuple(grid.spacing.tolist()), periodic, grid.axis, facts)


def solve_attractant(medium: Medium, problem: Problem, demand: Demand) -> Solution:
    """Return the detour χ of an attractant, in µm. `voxel_tortuosity` is that on an image's own voxels."""

    def solve(counts: Counts) -> Solution:
        return _attractant_on(Grid.of(medium, counts, problem.axis), medium.periodic)

    site = Site.of(medium)
    solution = refined(solve, "tortuosity", problem, site, demand)
    x, y, z = (count - 3 for count in solution.values.shape[:3])
    grid = Grid.of(medium, first_counts(site, demand) if site.voxel_size else (x, y, z), problem.axis)
    solution.facts["voxel_tortuosity"] = math.inf
    if _leads_across(grid):
        staircase = solve_laplace(grid, [voxel_areas(grid, normal) for normal in range(3)])
        solution.facts["voxel_tortuosity"] = float(grid.pore.mean()) / staircase.flux
    return solution
