"""A study's tables, as DataFrames."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from poreswim.analysis.csv_files import read_table
from poreswim.analysis.quality_flags import (
    flag_words,
)
from poreswim.api.doubts import doubts_of, printed, warn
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
_USUAL = (*layout.CASE_TABLES, *layout.MEDIA_TABLES, *layout.EXPERIMENT_TABLES)
_WARNING_TABLES = ("warnings", "tracks_warnings", "fit_warnings")  # of `run`, `tracks` and `fit`


class MissingTableError(InputError, AttributeError):
    """It is an AttributeError too, so that `hasattr` works."""


def _closeness(ranking: pd.DataFrame) -> dict[tuple[str, str, float], list[str]]:
    """By medium, swimmer and D_eff: the others that it cannot be ranked against."""
    return {(row.medium, row.swimmer, row.d_eff_um2_s): closeness(row, ranking) for row in ranking.itertuples()}


class Results:
    """The tables of a study, from `load` or `compare`. Each is an attribute, named like its file.

    A column's unit is in its name, as in `d_eff_um2_s`. A column with `_sem` holds standard errors over replicas.

    Attributes:
        diffusivity: D_eff of each case, with the marks `diffusive`, `trapped` and `resolved`, and a `note`.
        ranking: The swimmers of each medium, best first, and which of them the errors cannot tell apart.
        msd: The mean squared displacement of each case at each lag.
        replicas: D_eff of each replica.
        turns: The mean attempted and actual angles of the cases that turn.
        media: The porosity and pore radius of each medium, and along which axes a swimmer can pass.
        tables: These and any others, by name.
        warnings: Every doubt about the input and the values, in words.
    """

    diffusivity: pd.DataFrame
    ranking: pd.DataFrame
    msd: pd.DataFrame
    replicas: pd.DataFrame
    turns: pd.DataFrame
    media: pd.DataFrame

    def __init__(self, tables: Mapping[str, pd.DataFrame], doubts: Sequence[str] = (), remedy: str = "") -> None:
        self.tables: dict[str, pd.DataFrame] = {name: with_later_columns(name, each) for name, each in tables.items()}
        self._remedy = remedy  # for a table that is missing
        self.warnings: list[str] = [*doubts, *(doubts_of(self._cases()) if self._has_cases else ())]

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
            error = f" +- {case.d_eff_sem_um2_s:.3g}" * bool(pd.notna(case.d_eff_sem_um2_s))
            remarks = [*flag_words(case), *close.get((case.medium, case.ranked_as, case.d_eff_um2_s), ())]
            value = f"{case.d_eff_um2_s:.4g}{error}" * bool(pd.notna(case.d_eff_um2_s))
            rows.append((case.medium, case.swimmer, value, "; ".join(remarks)))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return lines + [f"and {len(cases) - MOST_ROWS} more cases in .diffusivity"] * (len(cases) > MOST_ROWS)

    def __repr__(self) -> str:
        lines = [*(self._overview() if self._has_cases else ()), f"tables: {', '.join(self.tables)}"]
        hidden = len(self.warnings) - MOST_WARNINGS
        return printed(lines, self.warnings[:MOST_WARNINGS] + [f"{hidden} more are in .warnings."] * (hidden > 0))

    def _in(self, table: pd.DataFrame, medium: str | None) -> pd.DataFrame:
        with about("medium"):
            return table if medium is None else table[table.medium == look_up("medium", medium, table.medium.unique())]

    def plot(self, path: PathLike | None = None, *, medium: str | None = None) -> "Figure":
        """The ranking in each medium, or in one; the MSDs if there is nothing to rank. A `path` saves it."""
        from poreswim.api import plots

        if "ranking" not in self.tables or self.ranking.empty:
            return self.plot_msd(path, medium=medium)
        return plots.made(lambda: plots.ranking_bars(self._in(self.ranking, medium)), path)

    def plot_msd(self, path: PathLike | None = None, *, medium: str | None = None) -> "Figure":
        """The MSD of every swimmer in each medium, or in one. In a chip it is that in the plane. A `path` saves it."""
        from poreswim.api import plots

        return plots.made(lambda: plots.msd_curves(self._in(self.diffusivity, medium), self.msd), path)


def load(folder: PathLike) -> Results:
    """Read the tables that `poreswim run`, `rank`, `tracks` or `fit` has written.

    Args:
        folder: The one that holds `tables/`, such as `"results/quick"`.

    Warns:
        PoreswimWarning: Once, if any value is in doubt, or if the command warned of its input.
    """
    folder = as_path(folder)
    files = sorted((folder / "tables").glob("[!.]*.csv"))
    if not files:
        near = sorted({*folder.glob("*/tables"), *folder.parent.glob("*/tables")} - {folder / "tables"})
        others = f" There are results in: {', '.join(str(each.parent) for each in near)}." * bool(near)
        raise InputError(f"{folder} holds no tables/. Name a folder such as results/quick, once it has run.{others}")
    tables = {file.stem: read_table(file) for file in [*files, *folder.glob("wall_times.csv")]}
    doubts = [each for name in _WARNING_TABLES if name in tables for each in tables.pop(name).warning]
    is_outdated = any("resolved" not in tables[name] for name in tables.keys() & {"diffusivity", "ranking"})
    old = f"{folder} is from poreswim 0.1.0, which missed slow drift, rare traps and coarse voxels. Run it again."
    results = Results(tables, [*[old] * is_outdated, *dict.fromkeys(doubts)], "Run the study with no target.")
    if results.warnings:
        more = len(results.warnings) - 1
        warn([results.warnings[0] + f" And {more} more: see .warnings." * bool(more)])
    return results
