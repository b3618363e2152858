"""A study's tables, as DataFrames."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from poreswim.analysis.csv_files import read_table
from poreswim.analysis.quality_flags import (
    flag_words,
)
from poreswim.api.doubts import column_doubts, doubts_of, printed, warn
from poreswim.api.values import as_path
from poreswim.figures.source import closeness, with_later_columns
from poreswim.plotting.cases import curve_names
from poreswim.study import layout
from poreswim.study.fields import about
from poreswim.study.names import look_up
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS, MOST_WARNINGS = 40, 6  # in print
_USUAL = (*layout.CASE_TABLES, *layout.MEDIA_TABLES, *layout.FIELD_TABLES, *layout.EXPERIMENT_TABLES)
_WARNING_TABLES = ("warnings", "tracks_warnings", "fit_warnings")  # of `run`, `tracks` and `fit`


class MissingTableError(InputError, AttributeError):
    """A table was asked for that has not been made. It is an AttributeError too, so that `hasattr` works."""


def _closeness(ranking: pd.DataFrame) -> dict[tuple[str, str, float], list[str]]:
    """By medium, swimmer and D_eff: the others that it cannot be ranked against."""
    return {(row.medium, row.swimmer, row.d_eff_um2_s): closeness(row, ranking) for row in ranking.itertuples()}


def _with_error(value: float, error: float) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.4g}" if pd.isna(error) else f"{value:.4g} +- {error:.3g}"


def _aligned(rows: Sequence[Sequence[str]], total: int, table: str) -> list[str]:
    """Return the lines of a table, whose `rows` are its heading and the first few of `total` cases."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if total > MOST_ROWS:
        lines.append(f"and {total - MOST_ROWS} more cases in .{table}")
    return lines


class Results:
    """The tables of a study, from `load` or `compare`. Each is an attribute, named like its file.

    A column's unit is in its name, as in `d_eff_um2_s`. A column with `_sem` holds standard errors over replicas.

    Attributes
    ----------
    diffusivity : DataFrame
        D_eff and the drift of each case, with `trend`, `diffusive`, `trapped`, `resolved` and a `note`.
    ranking, sweep_ranking : DataFrame
        The swimmers of each medium, best first, and what could change their order. The second is for the sweeps
        with a field or a column.
    msd : DataFrame
        The mean squared displacement of each case at each lag.
    replicas : DataFrame
        D_eff of each replica.
    turns : DataFrame
        The mean attempted and actual angles of the cases that turn.
    arrival, breakthrough, profile : DataFrame
        How many cells cross each column and when, and where the others are.
    media : DataFrame
        The porosity and pore radius of each medium, and along which axes a swimmer can pass.
    tables : dict
        These and any others, by name.
    warnings : list of str
        Every warning about the input and the values.

    Examples
    --------
    >>> import poreswim
    >>> results = poreswim.compare(poreswim.Spheres.random(0), ["straight"], progress=False)
    >>> results.diffusivity[["swimmer", "replicas"]].values.tolist()
    [['straight', 3]]
    """

    diffusivity: pd.DataFrame
    ranking: pd.DataFrame
    msd: pd.DataFrame
    replicas: pd.DataFrame
    turns: pd.DataFrame
    media: pd.DataFrame
    sweep_ranking: pd.DataFrame
    arrival: pd.DataFrame
    breakthrough: pd.DataFrame
    profile: pd.DataFrame

    def __init__(self, tables: Mapping[str, pd.DataFrame], doubts: Sequence[str] = (), remedy: str = "") -> None:
        self.tables: dict[str, pd.DataFrame] = {name: with_later_columns(name, each) for name, each in tables.items()}
        self._remedy = remedy  # for a table that is missing
        self.warnings: list[str] = [*doubts, *(doubts_of(self._cases()) if self._has_cases else ())]
        if "arrival" in self.tables:
            self.warnings += column_doubts(self.arrival.assign(swimmer=curve_names(self.arrival)))

    @property
    def _has_cases(self) -> bool:
        return "diffusivity" in self.tables or "ranking" in self.tables

    def _cases(self) -> pd.DataFrame:
        """Each once, with the values of any varied parameters in its swimmer's name."""
        if "diffusivity" not in self.tables:
            return self.ranking.assign(ranked_as=self.ranking.swimmer)
        cases = self.diffusivity.assign(ranked_as=self.diffusivity.swimmer, swimmer=curve_names(self.diffusivity))
        return cases.drop_duplicates(["medium", "swimmer", "d_eff_um2_s"])

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name == "tables":
            raise AttributeError(name)
        if name in self.tables:
            return self.tables[name]
        if name in _USUAL:
            raise MissingTableError(f"the table '{name}' has not been made. {self._remedy}".strip())
        raise MissingTableError(unknown("table", name, self.tables))

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.tables})

    def _overview(self) -> list[str]:
        cases = self._cases().sort_values(["medium", "d_eff_um2_s"], ascending=[True, False])
        close = _closeness(self.ranking) if "ranking" in self.tables else {}
        rows = [("medium", "swimmer", "D_eff (um2/s)", "remarks")]
        for case in cases.head(MOST_ROWS).itertuples():
            remarks = [*flag_words(case), *close.get((case.medium, case.ranked_as, case.d_eff_um2_s), ())]
            value = _with_error(case.d_eff_um2_s, case.d_eff_sem_um2_s)
            rows.append((case.medium, case.swimmer, value, "; ".join(remarks)))
        return _aligned(rows, len(cases), "diffusivity")

    def _sweep_overview(self) -> list[str]:
        ranking = self.sweep_ranking
        rows = [("medium", "swimmer", "ranked by", "value", "remarks")]
        for row in ranking.head(MOST_ROWS).itertuples():
            remarks = "; ".join(closeness(row, ranking))
            rows.append((row.medium, row.swimmer, row.ranked_by, _with_error(row.value, row.value_sem), remarks))
        return _aligned(rows, len(ranking), "sweep_ranking")

    def __repr__(self) -> str:
        lines = self._overview() if self._has_cases else []
        if "sweep_ranking" in self.tables:
            lines += self._sweep_overview()
        shown = self.warnings[:MOST_WARNINGS]
        if len(self.warnings) > MOST_WARNINGS:
            shown.append(f"{len(self.warnings) - MOST_WARNINGS} more are in .warnings.")
        return printed([*lines, f"tables: {', '.join(self.tables)}"], shown)

    def _in(self, table: pd.DataFrame, medium: str | None) -> pd.DataFrame:
        with about("medium"):
            return table if medium is None else table[table.medium == look_up("medium", medium, table.medium.unique())]

    def plot(self, path: PathLike | None = None, *, medium: str | None = None) -> "Figure":
        """Return a figure of the ranking in each medium, or in one. A `path` saves it.

        If there is nothing to rank by D_eff, it shows the first sweep's breakthrough curves, or else the MSDs.
        """
        from poreswim.api import plots

        if "breakthrough" in self.tables and not len(self.tables.get("ranking", ())):
            tables = {name: self._in(getattr(self, name), medium) for name in ("breakthrough", "profile")}
            sweep = tables["breakthrough"].sweep.iloc[0]
            return plots.made(lambda: plots.draw_from_tables(tables, sweep, figure="breakthrough"), path)
        if "ranking" not in self.tables or self.ranking.empty:
            return self.plot_msd(path, medium=medium)
        return plots.made(lambda: plots.ranking_bars(self._in(self.ranking, medium)), path)

    def plot_msd(self, path: PathLike | None = None, *, medium: str | None = None) -> "Figure":
        """Return a figure of every swimmer's MSD in each medium, or in one. A `path` saves it."""
        from poreswim.api import plots

        return plots.made(lambda: plots.msd_curves(self._in(self.diffusivity, medium), self.msd), path)


def load(folder: PathLike) -> Results:
    """Read the tables that `poreswim run`, `rank`, `tracks` or `fit` has written.

    Parameters
    ----------
    folder : path
        The one that holds `tables/`, such as `"results/quick"`.

    Returns
    -------
    Results

    Warns
    -----
    PoreswimWarning
        Once, if any value has a quality flag, or if the command warned of its input.

    Examples
    --------
    >>> import poreswim
    >>> poreswim.load("results/old").diffusivity.swimmer.tolist()
    ['run_and_tumble']
    """
    folder = as_path(folder)
    files = sorted((folder / "tables").glob("[!.]*.csv"))
    if not files:
        near = sorted({*folder.glob("*/tables"), *folder.parent.glob("*/tables")} - {folder / "tables"})
        others = f" There are results in: {', '.join(str(each.parent) for each in near)}." if near else ""
        raise InputError(f"{folder} holds no tables/. Name a folder such as results/quick, once it has run.{others}")
    tables = {file.stem: read_table(file) for file in [*files, *folder.glob("wall_times.csv")]}
    doubts = [each for name in _WARNING_TABLES if name in tables for each in tables.pop(name).warning]
    if any("resolved" not in tables[name] for name in tables.keys() & {"diffusivity", "ranking"}):
        old = f"{folder} is from poreswim 0.1.0, which missed slow drift, rare traps and coarse voxels. Run it again."
        doubts.insert(0, old)
    results = Results(tables, list(dict.fromkeys(doubts)), "Run the study with no target.")
    if len(results.warnings) > 1:
        warn([f"{results.warnings[0]} And {len(results.warnings) - 1} more: see .warnings."])
    else:
        warn(results.warnings)
    return results
