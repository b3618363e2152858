"""A study's jobs, done one after another in this process. What each must do is up to `poreswim.jobs`."""

import os
from pathlib import Path

import pandas as pd

from poreswim.analysis.csv_files import read_table, write_table
from poreswim.api.progress import showing
from poreswim.engines.simulate import simulate
from poreswim.jobs import catalog
from poreswim.jobs.stages import CharacterisationJob, SimulationJob, StudyJobs
from poreswim.media.base import Medium
from poreswim.media.build import build_medium
from poreswim.media.characterise import characterise
from poreswim.model.rod import Rod
from poreswim.model.scales import Scales
from poreswim.observables.case import measure_case
from poreswim.observables.tables import CASE_TABLES, MEDIA_TABLES
from poreswim.study import layout
from poreswim.study.plan import Plan


def _do(jobs: StudyJobs, job: SimulationJob | CharacterisationJob, medium: Medium) -> None:
    threads = min(job.threads, os.cpu_count() or 1)
    if isinstance(job, SimulationJob):
        simulate(medium, job.run, jobs.file_of(job), threads=threads, **job.settings["options"])
    else:
        method = job.settings["method"]
        found = characterise(medium, Rod(**method["rod"]), **method["options"], threads=threads)
        found.save(jobs.file_of(job), {**method, "medium": medium.digest})


def _table(jobs: StudyJobs, name: str, pores: bool) -> pd.DataFrame:
    """By way of its file, so that it is the very table that `load` would give."""
    job = catalog.table(jobs, name)
    if name in MEDIA_TABLES:
        table = MEDIA_TABLES[name](job.settings["media"])
    else:
        table = CASE_TABLES[name](
            [case if pores else case | {"characterisations": []} for case in job.settings["cases"]]
        )
    write_table(table, jobs.file_of(job))
    return read_table(jobs.file_of(job))


def run_plan(plan: Plan, folder: Path, pores: bool, progress: bool) -> dict[str, pd.DataFrame]:
    """The study's tables by name. Its files go into `folder`. Without `pores`, no medium is characterised."""
    jobs = StudyJobs(plan, lambda path: str(folder / path))
    fits = list(dict.fromkeys(jobs.fit(case) for case in [*plan.cases, *plan.probes]))
    work: list[SimulationJob | CharacterisationJob] = [run for fit in fits for run in fit.needs]
    work += [job for case in plan.cases if pores for job in jobs.characterisations(case)]
    work, done = list(dict.fromkeys(work)), 0
    with showing("steps", progress) as report:
        report(done, total := len(work) + len(fits))
        for geometry in dict.fromkeys(job.geometry for job in work):
            medium = build_medium(geometry.recipe)
            for job in work:
                if job.geometry is geometry:
                    _do(jobs, job, medium)
                    report(done := done + 1, total)
            del medium  # an image's field may fill much of the memory
        for fit in fits:
            runs, window, scales = (fit.settings[key] for key in ("runs", "window", "scales"))
            measure_case(list(runs), window, scales and Scales(**scales)).save(jobs.file_of(fit))
            report(done := done + 1, total)
    return {name: _table(jobs, name, pores) for name in [*layout.CASE_TABLES, *layout.MEDIA_TABLES * pores]}
