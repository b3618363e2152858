"""A study's results on disk, against what its jobs would make: what is kept, what is moved, and what is made again."""

import contextlib
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from poreswim.jobs.job import DerivedJob, Job, wildcards_of
from poreswim.jobs.stages import FitJob, StudyJobs
from poreswim.observables import registry
from poreswim.study.records import DAMAGED, STORED, Shelf, is_fit_of, read_receipt, receipt_of, write_receipt
from poreswim.support.errors import InputError
from poreswim.support.files import file_digest
from poreswim.support.identity import MadeFrom, differences, identity_of, plain

Makers = Mapping[str, Callable[..., Job]]  # by the template of an output: from the jobs and its wildcards
MOST_REASONS = 6
_NEW_METHOD = "poreswim has corrected its method"
_IN_WORDS = {
    "medium": "the medium has changed, or the way from an image to its wall",
    "runs": "its runs have changed",
}


def _shown(value: Any) -> str:
    if value is None:
        return "unset"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _reason(stored: MadeFrom, wanted: MadeFrom) -> str:
    """Return, in words, why a stored result is not the wanted one."""
    if stored is DAMAGED:
        return "the file is damaged"
    reasons = []
    for key, old, new in differences(plain(stored), plain(wanted)):
        if key == "version" or key.startswith("observables"):
            return _NEW_METHOD
        if key.startswith("pattern"):
            reasons.append("the pattern has changed")
        elif key != "seed":
            reasons.append(_IN_WORDS.get(key) or f"{key} was {_shown(old)} and is {_shown(new)}")
    return ", ".join(reasons) or "the seed has changed"


class Store:
    """Making one only reads. `put_in_order` then moves the files."""

    def __init__(self, jobs: StudyJobs, engines: Sequence[str], makers: Makers) -> None:
        self._jobs = jobs
        on_disk = self._files_that_rules_make(makers)
        self._stored = {jobs.file_of(job): job for job in jobs.stored(engines)}
        self._stored |= {path: job for path, job in on_disk.items() if job and job.script in STORED}
        found = {path: STORED[job.script].made_from(path) for path, job in self._stored.items() if path in on_disk}
        # Where each wanted result lies now: in its place, under another name, or among the superseded ones.
        self._sources = {
            job: path
            for path, job in self._stored.items()
            if path in found and identity_of(found[path]) == job.identity
        }
        self._find_the_others({path: made for path, made in found.items() if self._stored[path] not in self._sources})
        self.stale: dict[Path, tuple[str, str]] = {}  # what each is, and why it is out of date
        in_use = set(self._sources.values())
        for path in found.keys() - in_use:
            job = self._stored[path]
            self.stale[path] = (STORED[job.script].noun, _reason(found[path], job.made_from))
        self._drop_outgrown_fits()
        self.moves = {path: jobs.file_of(job) for job, path in self._sources.items() if path != jobs.file_of(job)}
        self._derived = {path: job for path, job in on_disk.items() if path not in self._stored}
        for path, derived in self._derived.items():
            if reason := self._objection_to(path, derived):
                self.stale[path] = ("table or figure", reason)

    def _files_that_rules_make(self, makers: Makers) -> dict[Path, Job | None]:
        """Return each file that has the name of a rule's output, with its job if this study can make it."""
        results = self._jobs.results
        found: dict[Path, Job | None] = {}
        for template, make in makers.items():
            within = template.removeprefix("results/{study}/")
            for path in results.glob(re.sub(r"/{\w+}", "/[!.]*", within).format_map(defaultdict(lambda: "*"))):
                found.setdefault(path)
                with contextlib.suppress(InputError):
                    found[path] = make(self._jobs, **wildcards_of(path.relative_to(results).as_posix(), within) or {})
        return found

    def _find_the_others(self, misplaced: dict[Path, MadeFrom]) -> None:
        wanting = [job for job in self._stored.values() if job not in self._sources]
        spare = {}
        for kind in {STORED[job.script] for job in wanting}:
            for path in kind.anywhere(self._jobs.results):
                if path not in self._stored:
                    with contextlib.suppress(InputError):  # one from a later release
                        spare[identity_of(kind.made_from(path))] = path
        spare |= {identity_of(made): path for path, made in misplaced.items()}
        for job in wanting:
            if job.identity in spare:
                self._sources[job] = spare.pop(job.identity)
        for job in wanting:
            if isinstance(job, FitJob) and job not in self._sources and not self._has_runs(job):
                stand_in = job.stand_in
                if stand_in and identity_of(stand_in) in spare:
                    job.identity = identity_of(stand_in)
                    self._sources[job] = spare.pop(job.identity)

    def _has_runs(self, fit: FitJob) -> bool:
        return all(run in self._sources for run in fit.needs)

    def _drop_outgrown_fits(self) -> None:
        """A fit that lacks a newer observable is made again, but only if that takes no simulation."""
        for job, path in list(self._sources.items()):
            if isinstance(job, FitJob) and self._has_runs(job) and (lacking := registry.lacking(path, job.conditions)):
                del self._sources[job]
                if path in self._stored:
                    self.stale[path] = ("fit", f"it lacks {', '.join(lacking)}")

    @staticmethod
    def _objection_to(path: Path, job: Job | None) -> str:
        if not isinstance(job, DerivedJob):  # without a receipt, the file is the user's own
            return "the study has no data for it" if receipt_of(path).exists() else ""
        receipt = read_receipt(path)
        if receipt.get("code", job.code) != job.code or "code" not in receipt:
            return "it was made by other code"
        if receipt["identity"] != job.identity:
            return "what it shows has changed"
        return "" if receipt["sha256"] == file_digest(path) else "it was edited"

    def fits_without_runs(self) -> list[Job]:
        """Return the fits that are up to date and in their place, but whose runs the user has deleted."""
        fits = [job for job in self._sources if isinstance(job, FitJob)]
        return [fit for fit in fits if not self._has_runs(fit) and self._sources[fit] not in self.moves]

    def notes(self) -> list[str]:
        """Return what will be made again and why, and what is found under other names."""
        returning = set(self.moves.values())
        reasons = Counter(why for path, why in sorted(self.stale.items()) if path not in returning).most_common()
        notes = [f"out of date: {count} × {noun}: {why}." for (noun, why), count in reasons[:MOST_REASONS]]
        if reasons[MOST_REASONS:]:
            notes.append(f"out of date for other reasons: {sum(count for _, count in reasons[MOST_REASONS:])} more.")
        if self.moves:
            notes.append(f"kept: {len(self.moves)} results that lie under other names are what this study needs.")
        return notes

    def misdated(self) -> Iterator[Path]:
        """Yield the results that are older than their inputs although made from them, as in a copied folder."""
        order = list(STORED)
        for job in sorted(self._sources, key=lambda job: order.index(job.script)):
            path = self._sources[job]
            inputs = [self._sources[need] for need in job.needs if need in self._sources]
            is_older = any(each.stat().st_mtime_ns > path.stat().st_mtime_ns for each in inputs)
            if is_older and (not isinstance(job, FitJob) or not self._has_runs(job) or is_fit_of(path, inputs)):
                yield path

    def put_in_order(self) -> list[str]:
        """Set aside what is out of date, and bring in what lies elsewhere. Nothing is deleted. Return what to say."""
        shelf = Shelf(self._jobs.results)
        size = sum(path.stat().st_size for path in self.stale) / 1e6
        in_the_way = [path for path in self.moves if path in self._stored]
        shelved = {path: shelf.put(path) for path in [*self.stale, *in_the_way]}
        for source, target in self.moves.items():
            shelf.move(shelved.get(source, source), target)
            target.touch()  # so that it is newer than what users have made from the file that it replaces
        self._sources = {job: self._jobs.file_of(job) for job in self._sources}
        self.moves = {}
        for path in self.misdated():
            path.touch()
        if not self.stale:
            return []
        return [f"The old files ({size:.3g} MB) are kept in {shelf.folder}, and return if their settings do."]

    def accept_edits(self) -> None:
        """Declare tables and figures up to date with today's code, as `--touch` asks. Never those of other settings."""
        for path, job in self._derived.items():
            if isinstance(job, DerivedJob) and read_receipt(path).get("identity") == job.identity:
                write_receipt(path, job.receipt)
                self.stale.pop(path, None)
