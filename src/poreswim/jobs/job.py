"""One job of the workflow, as plain facts that need no Snakemake."""

import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any, ClassVar

from poreswim.jobs.frame import receipt_of
from poreswim.study.costs import Cost
from poreswim.support.files import file_digest
from poreswim.support.identity import MadeFrom, identity_of
from poreswim.support.provenance import PACKAGE, digest

_COMMON_PREPARATIONS = ("poreswim.observables.tables", "poreswim.media.medium")
DRAWING = ("poreswim.figures.style", "poreswim.figures.source", "matplotlib.backends.backend_pdf")
_PRESENTATION = (
    "analysis",
    "observables",
    "figures",
    "plotting",
    "paper",
    "tracks",
    "model",
    "motility",
    "engines/tracks.py",
)


class Job(ABC):
    """Paths are relative to the working directory, before any prefix of a Snakemake module."""

    outputs: tuple[str, ...]
    label = ""  # for its messages
    threads = 1

    @property
    def needs(self) -> Sequence["Job"]:
        return ()

    @property
    def cost(self) -> Cost:
        return Cost(30, 600, 0)

    @property
    def preparations(self) -> tuple[str, ...]:
        """What a process that runs many such jobs should import or call first: see `warm.start`."""
        return _COMMON_PREPARATIONS

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """What its script is told."""

    @cached_property
    def made_from(self) -> MadeFrom:
        raise NotImplementedError

    @cached_property
    def identity(self) -> str:
        return identity_of(self.made_from)


class StoredJob(Job):
    """Its one output is dear, and records what it was made from. Such a file is moved, but never overwritten."""

    NOUN: ClassVar[str]
    FILES: ClassVar[str]  # a glob for its like, under a study's results
    COMPANIONS: ClassVar[tuple[str, ...]] = ()  # files in its folder that go where it goes

    @staticmethod
    @abstractmethod
    def recorded_in(path: Path) -> MadeFrom:
        """Raises a DamagedResultError."""

    @property
    def stand_in(self) -> MadeFrom | None:
        """An outdated result that is better than making this job's inputs again."""
        return None


@cache
def _presentation_code() -> str:
    entries = [PACKAGE / entry for entry in _PRESENTATION]
    sources = [
        file
        for entry in entries
        for file in (sorted([*entry.rglob("*.py"), *entry.rglob("*.html")]) if entry.is_dir() else [entry])
    ]
    return digest([source.read_text(encoding="utf-8") for source in sources])


class DerivedJob(Job):
    """Tables, figures and the like: quick to make, so any edit to their code does. A receipt holds their identity."""

    def __init__(
        self,
        outputs: Sequence[str],
        settings: dict[str, Any],
        needs: Sequence[Job] = (),
        after: Sequence[Job] = (),
        preparations: tuple[str, ...] = _COMMON_PREPARATIONS,
        cost: Cost | None = None,
    ) -> None:
        """The jobs `after` which it runs have no bearing on its result."""
        self.outputs, self._settings = tuple(outputs), settings
        self._sources, self._after = list(dict.fromkeys(needs)), after
        self._preparations, self._cost = preparations, cost

    @property
    def cost(self) -> Cost:
        return self._cost or super().cost

    @property
    def preparations(self) -> tuple[str, ...]:
        return self._preparations

    @property
    def needs(self) -> Sequence[Job]:
        return [*self._sources, *self._after]

    @property
    def settings(self) -> dict[str, Any]:
        return self._settings

    @cached_property
    def made_from(self) -> MadeFrom:
        inputs = [job.identity for job in self._sources]
        return {"settings": self._settings, "inputs": inputs, "code": _presentation_code()}

    @cached_property
    def identity(self) -> str:
        return digest(self.made_from)  # to the letter, since users' names are in it

    def is_receipted(self, path: Path) -> bool:
        try:
            return json.loads(receipt_of(path).read_bytes()) == {"identity": self.identity, "sha256": file_digest(path)}
        except (OSError, ValueError):
            return False
