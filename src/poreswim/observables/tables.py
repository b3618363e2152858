"""A study's tidy tables. `study.outputs.table_sources` lists the cases, and `study.layout.media_sources` the media."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from poreswim.analysis.fit import mean_and_error
from poreswim.fields.registry import SOLVED
from poreswim.fields.solving.solution import read_note
from poreswim.media.characterise import Characterisation
from poreswim.observables import registry
from poreswim.observables.base import CaseSource, Row
from poreswim.observables.stored import Fit
from poreswim.observables.sweep_ranking import sweep_ranking_table

Cases = Sequence[CaseSource]
Media = dict[str, list[str]]
_MEDIUM_COLUMNS = {
    "porosity": "",
    "pore_radius": "_um",
    "connected_fraction": "",
    "small_pore_fraction": "",
    "closed_start_fraction": "",
}
PORE_SIZE_BIN = 0.5  # µm


def media_table(media: Media) -> pd.DataFrame:
    """Return `media.csv`: the measures of each medium's pores, with errors over its geometries."""
    rows = []
    for name, paths in media.items():
        found = [Characterisation.load(path) for path in paths]
        row: Row = {"medium": name}
        for column, unit in _MEDIUM_COLUMNS.items():
            row |= mean_and_error(column, unit, [getattr(each, column) for each in found])
        row |= {f"percolates_{axis}": all(axis in each.percolating_axes for each in found) for axis in "xyz"}
        rows.append({**row, "geometries": len(found)})
    return pd.DataFrame(rows)


def pore_sizes_table(media: Media) -> pd.DataFrame:
    """Return `pore_sizes.csv`: the fraction of each medium's pore space at each radius."""
    rows = []
    for name, paths in media.items():
        found = [Characterisation.load(path) for path in paths]
        bins = [(each.radii // PORE_SIZE_BIN).astype(int) for each in found]
        for index in np.unique(np.concatenate(bins)):
            fractions = [each.volume_fractions[own == index].sum() for each, own in zip(found, bins, strict=True)]
            rows.append(
                {
                    "medium": name,
                    "radius_um": (index + 0.5) * PORE_SIZE_BIN,
                    **mean_and_error("void_fraction", "", fractions),
                }
            )
    return pd.DataFrame(rows, columns=["medium", "radius_um", "void_fraction", "void_fraction_sem"])


def field_table(name: str, solutions: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """Return the table of the solved field `name`. Each row has a `medium`, an axis `along`, and its `files`."""
    kind = SOLVED[name]
    first, *others = kind.FACTS
    stem = first.removesuffix("_um2")
    rows = []
    for each in solutions:
        facts = [read_note(path, "facts") for path in each["files"]]
        row = {"medium": each["medium"], "along": each["along"]}
        row |= mean_and_error(stem, first.removeprefix(stem), [own[first] for own in facts])
        row |= {column: np.mean([own[column] for own in facts]) for column in others}
        rows.append({**row, "geometries": len(facts), "note": "; ".join(kind.grid_doubts(row))})
    return pd.DataFrame(rows)


def wall_times_table(cases: Cases) -> pd.DataFrame:
    """Return `wall_times.csv`: how long each case's simulations took."""
    rows = []
    for case in cases:
        fit = Fit.load(case["fit"])
        times = fit["wall_time"]
        rows.append(
            {**case["key"], "engine": fit.provenance["engine"], "replicas": len(times), "wall_time_s": times.sum()}
        )
    return pd.DataFrame(rows)


def make_table(name: str, cases: Cases) -> pd.DataFrame:
    """Return any table of cases: one of `registry.TABLES`, or the wall times."""
    if name == "wall_times":
        return wall_times_table(cases)
    if name == registry.SWEEP_RANKING.name:
        return sweep_ranking_table(cases)
    return registry.OWNERS[name].tabulate(registry.TABLES[name], cases)


MEDIA_TABLES = {"media": media_table, "pore_sizes": pore_sizes_table}

# Released names for `make_table` with its first argument given.
CASE_TABLES = {name: partial(make_table, name) for name in [*registry.TABLES, "wall_times"]}
diffusivity_table = CASE_TABLES["diffusivity"]
msd_table = CASE_TABLES["msd"]
turns_table = CASE_TABLES["turns"]
turn_histogram_table = CASE_TABLES["turn_histogram"]
replicas_table = CASE_TABLES["replicas"]
