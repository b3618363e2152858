"""The three middle slices of a sample, to check that the pores are what the user thinks."""

from typing import Any

from matplotlib.colors import ListedColormap

from poreswim.figures.style import TWO_COLUMNS, new_figure, save_figure
from poreswim.files import PathLike
from poreswim.media.images import read_sample


def save_preview(recipe: dict[str, Any], path: PathLike) -> str:
    """Returns the sample's size and porosity, in words."""
    sample = read_sample(recipe)
    figure, panels = new_figure(TWO_COLUMNS, 2.6, ncols=3)
    extents = [count * edge for count, edge in zip(sample.pore.shape, sample.voxel_size, strict=True)]
    for axes, (across, up, through) in zip(panels, ((0, 1, 2), (0, 2, 1), (1, 2, 0)), strict=True):
        plane = sample.pore.take(sample.pore.shape[through] // 2, through).T
        extent = (0, extents[across], 0, extents[up])
        axes.imshow(
            plane,
            ListedColormap(["#444444", "#BFE3F7"]),
            vmin=0,
            vmax=1,
            origin="lower",
            extent=extent,
            interpolation="none",
        )
        axes.set(xlabel=f"${'xyz'[across]}$ (µm)", ylabel=f"${'xyz'[up]}$ (µm)")
    figure.suptitle(f"Pores are light blue: {sample.summary.replace(' um', ' µm').replace(' x ', ' × ')}", fontsize=8)
    save_figure(figure, [path])
    return sample.summary
