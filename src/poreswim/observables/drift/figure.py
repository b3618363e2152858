"""One sweep with a field: drift and dispersion against whatever it varies, or by medium."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from poreswim.analysis.quality_flags import NOT_CONVERGED, QualityFlag, flags_by_row
from poreswim.fields.registry import is_of_a_condition
from poreswim.observables.base import Sweep
from poreswim.plotting import style
from poreswim.plotting.cases import curve_names, parameter_columns
from poreswim.plotting.markers import draw_markers, flag_entries

MOST_MEDIA = 12
MOST_TICKS = 5  # that are put at the values themselves
ROW_HEIGHT = 1.9  # inches
WIDE_RANGE = 30  # from here on, an axis is logarithmic
_PANELS = {
    ("drift_along", "_um_s"): "drift (µm/s)",
    ("dispersion_along", "_um2_s"): "dispersion along (µm²/s)",
    ("dispersion_across", "_um2_s"): "dispersion across (µm²/s)",
}


def _varied_column(cases: pd.DataFrame, sweep: Sweep) -> str:
    """Return the column to draw along: a field's strength if that is varied, else any parameter, else nothing."""
    columns = [column for column in parameter_columns(cases) if sweep.parameters is None or column in sweep.parameters]
    varied = [column for column in columns if cases.groupby("swimmer")[column].nunique().max() > 1]
    return max(varied, key=lambda column: (is_of_a_condition(column), cases[column].nunique()), default="")


def _flags(rows: pd.DataFrame, quantity: str) -> list[list[QualityFlag]]:
    if quantity == "drift_along":
        return [[] if converged else [NOT_CONVERGED] for converged in rows.drift_converged]
    return flags_by_row(rows)


def _draw_panel(axes: Axes, rows: pd.DataFrame, quantity: str, unit: str, looks: dict[str, style.Look]) -> None:
    """Draw each curve against the column `place`. One of which nothing is varied is a level line."""
    for name, curve in rows.sort_values("place").groupby("curve"):
        values = curve[f"{quantity}{unit}"]
        errors = curve[f"{quantity}_sem{unit}"]
        colour = looks[name].colour
        if curve.place.isna().all():
            axes.axhline(values.iloc[0], color=colour, linestyle=":")
            continue
        axes.vlines(curve.place, values - errors, values + errors, color=colour, linewidth=0.8)
        axes.plot(curve.place, values, color=colour)
        draw_markers(axes, curve.place, values, _flags(curve, quantity), looks[name])
    shown = rows[f"{quantity}{unit}"].dropna()
    if quantity != "drift_along" and len(shown) and 0 < WIDE_RANGE * shown.min() < shown.max():
        axes.set_yscale("log")
    else:
        axes.axhline(0, color=style.GREY, linewidth=0.5)


def _label_places(axes: Axes, rows: pd.DataFrame, label: str) -> None:
    places = np.unique(rows.place.dropna())
    if len(places) and 0 < WIDE_RANGE / 3 * places[0] <= places[-1]:
        axes.set_xscale("log")
        if len(places) <= MOST_TICKS:
            axes.set_xticks(places, [f"{place:.3g}" for place in places])
            axes.minorticks_off()
    axes.set_xlabel(label)


def draw_drifts(sweep: Sweep) -> Figure:
    """Return the figure. With a varied quantity, each medium has a row of panels."""
    cases = sweep.rows("diffusivity").sort_values("pore_radius_um", kind="stable")
    column = _varied_column(cases, sweep)
    media = list(cases.medium.unique())
    cases = cases.assign(
        curve=curve_names(cases, along=column), place=cases[column] if column else cases.medium.map(media.index)
    )
    looks = style.looks_of(cases.curve)
    groups = [cases[cases.medium == medium] for medium in media[:MOST_MEDIA]] if column else [cases]
    height = ROW_HEIGHT * len(groups) + 0.5
    figure, panels = style.new_figure(style.TWO_COLUMNS, height, nrows=len(groups), ncols=len(_PANELS), squeeze=False)
    for row, rows in zip(panels, groups, strict=True):
        for axes, ((quantity, unit), label) in zip(row, _PANELS.items(), strict=True):
            _draw_panel(axes, rows, quantity, unit, looks)
            axes.set_ylabel(label)
            if column:
                _label_places(axes, rows, sweep.labels.get(column, column))
                axes.set_title(style.plain(textwrap.fill(rows.medium.iloc[0], 32)))
            else:
                axes.set_xticks(range(len(media)), map(style.plain, media), rotation=30 if len(media) > 2 else 0)
                axes.set_xlim(-0.5, len(media) - 0.5)
    entries = [style.key_entry(*look) for look in looks.values()]
    raised = dict.fromkeys(flag for quantity, _ in _PANELS for flags in _flags(cases, quantity) for flag in flags)
    if column and len(media) > MOST_MEDIA:
        entries.append(style.key_entry(f"{MOST_MEDIA} of {len(media)} media", linestyle=""))
    style.key_above(figure, entries + flag_entries(raised))
    style.fix_layout(figure)
    return figure
