"""What a medium does to the water and to a solute, without any swimmer."""

from typing import Any

from poreswim.api.doubts import warn
from poreswim.api.media import AnyMedium, study_entry
from poreswim.api.running import make_tables
from poreswim.api.studies import plan_for, scratch_folder
from poreswim.api.values import Quantity
from poreswim.fields.registry import SOLVED
from poreswim.jobs import catalog
from poreswim.jobs.stages import StudyJobs
from poreswim.media.images import read_sample
from poreswim.study.preflight import check_problem
from poreswim.support.errors import InputError
from poreswim.support.text import warnings_among


def _solved(medium: AnyMedium, field: str, keys: dict[str, Any], replicas: int, seed: int, progress: bool) -> float:
    """Return the first value of a field's table, as a study with this field in this medium would give it."""
    kind = SOLVED[field]
    with scratch_folder() as folder:
        plan = plan_for(study_entry(medium, folder), ["straight"], replicas, {"seed": seed}, {field: keys})
        if not plan.solutions:
            raise InputError(f"medium: free space has no walls, and so no {kind.TABLE} to solve for.")
        (((name, problem), geometries),) = plan.solutions.items()
        if plan.media[name].kind.IS_IMAGE:
            warn(warnings_among(read_sample(plan.media[name].recipe).warnings(rod_radius=float("inf"))))
        check_problem(plan, name, problem, geometries)
        jobs = StudyJobs(plan, lambda path: str(folder / path))
        table = make_tables(jobs, {kind.TABLE: catalog.table(jobs, kind.TABLE)}, progress)[kind.TABLE]
    warn(f"{note}." for note in table.note.dropna())
    return float(table[kind.FACTS[0]].iloc[0])


def permeability(
    medium: AnyMedium,
    along: str = "x",
    *,
    voxel_size: "Quantity | None" = None,
    replicas: int = 1,
    seed: int = 1,
    progress: bool = True,
) -> float:
    """Return a medium's permeability in µm², from its Stokes flow.

    Parameters
    ----------
    medium : Spheres, Pillars, Image or dict
        A dict has a medium's keys from a study file.
    along : {"x", "y", "z"}
        The axis of the flow.
    voxel_size : quantity, optional
        Of the grid, as in `"0.5 um"`. By default it is chosen for an error of 1%, or of 3% if that is costly.
    replicas : int
        Over how many geometries of a random medium the mean is taken.
    seed : int
        Of a random medium.
    progress : bool
        Show how far the work has come, on standard error.

    Returns
    -------
    float
        The Darcy velocity times the viscosity, over the pressure gradient. A darcy is 0.987 µm².

    Raises
    ------
    InputError
        If no pore leads across along this axis, or if the grid is too large for the memory.

    Warns
    -----
    PoreswimWarning
        If the grid's error is over 3%.

    Examples
    --------
    >>> import poreswim
    >>> round(poreswim.permeability(poreswim.Pillars("none", depth="12 um"), progress=False))
    12
    """
    keys = {"along": along, "darcy_velocity": "0 um/s", "voxel_size": voxel_size}
    return _solved(medium, "flow", keys, replicas, seed, progress)


def tortuosity(
    medium: AnyMedium,
    along: str = "x",
    *,
    voxel_size: "Quantity | None" = None,
    replicas: int = 1,
    seed: int = 1,
    progress: bool = True,
) -> float:
    """Return a medium's tortuosity: how many times its walls slow the diffusion of a small solute.

    Parameters
    ----------
    medium, along, voxel_size, replicas, seed, progress
        As for `permeability`, and so are the errors and warnings.

    Returns
    -------
    float
        The porosity, closed pores included, times the flux in free fluid, over the mean flux through the medium.

    Examples
    --------
    >>> import poreswim
    >>> chip = poreswim.Pillars("square", pitch="10 um", pillar_diameter="5 um", depth="5 um")
    >>> round(poreswim.tortuosity(chip, progress=False), 1)
    1.2
    """
    keys = {"along": along, "concentration": "1 uM", "gradient": "0 uM/um", "voxel_size": voxel_size}
    return _solved(medium, "attractant", keys, replicas, seed, progress)
