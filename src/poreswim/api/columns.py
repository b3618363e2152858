"""How many cells cross a column, and when."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from poreswim.api.doubts import printed
from poreswim.api.media import AnyMedium
from poreswim.api.results import Results
from poreswim.api.simulating import AnySwimmer, effort_of, name_of, sections_of, simulate
from poreswim.api.values import Quantity
from poreswim.fields.registry import FIELDS
from poreswim.support.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _with_error(value: float, error: float) -> str:
    return f"{value:.4g}" if math.isnan(error) else f"{value:.4g} +- {error:.2g}"


@dataclass(frozen=True, eq=False, repr=False)
class Breakthrough:
    """What `column` found. Errors are standard errors over replicas. A value that the run is too short for is NaN.

    Attributes
    ----------
    arrived, arrived_error : float
        The fraction of the cells that have arrived by the end.
    median_arrival, median_arrival_error : float
        The time in s by which half of all cells have arrived.
    mean_arrival, mean_arrival_error : float
        The mean arrival time in s, if all have arrived.
    attached : float
        The fraction of the cells that are attached to a wall at the end.
    retardation : float
        In a flow, the median arrival time over the water's.
    log_removal : float
        −log₁₀ of `arrived`, if hardly a cell is still on its way.
    breakthrough : DataFrame
        A row for each `time_s`, with `arrived`, its error, and in a flow `pore_volumes`.
    profile : DataFrame
        A row for each `time_s` and `depth_um`, with the `fraction` of the cells there, and the `attached_fraction`.
    warnings : list of str
        Every warning about the values or the medium.
    results : Results
        All the tables, as a study would have them.

    Examples
    --------
    >>> import poreswim
    >>> found = poreswim.column(poreswim.Spheres.random(0), "straight", column_length="50 um", progress=False)
    >>> list(found.breakthrough)
    ['time_s', 'pore_volumes', 'arrived', 'arrived_sem']
    """

    arrived: float
    arrived_error: float
    median_arrival: float
    median_arrival_error: float
    mean_arrival: float
    mean_arrival_error: float
    attached: float
    retardation: float
    log_removal: float
    breakthrough: pd.DataFrame
    profile: pd.DataFrame
    warnings: list[str]
    results: Results
    _effort: str

    @classmethod
    def _of(cls, results: Results, effort: str) -> "Breakthrough":
        case = results.arrival.iloc[0]
        return cls(
            arrived=float(case.arrived),
            arrived_error=float(case.arrived_sem),
            median_arrival=float(case.median_arrival_s),
            median_arrival_error=float(case.median_arrival_sem_s),
            mean_arrival=float(case.mean_arrival_s),
            mean_arrival_error=float(case.mean_arrival_sem_s),
            attached=float(case.attached),
            retardation=float(case.retardation),
            log_removal=float(case.log_removal),
            breakthrough=results.breakthrough.loc[:, "time_s":].copy(),
            profile=results.profile.loc[:, "time_s":].copy(),
            warnings=results.warnings,
            results=results,
            _effort=effort,
        )

    def __repr__(self) -> str:
        case = self.results.arrival.iloc[0]
        arrived = _with_error(100 * self.arrived, 100 * self.arrived_error)
        headline = f"{case.swimmer} in {case.medium}: {arrived}% cross {case.column_length_um:g} um"
        if not math.isnan(self.median_arrival):
            headline += f", half of all by {_with_error(self.median_arrival, self.median_arrival_error)} s"
        lines = [headline, f"  {self._effort}"]
        if pd.notna(case.note) and not self.warnings:
            lines.append(f"  {case.note}")
        return printed(lines, self.warnings)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Return a figure of the breakthrough curve and the depth profile. With a `path`, it is also saved there."""
        return self.results.plot(path)


def _direction_of_fields(parameters: Mapping[str, Any]) -> str:
    """Return the direction that all given fields share, or else x."""
    fields = [parameters[name] for name in FIELDS if isinstance(parameters.get(name), Mapping)]
    directions = {str(field.get("along", "x")) for field in fields}
    return directions.pop() if len(directions) == 1 else "x"


def column(
    medium: AnyMedium,
    swimmer: AnySwimmer,
    *,
    column_length: "Quantity | None" = None,
    duration: Quantity = "600 s",
    along: str | None = None,
    inlet: str | None = None,
    agents: int = 100,
    replicas: int = 3,
    seed: int = 1,
    settings: Mapping[str, Any] | None = None,
    progress: bool = True,
    **parameters: Any,
) -> Breakthrough:
    """Release cells on a medium's upstream face, and find how many arrive at a distance from it, and when.

    Parameters
    ----------
    medium, swimmer
        As for `measure`.
    column_length : quantity, optional
        From the inlet to where cells arrive, as in `"1 mm"`. Only in an image may it be left out, for the image's own.
    duration : quantity
        The longest simulated time. A run stops once all of its cells have arrived.
    along : str, optional
        "x", "y", "z", or "-x" and so on. By default it is that of the fields, if they share one, or else "x".
    inlet : {"open", "closed"}, optional
        Whether cells may wander upstream. By default it is open if there is a field.
    agents, replicas, seed, settings, progress
        As for `measure`.
    **parameters
        New values for the pattern or the cell, as in `attachment_rate="0.5 /s"`, and any field, as for `measure`.

    Returns
    -------
    Breakthrough
        The fraction arrived, the median and mean arrival times in s, the curve and the depth profiles.

    Raises
    ------
    InputError
        Before any run, also if no cell can cross the medium in this direction.

    Warns
    -----
    PoreswimWarning
        For each warning about the medium, and if there is no median or the voxels decide it.

    Examples
    --------
    >>> import poreswim
    >>> rock = poreswim.Spheres.random(porosity=0.6)
    >>> found = poreswim.column(rock, "run_and_reverse", column_length="100 um", progress=False)
    >>> found.arrived > 0.95, 40 < found.median_arrival < 100
    (True, True)
    """
    sections = sections_of(settings, {"agents": agents, "duration": duration}, seed, None)
    keys = {"along": along or _direction_of_fields(parameters), "length": column_length, "inlet": inlet}
    swimmers = {name_of(swimmer): swimmer}
    plan, results = simulate(medium, swimmers, {**parameters, "column": keys}, replicas, sections, False, progress)
    return Breakthrough._of(results, effort_of(plan))
