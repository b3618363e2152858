"""The jobs behind a study's figures, the tracks and maps, the movies, and the page that shows it."""

from poreswim.jobs import catalog, experiments
from poreswim.jobs.job import DRAWING, DerivedJob, Job
from poreswim.jobs.stages import StudyJobs
from poreswim.study import layout, outputs, shown
from poreswim.support.identity import VERSIONS

_ON_THE_PAGE = ("sweep_ranking", "ranking", "arrival", "diffusivity")  # of the tables of cases


def figure(jobs: StudyJobs, figure: str) -> Job:
    """Return the job that draws a figure that any study can have."""
    if figure == "experiment":
        return experiments.figure(jobs)
    if figure in ("ranking", "crosscheck"):
        table = catalog.table(jobs, figure) if figure == "ranking" else catalog.comparison(jobs)
        return catalog.drawing(jobs, figure, f"poreswim.figures.{figure}", [table])
    wanted = catalog.named("figure", figure, outputs.figures(jobs.plan))
    tables = [catalog.table(jobs, name) for name in wanted.tables]
    return catalog.drawing(jobs, figure, "poreswim.figures.sweep", tables, **wanted.options)


def figure_files(jobs: StudyJobs) -> list[str]:
    """Return the figures of the sweeps."""
    return [file for stem in outputs.figures(jobs.plan) for file in catalog.figure_files(jobs, stem)]


def _tracing(jobs: StudyJobs, script: str, template: str, medium: str, with_fits: bool) -> Job:
    """Return a job that swims short tracks of its own in a medium's first geometry, always on the native engine."""
    cases = shown.cases(jobs.plan, medium, with_columns=not with_fits)
    swimmers = [
        {
            "name": name,
            "run": jobs.plan.run_of(case.medium, case.swimmer, engine="native").to_dict(),
            "conditions": case.conditions.to_dict(),
            "solutions": jobs.simulation("native", case.medium, case.swimmer, 1).solutions,
            "fit": jobs.fit(case) if with_fits else None,
        }
        for name, case in cases.items()
    ]
    first = next(iter(cases.values()))
    run = jobs.simulation("native", first.medium, first.swimmer, 1)
    settings = {"medium": first.medium_name, "geometry": run.geometry, "swimmers": swimmers}
    settings["version"] = VERSIONS["native"]
    output = jobs.path(template, medium=medium)
    return DerivedJob(script, [output], settings, preparations=run.preparations, cost=run.cost._replace(seconds=60))


def whereabouts(jobs: StudyJobs, medium: str) -> Job:
    """Return the job that keeps a few tracks of each swimmer, and a map of its occupancy."""
    return _tracing(jobs, "locate_swimmers", layout.WHEREABOUTS, medium, with_fits=True)


def movie(jobs: StudyJobs, medium: str) -> Job:
    """Return the job that animates a medium's swimmers."""
    return _tracing(jobs, "film_swimmers", layout.MOVIE, medium, with_fits=False)


def movie_files(jobs: StudyJobs) -> list[str]:
    """Return the files of the target `movie`."""
    media = shown.media(jobs.plan, with_columns=True) or shown.media(jobs.plan, walls=False, with_columns=True)
    return [jobs.path(layout.MOVIE, medium=medium) for medium in media]


def summary(jobs: StudyJobs, first: list[Job]) -> Job:
    """Return the job that writes the page. `first` are tables to show before those that every study has."""
    plan = jobs.plan
    names = [name for name in _ON_THE_PAGE if name in outputs.table_names(plan)]
    tables = [*first, *(catalog.table(jobs, name) for name in [*names, "media", *catalog.field_tables(jobs)])]
    content = {
        "figures": [[each.figure, each.sweep, figure(jobs, stem)] for stem, each in outputs.figures(plan).items()],
        "whereabouts": [whereabouts(jobs, medium) for medium in shown.media(plan)],
        "notes": jobs.notes(),
        "core_seconds": [plan.core_seconds_of(case) for case in outputs.table_cases(plan, "diffusivity")],
    }
    settings = {"study": shown.settings(plan), "tables": tables, "content": content}
    if experiments.figure_files(jobs):
        tables.append(experiments.comparison(jobs))
        settings["content"] = {**content, "experiment": experiments.figure(jobs)}
    return DerivedJob("summarise_study", [jobs.path(layout.SUMMARY)], settings, preparations=DRAWING)
