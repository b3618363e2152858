"""What the rules ask of the jobs. poreswim decides what is up to date, and this module alone tells Snakemake."""

import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from snakemake.io import IOFile

from poreswim.jobs import handover, warm
from poreswim.jobs.catalog import ENGINES
from poreswim.jobs.experiments import check_experiments
from poreswim.jobs.frame import FORCED
from poreswim.jobs.job import DerivedJob, Job, StoredJob
from poreswim.jobs.stages import SimulationJob, StudyJobs
from poreswim.jobs.store import Store
from poreswim.jobs.study_source import CROSSCHECK_STUDY, ROOT, study_of
from poreswim.study import layout
from poreswim.study.plan import load_plan
from poreswim.study.preflight import preflight
from poreswim.support.caches import spare_the_home
from poreswim.support.errors import InputError, PoreswimError
from poreswim.support.provenance import digest

CROSSCHECK = "crosscheck"
Files = Callable[[StudyJobs], list[str]]


def _tell(notes: list[str]) -> None:
    for note in notes:
        print(f"poreswim: {note}", file=sys.stderr, flush=True)


@contextmanager
def _refusing() -> Iterator[None]:
    """An exception would come back wrapped in Snakemake's account of where it was raised."""
    try:
        yield
    except (PoreswimError, OSError) as error:
        _tell([f"error: {error}"])
        os._exit(1)
    except KeyboardInterrupt:
        os._exit(130)


def _lock(folder: Path) -> FileLock:
    """The system releases this lock after a kill."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock", thread_local=False)
    try:
        lock.acquire(timeout=3)
    except Timeout:
        raise InputError(f"another run of the study '{folder.name}' is at work in this directory.") from None
    # Snakemake's own lock outlives a kill. We hold the study, so any that names its files is such a relic.
    for relic in Path(".snakemake/locks").glob("*.lock"):
        if relic.exists() and any(line.startswith(f"{folder}/") for line in relic.read_text().splitlines()):
            for half in relic.parent.glob(f"{relic.name.partition('.')[0]}.*.lock"):
                half.unlink()
    return lock


def _unthrottle(workflow: Any) -> None:
    """For local jobs. Under its limit on jobs per second, every job leaves Snakemake a timer that reschedules all the
    others once a second, for good. A study of a thousand runs would spend a whole core on that.
    """
    if workflow.local_exec:
        workflow.scheduling_settings.max_jobs_per_timespan = None


class Session:
    """One reading of the Snakefile. What the user asked for is known only later, when the first job is planned."""

    def __init__(self, workflow: Any, config: Mapping[str, Any], leftovers: Files) -> None:
        self._workflow, self._leftovers = workflow, leftovers
        self._locate = workflow.modifier.path_modifier.replace_prefix
        self._warm, self._is_forced = cache(warm.start), cache(self._follows_force)
        self._is_module, self._has_warned = not workflow.modifier.is_main_snakefile(), False
        self._locks: list[FileLock] = []
        self.jobs_of, self._store_of = cache(self._jobs_of), cache(self._open_store)
        with _refusing():
            self.plan = study_of(workflow, config)
            self._notes = [*preflight(self.plan), *check_experiments(self.plan)] if workflow.is_main_process else []
            _tell(self._notes)
        self.uses_conda = any(str(method) == "conda" for method in workflow.deployment_settings.deployment_method)
        # Two modules in one workflow must not claim each other's files.
        own = f"{re.escape(self.plan.study.study)}|{CROSSCHECK}"
        self.study_names = own if self._is_module else r"[^/]+"

    def _jobs_of(self, study: str) -> StudyJobs:
        """The user's study, or the cross-check's own, which takes only the way to ESPResSo from it."""
        own = self.plan.study
        if study not in (own.study, CROSSCHECK):
            raise InputError(
                f"this study writes to results/{own.study}, not to results/{study}. Is --configfile missing?"
            )
        if study == own.study:
            return StudyJobs(self.plan, self._locate, self._notes)
        return StudyJobs(load_plan(CROSSCHECK_STUDY, changes={"espresso": own.espresso.model_dump()}), self._locate)

    @property
    def _decides(self) -> bool:
        """Not so for a report or a graph, nor on a cluster's node, which is told what to run."""
        return bool(self._workflow.is_main_process and self._workflow.executor_plugin)

    @property
    def _acts(self) -> bool:
        workflow = self._workflow
        return bool(workflow.executor_plugin) and not (workflow.dryrun or workflow.touch)

    @cached_property
    def _forced_files(self) -> frozenset[str]:
        """By the user. First read before we add any."""
        return frozenset(self._workflow.dag.forcefiles)

    @cached_property
    def _has_force(self) -> bool:
        return bool(self._forced_files or self._workflow.dag.forcerules)

    def _follows_force(self, job: Job) -> bool:
        """Whether the user has forced this job, or one that it depends on."""
        rules, paths = self._workflow.dag.forcerules, [self._locate(output) for output in job.outputs]
        forced = any(path in self._forced_files or any(rule.is_producer(path) for rule in rules) for path in paths)
        return forced or any(map(self._is_forced, job.needs))

    def _open_store(self, study: str) -> Store:
        jobs, workflow = self.jobs_of(study), self._workflow
        if self._acts:
            self._locks.append(_lock(Path(jobs.locate(jobs.path(layout.RESULTS)))))
            spare_the_home()
            _unthrottle(workflow)
            os.environ[FORCED] = "1" * self._has_force
        store = Store(jobs, ENGINES if study == CROSSCHECK else [jobs.plan.study.engine])
        _tell(store.notes())
        if self._acts:
            _tell(store.tidy(self._leftovers(jobs)))
            workflow.iocache.clear()
        return store

    def _hush(self, paths: list[str]) -> None:
        """Outside our profile, Snakemake would judge these files by its own records, which know less."""
        workflow = self._workflow
        by_date_alone = all(str(trigger) == "mtime" for trigger in workflow.rerun_triggers)
        if not (by_date_alone and workflow.execution_settings.ignore_incomplete):
            for path in paths:
                workflow.persistence.cleanup_metadata(IOFile(path))

    def _warm_process_for(self, job: Job) -> str | None:
        """Only for jobs that run here, in this very environment."""
        workflow = self._workflow
        is_here = self._acts and workflow.is_main_process and workflow.local_exec
        return self._warm(job.preparations) if is_here and not workflow.deployment_settings.deployment_method else None

    def _warn_if_stale(self, study: str, job: Job) -> None:
        """A report shows the files as they are."""
        is_shown = isinstance(job, DerivedJob) and self.jobs_of(study).has_any(list(job.outputs))
        if is_shown and not self._has_warned and not self._store_of(study).is_current(job):
            _tell([f"warning: {job.outputs[0]} is out of date, and others may be. Run the study first."])
            self._has_warned = True

    def _demand(self, store: Store, job: Job, paths: list[str]) -> None:
        """Snakemake would not remake a missing file under an outer workflow's old output, so a module forces all."""
        existing = [path for path in paths if Path(path).exists()]
        if self._acts and isinstance(job, StoredJob) and not store.plans(job):
            _tell([f"{path} is out of date, and now lies in {store.set_aside(Path(path))}." for path in existing])
        self._workflow.dag.forcefiles.update(paths if self._is_module else existing)
        if isinstance(job, SimulationJob):  # the compiler can work while the geometries are made
            self._warm_process_for(job)

    def inputs_of(self, study: str, job: Job) -> list[str]:
        """A job that is up to date needs nothing, so no date and no missing file can set it off."""
        needs = list(job.needs)
        if self._decides:
            has_force = self._has_force
            store, paths = self._store_of(study), [self._locate(output) for output in job.outputs]
            self._hush(paths)
            if not store.is_current(job):
                self._demand(store, job, paths)
            elif not (has_force and self._is_forced(job)):
                return []
            needs = [need for need in needs if not store.is_elsewhere(need)]  # a dry run moves nothing
        elif self._workflow.is_main_process:
            self._warn_if_stale(study, job)
        return [output for need in needs for output in need.outputs]

    def command_for(self, study: str, job: Job, script: str) -> str:
        """Also writes the description that `frame.running` reads. A table's is too long for a command line."""
        path = Path(self._locate(layout.DESCRIPTION.format(study=study, name=digest(job.outputs)[:16])))
        if self._acts:
            description = {
                "settings": job.settings,
                "outputs": [self._locate(output) for output in job.outputs],
                "label": job.label,
                "receipt": job.identity if isinstance(job, DerivedJob) else None,
            }
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(description))
        python = "python" if self.uses_conda else sys.executable
        address = self._warm_process_for(job)
        detour = ["-S", "-P", handover.__file__, address] if address else []
        return shlex.join([python, *detour, str(ROOT / "workflow" / "scripts" / script), str(path)])

    def files(self, *lists: Files) -> Callable[[Any], list[str]]:
        """The input of a rule that only names targets."""

        def listed(_: Any) -> list[str]:
            with _refusing():
                if self._decides:
                    self._store_of(self.plan.study.study)
                return [file for files_of in lists for file in self.jobs_of(self.plan.study.study).once(files_of)]

        return listed


class Stage:
    """The functions that one rule needs. `make` takes the study's jobs and the other wildcards."""

    def __init__(self, session: Session, make: Callable[..., Job], batch: str = "", study: str = "") -> None:
        self._session, self._make, self._batch, self._study = session, make, batch, study
        self._job = cache(self._job_of)

    def _job_of(self, study: str, **wildcards: str) -> Job:
        with _refusing():
            return self._make(self._session.jobs_of(study), **wildcards)

    def job(self, wildcards: Any) -> Job:
        return self._job(**{"study": self._study, **dict(wildcards.items())})

    def inputs(self, wildcards: Any) -> list[str]:
        with _refusing():
            return self._session.inputs_of(wildcards.get("study", self._study), self.job(wildcards))

    def command(self, script: str) -> Callable[[Any], str]:
        """`script` is one in workflow/scripts/."""

        def command(wildcards: Any) -> str:
            with _refusing():
                return self._session.command_for(wildcards.get("study", self._study), self.job(wildcards), script)

        return command

    def threads(self, wildcards: Any) -> int:
        return self.job(wildcards).threads

    def runtime(self, wildcards: Any, attempt: int) -> int:
        return self.job(wildcards).cost.runtime_minutes(attempt)

    def memory(self, wildcards: Any, attempt: int) -> int:
        return self.job(wildcards).cost.memory_request_mb(attempt)

    def group(self, wildcards: Any) -> str | None:
        """On a cluster, short jobs go to the queue in groups. A local run ignores groups."""
        return self._batch if self.job(wildcards).cost.is_short else None
