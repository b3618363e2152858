"""A study's results on disk, against what its jobs would make: what is kept, what is moved, and what is made again."""

import contextlib
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from poreswim.jobs.frame import receipt_of
from poreswim.jobs.job import DerivedJob, Job, StoredJob
from poreswim.jobs.stages import SimulationJob, StudyJobs
from poreswim.study import layout
from poreswim.support.errors import DamagedResultError, UnavailableResultError
from poreswim.support.identity import MadeFrom, differences, identity_of, plain

MOST_REASONS = 6
_DAMAGED: MadeFrom = {"damaged": True}
_IN_WORDS = {
    "version": "poreswim has corrected its method",
    "medium": "the medium has changed, or the way from an image to its wall",
    "runs": "its runs have changed",
}


def _recorded(kind: type[StoredJob], path: Path) -> MadeFrom:
    try:
        return kind.recorded_in(path)
    except UnavailableResultError:
        raise
    except DamagedResultError:
        return _DAMAGED


def _reason(stored: MadeFrom, wanted: MadeFrom) -> str:
    def shown(value: Any) -> str:
        return "unset" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    if stored is _DAMAGED:
        return "the file is damaged"
    changes = {key: values for key, *values in differences(plain(stored), plain(wanted))}
    if "version" in changes:
        return _IN_WORDS["version"]
    reasons = [
        _IN_WORDS.get(key)
        or ("the pattern has changed" if key.startswith("pattern") else f"{key} was {shown(old)} and is {shown(new)}")
        for key, (old, new) in changes.items()
        if key != "seed"
    ]
    return ", ".join(reasons) or "the seed has changed"


class Store:
    """Making one only reads. `tidy` then puts the files in order."""

    def __init__(self, jobs: StudyJobs, engines: Iterable[str]) -> None:
        self._jobs, self.folder = jobs, Path(jobs.locate(jobs.path(layout.RESULTS)))
        self._planned = {Path(jobs.file_of(job)): job for job in jobs.stored(list(engines))}
        found = {path: _recorded(type(job), path) for path, job in self._planned.items() if path.exists()}
        self._current = {job for path, job in self._planned.items() if path in found and self._is(found[path], job)}
        self._misplaced = {path: made for path, made in found.items() if self._planned[path] not in self._current}
        self._sources: dict[StoredJob, Path] = {}  # of results under another name, or set aside earlier
        self._shelf: Path | None = None
        wanting = [job for job in self._planned.values() if job not in self._current]
        spare = self._spare_results({type(job) for job in wanting})
        for job in wanting if spare else ():
            self._take(job, spare)
        for job in wanting if spare else ():
            lacks_inputs = job not in self._current and not self._current.issuperset(job.needs)
            if lacks_inputs and (stand_in := job.stand_in) and identity_of(stand_in) in spare:
                job.made_from, job.identity = stand_in, identity_of(stand_in)
                self._take(job, spare)

    @staticmethod
    def _is(recorded: MadeFrom, job: Job) -> bool:
        return identity_of(recorded) == job.identity

    def _spare_results(self, kinds: Iterable[type[StoredJob]]) -> dict[str, Path]:
        spare = {}
        for kind in kinds:
            for path in [*self.folder.glob(f"{layout.SUPERSEDED}/*/{kind.FILES}"), *self.folder.glob(kind.FILES)]:
                if path not in self._planned:
                    with contextlib.suppress(DamagedResultError, ValueError):
                        spare[identity_of(kind.recorded_in(path))] = path
        return spare | {identity_of(made): path for path, made in self._misplaced.items()}

    def _take(self, job: StoredJob, spare: dict[str, Path]) -> None:
        if source := spare.pop(job.identity, None):
            self._current.add(job)
            if self._planned.get(source) is job:
                del self._misplaced[source]
            else:
                self._sources[job] = source

    def is_current(self, job: Job) -> bool:
        """Whether its outputs are what it would make, once the files are in order."""
        paths = [Path(self._jobs.locate(output)) for output in job.outputs]
        if isinstance(job, DerivedJob):
            return all(job.is_receipted(path) for path in paths)
        assert isinstance(job, StoredJob)
        if self.plans(job):
            return job in self._current
        return paths[0].exists() and self._is(_recorded(type(job), paths[0]), job)

    def plans(self, job: Job) -> bool:
        """If not, it is a target beyond the study's own cases or engine, which `tidy` has not seen."""
        return Path(self._jobs.file_of(job)) in self._planned

    def is_elsewhere(self, job: Job) -> bool:
        return job in self._sources

    def _stale(self) -> dict[Path, MadeFrom]:
        sources = set(self._sources.values())
        return {path: made for path, made in self._misplaced.items() if path not in sources}

    def notes(self) -> list[str]:
        """What will be made again and why, and what is found under other names."""
        reasons = Counter(
            (self._planned[path].NOUN, _reason(made, self._planned[path].made_from))
            for path, made in self._stale().items()
            if self._planned[path] not in self._sources
        )
        notes = [f"out of date: {count} × {noun}: {why}." for (noun, why), count in reasons.most_common(MOST_REASONS)]
        if len(reasons) > MOST_REASONS:
            notes.append(f"out of date for other reasons: {sum(sorted(reasons.values())[:-MOST_REASONS])} more.")
        if self._sources:
            notes.append(f"kept: {len(self._sources)} results that lie under other names are what this study needs.")
        return notes

    def _move(self, source: Path, target: Path, companions: Iterable[str] = ()) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        for name in companions:
            if source.with_name(name).exists():
                shutil.move(source.with_name(name), target.with_name(name))
        shutil.move(source, target)  # runs/ may be a link to another disk
        with contextlib.suppress(OSError):  # up to the first folder that holds anything
            for parent in source.relative_to(self.folder).parents[:-1]:
                (self.folder / parent).rmdir()

    def set_aside(self, path: Path, companions: Iterable[str] = ()) -> Path:
        if not self._shelf:
            superseded = self.folder / layout.SUPERSEDED
            superseded.mkdir(exist_ok=True)
            self._shelf = superseded / Path(tempfile.mkdtemp("", time.strftime("%Y-%m-%d_%H%M_"), superseded)).name
            self._shelf.chmod(self.folder.stat().st_mode)
        self._move(path, target := self._shelf / path.relative_to(self.folder), companions)
        receipt_of(path).unlink(missing_ok=True)
        return target

    def tidy(self, leftovers: Iterable[str] = ()) -> list[str]:
        """Set aside what is in the way, and any `leftovers`; then bring in what lies elsewhere. Nothing is deleted."""
        gone = [path for output in leftovers if (path := Path(self._jobs.locate(output))).exists()]
        size = sum(path.stat().st_size for path in [*self._stale(), *gone]) / 1e6
        shelved = {path: self.set_aside(path, self._planned[path].COMPANIONS) for path in self._misplaced}
        for path in gone:
            self.set_aside(path)
        for job, source in self._sources.items():
            self._move(shelved.get(source, source), target := Path(self._jobs.file_of(job)), job.COMPANIONS)
            if not isinstance(job, SimulationJob):  # an outer workflow goes by dates; a trajectory is never touched
                target.touch()
        self._misplaced, self._sources = {}, {}
        return [f"The old files ({size:.3g} MB) are kept in {self._shelf}, and return if their settings do."] * bool(
            size
        )
