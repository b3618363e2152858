"""What a job's script runs in: `python SCRIPT DESCRIPTION LOG THREADS`.

It is imported before anything slow, so that Ctrl-C leaves no traceback.
"""

import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

FORCED = "PORESWIM_FORCED"  # set for all jobs, on a cluster too, when the user has asked to make files again


class Task(NamedTuple):
    settings: dict[str, Any]
    outputs: list[str]
    threads: int

    @property
    def output(self) -> str:
        return self.outputs[0]


def receipt_of(output: Path) -> Path:
    return output.with_name(f".{output.name}.made_from")


def _write_receipt(output: Path, identity: str) -> None:
    from poreswim.support.files import file_digest

    receipt_of(output).write_text(json.dumps({"identity": identity, "sha256": file_digest(output)}))


@contextmanager
def running() -> Iterator[Task]:
    """The process ends with the block."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # every file is written whole or not at all
    _, path, log, threads = sys.argv
    description = json.loads(Path(path).read_bytes())
    from poreswim.support.job_log import job

    with job(log, description["label"]):
        yield Task(description["settings"], description["outputs"], int(threads))
        for output in description["outputs"] if description["receipt"] else ():
            _write_receipt(Path(output), description["receipt"])
