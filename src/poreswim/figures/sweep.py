"""The figure that an observable draws of one sweep."""

from collections.abc import Collection, Mapping

import pandas as pd
from matplotlib.figure import Figure

from poreswim.figures.source import Source
from poreswim.observables import registry
from poreswim.observables.base import Sweep
from poreswim.plotting import style
from poreswim.study.units import KINDS

_UNITS = {"um": "µm", "um/s": "µm/s", "uM": "µM", "uM/um": "µM/µm", "degree": "°", "degree/s": "°/s"}


def _label(column: str) -> str:
    """A parameter's name, with its unit in brackets."""
    kinds = [kind for kind in KINDS.values() if column.endswith(kind.column_suffix)]
    unit, suffix, *_ = max(kinds, key=lambda kind: len(kind.column_suffix))
    name = style.plain(column.removesuffix(suffix))
    return f"{name} ({_UNITS.get(unit, unit)})" if unit else name


def draw_from_tables(
    tables: Mapping[str, pd.DataFrame], sweep: str, parameters: Collection[str] | None = None, figure: str = "sweep"
) -> Figure:
    """Return one of `registry.FIGURES` for a sweep. `parameters` are the columns that the sweep varies."""
    labels = {column: _label(column) for table in tables.values() for column in table.columns}
    return registry.FIGURES[figure].draw(Sweep(sweep, tables, parameters, labels))


def draw(source: Source, sweep: str, parameters: Collection[str] | None = None, figure: str = "sweep") -> Figure:
    """Return the figure of `draw_from_tables`, from the tables of a results folder."""
    tables = {name: source.table(name) for name in registry.FIGURES[figure].figure_tables}
    return draw_from_tables(tables, sweep, parameters, figure)
