"""The one style: journal column widths, embedded fonts, and Okabe & Ito's colour-blind-safe palette."""

from collections.abc import Iterable
from itertools import chain, cycle, repeat
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from poreswim.plotting.lettering import fonts, legible
from poreswim.plotting.painting import round_length
from poreswim.support.files import PathLike, whole_file

ONE_COLUMN, TWO_COLUMNS = 3.4, 7.0  # inches
GREY = "#666666"
D_EFF_LABEL = r"$D_\mathrm{eff}$ (µm²/s)"
PORE_RADIUS_LABEL = r"mean pore radius $r_\mathrm{p}$ (µm)"


class Look(NamedTuple):
    """How a swimmer appears in every figure."""

    label: str
    colour: str
    marker: str


PATTERN_LOOKS = {
    "straight": Look("straight", "#000000", "o"),
    "run_and_tumble": Look("run-and-tumble", "#E69F00", "^"),
    "run_reverse_flick": Look("run-reverse-flick", "#009E73", "D"),
    "run_and_reverse": Look("run-and-reverse", "#0072B2", "s"),
    "reverse_when_stuck": Look("reverse-when-stuck", "#CC79A7", "v"),
}
_SPARE_COLOURS = ("#D55E00", "#56B4E9", "#882255", "#999933", "#332288")
_SPARE_MARKERS = "Ph<>p*"


def plain(name: str) -> str:
    """A user's name, which matplotlib must neither typeset as maths nor hide for its underscore."""
    return ("\u200a" if name.startswith("_") else "") + legible(name).replace("$", r"\$")


def looks_of(swimmers: Iterable[str]) -> dict[str, Look]:
    """The paper's patterns keep their look and their order in every figure."""
    names = set(swimmers)
    looks = {name: look for name, look in PATTERN_LOOKS.items() if name in names}
    spare = zip(sorted(names - looks.keys()), cycle(_SPARE_COLOURS), cycle(_SPARE_MARKERS))
    return looks | {name: Look(plain(name), colour, marker) for name, colour, marker in spare}


def new_figure(width: float, height: float, **grid: Any) -> tuple[Figure, Any]:
    """Return a figure of this size in inches, in our style, and its axes. `grid` goes to `subplots`."""
    sizes = {
        "font.size": 8,
        "axes.labelsize": 8,
        "axes.titlesize": 8,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
    }
    legend = {"legend.fontsize": 7, "legend.title_fontsize": 7, "legend.frameon": False}
    lines = {"axes.linewidth": 0.7, "lines.linewidth": 1.1, "lines.markersize": 3.8}
    lettering = {"font.family": list(fonts()), "pdf.fonttype": 42}
    sns.set_theme("paper", "ticks", rc={**sizes, **legend, **lines, **lettering})
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(**grid)


def panel_grid(count: int, most_in_a_row: int, height: float = 2.3) -> tuple[Figure, list[Axes]]:
    """Return a figure and its panels, with room for a key above."""
    columns = min(count, most_in_a_row)
    rows = -(-count // columns)
    figure, grid = new_figure(
        TWO_COLUMNS if count > 1 else ONE_COLUMN, rows * height + 0.4, nrows=rows, ncols=columns, squeeze=False
    )
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, list(grid.flat[:count])


def key_above(figure: Figure, entries: list[Line2D]) -> None:
    """The figure grows to hold a key with long labels or more than four rows."""
    per_column = 1 if max(len(str(entry.get_label())) for entry in entries) > 24 else 2
    columns = per_column * round(figure.get_figwidth() / ONE_COLUMN) + (figure.get_figwidth() > 6 and per_column == 2)
    key = figure.legend(handles=entries, loc="outside upper center", ncols=columns, labelspacing=0.3)
    key_width, key_height = (pixels / figure.dpi for pixels in key.get_window_extent().size)
    width, height = figure.get_size_inches()
    figure.set_size_inches(max(width, key_width + 0.1), height + max(0, key_height - 0.6))


def fix_layout(figure: Figure) -> None:
    """Lay a finished figure out once. Saving would do it again for each format, and draw everything twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def letter_panels(panels: Iterable[Axes], titles: Iterable[str] = ()) -> None:
    """Title the panels (a), (b) and so on."""
    for letter, axes, title in zip(ascii_lowercase, panels, chain(titles, repeat("")), strict=False):
        axes.set_title(f"({letter}) {title}", loc="left")


def save_figure(figure: Figure, paths: Iterable[PathLike]) -> None:
    """Write a figure to each path. A PDF has no date, so that the same figure gives the same file."""
    for path in paths:
        undated = {"CreationDate": None} if Path(path).suffix == ".pdf" else {}
        with whole_file(path) as scratch:
            figure.savefig(scratch, dpi=300, metadata=undated)


def draw_band(axes: Axes, x: Any, mean: Any, error: Any, colour: str, **line: Any) -> None:
    """Draw a line with a band of one `error` around it."""
    axes.plot(x, mean, color=colour, **line)
    axes.fill_between(x, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0)


def key_entry(label: str, colour: str = GREY, marker: str = "", linestyle: Any = "-", **more: Any) -> Line2D:
    """Return a line or a marker for a key."""
    return Line2D([], [], label=label, color=colour, marker=marker, linestyle=linestyle, mec=colour, mew=0.8, **more)


def explain_if_unfitted(axes: Axes, rows: pd.DataFrame) -> None:
    """Say in the panel why it is empty, if none of the rows has a D_eff."""
    if rows.d_eff_um2_s.isna().all():
        say(axes, str(rows.note.iloc[0]))


def say(axes: Axes, reason: str) -> None:
    """Why a panel is empty."""
    axes.text(
        0.5,
        0.5,
        reason.replace(": ", ":\n").replace(", ", ",\n"),
        ha="center",
        va="center",
        transform=axes.transAxes,
        color=GREY,
    )


def draw_scale_bar(axes: Axes, span: float) -> None:
    """A bar of round length, up to a third of `span` µm."""
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    length = round_length(span)
    bar = AnchoredSizeBar(
        axes.transData, length, f"{length:g} µm", "lower right", borderpad=0.5, frameon=False, size_vertical=span / 150
    )
    axes.add_artist(bar)
