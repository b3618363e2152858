"""D_eff against mean run time: colour is the pattern, line style the pore radius."""

from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from poreswim.figures import style
from poreswim.figures.source import Source, curve_names, radius_label

_LINE_STYLES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))


def draw(source: Source) -> Figure:
    cases = source.cases("run_time").dropna(subset="run_time_s")
    names = curve_names(cases, along="run_time_s")
    looks = style.looks_of(names)
    radii = cases.groupby("medium").pore_radius_um.first().sort_values(ascending=False)
    line_styles = dict(zip(radii.index, cycle(_LINE_STYLES)))
    figure, axes = style.new_figure(style.ONE_COLUMN, 3.3)
    for (name, medium), unsorted in cases.groupby([names, "medium"]):
        rows, look = unsorted.sort_values("run_time_s"), looks[name]
        style.draw_band(
            axes,
            rows.run_time_s,
            rows.d_eff_um2_s,
            rows.d_eff_sem_um2_s,
            look.colour,
            linestyle=line_styles[medium],
        )
        style.draw_verdicts(axes, rows.run_time_s, rows, look)
    axes.set_xlim(cases.run_time_s.min() / 1.4, cases.run_time_s.max() * 1.4)
    axes.set(xscale="log", xlabel=r"mean run time $\langle t_\mathrm{run}\rangle$ (s)", ylabel=style.D_EFF_LABEL)
    axes.set_ylim(bottom=min(0, cases.d_eff_um2_s.min()))
    if cases.run_time_s.max() < 100 * cases.run_time_s.min():
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    style.explain_if_unfitted(axes, cases)
    entries = [style.key_entry(*look) for look in looks.values()] + style.verdict_entries(cases)[:1]
    entries += [
        style.key_entry(rf"$r_\mathrm{{p}}$: {radius_label(radius)}", linestyle=line_styles[medium])
        for medium, radius in radii.items()
    ]
    style.key_above(figure, entries + style.verdict_entries(cases)[1:])
    return figure
