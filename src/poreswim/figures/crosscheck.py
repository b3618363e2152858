"""The native engine against ESPResSo."""

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure

from poreswim.figures.source import Source
from poreswim.observables.crosscheck import LARGEST_Z
from poreswim.plotting import style


def _label(quantity: str) -> str:
    if quantity.startswith("msd"):
        return f"MSD, {quantity.split('_')[1].removesuffix('s')} s"
    if quantity.startswith("d_eff"):
        return r"$D_\mathrm{eff}$"
    return quantity.replace("_deg", " angle").removesuffix("_um_s").removesuffix("_s").replace("_", " ")


def draw(source: Source) -> Figure:
    """Return the figure that sets the two engines' values side by side."""
    table = source.table("crosscheck")
    looks = style.looks_of(table.swimmer)
    figure, (ratios, scores) = style.new_figure(style.TWO_COLUMNS, 4.2, nrows=2, sharex=True)
    quantities = list(dict.fromkeys(table.quantity))
    table = table.sort_values(["swimmer", "medium"], kind="stable")
    groups = table.groupby("quantity")
    table["place"] = table.quantity.map(quantities.index) + 0.8 * (
        (groups.cumcount() + 0.5) / groups.z.transform("size") - 0.5
    )
    for name, look in looks.items():
        rows = table[table.swimmer == name]
        reference = rows.espresso.where(rows.espresso.abs() > LARGEST_Z * rows.espresso_sem)  # a drift may be 0
        error = 100 * np.hypot(rows.native_sem, rows.espresso_sem) / reference
        ratios.errorbar(
            rows.place,
            100 * (rows.native / reference - 1),
            error.abs(),
            fmt=look.marker,
            color=look.colour,
            linewidth=0.7,
            label=look.label,
        )
        scores.plot(rows.place, rows.z, look.marker, color=look.colour)
    for axes in (ratios, scores):
        axes.axhline(0, color=style.GREY, linewidth=0.5)
    for limit in (-LARGEST_Z, LARGEST_Z):
        scores.axhline(limit, color="#D55E00", linewidth=0.8, linestyle="--")
    ratios.set_ylabel("native − ESPResSo (%)")
    scores.set_ylabel("$z$")
    scores.set_xticks(range(len(quantities)), [_label(quantity) for quantity in quantities], rotation=30, ha="right")
    scores.set_xlabel(
        "media, from left to right for each swimmer: " + style.plain(", ".join(sorted(set(table.medium))))
    )
    figure.legend(loc="outside upper center", ncols=5)
    sns.despine(figure)
    return figure
