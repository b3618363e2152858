"""What a figure may draw on: a results folder, and the study's rod."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from poreswim.analysis.csv_files import read_table
from poreswim.analysis.quality_flags import NOT_CONVERGED, flag_words, flags_of, trend_words
from poreswim.model.rod import Rod
from poreswim.plotting.cases import curve_names, joined
from poreswim.plotting.cases import fitted_msd as fitted_msd  # released here
from poreswim.plotting.cases import key_columns as key_columns  # released here
from poreswim.plotting.cases import titled as titled  # released here
from poreswim.support.files import PathLike

# Columns that tables kept from release 0.1.0 lack.
_LATER: dict[str, dict[str, object]] = {
    "diffusivity": {"resolved": True, "dimensions": 3},
    "ranking": {"resolved": True, "unclear_with": "", "dimensions": 3},
}
_DOUBTS_OF_A_RANK = {
    "tied_with": "tied with",
    "unclear_with": "too noisy to tell from",
    "swaps_by_trend": "longer runs could swap it with",
    "swaps_by_voxels": "finer voxels could swap it with",
}


def with_later_columns(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table `name` with the columns that it lacks if release 0.1.0 wrote it."""
    return table.assign(**{column: value for column, value in _LATER.get(name, {}).items() if column not in table})


def read_as_current(path: PathLike) -> pd.DataFrame:
    """Read a table of any release, with the columns that figures expect."""
    return with_later_columns(Path(path).stem, read_table(path))


@dataclass(frozen=True)
class Source:
    """A study's results folder and its rod. `files` are paths by their names in that folder, if they lie elsewhere."""

    folder: Path
    rod: Rod
    files: Mapping[str, PathLike] = field(default_factory=dict, kw_only=True)

    def file(self, name: str) -> Path:
        """Return the path of a result such as `figure_data/slice.npz`."""
        return Path(self.files.get(name, self.folder / name))

    def table(self, name: str) -> pd.DataFrame:
        """Return a table by its name, such as `msd`."""
        return with_later_columns(name, read_table(self.file(f"tables/{name}.csv")))

    def cases(self, sweep: str, pattern: str | None = None) -> pd.DataFrame:
        """Rows of the diffusivity table, by pore radius. Of a pattern, only its plainest swimmer's."""
        rows = self.table("diffusivity")
        rows = rows[rows.sweep == sweep].sort_values("pore_radius_um", kind="stable")
        if pattern is None:
            return rows
        rows = rows[rows.pattern == pattern]
        chosen = pattern if pattern in set(rows.swimmer) else rows.swimmer.iloc[0]
        return rows[rows.swimmer == chosen].drop_duplicates("medium")

    def joined(self, name: str, cases: pd.DataFrame) -> pd.DataFrame:
        """The rows of another table that belong to `cases`, with their pore radius, and their index as `case`."""
        return joined(self.table(name), cases)


def names_in(cell: object, candidates: Iterable[str]) -> list[str]:
    """Return the candidates that a cell such as `tied_with` holds. A name may itself contain their separator."""
    return [name for name in candidates if isinstance(cell, str) and f"; {name}; " in f"; {cell}; "]


def closeness(row: Any, ranking: pd.DataFrame) -> list[str]:
    """Return, in words, the others that a row of a ranking could change places with, and why."""
    rivals = ranking.swimmer[ranking.medium == row.medium].unique()
    return [
        f"{words} {', '.join(f'{name} with other values' if name == row.swimmer else name for name in others)}"
        for column, words in _DOUBTS_OF_A_RANK.items()
        if (others := names_in(getattr(row, column, ""), rivals))
    ]


def remarks_on(row: Any, ranking: pd.DataFrame) -> list[str]:
    """Return the quality flags of a row of ranking.csv, its trend if that is large, and what its rank rests on."""
    trend = trend_words(row) if NOT_CONVERGED in flags_of(row) else ""
    return [*flag_words(row), *filter(None, [trend]), *closeness(row, ranking)]


def radius_label(radius: float) -> str:
    """Return a pore radius as a key shows it."""
    return "free" if np.isinf(radius) else f"{radius:.1f} µm"


def chosen_values(source: Source, cases: pd.DataFrame) -> str:
    """A line for each varied parameter, with its value in the rows that `Source.cases` chose by pattern."""
    name = curve_names(source.cases(cases.sweep.iloc[0]))[cases.index[0]]
    return name.removeprefix(cases.swimmer.iloc[0]).replace(", ", "\n")
