"""The paper's jobs, and which of them a study gets unasked."""

from poreswim.jobs import catalog, experiments, pictures
from poreswim.jobs.job import DerivedJob, Job
from poreswim.jobs.stages import StudyJobs
from poreswim.model.rod import Fluid, Rod
from poreswim.paper.figure_list import FIGURES, example_runs, figures_of
from poreswim.paper.sweeps import LARGE_SPHERES, PORE_SIZE, RUN_TIME, pore_size_sweep
from poreswim.study import layout
from poreswim.support.errors import InputError

EVIDENCE = ("diffusivity", "replicas", "media", "msd", "turn_histogram")
CLAIMS = layout.RESULTS + "/tables/claims.csv"
SLICE = layout.RESULTS + "/figure_data/slice.npz"
EXAMPLES = layout.RESULTS + "/figure_data/free_trajectories.csv"
STEMS = [stem for stem in FIGURES if stem.startswith("fig")]


def claims(jobs: StudyJobs) -> Job:
    tables = {name: catalog.table(jobs, name) for name in EVIDENCE}
    settings = {"tables": {name: jobs.file_of(job) for name, job in tables.items()}}
    return DerivedJob([jobs.path(CLAIMS)], settings, list(tables.values()))


def nearest_slice(jobs: StudyJobs) -> Job:
    return catalog.of_media(jobs, jobs.path(SLICE), pore_size_sweep(case.sweep for case in jobs.plan.cases))


def examples(jobs: StudyJobs) -> Job:
    runs = {name: run.to_dict() for name, run in example_runs(jobs.plan).items()}
    settings = {"runs": runs, **catalog.engine_settings(jobs)}
    return DerivedJob([jobs.path(EXAMPLES)], settings, after=jobs.checks_of(settings["engine"]))


def _source(jobs: StudyJobs, file: str) -> Job:
    folder, _, name = file.partition("/")
    if folder == "tables":
        return catalog.table(jobs, name.removesuffix(".csv"))
    return nearest_slice(jobs) if SLICE.endswith(file) else examples(jobs)


def figure(jobs: StudyJobs, figure: str) -> Job:
    """One of the paper's, or else one that any study can have."""
    if figure == "experiment":
        return experiments.figure(jobs)
    if figure.startswith(pictures.SWEEP):
        return pictures.sweep_figure(jobs, figure)
    if figure not in STEMS:
        return catalog.figure(jobs, figure)
    if figure not in figures_of(jobs.plan, if_asked=True):
        raise InputError(f"this study's sweeps cannot feed {figure}. See docs/results.md for what it draws on.")
    needs = [_source(jobs, file) for file in FIGURES[figure].files]
    return catalog.drawing(jobs, figure, f"poreswim.paper.figures.{figure}", needs)


def claim_files(jobs: StudyJobs) -> list[str]:
    """Unasked only where a verdict bears on the paper. Once made, they are kept up to date."""
    plan, files = jobs.plan, [jobs.path(CLAIMS)]
    has_its_sweeps = any(case.sweep in (PORE_SIZE, RUN_TIME, LARGE_SPHERES) for case in plan.cases)
    has_its_rod = Rod(**plan.study.agent.model_dump()) == Rod() and plan.fluid == Fluid()
    has_its_rod &= not any("depth" in case.medium.recipe for case in plan.cases)
    return files if (has_its_sweeps and has_its_rod) or jobs.has_any(files) else []


def summary(jobs: StudyJobs) -> Job:
    return pictures.summary(jobs, [claims(jobs)] if jobs.once(claim_files) else [])


def figure_files(jobs: StudyJobs) -> list[str]:
    unasked, possible = figures_of(jobs.plan), figures_of(jobs.plan, if_asked=True)
    files = {stem: catalog.figure_files(jobs, stem) for stem in STEMS if stem in possible}
    return [file for stem, own in files.items() if stem in unasked or jobs.has_any(own) for file in own]


def leftovers(jobs: StudyJobs) -> list[str]:
    """Figures that the study can no longer feed, and that would go stale."""
    possible = figures_of(jobs.plan, if_asked=True)
    stale = [file for stem in STEMS if stem not in possible for file in catalog.figure_files(jobs, stem)]
    return stale + experiments.leftovers(jobs) + pictures.leftovers(jobs)
