"""What each script runs in: `python SCRIPT --NAME INPUT... --output FILE... --log FILE`, with its job on stdin.

This is imported before anything slow, so that Ctrl-C leaves no traceback.
"""

import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from poreswim.jobs.execute import Task, log
from poreswim.support import job_log, warm_process


def _options() -> dict[str, list[str]]:
    """Return the values that follow each `--name` on the command line."""
    options: dict[str, list[str]] = {}
    values: list[str] = []
    for argument in sys.argv[1:]:
        if argument.startswith("--"):
            values = options.setdefault(argument.removeprefix("--"), [])
        elif argument:
            values.append(argument)
    return options


def _is_made(task: Task, job: dict[str, Any]) -> bool:
    """Return whether the stored result is the one that is wanted. One of other settings is set aside."""
    from poreswim.study.records import STORED, Shelf, is_fit_of
    from poreswim.support.identity import identity_of

    path = Path(task.output)
    if task.script not in STORED or not path.exists():
        return False
    if identity_of(STORED[task.script].made_from(path)) != job["identity"]:
        log.info(f"{path} is out of date, and now lies in {Shelf(Path(job['results'])).put(path)}.")
        return False
    return task.keep and (task.script != "fit_case" or is_fit_of(path, task.settings["trajectories"]))


@contextmanager
def running() -> Iterator[Task]:
    """Yield the script's task, unless its result is there already. The process ends with the block."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # every file is written whole or not at all
    options = _options()
    if "log" not in options:
        sys.exit("This script is run by a rule. `snakemake -n -p` prints its whole command.")

    def with_paths(entry: dict[str, Any]) -> Any:
        return options[entry["--"]][entry["at"]] if entry.keys() == {"--", "at"} else entry

    text = sys.stdin.read()
    job = json.loads(text, object_hook=with_paths)
    if job["warm"]:
        warm_process.hand_over(job["warm"], job["preparations"], text)
    task = Task(job["script"], job["settings"], options["output"], job["threads"], keep=not job["forced"])
    with job_log.job(options["log"][0], job["label"]):
        if _is_made(task, job):
            log.info(f"kept: {task.output} has these settings already.")
            job_log.end_job()
        for output in task.outputs:
            Path(output).parent.mkdir(parents=True, exist_ok=True)
        yield task
        from poreswim.study.records import write_receipt

        for output in task.outputs if job["receipt"] else ():
            write_receipt(Path(output), job["receipt"])
