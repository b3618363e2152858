"""Progress on standard error: a bar in a terminal, and lines in a notebook or a log once the work takes a while."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

Report = Callable[[int, int], None]  # so many done, of a total
FIRST_LINE, BETWEEN_LINES = 3.0, 10.0  # s of wall time


@contextmanager
def _bar(what: str, console: Console) -> Iterator[Report]:
    with Progress(what, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), console=console, transient=True) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _lines(what: str) -> Iterator[Report]:
    due = time.monotonic() + FIRST_LINE

    def report(done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due and done < total:
            due = time.monotonic() + BETWEEN_LINES
            print(f"poreswim: {done} of {total} {what} done", file=sys.stderr)

    yield report


@contextmanager
def _passing_on_the_log() -> Iterator[None]:
    """A long run logs its time left. Users who have set that logger's level keep their own arrangement."""
    log, handler = logging.getLogger("poreswim"), logging.StreamHandler()
    if log.isEnabledFor(logging.INFO) or log.level:
        yield
        return
    handler.setFormatter(logging.Formatter("poreswim: this run: %(message)s"))
    propagates, log.propagate = log.propagate, False
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.setLevel(logging.NOTSET)
        log.removeHandler(handler)
        log.propagate = propagates


@contextmanager
def showing(what: str, wanted: bool) -> Iterator[Report]:
    """Yield a function that shows progress. `what` names the things that are counted."""
    if not wanted:
        yield lambda done, total: None
        return
    console = Console(stderr=True, force_jupyter=False)
    with _bar(what, console) if console.file.isatty() else _lines(what) as report, _passing_on_the_log():
        yield report
