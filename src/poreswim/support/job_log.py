"""The frame around each job's script: its log, and its end without a traceback."""

import gc
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from poreswim.support.errors import PoreswimError

leave: Callable[[int], NoReturn] = os._exit  # a job in a warm process reports its status first


def end_job(status: int = 0) -> NoReturn:
    """End the process at once. A short job would spend a quarter of its time on taking its imports apart."""
    logging.shutdown()
    sys.stdout.flush()
    leave(status)


@contextmanager
def job(path: str | os.PathLike[str], label: str = "") -> Iterator[logging.Logger]:
    """Log everything to `path`, and progress and errors to the terminal too, there behind `label`.

    The process ends with the block.
    """
    gc.set_threshold(200_000)  # large imports would be searched for garbage again and again
    log = logging.getLogger("poreswim")
    log.setLevel(logging.DEBUG)
    log.propagate = False
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    to_file = logging.FileHandler(path, "a", encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    to_terminal = logging.StreamHandler()
    to_terminal.setLevel(logging.INFO)
    start = f"poreswim: {label}: " if label else "poreswim: "
    to_terminal.setFormatter(logging.Formatter(start.replace("%", "%%") + "%(message)s"))
    log.handlers = [to_file, to_terminal]
    logging.raiseExceptions = False  # a full disk is reported once, by the job
    try:
        yield log
    except (PoreswimError, OSError) as error:
        log.error(f"error: {error}")
        end_job(1)
    except Exception:
        log.debug("unexpected error", exc_info=True)
        raise
    end_job()
