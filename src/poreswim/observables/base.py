"""What an observable must know. Nothing outside its class asks which one it has.

Every cluster job imports the observables in order to plan the study. So their modules import pandas, matplotlib,
h5py and numba only inside the methods that need them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from poreswim.analysis.fit import Window
from poreswim.fields.conditions import NO_CONDITIONS, Conditions
from poreswim.model.numerics import numerical_doubts
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.observables.ranks import Criterion
from poreswim.observables.stored import Fit

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from poreswim.trajectories.h5md import Trajectory

Row = dict[str, Any]
CaseSource = Mapping[str, Any]
"""One case of a table: its `key` columns and the path of its `fit`. `study.outputs.table_sources` lists the rest."""


def recorded_under(conditions: Collection[str]) -> set[str]:
    """Return what a run records under the conditions with these names. Cells in a column stop when they arrive."""
    if "column" in conditions:
        return {"arrivals"}
    return {"track", "turns"}


@dataclass(frozen=True, eq=False)
class CaseRuns:
    """The replicas of one swimmer in one medium."""

    trajectories: Sequence[Trajectory]
    run: Run  # of the first; the others differ only in their seeds
    scales: Scales
    window: Window | None = None  # of a fit, if the user gave one
    conditions: Conditions = NO_CONDITIONS

    @property
    def driven(self) -> bool:
        """Whether a field makes the cells drift."""
        return bool(self.conditions.driven_axes(self.scales))

    @property
    def mixing_length(self) -> float:
        """The distance in µm over which a cell must spread to feel all of the fields."""
        return self.conditions.mixing_length(self.scales)

    @property
    def doubts(self) -> list[str]:
        """The warnings about the numerics, and those about the fields in the first replica that has any."""
        of_fields = (str(each.attributes.get("doubts", "")) for each in self.trajectories)
        run = self.conditions.hurried(self.run, self.scales)
        return [*numerical_doubts(run, self.scales), *islice(filter(None, of_fields), 1)]


class Table(NamedTuple):
    """A table of cases, which is written to `tables/<name>.csv`."""

    name: str
    description: str
    columns: tuple[str, ...]  # after the case's key. If every case has a row, the first is enough
    needs_pores: bool = False  # whether it reads the characterisations of the geometries
    needs_probes: bool = False  # whether it reads the fits between an image's other walls
    plain_cases_only: bool = False  # whether it leaves out cases with conditions or a varied parameter


@dataclass(frozen=True)
class Sweep:
    """What the figure of one sweep is drawn from."""

    name: str
    tables: Mapping[str, pd.DataFrame]  # of the whole study, so that a swimmer can keep its colour
    parameters: Collection[str] | None = None  # the columns that it varies, if that is known
    labels: Mapping[str, str] = field(default_factory=dict)  # for an axis, by column

    def rows(self, table: str) -> pd.DataFrame:
        """Return this sweep's rows of a table."""
        rows = self.tables[table]
        return rows[rows.sweep == self.name]


class Observable(ABC):
    """One thing that is measured: from a run to a value, over the replicas to a fit, and on to tables and a figure."""

    name: ClassVar[str]
    version: ClassVar[int] = 1  # raise it when the stored values change: the fits that hold them are then made again
    records: ClassVar[tuple[str, ...]] = ("track",)  # what it needs of a run: see `recorded_under`
    tables: ClassVar[tuple[Table, ...]] = ()
    figure: ClassVar[str] = ""  # each sweep gets figures/<figure>_<sweep>.pdf and .png
    caption: ClassVar[str] = ""

    def applies_to(self, conditions: Collection[str]) -> bool:
        """Return whether it is measured under the conditions with these names."""
        return recorded_under(conditions).issuperset(self.records)

    def has_figure(self, conditions: Collection[str]) -> bool:
        """Return whether a sweep under the conditions with these names gets its figure."""
        return self.applies_to(conditions)

    @property
    def figure_tables(self) -> tuple[str, ...]:
        """The names of the tables that its figure is drawn from."""
        return tuple(table.name for table in self.tables)

    @abstractmethod
    def measure(self, trajectory: Trajectory, case: CaseRuns) -> Any:
        """Return its value for one run of `case`."""

    def merge(self, values: list[Any], case: CaseRuns) -> dict[str, Any]:
        """Return what the fit stores, from the values of all replicas. By default, they are stacked under `name`."""
        return {self.name: np.array(values)}

    def rows(self, table: str, fit: Fit, case: CaseSource) -> Iterable[Row]:
        """Return one case's rows of one of its `tables`, without the key."""
        raise NotImplementedError(f"{type(self).__name__} has the table '{table}', so it needs the method `rows`.")

    def tabulate(self, table: Table, cases: Sequence[CaseSource]) -> pd.DataFrame:
        """Return one of its `tables`. A fit that was stored before this observable existed gives empty cells."""
        import pandas as pd

        rows = []
        for case in cases:
            fit = Fit.load(case["fit"])
            own = self.rows(table.name, fit, case) if self.name in fit.observables else [dict.fromkeys(table.columns)]
            # The key comes first, and a varied parameter keeps its column even if one of ours has that name.
            given = {column: value for column, value in case["key"].items() if value is not None}
            rows += [{**case["key"], **row, **given} for row in own]
        return pd.DataFrame(rows, columns=None if rows else [*cases[0]["key"], *table.columns])

    def draw(self, sweep: Sweep) -> Figure:
        """Return its `figure` of one sweep."""
        raise NotImplementedError(f"{type(self).__name__} has a figure, so it needs the method `draw`.")

    def criteria(self, fits: Sequence[Fit], cases: Sequence[CaseSource]) -> list[Criterion]:
        """Return what these rivals are ranked by, if it has a say. The last observable with a say decides.

        A later criterion is for the rivals that have no value by the earlier ones.
        """
        return []

    def compared(self, fit: Fit) -> Iterable[tuple[str, float, float]]:
        """Return what the engines must agree on: names, values, and standard errors over agents."""
        return ()
