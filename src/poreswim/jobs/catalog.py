"""From a rule's wildcards to its job, for the stages that every study has."""

from typing import Any

from poreswim.jobs.job import DRAWING, DerivedJob, Job
from poreswim.jobs.stages import CharacterisationJob, FitJob, SimulationJob, StudyJobs
from poreswim.study import layout
from poreswim.study.geometries import PlannedMedium
from poreswim.study.plan import Case
from poreswim.study.swimmers import Swimmer
from poreswim.support.errors import InputError
from poreswim.support.identity import VERSIONS
from poreswim.support.text import unknown, warnings_among

ENGINES = ("native", "espresso")
FORMATS = ("pdf", "png")


def _medium(jobs: StudyJobs, folder: str) -> PlannedMedium:
    if folder not in jobs.plan.medium_at:
        raise InputError(unknown("medium", folder, jobs.plan.medium_at))
    return jobs.plan.medium_at[folder]


def _swimmer(jobs: StudyJobs, folder: str) -> Swimmer:
    if folder not in jobs.plan.swimmer_at:
        raise InputError(unknown("swimmer", folder, jobs.plan.swimmer_at))
    return jobs.plan.swimmer_at[folder]


def espresso_check(jobs: StudyJobs) -> Job:
    return jobs.espresso_check


def geometry(jobs: StudyJobs, medium: str, geometry: str) -> Job:
    return jobs.geometry(_medium(jobs, medium), geometry)


def characterisation(jobs: StudyJobs, medium: str, geometry: str) -> Job:
    return jobs.shared(CharacterisationJob(jobs, jobs.geometry(_medium(jobs, medium), geometry)))


def simulation(jobs: StudyJobs, engine: str, medium: str, swimmer: str, replica: str) -> Job:
    return jobs.shared(SimulationJob(jobs, engine, _medium(jobs, medium), _swimmer(jobs, swimmer), int(replica)))


def fit(jobs: StudyJobs, engine: str, medium: str, swimmer: str, replicas: str) -> Job:
    return jobs.shared(FitJob(jobs, engine, _medium(jobs, medium), _swimmer(jobs, swimmer), int(replicas)))


def warnings(jobs: StudyJobs) -> Job:
    return DerivedJob([jobs.path(layout.WARNINGS)], {"warnings": warnings_among(jobs.notes)})


def warning_files(jobs: StudyJobs) -> list[str]:
    """Only a study with warnings has this table. Once made, it is kept up to date."""
    files = [jobs.path(layout.WARNINGS)]
    return files if warnings_among(jobs.notes) or jobs.has_any(files) else []


def _of_cases(jobs: StudyJobs, output: str, table: str) -> Job:
    with_media, with_probes = table == "diffusivity", table in ("diffusivity", "ranking")
    rows: list[dict[str, Any]] = []
    needs: list[Job] = []
    for case, row in zip(jobs.plan.cases, layout.case_sources(jobs.plan, with_media, with_probes), strict=True):
        if table != "ranking" or not case.varied:
            probes = jobs.plan.probes_of(case).values() if with_probes else ()
            needs += [*map(jobs.fit, [case, *probes]), *(jobs.characterisations(case) if with_media else ())]
            row["fit"], row["characterisations"] = (
                jobs.locate(row["fit"]),
                [*map(jobs.locate, row["characterisations"])],
            )
            rows.append(row | {"probes": {wall: jobs.locate(path) for wall, path in row["probes"].items()}})
    after = [warnings(jobs)] if jobs.once(warning_files) else []  # so that no table lies there without them
    return DerivedJob([output], {"table": table, "cases": rows}, needs, after)


def of_media(jobs: StudyJobs, output: str, sweep: str | None = None) -> Job:
    """A job that reads the characterisations of each medium, in one sweep or in all."""
    sources = layout.media_sources(jobs.plan, sweep)
    needs = [job for case in jobs.plan.cases if sweep in (None, case.sweep) for job in jobs.characterisations(case)]
    return DerivedJob([output], {"media": {name: [*map(jobs.locate, paths)] for name, paths in sources.items()}}, needs)


def table(jobs: StudyJobs, table: str) -> Job:
    output = jobs.path(layout.TABLE, table=table)
    if table in layout.MEDIA_TABLES:
        return jobs.made(output, lambda: of_media(jobs, output))
    return jobs.made(output, lambda: _of_cases(jobs, output, table))


def wall_times(jobs: StudyJobs) -> Job:
    return _of_cases(jobs, jobs.path(layout.WALL_TIMES), "wall_times")


def comparison(jobs: StudyJobs) -> Job:
    def row(case: Case) -> dict[str, Any]:
        return {"key": jobs.plan.key_of(case), **{engine: jobs.file_of(jobs.fit(case, engine)) for engine in ENGINES}}

    needs = [jobs.fit(case, engine) for case in jobs.plan.cases for engine in ENGINES]
    return DerivedJob([jobs.path(layout.TABLE, table="crosscheck")], {"cases": [*map(row, jobs.plan.cases)]}, needs)


def verdict(jobs: StudyJobs) -> Job:
    needs = [comparison(jobs), figure(jobs, "crosscheck")]
    return DerivedJob([jobs.path(layout.VERDICT)], {"table": jobs.file_of(needs[0])}, needs)


def figure_files(jobs: StudyJobs, stem: str) -> list[str]:
    return [jobs.path(layout.FIGURE, figure=stem, extension=extension) for extension in FORMATS]


def drawing(jobs: StudyJobs, stem: str, module: str, needs: list[Job], **options: Any) -> Job:
    """`module` has the function `draw`, which takes a source and the `options`."""
    settings = {"module": module, "rod": jobs.rod_shape, "options": options}
    return DerivedJob(figure_files(jobs, stem), settings, needs, preparations=DRAWING)


def figure(jobs: StudyJobs, figure: str) -> Job:
    source = comparison(jobs) if figure == "crosscheck" else table(jobs, figure)
    return drawing(jobs, figure, f"poreswim.figures.{figure}", [source])


def sample_export(jobs: StudyJobs, medium: str) -> Job:
    planned = _medium(jobs, medium)
    first = jobs.geometry(planned, planned.geometry_of(1))
    return DerivedJob([jobs.path(layout.SAMPLE, medium=medium)], {"geometry": jobs.file_of(first)}, [first])


def engine_settings(jobs: StudyJobs) -> dict[str, Any]:
    """For a job that runs a few short tracks of its own."""
    study = jobs.plan.study
    return {"engine": study.engine, "version": VERSIONS[study.engine], "executable": study.espresso.executable}


def tracks_export(jobs: StudyJobs, medium: str, swimmer: str) -> Job:
    first = SimulationJob(jobs, jobs.plan.study.engine, _medium(jobs, medium), _swimmer(jobs, swimmer), 1)
    settings = {"geometry": jobs.file_of(first.geometry), "run": first.run.to_dict(), **engine_settings(jobs)}
    settings["conditions"] = first.swimmer.conditions.to_dict()
    output = jobs.path(layout.TRACKS, medium=medium, swimmer=swimmer)
    return DerivedJob([output], settings, [first.geometry], jobs.checks_of(first.engine))


def paraview_files(jobs: StudyJobs) -> list[str]:
    pairs = {(case.medium.folder, case.swimmer.folder) for case in jobs.plan.cases}
    templates = (layout.SAMPLE, layout.TRACKS)
    return sorted({jobs.path(each, medium=medium, swimmer=swimmer) for medium, swimmer in pairs for each in templates})


def table_files(jobs: StudyJobs) -> list[str]:
    return [jobs.path(layout.TABLE, table=name) for name in (*layout.MEDIA_TABLES, *layout.CASE_TABLES)]


def ranking_files(jobs: StudyJobs) -> list[str]:
    """The ranking is drawn unasked for a user's own sample. Once drawn, it is kept up to date."""
    files = figure_files(jobs, "ranking")
    unasked = any(case.medium.kind.IS_SAMPLE and not case.varied for case in jobs.plan.cases)
    return files if unasked or jobs.has_any(files) else []


def page_files(jobs: StudyJobs) -> list[str]:
    return [jobs.path(layout.WALL_TIMES), jobs.path(layout.SUMMARY)]
