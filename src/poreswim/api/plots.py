"""The figures of the Python interface, in the style of the workflow's."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from poreswim.analysis.quality_flags import (
    flags_by_row,
    flags_of,
)
from poreswim.api.values import as_path
from poreswim.figures import ranking
from poreswim.figures.preview import PHASES
from poreswim.figures.source import Source
from poreswim.figures.sweep import draw_from_tables as draw_from_tables
from poreswim.model.rod import Rod
from poreswim.plotting import style
from poreswim.plotting.cases import curve_names, fitted_msd, key_columns, titled
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike

_WIDTH = 4.6  # inches


def _as_png(figure: Figure) -> bytes:
    figure.savefig(stream := io.BytesIO(), format="png", dpi=130)
    return stream.getvalue()


def _figure_path(path: PathLike) -> Path:
    if (file := as_path(path)).suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"path: '{path}' does not end in a kind of picture, such as .png, .pdf or .svg.")
    return file


def made(draw: Callable[[], Figure], path: PathLike | None) -> Figure:
    """A figure that a notebook shows, with or without pyplot. The user's own rcParams stay as they were."""
    paths = [_figure_path(path)] if path else []
    with matplotlib.rc_context():
        figure = draw()
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
        style.save_figure(figure, paths)
    figure._repr_png_ = partial(_as_png, figure)  # type: ignore[attr-defined]
    return figure


def middle_slice(pore: np.ndarray, edges: Sequence[float]) -> Figure:
    """Return a figure of the middle of pore[x, y, z], whose voxels have these `edges` in µm."""
    figure, axes = style.new_figure(style.ONE_COLUMN, style.ONE_COLUMN)
    extent = (0, pore.shape[0] * edges[0], 0, pore.shape[1] * edges[1])
    axes.imshow(pore[:, :, pore.shape[2] // 2].T, PHASES, vmin=0, vmax=1, origin="lower", extent=extent)
    axes.set(xlabel="$x$ (µm)", ylabel="$y$ (µm)", title="Pores are light blue")
    return figure


@dataclass(frozen=True)
class _OneTable(Source):
    rows: pd.DataFrame

    def table(self, name: str) -> pd.DataFrame:
        return self.rows


def ranking_bars(rows: pd.DataFrame) -> Figure:
    """Return the figure of these rows of ranking.csv."""
    return ranking.draw(_OneTable(Path(), Rod(), rows))


def _fitted_msd(case: pd.Series, msd: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """With one replica, the error is over agents."""
    mean, error = fitted_msd(case.dimensions, msd)
    return mean, error.fillna(msd.msd_agent_sem_um2) if "msd_agent_sem_um2" in msd else error


def msd_and_fit(case: pd.Series, msd: pd.DataFrame, title: str) -> Figure:
    """Return a figure of one case's MSD and its fit. `case` is a row of the diffusivity table."""
    figure, axes = style.new_figure(_WIDTH, 3.3)
    mean, error = _fitted_msd(case, msd)
    colour = style.looks_of([case.swimmer])[case.swimmer].colour
    style.draw_band(axes, msd.lag_s, mean, error, colour, label="MSD, with its standard error")
    if pd.notna(case.d_eff_um2_s):
        axes.axvspan(case.window_start_s, case.window_end_s, color="#EEEEEE", zorder=0, label="lags of the fit")
    if case.d_eff_um2_s > 0:
        lags, factor = np.array([case.window_start_s / 10, msd.lag_s.max()]), 2 * case.dimensions
        label = rf"${factor}\,D_\mathrm{{eff}}\,t$"
        axes.plot(lags, factor * case.d_eff_um2_s * lags, "--", color=style.GREY, label=label)
    name = "MSD in the plane" if case.dimensions == 2 else "MSD"
    axes.set(xscale="log", yscale="log", xlabel="lag $t$ (s)", ylabel=f"{name} (µm²)", title=style.plain(title))
    axes.legend(loc="upper left")
    return figure


def msd_curves(cases: pd.DataFrame, msd: pd.DataFrame) -> Figure:
    """A panel for each medium of these rows of the diffusivity table."""
    key = key_columns(cases)
    cases = cases.drop_duplicates(key[1:])
    names, msd = curve_names(cases), msd.astype(cases[key].dtypes.to_dict())
    looks, media = style.looks_of(names), cases.groupby("medium")
    figure, panels = style.panel_grid(len(media), 3, height=2.6)
    for axes, (medium, rows) in zip(panels, media, strict=True):
        for at, case in rows.iterrows():
            own, look = rows.loc[[at], key].merge(msd, on=key), looks[names[at]]
            line = {"linestyle": "--" if flags_of(case) else "-", "marker": look.marker, "markevery": [len(own) - 1]}
            style.draw_band(axes, own.lag_s, *_fitted_msd(case, own), look.colour, **line)
        axes.set(
            xscale="log", yscale="log", xlabel="lag (s)", ylabel="MSD (µm²)", title=style.plain(titled(medium, rows))
        )
    entries = [style.key_entry(*look) for look in looks.values()]
    if any(flags_by_row(cases)):
        entries.append(style.key_entry("has a quality flag", linestyle="--"))
    style.key_above(figure, entries)
    return figure
