"""D_eff against mean run time, with a panel for each medium."""

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from poreswim.analysis.quality_flags import (
    flags_among,
    flags_by_row,
)
from poreswim.figures.source import Source, radius_label
from poreswim.plotting import style
from poreswim.plotting.cases import curve_names
from poreswim.plotting.markers import draw_markers, flag_entries

PANELS_IN_A_ROW = 3


def draw(source: Source) -> Figure:
    """Return figure 8: D_eff against the run time."""
    cases = source.cases("run_time").dropna(subset="run_time_s")
    names = curve_names(cases, along="run_time_s")
    looks = style.looks_of(names)
    radii = cases.groupby("medium").pore_radius_um.mean().sort_values(ascending=False)
    figure, panels = style.panel_grid(len(radii), PANELS_IN_A_ROW)
    for axes, medium in zip(panels, radii.index, strict=True):
        own = cases[cases.medium == medium].sort_values("run_time_s")
        for name, rows in own.groupby(names):
            style.draw_band(axes, rows.run_time_s, rows.d_eff_um2_s, rows.d_eff_sem_um2_s, looks[name].colour)
            draw_markers(axes, rows.run_time_s, rows.d_eff_um2_s, flags_by_row(rows), looks[name])
        axes.set_xlim(cases.run_time_s.min() / 1.4, cases.run_time_s.max() * 1.4)
        axes.set(xscale="log", xlabel=r"mean run time $\langle t_\mathrm{run}\rangle$ (s)")
        axes.set_ylim(bottom=min(0, own.d_eff_um2_s.min()))
        if cases.run_time_s.max() < 100 * cases.run_time_s.min():
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        style.explain_if_unfitted(axes, own)
    for axes in panels[::PANELS_IN_A_ROW]:
        axes.set_ylabel(style.D_EFF_LABEL)
    style.letter_panels(panels, [rf"$r_\mathrm{{p}}$: {radius_label(radius)}" for radius in radii])
    style.key_above(figure, [style.key_entry(*look) for look in looks.values()] + flag_entries(flags_among(cases)))
    return figure
