"""Free trajectories of the four biological patterns, at a low temperature."""

import numpy as np
from matplotlib.figure import Figure

from poreswim.analysis.csv_files import read_table
from poreswim.figures.source import Source
from poreswim.figures.style import TWO_COLUMNS, draw_scale_bar, looks_of, new_figure


def draw(source: Source) -> Figure:
    tracks = read_table(source.folder / "figure_data" / "free_trajectories.csv")
    looks = looks_of(tracks.pattern)
    figure, panels = new_figure(TWO_COLUMNS, 2.0, ncols=len(looks))
    for letter, axes, (pattern, look) in zip("abcd", panels, looks.items(), strict=True):
        points = tracks.loc[tracks.pattern == pattern, ["x_um", "y_um", "z_um"]].to_numpy()
        points = points - points.mean(axis=0)
        # Seen along its thinnest direction, a track hides the least of itself.
        flat = points @ np.linalg.svd(points, full_matrices=False)[2][:2].T
        flat -= (flat.min(axis=0) + flat.max(axis=0)) / 2
        span = 1.15 * np.ptp(flat, axis=0).max()
        axes.plot(*flat.T, color=look.colour, linewidth=0.9)
        axes.plot(*flat[0], "o", mfc="white", mec="black", mew=0.8, label="start")
        axes.plot(*flat[-1], "o", color="black", label=f"after {tracks.time_s.max():g} s")
        axes.set(xlim=(-span / 2, span / 2), ylim=(-0.58 * span, 0.48 * span), aspect="equal", xticks=[], yticks=[])
        axes.set_title(f"({letter}) {look.label}", loc="left")
        draw_scale_bar(axes, span)
    panels[0].legend(loc="upper left", handletextpad=0)
    return figure
