"""Free trajectories of the four biological patterns, at a low temperature."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from poreswim.analysis.csv_files import read_table
from poreswim.figures.source import Source
from poreswim.plotting.style import GREY, TWO_COLUMNS, draw_scale_bar, looks_of, new_figure

PHASES = {
    "straight": ("forward",),
    "run_and_tumble": ("forward", "tumble"),
    "run_reverse_flick": ("forward", "backward", "flick"),
    "run_and_reverse": ("forward", "backward"),
}


def _draw_phases(axes: Axes, phases: tuple[str, ...], colour: str) -> None:
    """A rod for each phase, whose head is the white dot."""
    arrow: dict[str, Any] = {
        "arrowstyle": "-|>",
        "mutation_scale": 6,
        "color": "black",
        "linewidth": 0.7,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    for middle, phase in zip(np.arange(len(phases)) - (len(phases) - 1) / 2, phases, strict=True):
        axes.plot(middle + np.array([-0.2, 0.2]), [0, 0], color=colour, linewidth=6, solid_capstyle="round")
        axes.plot(middle + 0.2, 0, "o", color="white", markersize=2.2, mew=0)
        left, right = (middle - 0.27, 0.2), (middle + 0.27, 0.2)
        if phase in ("forward", "backward"):
            axes.add_patch(FancyArrowPatch(*((left, right) if phase == "forward" else (right, left)), **arrow))
        else:
            axes.add_patch(
                FancyArrowPatch((middle + 0.38, 0), (middle, 0.36), connectionstyle="arc3,rad=0.45", **arrow)
            )
        axes.text(middle, -0.15, phase, ha="center", va="top", fontsize=6.5, color=GREY)
    axes.set(xlim=(-1.55, 1.55), ylim=(-0.42, 0.45))
    axes.set_axis_off()


def _flattened(points: np.ndarray) -> np.ndarray:
    """Seen along its thinnest direction, a track hides the least of itself."""
    points = points - points.mean(axis=0)
    flat = points @ np.linalg.svd(points, full_matrices=False)[2][:2].T
    return flat - (flat.min(axis=0) + flat.max(axis=0)) / 2


def draw(source: Source) -> Figure:
    """Return figure 3: a free track of each pattern."""
    tracks = read_table(source.file("figure_data/free_trajectories.csv"))
    looks = looks_of(tracks.pattern)
    flat = {name: _flattened(tracks.loc[tracks.pattern == name, ["x_um", "y_um", "z_um"]].to_numpy()) for name in looks}
    span = 1.08 * max(np.ptp(each, axis=0).max() for each in flat.values())  # one scale, to show how far each gets
    figure, panels = new_figure(TWO_COLUMNS, 1.95, nrows=2, ncols=len(looks), height_ratios=(1, 2.5))
    for letter, (above, axes), (pattern, look) in zip("abcd", panels.T, looks.items(), strict=True):
        _draw_phases(above, PHASES[pattern], look.colour)
        above.set_title(f"({letter}) {look.label}", loc="left")
        axes.plot(*flat[pattern].T, color=look.colour, linewidth=0.8)
        axes.plot(*flat[pattern][0], "o", mfc="white", mec="black", mew=0.8, markersize=3, label="start")
        axes.plot(*flat[pattern][-1], "o", color="black", markersize=3, label=f"after {tracks.time_s.max():g} s")
        height = max(0.33 * span, *(0.55 * np.ptp(each[:, 1]) for each in flat.values()))
        axes.set(xlim=(-span / 2, span / 2), ylim=(-height, height), aspect="equal", xticks=[], yticks=[])
        draw_scale_bar(axes, span)
    panels[1, 0].legend(loc="upper left", handletextpad=0, borderaxespad=0.1, labelspacing=0.2)
    return figure
