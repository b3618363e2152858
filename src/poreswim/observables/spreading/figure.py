"""One sweep: D_eff against whatever it varies, or by medium, and the MSD curves behind it."""

import textwrap
from collections.abc import Collection

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from poreswim.analysis.quality_flags import flags_among, flags_by_row
from poreswim.observables.base import Sweep
from poreswim.plotting import style
from poreswim.plotting.cases import fitted_msd, joined, parameter_columns, titled
from poreswim.plotting.lettering import legible
from poreswim.plotting.markers import draw_markers, flag_entries

ROW_HEIGHT = 2.0  # inches
MOST_MEDIA = 24  # with panels of their own
MOST_CURVES_NAMED = 30
LOGARITHMIC_FROM = 10  # the largest varied value over the smallest
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _wrapped(name: str, width: int) -> str:
    return style.plain(textwrap.fill(legible(name), width))


def _with_curves(cases: pd.DataFrame, parameters: Collection[str] | None) -> pd.DataFrame:
    """Adds `along`, a swimmer's parameter with the most values; `curve`, its name with the others; and `shade`.

    `fixed` names those that the sweep sets to a single value.
    """
    columns = [column for column in parameter_columns(cases) if parameters is None or column in parameters]
    cases = cases.assign(along="", curve=cases.swimmer, fixed="", shade=1.0)
    for _, own in cases.groupby("swimmer"):
        counts = own[columns].nunique().sort_values(ascending=False, kind="stable")
        for column in counts.index[counts == 1] if parameters else ():
            cases.loc[own.index, "fixed"] += f", {column} = {own[column].max():g}"
        if varied := list(counts.index[counts > 1]):
            cases.loc[own.index, "along"] = varied[0]
            places = own[varied[0]].rank(method="dense") - 1
            cases.loc[own.index, "shade"] = 0.35 + 0.65 * places / places.max()
        for column in varied[1:]:
            cases.loc[own.index, "curve"] += [f", {column} = {value:g}" for value in own[column]]
    return cases


def _looks(cases: pd.DataFrame, everyone: pd.Series) -> dict[str, style.Look]:
    """The look of each curve. A swimmer keeps its colour throughout the study, if that leaves these one each."""
    looks = style.looks_of(cases.curve)
    usual = style.looks_of(everyone)
    if looks.keys() <= usual.keys() and len({usual[name].colour for name in looks}) == len(looks):
        looks = {name: usual[name] for name in looks}
    fixed = dict(zip(cases.curve, cases.fixed, strict=True))
    return {name: look._replace(label=look.label + style.plain(fixed[name])) for name, look in looks.items()}


def _tick_decades(axis: Axis) -> None:
    """Minor ticks and typeset powers would take half the figure's time."""
    axis.set_major_locator(LogLocator(numticks=6))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(
        FuncFormatter(lambda at, _: f"{at:g}" if 0.005 < at < 5000 else "10" + f"{np.log10(at):.0f}".translate(_RAISED))
    )


def _draw_points(axes: Axes, x: np.ndarray, rows: pd.DataFrame, look: style.Look, with_line: bool = False) -> None:
    y = rows.d_eff_um2_s.to_numpy(float)
    error = rows.d_eff_sem_um2_s.to_numpy(float)
    axes.vlines(x, y - error, y + error, color=look.colour, linewidth=0.8)
    if with_line:
        axes.plot(x, y, color=look.colour)
    draw_markers(axes, x, rows.d_eff_um2_s, flags_by_row(rows), look)


def _finish_d_eff(axes: Axes, rows: pd.DataFrame) -> None:
    axes.set_ylabel(style.D_EFF_LABEL)
    axes.set_ylim(bottom=1.1 * min(0, rows.d_eff_um2_s.fillna(0).min()))
    axes.locator_params(axis="y", nbins=5)
    style.explain_if_unfitted(axes, rows)


def _draw_by_medium(axes: Axes, cases: pd.DataFrame, looks: dict[str, style.Look]) -> None:
    media = list(cases.medium.unique())
    shifts = (np.arange(len(looks)) - (len(looks) - 1) / 2) * 0.6 / len(looks)
    for shift, (name, look) in zip(shifts, looks.items(), strict=True):
        rows = cases[cases.curve == name]
        _draw_points(axes, rows.medium.map(media.index).to_numpy(float) + shift, rows, look)
    for at in range(1, len(media), 2):
        axes.axvspan(at - 0.5, at + 0.5, color="#F3F3F3", linewidth=0, zorder=0)
    upright = len(media) > 8
    labels = [_wrapped(name, 30 if upright or len(media) == 1 else 70 // len(media)) for name in media]
    axes.set_xticks(range(len(media)), labels, rotation=90 if upright else 0)
    axes.set(xlim=(-0.5, len(media) - 0.5), xlabel="medium, by growing pore radius" if len(media) > 1 else "")
    _finish_d_eff(axes, cases)


def _beyond(axes: Axes, values: np.ndarray, share: float) -> float:
    """Past the last value by a share of their range, so that a mark there hides none of theirs."""
    if not len(values):
        return 1 + share
    if axes.get_xscale() == "log":
        return values[-1] * (values[-1] / values[0]) ** share
    return values[-1] + share * (values[-1] - values[0])


def _draw_along(axes: Axes, cases: pd.DataFrame, column: str, looks: dict[str, style.Look]) -> None:
    """A swimmer of which nothing is varied is a level line, with its mark at the right."""
    values = np.unique(cases[column][cases.along == column])
    if len(values) and values[0] > 0 and values[-1] >= LOGARITHMIC_FROM * values[0]:
        axes.set_xscale("log")
        _tick_decades(axes.xaxis)
        if len(values) <= 7:
            axes.set_xticks(values, [f"{value:.3g}" for value in values])
    for name, rows in cases[cases.along == column].sort_values(column).groupby("curve"):
        _draw_points(axes, rows[column].to_numpy(float), rows, looks[name], with_line=True)
    levels = cases[cases.along == ""].dropna(subset="d_eff_um2_s").groupby("curve")
    for at, (name, rows) in enumerate(levels, 1):
        axes.axhline(rows.d_eff_um2_s.iloc[0], color=looks[name].colour, linestyle=":")
        _draw_points(axes, np.full(len(rows), _beyond(axes, values, 0.06 * at)), rows, looks[name])
    _finish_d_eff(axes, cases)


def _draw_msd(axes: Axes, cases: pd.DataFrame, msd: pd.DataFrame, looks: dict[str, style.Look]) -> None:
    for case, curve in msd[msd.case.isin(cases.index) & (msd.msd_um2 > 0)].groupby("case"):
        colour = 1 - cases.shade[case] * (1 - np.array(to_rgb(looks[cases.curve[case]].colour)))
        lags, mean, error = (each.to_numpy(float) for each in (curve.lag_s, *fitted_msd(cases.dimensions[case], curve)))
        axes.plot(lags, mean, color=colour, linewidth=0.9)
        if np.isfinite(error).any():
            axes.fill_between(lags, np.maximum(mean - error, mean / 10), mean + error, color=colour, alpha=0.2, lw=0)
    axes.set(xscale="log", yscale="log", xlabel="lag (s)", ylabel="MSD (µm²)")
    _tick_decades(axes.xaxis)
    _tick_decades(axes.yaxis)


def draw_sweep(sweep: Sweep) -> Figure:
    """Return the figure. Columns that only follow a varied one, as a threshold does the length, get no panel."""
    cases = sweep.rows("diffusivity").sort_values("pore_radius_um", kind="stable")
    msd = joined(sweep.tables["msd"], cases)
    cases = _with_curves(cases, sweep.parameters)
    looks = _looks(cases, sweep.tables["diffusivity"].swimmer)
    varied = sorted(set(cases.along) - {""})
    every = cases.medium.unique()
    media = every[np.unique(np.linspace(0, len(every) - 1, MOST_MEDIA).round().astype(int))]
    if varied:
        mosaic = [[f"{column} {at}" for column in (*varied, "")] for at in range(len(media))]
    elif len(media) == 1:
        mosaic = [["all", " 0"]]
    else:
        columns = 2 if len(media) in (2, 4) else 3
        names = [f" {at}" for at in range(len(media))] + ["."] * (-len(media) % columns)
        mosaic = [["all"] * columns, *(names[at : at + columns] for at in range(0, len(names), columns))]
    width = max(style.TWO_COLUMNS, 2.3 * len(mosaic[0]))
    figure, unused = style.new_figure(width, ROW_HEIGHT * len(mosaic) + 0.5, nrows=1)
    unused.remove()
    panels = figure.subplot_mosaic(mosaic)  # type: ignore[arg-type]
    if not varied:
        _draw_by_medium(panels["all"], cases, looks)
    for at, medium in enumerate(media):
        own = cases[cases.medium == medium]
        for column in varied:
            _draw_along(panels[f"{column} {at}"], own, column, looks)
            panels[f"{column} {at}"].set_xlabel(sweep.labels.get(column, column))
        _draw_msd(panels[f" {at}"], own, msd, looks)
        for column in (*varied, ""):
            panels[f"{column} {at}"].set_title(_wrapped(titled(medium, own), 32), y=1)
    entries = [style.key_entry(*look) for look in list(looks.values())[:MOST_CURVES_NAMED]]
    if len(looks) > MOST_CURVES_NAMED:
        entries.append(style.key_entry(f"and {len(looks) - MOST_CURVES_NAMED} more", linestyle=""))
    entries += flag_entries(flags_among(cases))
    if missing := int(cases.d_eff_um2_s.isna().sum()):
        entries.append(style.key_entry(f"{missing} without a value", linestyle=""))
    if varied:
        entries.append(style.key_entry("paler MSD: lower value", "#BBBBBB"))
    if len(media) < len(every):
        entries.append(style.key_entry(f"{len(media)} of {len(every)} media", linestyle=""))
    style.key_above(figure, entries)
    style.fix_layout(figure)
    return figure
