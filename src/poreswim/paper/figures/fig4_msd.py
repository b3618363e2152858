"""The MSD of run-and-reverse at several pore radii, and its local exponent."""

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure

from poreswim.analysis.quality_flags import (
    NOT_RESOLVED,
    TRAPPED,
)
from poreswim.figures.source import Source, chosen_values, radius_label
from poreswim.observables.spreading.exponents import local_exponents
from poreswim.paper.sweeps import pore_size_sweep
from poreswim.plotting.style import GREY, ONE_COLUMN, draw_band, new_figure

MOST_CURVES = 7
SPAN = 3.0  # of the lags over which an exponent is taken


def draw(source: Source) -> Figure:
    """Return figure 4: the MSD at several pore radii."""
    cases = source.cases(pore_size_sweep(source.table("diffusivity").sweep), "run_and_reverse")
    # Curves in wide pores lie on top of each other, so the tight ones are picked more densely.
    picks = np.rint(np.linspace(0, 1, MOST_CURVES) ** 1.3 * (len(cases) - 1)).astype(int)
    cases = cases.iloc[np.unique(picks) if len(cases) > MOST_CURVES else slice(None)][::-1]
    msd = source.joined("msd", cases)
    figure, (axes, slopes) = new_figure(ONE_COLUMN, 4.2, nrows=2, sharex=True, height_ratios=(2, 1))
    for case, colour in zip(cases.itertuples(), sns.color_palette("viridis", len(cases)), strict=True):
        rows = msd[msd.medium == case.medium]
        # Whether D_eff has converged says nothing about the curve itself.
        flags = [flag for flag in (TRAPPED, NOT_RESOLVED) if flag.is_raised(case)]
        line = "--" if TRAPPED in flags else "-"
        label = ", ".join([radius_label(case.pore_radius_um), *(flag.words for flag in flags)])
        draw_band(
            axes,
            rows.lag_s,
            rows.msd_um2,
            rows.msd_sem_um2,
            colour,
            label=label,
            linestyle=line,
        )
        lags = rows.lag_s.to_numpy()
        starts = lags[SPAN * lags <= lags[-1]]
        exponents = local_exponents(lags, rows.msd_um2.to_numpy(), starts, SPAN)
        slopes.plot(starts * np.sqrt(SPAN), exponents, color=colour, linestyle=line)

    top = msd.groupby("lag_s").msd_um2.max()
    for power, label, lags in (
        (2, "$t^2$", top.index[0] * np.array([1.5, 15])),
        (1, "$t$", top.index[-1] / np.array([15, 1.5])),
    ):
        if top.index[-1] > 100 * top.index[0] or power == 2:
            guide = 3 * np.interp(lags[0], top.index, top) * (lags / lags[0]) ** power
            axes.plot(lags, guide, color="black", linewidth=0.8)
            axes.annotate(
                label,
                (np.sqrt(lags.prod()), np.sqrt(guide.prod())),
                (-2, 2),
                textcoords="offset points",
                ha="right",
            )
    axes.set(xscale="log", yscale="log", ylabel="MSD (µm²)")
    slopes.axhline(1, color="black", linewidth=0.5)
    slopes.axhspan(0, 1, color="#F0F0F0", zorder=0, linewidth=0)
    slopes.text(0.02, 0.06, "subdiffusive", transform=slopes.transAxes, color=GREY, fontsize=7)
    slopes.set(xlabel="lag $t$ (s)", ylabel="local exponent", ylim=(0, 2.1), yticks=(0, 0.5, 1, 1.5, 2))
    axes.legend(title=r"run-and-reverse, $r_\mathrm{p}$", loc="lower right", labelspacing=0.25)
    axes.set_title(chosen_values(source, cases).strip())
    return figure
