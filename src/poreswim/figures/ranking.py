"""The swimmers of each medium, best first."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from poreswim.analysis.quality_flags import (
    NO_VALUE,
    flag_words,
    flags_of,
)
from poreswim.figures.source import Source, names_in
from poreswim.plotting import style
from poreswim.plotting.cases import titled
from poreswim.plotting.markers import bar_fill


def _write_beside(axes: Axes, end: float, place: int, remarks: list[str]) -> None:
    words = textwrap.fill(", ".join(remarks), 32)
    axes.annotate(words, (end, place), (4, 0), textcoords="offset points", va="center", fontsize=6)


def _draw_bar(axes: Axes, place: int, row: Any, colour: str, above: list[str]) -> None:
    """Draw one swimmer's bar and its remarks. `above` holds the name of the swimmer above it, if there is one."""
    remarks = flag_words(row)
    if NO_VALUE.is_raised(row):
        _write_beside(axes, 0, place, remarks)
        return
    fill = bar_fill(flags_of(row))
    face = colour if fill == "filled" else "white"
    axes.barh(place, row.d_eff_um2_s, 0.7, color=face, edgecolor=colour, hatch="////" if fill == "hatched" else "")
    axes.errorbar(row.d_eff_um2_s, place, xerr=row.d_eff_sem_um2_s or None, color=style.GREY, capsize=2)
    if names_in(row.tied_with, above):
        remarks.append("tied with the one above")
    if names_in(row.unclear_with, above):
        remarks.append("too noisy to tell from the one above")
    for column, cause in (("swaps_by_trend", "longer runs"), ("swaps_by_voxels", "finer voxels")):
        if names_in(getattr(row, column, ""), above):
            remarks.append(f"{cause} could lift it")
    _write_beside(axes, max(0, row.d_eff_um2_s + row.d_eff_sem_um2_s), place, remarks)


def draw(source: Source) -> Figure:
    """A panel of bars for each medium."""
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
        names = list(rows.swimmer)
        for place, row in enumerate(rows.fillna({"d_eff_sem_um2_s": 0}).itertuples()):
            _draw_bar(axes, place, row, looks[row.swimmer].colour, above=names[:place][-1:])
        axes.set_yticks(range(len(rows)), [looks[name].label for name in rows.swimmer])
        axes.set(ylim=(len(rows) - 0.4, -0.6), title=style.plain(titled(medium, rows)))
        axes.spines[["top", "right"]].set_visible(False)
        style.explain_if_unfitted(axes, rows)
    if ranking.d_eff_um2_s.isna().all():
        axes.set(xlim=(0, 1), xticks=[])
    axes.set_xlabel(style.D_EFF_LABEL + ", with its standard error")
    return figure
