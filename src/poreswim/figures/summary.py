"""A study on one HTML page, which needs no other file and no network."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from poreswim import __version__
from poreswim.figures.report.doubts import pointer
from poreswim.figures.report.rendering import render
from poreswim.figures.report.sections import SECTIONS, WARNINGS, Contents
from poreswim.figures.report.sheet import SHEET
from poreswim.figures.source import read_as_current
from poreswim.support.files import PathLike, whole_file


def write_summary(
    tables: dict[str, PathLike],
    settings: dict[str, Any],
    path: PathLike,
    *,
    sweeps: Mapping[str, PathLike] | None = None,
    whereabouts: Sequence[PathLike] = (),
    experiment: PathLike | None = None,
    notes: Sequence[str] = (),
    figures: Sequence[tuple[str, str, PathLike]] = (),
    core_seconds: Sequence[float] = (),
) -> None:
    """Write the page to `path`. `Contents` describes the arguments; a section is left out if its own are not given.

    `sweeps` is short for `figures` of the kind "sweep", by the name of their sweep.
    """
    figures = [*(("sweep", name, file) for name, file in (sweeps or {}).items()), *figures]
    read = {Path(file).stem: read_as_current(file) for file in tables.values()}
    contents = Contents(read, settings, figures, whereabouts, experiment, notes, core_seconds)
    bodies = {section: body for section in SECTIONS if (body := section.body(contents))}
    answers = (section.answer(contents) for section in SECTIONS)
    page = render(
        "page",
        study=settings.get("study", ""),
        version=__version__,
        sheet=SHEET,
        answer=next(filter(None, answers), ""),
        caution=pointer(notes) if WARNINGS in bodies else "",
        bodies=bodies,
    )
    with whole_file(path) as scratch:
        scratch.write_text(page + "\n", encoding="utf-8")
