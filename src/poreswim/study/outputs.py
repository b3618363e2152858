"""Which tables of cases and which figures of sweeps a study has, and what each is made from."""

from collections.abc import Callable
from typing import Any, NamedTuple

from poreswim.observables import registry
from poreswim.observables.base import Table
from poreswim.study import layout
from poreswim.study.names import folder_for
from poreswim.study.plan import Case, Plan

_WALL_TIMES = Table("wall_times", "How long each case's simulations took.", ("engine",))


class SweepFigure(NamedTuple):
    """One observable's figure of one sweep."""

    figure: str  # one of `registry.FIGURES`
    sweep: str
    parameters: list[str]  # the columns that the sweep varies
    tables: tuple[str, ...]

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `figures.sweep.draw`."""
        return {"sweep": self.sweep, "parameters": self.parameters, "figure": self.figure}


def _holds(table: str, case: Case) -> bool:
    """Whether the table covers this case."""
    conditions = case.conditions.to_dict()
    if table == registry.SWEEP_RANKING.name:
        return bool(conditions)
    return table == _WALL_TIMES.name or registry.OWNERS[table].applies_to(conditions)


def table_names(plan: Plan) -> list[str]:
    """Return the names of the study's tables of cases: those of every observable that applies to some case."""
    return [name for name in registry.TABLES if any(_holds(name, case) for case in plan.cases)]


def table_cases(plan: Plan, table: str) -> list[Case]:
    """Return the cases that a table is made from."""
    cases = [case for case in plan.cases if _holds(table, case)]
    if registry.TABLES.get(table, _WALL_TIMES).plain_cases_only:
        return [case for case in cases if not case.varied and not case.conditions]
    return cases


def table_sources(
    plan: Plan, table: str, locate: Callable[[str], Any] = str, pores: bool = True
) -> list[dict[str, Any]]:
    """Return what `observables.tables.make_table` needs to know of each case, as plain data.

    `locate` turns a path of the layout into what stands for that file. Without `pores`, no characterisation is named.
    """
    wanted = registry.TABLES.get(table, _WALL_TIMES)
    cases = table_cases(plan, table)
    varied_columns = {sweep: plan.varied_columns(sweep) for sweep in {case.sweep for case in cases}}
    sources = []
    for case in cases:
        probes = plan.probes_of(case) if wanted.needs_probes else {}
        characterisations = layout.characterisation_paths(plan, case) if pores and wanted.needs_pores else []
        sources.append(
            {
                "key": plan.key_of(case),
                "pattern": case.swimmer.pattern_name,
                "varied": list(case.varied),
                "varied_columns": varied_columns[case.sweep],
                "conditions": case.conditions.to_dict(),
                "fit": locate(layout.fit_path(plan, case)),
                "probes": {wall: locate(layout.fit_path(plan, probe)) for wall, probe in probes.items()},
                "characterisations": [locate(path) for path in characterisations],
            }
        )
    return sources


def figures(plan: Plan) -> dict[str, SweepFigure]:
    """Return each observable's figure of each sweep that it applies to, by the stem of its files."""
    found = {}
    for prefix, observable in registry.FIGURES.items():
        for sweep in dict.fromkeys(
            case.sweep for case in plan.cases if observable.has_figure(case.conditions.to_dict())
        ):
            figure = SweepFigure(prefix, sweep, plan.varied_columns(sweep), observable.figure_tables)
            found[f"{prefix}_{folder_for(sweep)}"] = figure
    return found
