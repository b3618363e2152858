"""Tables on disk."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from poreswim.support.files import PathLike, reading, whole_file

_TEXT_COLUMNS = (
    *("sweep", "medium", "swimmer", "pattern", "note"),
    *("tied_with", "unclear_with", "swaps_by_trend", "swaps_by_voxels"),
)


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a table as CSV, with eight digits."""
    with whole_file(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.8g", lineterminator="\n", encoding="utf-8")


def write_warnings(warnings: Iterable[str], path: PathLike) -> None:
    """Write a table with one row for each warning."""
    write_table(pd.DataFrame({"warning": list(warnings)}), path)


def read_table(path: PathLike) -> pd.DataFrame:
    """Read a table that `write_table` wrote. Names stay text, even '1e3' or 'NA'."""
    with reading(path):
        if not Path(path).read_bytes().endswith(b"\n"):
            raise ValueError("its last line breaks off")
        return pd.read_csv(path, dtype=dict.fromkeys(_TEXT_COLUMNS, str), keep_default_na=False, na_values=[""])
