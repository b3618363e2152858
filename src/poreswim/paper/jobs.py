"""The paper's jobs, and which of them a study gets unasked."""

from poreswim.jobs import catalog, pictures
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
    """Return the job that judges the paper's claims."""
    tables = {name: catalog.table(jobs, name) for name in EVIDENCE}
    return DerivedJob("judge_claims", [jobs.path(CLAIMS)], {"tables": tables})


def nearest_slice(jobs: StudyJobs) -> Job:
    """Return the job that keeps the slice for figure 2."""
    media = catalog.media(jobs, pore_size_sweep(case.sweep for case in jobs.plan.cases))
    return DerivedJob("choose_slice", [jobs.path(SLICE)], {"media": media})


def examples(jobs: StudyJobs) -> Job:
    """Return the job that swims the tracks for figure 3."""
    runs = {name: run.to_dict() for name, run in example_runs(jobs.plan).items()}
    settings = {"runs": runs, **catalog.engine_settings(jobs)}
    return DerivedJob("trace_examples", [jobs.path(EXAMPLES)], settings, after=jobs.checks_of(settings["engine"]))


def _source(jobs: StudyJobs, file: str) -> Job:
    folder, _, name = file.partition("/")
    if folder == "tables":
        return catalog.table(jobs, name.removesuffix(".csv"))
    return nearest_slice(jobs) if SLICE.endswith(file) else examples(jobs)


def figure(jobs: StudyJobs, figure: str) -> Job:
    """Return the job that draws one of the paper's figures, or else one that any study can have."""
    if figure not in STEMS:
        return pictures.figure(jobs, figure)
    if figure not in figures_of(jobs.plan, if_asked=True):
        raise InputError(f"this study's sweeps cannot feed {figure}. See docs/results.md for what it draws on.")
    sources = [_source(jobs, file) for file in FIGURES[figure].files]
    return catalog.drawing(jobs, figure, f"poreswim.paper.figures.{figure}", sources)


def claim_files(jobs: StudyJobs) -> list[str]:
    """Return the table of claims, if the study's verdicts would bear on the paper."""
    plan = jobs.plan
    has_its_sweeps = any(case.sweep in (PORE_SIZE, RUN_TIME, LARGE_SPHERES) for case in plan.cases)
    has_its_rod = Rod(**plan.study.agent.model_dump()) == Rod() and plan.fluid == Fluid()
    has_other_setting = any("depth" in case.medium.recipe or case.conditions for case in plan.cases)
    return [jobs.path(CLAIMS)] if has_its_sweeps and has_its_rod and not has_other_setting else []


def summary(jobs: StudyJobs) -> Job:
    """Return the job that writes the summary page, with any claims at its top."""
    return pictures.summary(jobs, [claims(jobs)] if claim_files(jobs) else [])


def figure_files(jobs: StudyJobs) -> list[str]:
    """Return those of the paper's figures that the study gets unasked, and the ranking in a user's own sample."""
    return [file for stem in figures_of(jobs.plan) for file in catalog.figure_files(jobs, stem)]
