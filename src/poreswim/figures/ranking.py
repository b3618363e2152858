"""The swimmers of each medium, best first."""

import textwrap

import pandas as pd
from matplotlib.figure import Figure

from poreswim.figures.source import Source, names_in
from poreswim.plotting import style
from poreswim.plotting.cases import titled


def draw(source: Source) -> Figure:
    ranking = source.table("ranking")
    if ranking.empty:
        figure, axes = style.new_figure(style.ONE_COLUMN, 1.5)
        style.say(axes, "nothing to rank: every sweep varies a parameter")
        return figure
    looks, media = style.looks_of(ranking.swimmer), ranking.groupby("medium")
    height = 0.25 * len(ranking) + 0.45 * len(media) + 0.4
    figure, panels = style.new_figure(
        5.0, height, nrows=len(media), squeeze=False, sharex=True, height_ratios=media.size()
    )
    for axes, (medium, rows) in zip(panels[:, 0], media, strict=True):
        above: list[str] = []
        for place, row in enumerate(rows.fillna({"d_eff_sem_um2_s": 0}).itertuples()):
            if pd.isna(row.d_eff_um2_s):
                axes.annotate("no value", (0, place), (4, 0), textcoords="offset points", va="center", fontsize=6)
                continue
            colour = looks[row.swimmer].colour
            fill = colour if row.diffusive and row.resolved else "white"
            axes.barh(place, row.d_eff_um2_s, 0.7, color=fill, edgecolor=colour, hatch="" if row.resolved else "////")
            axes.errorbar(row.d_eff_um2_s, place, xerr=row.d_eff_sem_um2_s or None, color=style.GREY, capsize=2)
            remarks = ["trapped" if row.trapped else "not diffusive"] * (not row.diffusive)
            remarks += ["not resolved"] * (not row.resolved)
            remarks += ["tied with the one above"] * len(names_in(row.tied_with, above))
            remarks += ["too noisy to tell from the one above"] * len(names_in(row.unclear_with, above))
            end = max(0, row.d_eff_um2_s + row.d_eff_sem_um2_s)
            words = textwrap.fill(", ".join(remarks), 32)
            axes.annotate(words, (end, place), (4, 0), textcoords="offset points", va="center", fontsize=6)
            above = [row.swimmer]
        axes.set_yticks(range(len(rows)), [looks[name].label for name in rows.swimmer])
        axes.set(ylim=(len(rows) - 0.4, -0.6), title=style.plain(titled(medium, rows)))
        axes.spines[["top", "right"]].set_visible(False)
        style.explain_if_unfitted(axes, rows)
    if ranking.d_eff_um2_s.isna().all():
        axes.set(xlim=(0, 1), xticks=[])
    axes.set_xlabel(style.D_EFF_LABEL + ", with its standard error")
    return figure
