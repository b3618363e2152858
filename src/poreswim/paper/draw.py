"""Draw one of the paper's figures, or any other, by its name, which is also its module's."""

import importlib
from collections.abc import Iterable

from poreswim.figures.source import Source
from poreswim.plotting.style import save_figure
from poreswim.support.files import PathLike


def draw_figure(stem: str, source: Source, paths: Iterable[PathLike]) -> None:
    """Draw the figure with this stem, such as `fig4_msd`, and save it to each path."""
    package = "poreswim.paper.figures" if stem.startswith("fig") else "poreswim.figures"
    save_figure(importlib.import_module(f"{package}.{stem}").draw(source), paths)
