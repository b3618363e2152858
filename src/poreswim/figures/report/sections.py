"""The report's sections, in their order. A new one takes a template, a function that fills it, and a line below."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
import yaml

from poreswim.analysis.quality_flags import flags_among
from poreswim.figures.report.answer import answer
from poreswim.figures.report.bars import bars
from poreswim.figures.report.conditions import first_places, orders
from poreswim.figures.report.doubts import doubts
from poreswim.figures.report.rendering import render
from poreswim.figures.report.samples import samples
from poreswim.observables.registry import FIGURES
from poreswim.plotting.cases import curve_names
from poreswim.plotting.style import Look, looks_of
from poreswim.support.files import PathLike

_LEFT_OUT = r"pattern|d_eff_(agent|[xyz]|early|late)_.*"  # columns that the page does not show


@dataclass(frozen=True)
class Contents:
    """All that a report is made from."""

    tables: Mapping[str, pd.DataFrame]  # by the stem of their file
    settings: dict[str, Any]
    figures: Sequence[tuple[str, str, PathLike]]  # for each: its kind in `registry.FIGURES`, its sweep, its PNG file
    whereabouts: Sequence[PathLike]  # the files of `keep_whereabouts`
    experiment: PathLike | None  # its figure, as a PNG file
    notes: Sequence[str]  # the lines that were printed before the run
    core_seconds: Sequence[float] = ()  # what the runs behind each row of diffusivity.csv cost, roughly

    def has(self, *tables: str) -> bool:
        """Whether all these tables are given."""
        return all(name in self.tables for name in tables)

    @property
    def looks(self) -> dict[str, Look]:
        """Each swimmer's look, which is the same in every section."""
        tables = [self.tables[name] for name in ("ranking", "diffusivity") if name in self.tables]
        return looks_of(swimmer for table in tables for swimmer in table.swimmer)


class Section(NamedTuple):
    """One part of the page. Its functions return HTML, or nothing if the study lacks what they show."""

    anchor: str
    title: str
    body: Callable[[Contents], str]
    answer: Callable[[Contents], str] = lambda _: ""  # the page opens with the first answer that a section gives


def _fastest_spreader(contents: Contents) -> str:
    if not contents.has("ranking", "diffusivity"):
        return ""
    return answer(contents.tables["ranking"], contents.tables["diffusivity"])


def _first_places(contents: Contents) -> str:
    return first_places(contents.tables["sweep_ranking"]) if contents.has("sweep_ranking") else ""


def _conditions(contents: Contents) -> str:
    return orders(contents.tables["sweep_ranking"]) if contents.has("sweep_ranking") else ""


def _ranking(contents: Contents) -> str:
    if not contents.has("ranking") or (contents.has("sweep_ranking") and contents.tables["ranking"].empty):
        return ""
    return bars(contents.tables["ranking"], contents.looks)


def _tracks(contents: Contents) -> str:
    if not contents.has("media"):
        return ""
    ranking = contents.tables.get("ranking", pd.DataFrame(columns=["medium", "swimmer"]))
    return samples(contents.whereabouts, contents.tables["media"], ranking, contents.looks)


def _sweeps(contents: Contents) -> str:
    figures = {sweep: file for kind, sweep, file in contents.figures if kind == "sweep"}
    if not figures:
        return ""
    flags = flags_among(contents.tables.get("diffusivity", pd.DataFrame()))
    return render("sweeps", figures=figures, flags=flags)


def _other_figures(contents: Contents) -> str:
    figures = [(FIGURES[kind].caption, sweep, file) for kind, sweep, file in contents.figures if kind != "sweep"]
    return render("figures", figures=figures) if figures else ""


def _experiment(contents: Contents) -> str:
    return render("experiment", file=contents.experiment) if contents.experiment else ""


def _warnings(contents: Contents) -> str:
    tables = [contents.tables[name] for name in ("diffusivity", "arrival") if contents.has(name)]
    if not tables or not contents.has("media"):
        return ""
    cases = pd.concat([table.assign(name=curve_names(table)) for table in tables])
    return doubts(contents.notes, cases, contents.tables["media"], contents.core_seconds)


def _tables(contents: Contents) -> str:
    shown = {name: rows.loc[:, ~rows.columns.str.fullmatch(_LEFT_OUT)] for name, rows in contents.tables.items()}
    return render("tables", tables=shown)


def _settings(contents: Contents) -> str:
    return render("settings", text=yaml.safe_dump(contents.settings, sort_keys=False, allow_unicode=True))


WARNINGS = Section("warnings", "Warnings and notes", _warnings)
SECTIONS = (
    Section("conditions", "Columns and fields", _conditions, _first_places),
    Section("figures", "Breakthrough and drift", _other_figures),
    Section("ranking", "Ranking", _ranking, _fastest_spreader),
    Section("tracks", "Tracks and traps", _tracks),
    Section("sweeps", "Sweeps and MSDs", _sweeps),
    Section("experiment", "Experiment", _experiment),
    WARNINGS,
    Section("tables", "Tables", _tables),
    Section("settings", "Settings", _settings),
)
