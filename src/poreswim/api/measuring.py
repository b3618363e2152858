"""From a medium and swimmers to D_eff, by the workflow's own plan, checks and analysis."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from poreswim.api.measurement import Measurement
from poreswim.api.media import AnyMedium
from poreswim.api.results import Results
from poreswim.api.simulating import SECTIONS as SECTIONS  # released here
from poreswim.api.simulating import AnySwimmer, effort_of, name_of, sections_of, simulate
from poreswim.api.values import Quantity
from poreswim.study.patterns import built_in_specs
from poreswim.support.errors import InputError


def measure(
    medium: AnyMedium,
    swimmer: AnySwimmer,
    *,
    agents: int = 100,
    warmup: Quantity = "30 s",
    duration: Quantity = "300 s",
    replicas: int = 3,
    seed: int = 1,
    window: "tuple[Quantity, Quantity] | None" = None,
    settings: Mapping[str, Any] | None = None,
    pores: bool = False,
    progress: bool = True,
    **parameters: Any,
) -> Measurement:
    """Simulate one swimmer in one medium, and find its effective diffusivity in µm²/s.

    The numbers and the quality flags are those of a study with the same settings. No file is left behind.

    Parameters
    ----------
    medium : Spheres, Pillars, Image or dict
        A dict has a medium's keys from a study file.
    swimmer : str, dict or FittedSwimmer
        A pattern or organism by name, such as `"run_and_reverse"`; a swimmer's keys from a study file; or what
        `Tracks.fit` returns.
    agents : int
        The number of cells in each replica. They do not feel each other.
    warmup, duration : quantity
        The simulated time before anything is recorded, and the time that is recorded, as in `"30 s"`.
    replicas : int
        The number of independent runs. In a random medium, each has a geometry of its own.
    seed : int
        The same seed gives the same result.
    window : pair of quantities, optional
        The first and the last lag that D_eff is fitted over. By default they are chosen.
    settings : dict, optional
        Sections of a study file: `agent`, `fluid`, `patterns`, `characterisation`, or `simulation` for the
        numerics. For example `{"fluid": {"viscosity": "2 mPa*s"}}`.
    pores : bool
        Also measure the porosity and the pore radius, for `results.media`. That may take longer than the runs.
    progress : bool
        Show how far the work has come, on standard error.
    **parameters
        New values for the pattern or the cell, as in `run_time="0.3 s"` or `speed="20 um/s"`. Also any field, with
        its keys from a sweep, as in `settling={"along": "-z", "speed": "1 um/s"}`.

    Returns
    -------
    Measurement
        D_eff in µm²/s and the drift in µm/s, with their errors.

    Raises
    ------
    InputError
        Before any run, with the message that `poreswim check` would give.

    Warns
    -----
    PoreswimWarning
        For each warning about the medium, and each quality flag of the value.

    Examples
    --------
    >>> import poreswim
    >>> water = poreswim.Spheres.random(0)
    >>> found = poreswim.measure(water, "run_and_reverse", settling={"along": "-z", "speed": "5 um/s"}, progress=False)
    >>> [round(abs(velocity)) for velocity in found.drift]
    [0, 0, 5]
    """
    if "column" in parameters:
        raise InputError("column: cells in a column have no D_eff. Use poreswim.column.")
    sections = sections_of(settings, {"agents": agents, "warmup": warmup, "duration": duration}, seed, window)
    plan, results = simulate(medium, {name_of(swimmer): swimmer}, parameters, replicas, sections, pores, progress)
    return Measurement._of(results, effort_of(plan), is_driven=bool(plan.cases[0].conditions))


def _by_name(swimmers: Sequence[AnySwimmer] | Mapping[str, AnySwimmer] | None) -> Mapping[str, AnySwimmer]:
    if isinstance(swimmers, Mapping) and "pattern" not in swimmers:
        return swimmers
    if isinstance(swimmers, str | Mapping) or not isinstance(swimmers, Iterable | None):
        raise InputError("swimmers: expected a list, or a dict by name. poreswim.measure takes a single one.")
    listed: list[AnySwimmer] = list(built_in_specs() if swimmers is None else swimmers)
    names = [name_of(swimmer) for swimmer in listed]
    if len(set(names)) < len(names):
        twice = max(names, key=names.count)
        raise InputError(f"swimmers: '{twice}' is listed twice. Give a dict, with a name of your own for each.")
    return dict(zip(names, listed, strict=True))


def compare(
    medium: AnyMedium,
    swimmers: Sequence[AnySwimmer] | Mapping[str, AnySwimmer] | None = None,
    *,
    agents: int = 100,
    warmup: Quantity = "30 s",
    duration: Quantity = "300 s",
    replicas: int = 3,
    seed: int = 1,
    window: "tuple[Quantity, Quantity] | None" = None,
    settings: Mapping[str, Any] | None = None,
    pores: bool = False,
    progress: bool = True,
    **parameters: Any,
) -> Results:
    """Rank several swimmers in the same geometries.

    Parameters
    ----------
    medium : Spheres, Pillars, Image or dict
        A dict has a medium's keys from a study file.
    swimmers : list or dict, optional
        A list of what `measure` takes, or a dict of such by your own names. By default, the five patterns.
    agents, warmup, duration, replicas, seed, window, settings, pores, progress
        As for `measure`, and so are the errors and warnings.
    **parameters
        New values for all of them, as in `speed="20 um/s"`. Also any field, or a `column`, with its keys from a sweep.

    Returns
    -------
    Results
        With the table `ranking`, or `sweep_ranking` if there is a field or a column.

    Examples
    --------
    >>> import poreswim
    >>> results = poreswim.compare(poreswim.Spheres.random(0), ["run_and_reverse", "straight"], progress=False)
    >>> list(results.ranking.swimmer)
    ['straight', 'run_and_reverse']
    """
    sections = sections_of(settings, {"agents": agents, "warmup": warmup, "duration": duration}, seed, window)
    return simulate(medium, _by_name(swimmers), parameters, replicas, sections, pores, progress)[1]
