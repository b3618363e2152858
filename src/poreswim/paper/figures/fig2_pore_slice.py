"""A slice through a medium, coloured by local thickness."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from poreswim.figures.source import Source
from poreswim.plotting.style import ONE_COLUMN, new_figure
from poreswim.support.files import load_record


def draw(source: Source) -> Figure:
    """Return figure 2: the local thickness in a slice."""
    facts, arrays = load_record(source.file("figure_data/slice.npz"))
    thickness = np.ma.masked_equal(arrays["thickness"], 0)
    width, height = np.multiply(thickness.shape, facts["voxel_size"])
    figure, axes = new_figure(ONE_COLUMN, 2.85)
    colours = colormaps["viridis"].with_extremes(bad="#DDDDDD")
    image = axes.imshow(
        thickness.T, colours, vmin=0, origin="lower", extent=(0, width, 0, height), interpolation="none"
    )
    figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.05, 1)), label="local thickness (µm)")
    axes.set(
        xlabel="$x$ (µm)",
        ylabel="$y$ (µm)",
        title=rf"$r_\mathrm{{p}}$ = {facts['pore_radius']:.1f} µm; solid is grey",
    )
    return figure
