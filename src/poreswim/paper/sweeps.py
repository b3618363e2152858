"""The names by which the paper's figures and claims find their sweeps in a study."""

from collections.abc import Iterable

from poreswim.study.layout import RANKING_SWEEP

PORE_SIZE, RUN_TIME, LARGE_SPHERES = "pore_size", "run_time", "large_spheres"


def pore_size_sweep(names: Iterable[str]) -> str:
    """Return the sweep that feeds the figures on pore size: the paper's, or else that of `poreswim rank`."""
    present = set(names)
    return RANKING_SWEEP if RANKING_SWEEP in present and PORE_SIZE not in present else PORE_SIZE
