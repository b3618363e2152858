"""From a rule's wildcards to its job, for the stages that every study has. An unknown name raises an InputError."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from poreswim.jobs.job import DRAWING, DerivedJob, Job
from poreswim.jobs.stages import StudyJobs
from poreswim.observables import registry
from poreswim.study import layout, outputs
from poreswim.study.geometries import PlannedMedium
from poreswim.study.swimmers import Swimmer
from poreswim.support.errors import InputError
from poreswim.support.identity import VERSIONS
from poreswim.support.text import unknown, warnings_among

ENGINES = ("native", "espresso")
FORMATS = ("pdf", "png")
Item = TypeVar("Item")


def named(noun: str, name: str, known: Mapping[str, Item]) -> Item:
    """Return what has exactly this name."""
    if name not in known:
        raise InputError(unknown(noun, name, known))
    return known[name]


def _number(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise InputError(f"replicas are counted from 1, but found '{text}'.")
    return int(text)


def _case(jobs: StudyJobs, engine: str, medium: str, swimmer: str) -> tuple[str, PlannedMedium, Swimmer]:
    named("engine", engine, dict.fromkeys(ENGINES))
    return engine, named("medium", medium, jobs.plan.medium_at), named("swimmer", swimmer, jobs.plan.swimmer_at)


def espresso_check(jobs: StudyJobs) -> Job:
    """Return the job that looks for ESPResSo."""
    return jobs.checks_of("espresso")[0]


def geometry(jobs: StudyJobs, medium: str, geometry: str) -> Job:
    """Return the job that makes a geometry."""
    return jobs.geometry(named("medium", medium, jobs.plan.medium_at), geometry)


def characterisation(jobs: StudyJobs, medium: str, geometry: str) -> Job:
    """Return the job that measures a geometry's pores."""
    return jobs.characterisation(named("medium", medium, jobs.plan.medium_at), geometry)


def solution(jobs: StudyJobs, medium: str, geometry: str, problem: str) -> Job:
    """Return the job that solves for a field."""
    problems = {each.stem: each for _, each in jobs.plan.solutions}
    return jobs.solution(named("medium", medium, jobs.plan.medium_at), geometry, named("field", problem, problems))


def simulation(jobs: StudyJobs, engine: str, medium: str, swimmer: str, replica: str) -> Job:
    """Return the job that simulates a run."""
    return jobs.simulation(*_case(jobs, engine, medium, swimmer), _number(replica))


def fit(jobs: StudyJobs, engine: str, medium: str, swimmer: str, replicas: str) -> Job:
    """Return the job that fits a case."""
    return jobs.fit_of(*_case(jobs, engine, medium, swimmer), _number(replicas))


def warnings(jobs: StudyJobs) -> Job:
    """Return the job that keeps the warnings from before the runs."""
    return DerivedJob("tabulate_warnings", [jobs.path(layout.WARNINGS)], {"warnings": warnings_among(jobs.notes())})


def of_cases(jobs: StudyJobs, output: str, table: str, pores: bool = True) -> Job:
    """Return the job that writes a table of cases. Without `pores`, it needs no characterisation."""
    cases = outputs.table_sources(jobs.plan, table, jobs.job_at, pores)
    after = [jobs.once(jobs.path(layout.WARNINGS), lambda _: warnings(jobs))] if warning_files(jobs) else []
    return DerivedJob("tabulate_cases", [output], {"table": table, "cases": cases}, after)


def media(jobs: StudyJobs, sweep: str | None = None) -> dict[str, list[Job]]:
    """Return the characterisations of each medium, in one sweep or in all."""
    return {name: [*map(jobs.job_at, paths)] for name, paths in layout.media_sources(jobs.plan, sweep).items()}


def field_tables(jobs: StudyJobs) -> list[str]:
    """Return the names of the study's tables of solved fields, such as `permeability`."""
    kinds = {problem.kind for _, problem in jobs.plan.solutions}
    return [name for name, field in layout.FIELD_TABLES.items() if field in kinds]


def _of_field(jobs: StudyJobs, output: str, field: str) -> Job:
    solutions = [
        {
            "medium": medium,
            "along": "xyz"[problem.axis],
            "files": [jobs.solution(jobs.plan.media[medium], name, problem) for name in geometries],
        }
        for (medium, problem), geometries in jobs.plan.solutions.items()
        if problem.kind == field
    ]
    if not solutions:
        raise InputError(f"no sweep of this study has `{field}` in a medium with walls, so there is no {output}.")
    return DerivedJob("tabulate_fields", [output], {"field": field, "solutions": solutions})


def table(jobs: StudyJobs, table: str) -> Job:
    """Return the job that writes a table of cases, of media or of a field."""

    def make(output: str) -> Job:
        if table in layout.MEDIA_TABLES:
            return DerivedJob("tabulate_media", [output], {"table": table, "media": media(jobs)})
        if table in layout.FIELD_TABLES:
            return _of_field(jobs, output, layout.FIELD_TABLES[table])
        if table not in (names := outputs.table_names(jobs.plan)):
            raise InputError(f"no sweep of this study gives {table}.csv. Its tables of cases are: {', '.join(names)}.")
        return of_cases(jobs, output, table)

    named("table", table, dict.fromkeys([*layout.MEDIA_TABLES, *layout.FIELD_TABLES, *registry.TABLES]))
    return jobs.once(jobs.path(layout.TABLE, table=table), make)


def wall_times(jobs: StudyJobs) -> Job:
    """Return the job that adds up how long the runs took."""
    return of_cases(jobs, jobs.path(layout.WALL_TIMES), "wall_times")


def comparison(jobs: StudyJobs) -> Job:
    """Return the job that sets the two engines side by side."""
    cases = [
        {"key": jobs.plan.key_of(case), **{engine: jobs.fit(case, engine) for engine in ENGINES}}
        for case in jobs.plan.cases
    ]
    return DerivedJob("compare_engines", [jobs.path(layout.TABLE, table="crosscheck")], {"cases": cases})


def verdict(jobs: StudyJobs) -> Job:
    """Return the job that fails if the engines disagree. The figure comes first, to show where."""
    table = comparison(jobs)
    figure = drawing(jobs, "crosscheck", "poreswim.figures.crosscheck", [table])
    return DerivedJob("judge_crosscheck", [jobs.path(layout.VERDICT)], {"table": table}, after=[figure])


def figure_files(jobs: StudyJobs, stem: str) -> list[str]:
    """Return a figure's file in each format."""
    return [jobs.path(layout.FIGURE, figure=stem, extension=extension) for extension in FORMATS]


def drawing(jobs: StudyJobs, stem: str, module: str, sources: Collection[Job], **options: Any) -> Job:
    """Return the job that calls `draw` in `module`, with the files of the `sources` and with the `options`."""
    files = {source.output.removeprefix(jobs.path(layout.RESULTS) + "/"): source for source in sources}
    settings = {"module": module, "rod": jobs.rod_shape, "files": files, "options": options}
    return DerivedJob("draw_figure", figure_files(jobs, stem), settings, preparations=DRAWING)


def sample_export(jobs: StudyJobs, medium: str) -> Job:
    """Return the job that writes a medium's first geometry for ParaView."""
    planned = named("medium", medium, jobs.plan.medium_at)
    first = planned.geometry_of(1)
    problems = [problem for name, problem in jobs.plan.solutions if jobs.plan.media[name].folder == medium]
    solutions = [[problem.kind, problem.stem, jobs.solution(planned, first, problem)] for problem in problems]
    settings = {"geometry": jobs.geometry(planned, first), "solutions": solutions}
    return DerivedJob("export_sample", [jobs.path(layout.SAMPLE, medium=medium)], settings)


def engine_settings(jobs: StudyJobs) -> dict[str, Any]:
    """Return what a job needs in order to run a few short tracks of its own."""
    study = jobs.plan.study
    return {"engine": study.engine, "version": VERSIONS[study.engine], "executable": study.espresso.executable}


def tracks_export(jobs: StudyJobs, medium: str, swimmer: str) -> Job:
    """Return the job that writes a few tracks for ParaView."""
    engine = jobs.plan.study.engine
    first = simulation(jobs, engine, medium, swimmer, "1").settings
    settings = {key: first[key] for key in ("geometry", "solutions", "run", "conditions")} | engine_settings(jobs)
    output = jobs.path(layout.TRACKS, medium=medium, swimmer=swimmer)
    return DerivedJob("export_tracks", [output], settings, jobs.checks_of(engine))


def paraview_files(jobs: StudyJobs) -> list[str]:
    """Return the files of the target `paraview`."""
    pairs = {(case.medium.folder, case.swimmer.folder) for case in jobs.plan.cases}
    templates = (layout.SAMPLE, layout.TRACKS)
    return sorted({jobs.path(each, medium=medium, swimmer=swimmer) for medium, swimmer in pairs for each in templates})


def table_files(jobs: StudyJobs) -> list[str]:
    """Return the study's tables of media, of fields and of cases."""
    names = [*layout.MEDIA_TABLES, *field_tables(jobs), *outputs.table_names(jobs.plan)]
    return [jobs.path(layout.TABLE, table=name) for name in names]


def warning_files(jobs: StudyJobs) -> list[str]:
    """Return the table of warnings, if there are any."""
    return [jobs.path(layout.WARNINGS)] if warnings_among(jobs.notes()) else []


def page_files(jobs: StudyJobs) -> list[str]:
    """Return the wall times and the summary page."""
    return [jobs.path(layout.WALL_TIMES), jobs.path(layout.SUMMARY)]
