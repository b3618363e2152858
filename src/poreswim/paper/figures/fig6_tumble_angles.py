"""The joint density of attempted and actual tumble angles, and each one's own."""

import numpy as np
import seaborn as sns
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from poreswim.figures.source import Source, chosen_values, radius_label
from poreswim.motility.program import ANGLE_BINS
from poreswim.paper.sweeps import pore_size_sweep
from poreswim.plotting.style import GREY, ONE_COLUMN, new_figure, say

PORE_RADIUS = 2.0  # µm
DECADES_SHOWN = 3.5


def draw(source: Source) -> Figure:
    """Return figure 6: attempted against actual tumble angles."""
    cases = source.cases(pore_size_sweep(source.table("diffusivity").sweep), "run_and_tumble")
    case = cases.iloc[[np.argmin(np.abs(cases.pore_radius_um - PORE_RADIUS))]]
    bins = source.joined("turn_histogram", case)
    figure, axes = new_figure(ONE_COLUMN, 3.0)
    top, side = axes.inset_axes((0, 1.04, 1, 0.26), sharex=axes), axes.inset_axes((1.04, 0, 0.26, 1), sharey=axes)
    top.tick_params(labelbottom=False)
    side.tick_params(labelleft=False)
    top.set_ylabel("%")
    side.set_xlabel("%")
    for axis in (top.yaxis, side.xaxis):  # their zero would touch the main panel's 180
        axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], prune="lower"))
    sns.despine(ax=top)
    sns.despine(ax=side)
    if bins.empty:
        say(axes, "no tumble was completed")
    else:
        edges = np.linspace(0, 180, ANGLE_BINS + 1)
        density = np.histogram2d(bins.actual_deg, bins.attempted_deg, edges, weights=bins.density)[0]
        scale = LogNorm(density.max() / 10**DECADES_SHOWN, density.max())
        colours = sns.color_palette("mako_r", as_cmap=True)
        mesh = axes.pcolormesh(edges, edges, np.ma.masked_equal(density, 0), norm=scale, cmap=colours, rasterized=True)
        bar = figure.colorbar(mesh, cax=axes.inset_axes((1.38, 0, 0.05, 1)), extend="min")
        bar.set_label("probability density (1/deg²)")
        shares = 100 * density / density.sum()
        top.stairs(shares.sum(axis=0), edges, fill=True, color=GREY)
        side.stairs(shares.sum(axis=1), edges, fill=True, color=GREY, orientation="horizontal")
    axes.plot([0, 180], [0, 180], color="#D55E00", linewidth=0.9, label=r"$\Theta^* = \Theta$")
    ticks = np.arange(0, 181, 45)
    axes.set(xlabel=r"attempted angle $\Theta$ (deg)", ylabel=r"actual angle $\Theta^*$ (deg)", aspect="equal")
    axes.set(xlim=(0, 180), ylim=(0, 180), xticks=ticks, yticks=ticks)
    radius = radius_label(case.pore_radius_um.iloc[0])
    top.set_title(rf"run-and-tumble, $r_\mathrm{{p}}$: {radius}{chosen_values(source, case)}")
    axes.legend(loc="upper left")
    return figure
