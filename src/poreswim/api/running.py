"""A study's jobs, done one after another in this process."""

import os
from pathlib import Path

import pandas as pd

from poreswim.analysis.csv_files import read_table
from poreswim.api.progress import showing
from poreswim.jobs import catalog
from poreswim.jobs.execute import execute
from poreswim.jobs.job import Job
from poreswim.jobs.stages import StudyJobs
from poreswim.study import layout, outputs
from poreswim.study.plan import Plan


def _in_order(wanted: list[Job]) -> list[Job]:
    """Return these jobs and all that they need, each once and after its own needs."""
    ordered: dict[Job, None] = {}

    def add(job: Job) -> None:
        if job not in ordered:
            for need in job.needs:
                add(need)
            ordered[job] = None

    for job in wanted:
        add(job)
    return list(ordered)


def run_plan(plan: Plan, folder: Path, pores: bool, progress: bool) -> dict[str, pd.DataFrame]:
    """Return the study's tables by name. Its files go into `folder`. Without `pores`, no medium is characterised."""
    jobs = StudyJobs(plan, lambda path: str(folder / path))
    tables = {
        name: catalog.of_cases(jobs, jobs.path(layout.TABLE, table=name), name, pores)
        for name in outputs.table_names(plan)
    }
    tables |= {name: catalog.table(jobs, name) for name in catalog.field_tables(jobs)}
    if pores:
        tables |= {name: catalog.table(jobs, name) for name in layout.MEDIA_TABLES}
    return make_tables(jobs, tables, progress)


def make_tables(jobs: StudyJobs, tables: dict[str, Job], progress: bool) -> dict[str, pd.DataFrame]:
    """Do the jobs of these tables, and all that they need, and return the tables by name."""
    work = _in_order(list(tables.values()))
    with showing("steps", progress) as report:
        for done, job in enumerate(work):
            report(done, len(work))
            task = job.task(jobs.locate)._replace(threads=min(job.threads, os.cpu_count() or 1))
            if "preview" in task.settings:  # nobody would see it
                task.settings["preview"] = False
            execute(task)
        report(len(work), len(work))
    return {name: read_table(jobs.file_of(job)) for name, job in tables.items()}
