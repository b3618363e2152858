"""Solve on ever finer grids, until two of them agree well enough or the memory is spent."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace

from poreswim.fields.solving.sizing import (
    QUICK_BYTES,
    ROOMY_BYTES,
    Counts,
    Demand,
    Site,
    check_memory,
    first_counts,
    room_to_grow,
    scaled,
)
from poreswim.fields.solving.solution import Problem, Solution
from poreswim.support.errors import InputError

LEAST_REFINEMENT, MOST_REFINEMENT = 1.25, 2.0
_AIM = 0.7  # of the wanted error, so that one more grid mostly settles it
log = logging.getLogger("poreswim")


class ClosedAxisError(InputError):
    """No pore leads across the grid."""


def _next_factor(error: float, counts: Counts, site: Site, demand: Demand) -> float:
    """Return how many times as fine the next grid should be. An image gains little from cells below its voxels."""
    if error > demand.tolerated_error:
        most_bytes = ROOMY_BYTES
    elif error > demand.wanted_error and not site.voxel_size:
        most_bytes = QUICK_BYTES
    else:
        return 1.0
    needed = max(LEAST_REFINEMENT, math.sqrt(error / (_AIM * demand.wanted_error)))
    return min(needed, MOST_REFINEMENT, room_to_grow(counts, site, demand, most_bytes))


def refined(
    solve: Callable[[Counts], Solution], measure: str, problem: Problem, site: Site, demand: Demand
) -> Solution:
    """Return the solution on the last grid, with the relative `grid_error` of the fact called `measure`.

    The error falls with the square of the spacing, so it follows from a coarser solution. It is positive if the value
    is too high, and NaN if the coarser grid was closed.
    """

    def value_on(counts: Counts) -> float:
        try:
            return solve(counts).facts[measure]
        except ClosedAxisError:
            return math.nan

    counts = first_counts(site, demand, problem.voxel_size)
    check_memory(counts, site, demand, problem.kind)
    coarser = scaled(counts, 1 / MOST_REFINEMENT)
    coarse_value = value_on(coarser)
    while True:
        log.debug(f"{problem.stem}: solving on {' x '.join(map(str, counts))} cells")
        solution = solve(counts)
        value = solution.facts[measure]
        ratio = max(counts) / max(coarser)
        error = (coarse_value / value - 1) / (ratio**2 - 1) if ratio > 1 else 0.0
        factor = _next_factor(math.inf if math.isnan(error) else abs(error), counts, site, demand)
        if problem.voxel_size or factor < LEAST_REFINEMENT:
            return replace(solution, facts={**solution.facts, "grid_error": error})
        del solution
        coarser, coarse_value = counts, value
        counts = scaled(counts, factor)
