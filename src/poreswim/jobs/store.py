"""A study's results on disk, against what its jobs would make: what is kept, what is moved, and what is made again."""

import contextlib
import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from poreswim.errors import DamagedResultError, UnavailableResultError
from poreswim.identity import MadeFrom, differences, identity_of, plain
from poreswim.jobs.frame import receipt_of
from poreswim.jobs.job import DerivedJob, Job, StoredJob
from poreswim.jobs.stages import StudyJobs
from poreswim.study import layout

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
        self._sources = dict(self._found_elsewhere())
        self._current.update(self._sources)
        for path, made in list(self._misplaced.items()):
            job = self._planned[path]
            if job not in self._current and not self._current.issuperset(job.needs) and job.could_stand_in(made):
                job.made_from, job.identity = made, identity_of(made)
                self._current.add(job)
                del self._misplaced[path]

    @staticmethod
    def _is(recorded: MadeFrom, job: Job) -> bool:
        return identity_of(recorded) == job.identity

    def _found_elsewhere(self) -> Iterator[tuple[StoredJob, Path]]:
        """Results under another name, or set aside earlier."""
        wanting = [job for job in self._planned.values() if job not in self._current]
        spare = {identity_of(made): path for path, made in self._misplaced.items()}
        for kind in {type(job) for job in wanting}:
            for path in [*self.folder.glob(f"{layout.SUPERSEDED}/*/{kind.FILES}"), *self.folder.glob(kind.FILES)]:
                if path not in self._planned:
                    with contextlib.suppress(DamagedResultError, ValueError):
                        spare[identity_of(kind.recorded_in(path))] = path
        for job in wanting if spare else ():
            if job.identity in spare:
                yield job, spare.pop(job.identity)

    def is_current(self, job: Job) -> bool:
        """Whether its outputs are what it would make, once the files are in order."""
        paths = [Path(self._jobs.locate(output)) for output in job.outputs]
        if isinstance(job, DerivedJob):
            return all(job.is_receipted(path) for path in paths)
        assert isinstance(job, StoredJob)
        if paths[0] in self._planned:
            return job in self._current
        return paths[0].exists() and self._is(_recorded(type(job), paths[0]), job)  # a target beyond the plan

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
                source.with_name(name).replace(target.with_name(name))
        source.replace(target)
        with contextlib.suppress(OSError):  # up to the first folder that holds anything
            for parent in source.relative_to(self.folder).parents[:-1]:
                (self.folder / parent).rmdir()

    def tidy(self, leftovers: Iterable[str] = ()) -> list[str]:
        """Set aside what is in the way, and any `leftovers`; then bring in what lies elsewhere. Nothing is deleted."""
        gone = [path for output in leftovers if (path := Path(self._jobs.locate(output))).exists()]
        shelved: dict[Path, Path] = {}
        notes = []
        if self._misplaced or gone:
            (self.folder / layout.SUPERSEDED).mkdir(exist_ok=True)
            shelf = Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d_%H%M_"), dir=self.folder / layout.SUPERSEDED))
            shelf.chmod(self.folder.stat().st_mode)
            shelf = self.folder / layout.SUPERSEDED / shelf.name
            if kept := [*self._stale(), *gone]:
                size = sum(path.stat().st_size for path in kept) / 1e6
                notes = [f"The old files ({size:.3g} MB) are kept in {shelf}, and return if their settings do."]
            for path in [*self._misplaced, *gone]:
                shelved[path] = shelf / path.relative_to(self.folder)
                self._move(path, shelved[path], self._planned[path].COMPANIONS if path in self._planned else ())
                receipt_of(path).unlink(missing_ok=True)
        for job, source in self._sources.items():
            self._move(shelved.get(source, source), Path(self._jobs.file_of(job)), job.COMPANIONS)
        self._misplaced, self._sources = {}, {}
        return notes
