"""The study's tidy tables. `cases` and `media` are as `study.layout` lists them."""

import math
from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from poreswim.analysis.case import CaseResult
from poreswim.analysis.exponents import replica_exponents
from poreswim.analysis.fit import standard_error
from poreswim.analysis.intervals import d_eff_interval
from poreswim.analysis.ranking import ranking_table
from poreswim.analysis.resolution import resolved_and_note
from poreswim.media.characterise import Characterisation
from poreswim.model.numerics import TOLERATED_MSD_LOSS, msd_lost_to_inertia
from poreswim.model.settings import Simulation

Cases = list[dict[str, Any]]
Media = dict[str, list[str]]
Row = dict[str, Any]
_MEDIUM_COLUMNS = {
    "porosity": "",
    "pore_radius": "_um",
    "connected_fraction": "",
    "small_pore_fraction": "",
    "closed_start_fraction": "",
}
PORE_SIZE_BIN = 0.5  # µm


def _with_error(name: str, unit: str, values: Any) -> Row:
    samples = np.asarray(values, float)
    error = float(standard_error(samples)) if np.isfinite(samples).all() else math.nan
    return {f"{name}{unit}": samples.mean(), f"{name}_sem{unit}": error}


def media_table(media: Media) -> pd.DataFrame:
    rows = []
    for name, paths in media.items():
        found = [Characterisation.load(path) for path in paths]
        row: Row = {"medium": name}
        for column, unit in _MEDIUM_COLUMNS.items():
            row |= _with_error(column, unit, [getattr(each, column) for each in found])
        row |= {f"percolates_{axis}": all(axis in each.percolating_axes for each in found) for axis in "xyz"}
        rows.append({**row, "geometries": len(found)})
    return pd.DataFrame(rows)


def pore_sizes_table(media: Media) -> pd.DataFrame:
    rows = []
    for name, paths in media.items():
        found = [Characterisation.load(path) for path in paths]
        bins = [(each.radii // PORE_SIZE_BIN).astype(int) for each in found]
        for index in np.unique(np.concatenate(bins)):
            shares = [each.volume_fractions[own == index].sum() for each, own in zip(found, bins, strict=True)]
            rows.append(
                {
                    "medium": name,
                    "radius_um": (index + 0.5) * PORE_SIZE_BIN,
                    **_with_error("void_fraction", "", shares),
                }
            )
    return pd.DataFrame(rows, columns=["medium", "radius_um", "void_fraction", "void_fraction_sem"])


def _per_case(cases: Cases, rows_of: Callable[[Row, CaseResult], Iterator[Row]], columns: list[str]) -> pd.DataFrame:
    """`columns` names the columns of a table that may have no rows."""
    rows = [
        {**case["key"], **row, **case["key"]}  # a varied parameter keeps its column, even if ours has that name
        for case in cases
        for row in rows_of(case, CaseResult.load(case["fit"]))
    ]
    return pd.DataFrame(rows, columns=None if rows else [*cases[0]["key"], *columns])


def diffusivity_table(cases: Cases) -> pd.DataFrame:
    def rows(case: Row, result: CaseResult) -> Iterator[Row]:
        (resolved, note), numerics = resolved_and_note(case, result), result.run.simulation
        radii = [Characterisation.load(path).pore_radius for path in case["characterisations"]]
        row = {
            "pore_radius_um": np.mean(radii) if radii else math.nan,
            **_with_error("d_eff", "_um2_s", result.replica_d_eff),
            "exponent": result.exponent,
            "diffusive": result.diffusive,
            "replicas": len(result.msd),
            "trapped": result.trapped,
            "note": note,
            "pattern": case["pattern"],
            "d_eff_agent_sem_um2_s": result.d_eff_agent_error,
        }
        for axis, values in zip_longest("xyz", result.agent_d_eff.mean(axis=1).T, fillvalue=[math.nan]):
            row |= _with_error(f"d_eff_{axis}", "_um2_s", values)
        early, late = result.half_d_eff.mean(axis=(0, 1))
        yield row | {
            "d_eff_early_um2_s": early,
            "d_eff_late_um2_s": late,
            "window_start_s": result.window[0],
            "window_end_s": result.window[1],
            "resolved": resolved,
            "recorded_s": numerics.duration,
            "density_kg_m3": numerics.density,
            "time_step_s": numerics.exact_time_step,
            "control_interval_s": numerics.control_interval,
            "relative_cost": Simulation().exact_time_step / numerics.exact_time_step,
            **dict(zip(("d_eff_low_um2_s", "d_eff_high_um2_s"), d_eff_interval(result), strict=True)),
            "dimensions": result.dimensions,
        }

    return _per_case(cases, rows, [])


def msd_table(cases: Cases) -> pd.DataFrame:
    def rows(_: Row, result: CaseResult) -> Iterator[Row]:
        run = result.run
        in_plane = np.full_like(result.msd, math.nan) if result.msd_xy is None else result.msd_xy
        for lag, replicas, agent_error, seen in zip(
            result.lags, result.msd.T, result.msd_agent_error, in_plane.T, strict=True
        ):
            yield {
                "lag_s": lag,
                **_with_error("msd", "_um2", replicas),
                "msd_agent_sem_um2": agent_error,
                "inertial": msd_lost_to_inertia(run, lag) > TOLERATED_MSD_LOSS,
                **_with_error("msd_xy", "_um2", seen),
            }

    return _per_case(cases, rows, [])


def _turn_ratios(result: CaseResult) -> np.ndarray:
    _, attempted, actual = result.turn_sums.sum(axis=1).T
    return actual / np.where(attempted > 0, attempted, np.nan)


def turns_table(cases: Cases) -> pd.DataFrame:
    columns = ["turns", "attempted_deg", "actual_deg", "ratio", "ratio_sem"]

    def rows(_: Row, result: CaseResult) -> Iterator[Row]:
        count, attempted, actual = result.turn_sums.sum(axis=(0, 1))
        if count:
            ratio = actual / attempted if attempted else math.nan
            values = [
                int(count),
                *np.degrees([attempted, actual]) / count,
                ratio,
                float(standard_error(_turn_ratios(result))),
            ]
            yield dict(zip(columns, values, strict=True))

    return _per_case(cases, rows, columns)


def turn_histogram_table(cases: Cases) -> pd.DataFrame:
    """Bins are named by their middles, the density is per square degree, and empty bins are left out."""

    def rows(_: Row, result: CaseResult) -> Iterator[Row]:
        counts = result.turn_histogram
        width, total = 180 / len(counts), counts.sum()
        for attempted, actual in np.argwhere(counts).tolist():
            density = float(f"{counts[attempted, actual] / total / width**2:.5g}")
            yield {
                "attempted_deg": (attempted + 0.5) * width,
                "actual_deg": (actual + 0.5) * width,
                "density": density,
            }

    return _per_case(cases, rows, ["attempted_deg", "actual_deg", "density"])


def replicas_table(cases: Cases) -> pd.DataFrame:
    def rows(_: Row, result: CaseResult) -> Iterator[Row]:
        columns = {"d_eff_um2_s": result.replica_d_eff, "turn_ratio": _turn_ratios(result), **replica_exponents(result)}
        for at in range(len(result.msd)):
            yield {"replica": at + 1, **{name: values[at] for name, values in columns.items()}}

    return _per_case(cases, rows, [])


def wall_times_table(cases: Cases) -> pd.DataFrame:
    def rows(_: Row, result: CaseResult) -> Iterator[Row]:
        yield {
            "engine": result.provenance["engine"],
            "replicas": len(result.msd),
            "wall_time_s": result.wall_time.sum(),
        }

    return _per_case(cases, rows, [])


MEDIA_TABLES = {"media": media_table, "pore_sizes": pore_sizes_table}
CASE_TABLES = {
    "diffusivity": diffusivity_table,
    "msd": msd_table,
    "turns": turns_table,
    "turn_histogram": turn_histogram_table,
    "replicas": replicas_table,
    "ranking": ranking_table,
    "wall_times": wall_times_table,
}
