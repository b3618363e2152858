"""A study on one HTML page, which needs no other file and no network."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from poreswim import __version__
from poreswim.figures.report import markup
from poreswim.figures.report.answer import answer
from poreswim.figures.report.bars import bars
from poreswim.figures.report.doubts import doubts, pointer
from poreswim.figures.report.samples import samples
from poreswim.figures.report.sheet import SHEET
from poreswim.figures.source import read_as_current
from poreswim.plotting.style import looks_of
from poreswim.support.files import PathLike, whole_file

_HEAD = """<!DOCTYPE html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"""
_DETAIL = r"pattern|d_eff_(agent|[xyz]|early|late)_.*"
_SWEEPS = f"""<p>Each sweep's {markup.D_EFF}, and the mean-squared displacement (MSD) whose slope gives it. Bars and
bands are one standard error. An open marker is not diffusive, a cross is trapped, and a ring is not resolved.
<span class="narrow">Figures scroll sideways.</span></p>"""
_EXPERIMENT = "<p>The measured MSD in each medium, and that of each swimmer as the same film would have shown it.</p>"


def _sweeps(figures: Mapping[str, PathLike]) -> str:
    parts = [
        f"<h3>{escape(name)}</h3>{markup.figure(file, f'D_eff and MSD in the sweep {name}')}"
        for name, file in figures.items()
    ]
    return _SWEEPS + "".join(parts) if parts else ""


def _tables(tables: Mapping[str, pd.DataFrame]) -> str:
    return "".join(
        markup.folded(f"{name}.csv", markup.table(rows.loc[:, ~rows.columns.str.fullmatch(_DETAIL)]))
        for name, rows in tables.items()
    )


def _settings(settings: dict[str, Any]) -> str:
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    return f"<p>Defaults included. Bare numbers are in µm, s, K, mPa s and kg/m³.</p><pre>{escape(text)}</pre>"


def write_summary(
    tables: dict[str, PathLike],
    settings: dict[str, Any],
    path: PathLike,
    *,
    sweeps: Mapping[str, PathLike] | None = None,
    whereabouts: Sequence[PathLike] = (),
    experiment: PathLike | None = None,
    notes: Sequence[str] = (),
) -> None:
    """`sweeps`, by name, and `experiment` are PNG files. A section is left out if its tables are not given."""
    read = {Path(file).stem: read_as_current(file) for file in tables.values()}
    cases, media = read.get("diffusivity"), read.get("media")
    ranking = read.get("ranking", pd.DataFrame(columns=["medium", "swimmer"]))
    looks = looks_of([*ranking.swimmer, *(() if cases is None else cases.swimmer)])
    is_whole = cases is not None and media is not None
    sections = {
        "Ranking": bars(ranking, looks) if "ranking" in read else "",
        "Tracks and traps": samples(whereabouts, media, ranking, looks) if is_whole else "",
        "Sweeps and MSDs": _sweeps(sweeps or {}),
        "Experiment": _EXPERIMENT + markup.figure(experiment, "Measured and simulated MSD") if experiment else "",
        "Warnings and notes": doubts(notes, cases, media) if is_whole else "",
        "Tables": _tables(read),
        "Settings": _settings(settings),
    }
    shown = {title.split()[0].lower(): (title, content) for title, content in sections.items() if content}
    name = escape(str(settings.get("study", "")))
    parts = [
        f"{_HEAD}<title>{name} · poreswim</title><style>{SHEET}</style>",
        f"<h1>{name} · poreswim {__version__}</h1>",
        f'<p id="answer">{answer(ranking, cases)}</p>' if cases is not None and "ranking" in read else "",
        pointer(notes) * is_whole,
        "<nav>" + "".join(f'<a href="#{key}">{title}</a>' for key, (title, _) in shown.items()) + "</nav>",
        *(f'<section id="{key}"><h2>{title}</h2>{content}</section>' for key, (title, content) in shown.items()),
    ]
    with whole_file(path) as scratch:
        scratch.write_text("\n".join([*parts, "</html>\n"]), encoding="utf-8")
