"""The rod: its beads, length, radius and director."""

from matplotlib.figure import Figure
from matplotlib.patches import Circle

from poreswim.figures.source import Source
from poreswim.plotting.style import GREY, ONE_COLUMN, new_figure


def draw(source: Source) -> Figure:
    """Return figure 1: the rod."""
    rod = source.rod
    half, radius, unit = rod.length / 2, rod.radius, rod.length / 20
    figure, axes = new_figure(ONE_COLUMN, 1.7)
    for offset in rod.bead_offsets:
        axes.add_patch(Circle((offset, 0), radius, facecolor="#56B4E966", edgecolor="#0072B2", linewidth=0.8))
        axes.plot(offset, 0, "o", color="#0072B2", markersize=2.5)

    def arrow(start: tuple[float, float], end: tuple[float, float], style: str, colour: str = "black") -> None:
        axes.annotate("", end, start, arrowprops={"arrowstyle": style, "color": colour, "shrinkA": 0, "shrinkB": 0})

    below = -radius - 1.5 * unit
    axes.vlines([-half, half], below - unit / 2, 0, GREY, linewidth=0.5, linestyle=":")
    arrow((-half, below), (half, below), "<->")
    axes.text(0, below - unit / 2, rf"$l_\mathrm{{body}}$ = {rod.length:.3g} µm", ha="center", va="top")
    arrow((-rod.arm, 0), (-rod.arm, radius), "->")
    axes.text(-rod.arm, radius + unit / 2, rf"$r_\mathrm{{body}}$ = {radius:.3g} µm", ha="center", va="bottom")
    arrow((0, 0), (half + 4 * unit, 0), "-|>", "#D55E00")
    axes.text(
        half + 3 * unit,
        unit / 2,
        r"$\hat{\mathbf{u}}$",
        color="#D55E00",
        ha="center",
        va="bottom",
        fontsize=10,
    )
    axes.set(
        xlim=(-half - 2 * unit, half + 5 * unit),
        ylim=(below - 2.5 * unit, radius + 2.5 * unit),
        aspect="equal",
    )
    axes.set_axis_off()
    return figure
