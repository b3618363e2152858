"""What each file in results/ says that it was made from, and where it goes when that is out of date."""

import contextlib
import json
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from poreswim.fields.solving.solution import read_note
from poreswim.study.layout import SUPERSEDED
from poreswim.support.errors import DamagedResultError, UnavailableResultError
from poreswim.support.files import file_digest, load_record, reading
from poreswim.support.identity import UNRECORDED_VERSION, MadeFrom
from poreswim.trajectories.attributes import read_attributes, run_record

DAMAGED: MadeFrom = {"damaged": True}


def _of_geometry(path: Path) -> MadeFrom:
    return {"medium": read_attributes(path, "digest").get("digest")}


def _of_characterisation(path: Path) -> MadeFrom:
    return {"version": UNRECORDED_VERSION, **load_record(path, with_arrays=False)[0].get("settings", {})}


def _of_fit(path: Path) -> MadeFrom:
    facts = load_record(path, with_arrays=False)[0]
    found = facts["provenance"]
    if "made_from" in found:
        return found["made_from"]
    engine = found["engine"].split()[0].lower()
    return {"version": UNRECORDED_VERSION, "of": [engine, found["settings"], found["seeds"], facts["window"]]}


class Stored(NamedTuple):
    """A kind of result that is costly to make, and holds its own identity. It is moved, but never deleted."""

    noun: str
    files: str  # a glob under a study's results
    read: Callable[[Path], MadeFrom]

    def made_from(self, path: Path) -> MadeFrom:
        """Return what the file records, or DAMAGED."""
        try:
            with reading(path):
                return self.read(path)
        except UnavailableResultError:
            raise
        except DamagedResultError:
            return DAMAGED

    def anywhere(self, results: Path) -> Iterator[Path]:
        """Yield all such files of a study, the superseded ones first."""
        yield from sorted(results.glob(f"{SUPERSEDED}/*/{self.files}"))
        yield from results.glob(self.files)


# By the rule that makes each, in the order of the DAG.
STORED = {
    "make_geometry": Stored("geometry", "media/*/*/geometry.h5", _of_geometry),
    "characterise_geometry": Stored("characterisation", "media/*/*/characterisation.npz", _of_characterisation),
    "solve_field": Stored("field", "media/*/*/fields/*.h5", lambda path: read_note(path, "made_from")),
    "simulate_run": Stored("run", "runs/*/*/*/replica_*.h5md", run_record),
    "fit_case": Stored("fit", "fits/*/*/*/*_replicas.npz", _of_fit),
}


def is_fit_of(fit: Path, runs: Sequence[Path | str]) -> bool:
    """Return whether the fit was made from these very runs. A run that is forced keeps all but its wall time."""
    wall_times = [read_attributes(Path(run), "wall_time_s").get("wall_time_s") for run in runs]
    return list(load_record(fit)[1]["wall_time"]) == wall_times


def preview_of(result: Path) -> Path:
    """Return the picture that may lie beside a geometry or a solved field."""
    return result.with_name("preview.png") if result.name == "geometry.h5" else result.with_suffix(".png")


def receipt_of(output: Path) -> Path:
    """Return the hidden file that holds the identity of a table or figure, which cannot hold its own."""
    return output.with_name(f".{output.name}.made_from")


def write_receipt(output: Path, receipt: dict[str, str]) -> None:
    """Record that `output`, as it is now, was made from the settings and code that `receipt` names."""
    receipt_of(output).write_text(json.dumps({**receipt, "sha256": file_digest(output)}))


def read_receipt(output: Path) -> dict[str, Any]:
    """Return what `write_receipt` wrote, or nothing if that is lost."""
    try:
        return dict(json.loads(receipt_of(output).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


class Shelf:
    """A new folder under a study's superseded/, which is made when the first file is put on it."""

    def __init__(self, results: Path) -> None:
        self._results = results

    @cached_property
    def folder(self) -> Path:
        """Its path, which begins with the date."""
        superseded = self._results / SUPERSEDED
        superseded.mkdir(exist_ok=True)
        folder = superseded / Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d_%H%M_"), dir=superseded)).name
        folder.chmod(self._results.stat().st_mode)
        return folder

    def put(self, path: Path) -> Path:
        """Set a result aside, and return where it lies now."""
        target = self.folder / path.relative_to(self._results)
        receipt_of(path).unlink(missing_ok=True)
        self.move(path, target)
        return target

    def move(self, source: Path, target: Path) -> None:
        """Move a result within the study's folder, with any preview, and leave no empty folder behind."""
        target.parent.mkdir(parents=True, exist_ok=True)
        if source.suffix == ".h5" and preview_of(source).exists():
            shutil.move(preview_of(source), preview_of(target))
        shutil.move(source, target)  # runs/ may be a link to another disk
        with contextlib.suppress(OSError):  # up to the first folder that holds anything
            for parent in source.relative_to(self._results).parents[:-1]:
                (self._results / parent).rmdir()
