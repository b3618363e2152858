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
    """Return the experiments by medium. They hold the files' content, so that an edit makes the tables again."""
    from poreswim.tracks.reading import content_of

    experiments, notes = jobs.plan.experiments()
    if not experiments:
        raise InputError(f"experiments: there is none to compare with. {' '.join(notes)}".strip())
    return {
        name: each.model_dump() | {"content": [*map(content_of, each.tracks)]} for name, each in experiments.items()
    }


def check_experiments(plan: Plan) -> list[str]:
    """Return warnings of what the simulated tracks lack. Tracks that cannot be read raise an InputError."""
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
    """Return the job that tabulates the MSD of the measured tracks."""
    return DerivedJob("measure_tracks", [jobs.path(layout.TABLE, table="measured_msd")], {"films": _films(jobs)})


def comparison(jobs: StudyJobs) -> Job:
    """Return the job that sets each swimmer's synthetic tracks beside the experiment in its medium."""
    films = _films(jobs)
    cases = [
        {
            "key": jobs.plan.key_of(case),
            "run": jobs.plan.run_of(case.medium, case.swimmer).to_dict(),
            "geometries": [jobs.geometry(case.medium, name) for name in case.filmed_geometries],
        }
        for case in jobs.plan.cases
        if case.medium_name in films and not case.conditions
    ]
    settings = {"films": films, "cases": cases, "version": VERSIONS["native"]}
    return DerivedJob("compare_experiments", [jobs.path(layout.TABLE, table="experiment")], settings)


def figure(jobs: StudyJobs) -> Job:
    """Return the job that draws that comparison."""
    return catalog.drawing(jobs, "experiment", "poreswim.figures.experiment", [comparison(jobs)])


def table_files(jobs: StudyJobs) -> list[str]:
    """Return the tables of the experiments, if there are any."""
    names = layout.EXPERIMENT_TABLES if jobs.plan.experiments()[0] else []
    return [jobs.path(layout.TABLE, table=name) for name in names]


def figure_files(jobs: StudyJobs) -> list[str]:
    """Return their figure, if there are any."""
    return catalog.figure_files(jobs, "experiment") if jobs.plan.experiments()[0] else []
