"""D_eff against pore radius, with the connectedness of the void."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from poreswim.analysis.quality_flags import (
    flags_among,
    flags_by_row,
)
from poreswim.figures.source import Source
from poreswim.paper.figures.radius_axis import set_radius_axis
from poreswim.paper.sweeps import pore_size_sweep
from poreswim.plotting import style
from poreswim.plotting.cases import curve_names
from poreswim.plotting.markers import draw_markers, flag_entries

SCATTERED = 0.15  # the standard deviation over geometries, as a share of the mean, from which each one is shown


def _draw_curves(axes: Axes, cases: pd.DataFrame, names: pd.Series, replicas: pd.DataFrame | None) -> None:
    looks = style.looks_of(names)
    free_place = set_radius_axis(axes, cases.pore_radius_um)
    room = axes.get_xlim()[1] / free_place
    for index, (name, look) in enumerate(looks.items()):
        rows = cases[names == name]
        porous, free = rows[np.isfinite(rows.pore_radius_um)], rows[np.isinf(rows.pore_radius_um)]
        style.draw_band(axes, porous.pore_radius_um, porous.d_eff_um2_s, porous.d_eff_sem_um2_s, look.colour)
        draw_markers(axes, porous.pore_radius_um, porous.d_eff_um2_s, flags_by_row(porous), look)
        beside = np.full(len(free), free_place * room ** (1.6 * ((index + 0.5) / len(looks) - 0.5)))
        axes.vlines(
            beside, free.d_eff_um2_s - free.d_eff_sem_um2_s, free.d_eff_um2_s + free.d_eff_sem_um2_s, look.colour
        )
        draw_markers(axes, beside, free.d_eff_um2_s, flags_by_row(free), look)
        if replicas is not None:
            scattered = porous[porous.d_eff_sem_um2_s * np.sqrt(porous.replicas) > SCATTERED * porous.d_eff_um2_s]
            singles = replicas[replicas.case.isin(scattered.index)]
            nudge = 1.012 ** (index - len(looks) / 2)
            axes.plot(
                nudge * singles.pore_radius_um, singles.d_eff_um2_s, ".", color=look.colour, ms=2.5, mew=0, alpha=0.55
            )
    axes.set_ylabel(style.D_EFF_LABEL)


def _draw_connectedness(axes: Axes, media: pd.DataFrame) -> None:
    dashes = {"linestyle": "--", "marker": "." if len(media) == 1 else ""}
    style.draw_band(
        axes, media.pore_radius_um, media.connected_fraction, media.connected_fraction_sem, style.GREY, **dashes
    )
    axes.set_ylim(0, 1.03)
    axes.set_ylabel("connected fraction of the void", color=style.GREY)
    axes.tick_params(colors=style.GREY)


def draw(source: Source) -> Figure:
    """Return figure 5: D_eff against the pore radius."""
    cases = source.cases(pore_size_sweep(source.table("diffusivity").sweep))
    names = curve_names(cases)
    figure, (linear, logarithmic) = style.new_figure(style.TWO_COLUMNS, 3.5, ncols=2)
    _draw_curves(linear, cases, names, None)
    linear.set_ylim(min(0, cases.d_eff_um2_s.min()), 1.08 * linear.get_ylim()[1])
    style.explain_if_unfitted(linear, cases)
    if (cases.d_eff_um2_s > 0).any():
        _draw_curves(
            logarithmic, cases[cases.d_eff_um2_s > 0], names[cases.d_eff_um2_s > 0], source.joined("replicas", cases)
        )
        positive = cases.d_eff_um2_s[cases.d_eff_um2_s > 0]
        logarithmic.set(yscale="log", ylim=(positive.min() / 2, positive.max() * 1.5))
    style.letter_panels([linear, logarithmic])

    media = source.table("media")
    media = media[media.medium.isin(cases.medium) & np.isfinite(media.pore_radius_um)].sort_values("pore_radius_um")
    _draw_connectedness(linear.twinx(), media)

    entries = [style.key_entry(*look) for look in style.looks_of(names).values()]
    entries += [style.key_entry("connected fraction", linestyle="--"), *flag_entries(flags_among(cases))]
    style.key_above(figure, [*entries, style.key_entry("one geometry", marker=".", linestyle="", markersize=2)])
    return figure
