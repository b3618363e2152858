"""The jobs that set measured tracks beside a study's runs."""

from typing import Any

from poreswim.jobs import catalog
from poreswim.jobs.job import DerivedJob, Job
from poreswim.jobs.stages import StudyJobs
from poreswim.study import layout
from poreswim.study.plan import Plan
from poreswim.support.errors import InputError
from poreswim.support.identity import VERSIONS


def _films(jobs: StudyJobs) -> dict[str, dict[str, Any]]:
    """By medium. The files' content is in the settings, so that an edit makes the tables again."""
    from poreswim.tracks.reading import content_of

    experiments, notes = jobs.plan.experiments()
    if not experiments:
        raise InputError(f"experiments: there is none to compare with. {' '.join(notes)}".strip())
    return {
        name: each.model_dump() | {"content": [*map(content_of, each.tracks)]} for name, each in experiments.items()
    }


def check_experiments(plan: Plan) -> list[str]:
    """Tracks that cannot be read stop a study before it starts. Returns warnings of what the simulated films lack."""
    if not (experiments := plan.experiments()[0]):
        return []
    from poreswim.tracks.biases import find_biases
    from poreswim.tracks.measures import Method
    from poreswim.tracks.reading import read_experiments

    return [
        f"the experiment in {name}: {warning}"
        for name, films in read_experiments({name: each.model_dump() for name, each in experiments.items()}).items()
        for warning in find_biases(films, Method.of(films)).warnings(allowed_for=["noise"])
    ]


def measured_msd(jobs: StudyJobs) -> Job:
    return DerivedJob([jobs.path(layout.TABLE, table="measured_msd")], {"films": _films(jobs)})


def comparison(jobs: StudyJobs) -> Job:
    plan, films, cases, needs = jobs.plan, _films(jobs), [], []
    for case in plan.cases:
        if case.medium_name in films:
            needs += (geometries := [jobs.geometry(case.medium, name) for name in case.filmed_geometries])
            run = plan.run_of(case.medium, case.swimmer).to_dict()
            cases.append({"key": plan.key_of(case), "run": run, "geometries": [*map(jobs.file_of, geometries)]})
    settings = {"films": films, "cases": cases, "version": VERSIONS["native"]}
    return DerivedJob([jobs.path(layout.TABLE, table="experiment")], settings, needs)


def figure(jobs: StudyJobs) -> Job:
    return catalog.drawing(jobs, "experiment", "poreswim.figures.experiment", [comparison(jobs)])


def _tables(jobs: StudyJobs) -> list[str]:
    return [jobs.path(layout.TABLE, table=name) for name in layout.EXPERIMENT_TABLES]


def table_files(jobs: StudyJobs) -> list[str]:
    return _tables(jobs) if jobs.plan.experiments()[0] else []


def figure_files(jobs: StudyJobs) -> list[str]:
    return catalog.figure_files(jobs, "experiment") if jobs.plan.experiments()[0] else []


def leftovers(jobs: StudyJobs) -> list[str]:
    """Of experiments that can no longer be compared. `poreswim tracks` may have written the measured MSD."""
    stale = [jobs.path(layout.TABLE, table="experiment"), *catalog.figure_files(jobs, "experiment")]
    return [] if jobs.plan.experiments()[0] else stale
