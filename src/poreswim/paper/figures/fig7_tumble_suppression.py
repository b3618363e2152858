"""How much of a tumble is carried out, beside the share of pores too small for the rod."""

import numpy as np
from matplotlib.figure import Figure

from poreswim.figures.source import Source, chosen_values
from poreswim.paper.figures.radius_axis import set_radius_axis
from poreswim.paper.sweeps import pore_size_sweep
from poreswim.plotting.style import ONE_COLUMN, draw_band, key_entry, new_figure


def draw(source: Source) -> Figure:
    """Return figure 7: how far walls hinder tumbles."""
    cases = source.cases(pore_size_sweep(source.table("diffusivity").sweep), "run_and_tumble")
    media = cases[["medium", "pore_radius_um"]].merge(source.table("media").drop(columns="pore_radius_um"))
    figure, axes = new_figure(ONE_COLUMN, 2.8)
    free_place = set_radius_axis(axes, cases.pore_radius_um)
    entries = []
    for rows, column, colour, marker, label in (
        (
            source.joined("turns", cases),
            "ratio",
            "#882255",
            "h",
            r"actual over attempted tumble angle, $\langle\Theta^*\rangle/\langle\Theta\rangle$",
        ),
        (media, "small_pore_fraction", "#999933", "p", r"void with local thickness under $l_\mathrm{body}$"),
    ):
        radius, mean, error = (rows[name].astype(float) for name in ("pore_radius_um", column, f"{column}_sem"))
        free = np.isinf(radius)
        draw_band(axes, radius[~free], mean[~free], error[~free], colour, marker=marker, clip_on=False)
        axes.plot([free_place] * free.sum(), mean[free], marker, color=colour, clip_on=False)
        entries.append(key_entry(label, colour, marker))
    axes.set(ylim=(0, max(1.05, axes.get_ylim()[1])), ylabel="fraction", title=chosen_values(source, cases).strip())
    figure.legend(handles=entries, loc="outside upper center", labelspacing=0.3)
    return figure
