"""D_eff against pore radius, with the connectedness of the void."""

import numpy as np
from matplotlib.figure import Figure

from poreswim.figures import style
from poreswim.figures.source import Source, curve_names
from poreswim.paper.figures.radius_axis import set_radius_axis
from poreswim.paper.sweeps import pore_size_sweep


def draw(source: Source) -> Figure:
    cases = source.cases(pore_size_sweep(source.table("diffusivity").sweep))
    names = curve_names(cases)
    looks = style.looks_of(names)
    figure, axes = style.new_figure(style.ONE_COLUMN, 3.25)
    free_place = set_radius_axis(axes, cases.pore_radius_um)
    room = axes.get_xlim()[1] / free_place
    for index, (name, look) in enumerate(looks.items()):
        rows = cases[names == name]
        porous, free = rows[np.isfinite(rows.pore_radius_um)], rows[np.isinf(rows.pore_radius_um)]
        style.draw_band(axes, porous.pore_radius_um, porous.d_eff_um2_s, porous.d_eff_sem_um2_s, look.colour)
        style.draw_verdicts(axes, porous.pore_radius_um, porous, look)
        beside = np.full(len(free), free_place * room ** ((index + 0.5) / len(looks) - 0.5))  # equal values stay apart
        axes.vlines(
            beside,
            free.d_eff_um2_s - free.d_eff_sem_um2_s,
            free.d_eff_um2_s + free.d_eff_sem_um2_s,
            look.colour,
        )
        style.draw_verdicts(axes, beside, free, look)
    axes.set(ylabel=style.D_EFF_LABEL, ylim=(min(0, cases.d_eff_um2_s.min()), 1.08 * axes.get_ylim()[1]))
    style.explain_if_unfitted(axes, cases)

    media = source.table("media")
    media = media[media.medium.isin(cases.medium) & np.isfinite(media.pore_radius_um)].sort_values("pore_radius_um")
    right = axes.twinx()
    dashes = {"linestyle": "--", "marker": "." if len(media) == 1 else ""}
    style.draw_band(
        right,
        media.pore_radius_um,
        media.connected_fraction,
        media.connected_fraction_sem,
        style.GREY,
        **dashes,
    )
    right.set_ylim(0, 1.03)
    right.set_ylabel("connected fraction of the void", color=style.GREY)
    right.tick_params(colors=style.GREY)

    entries = [style.key_entry(*look) for look in looks.values()]
    entries += [style.key_entry("connected fraction", linestyle="--"), *style.verdict_entries(cases)]
    style.key_above(figure, entries)
    return figure
