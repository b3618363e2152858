"""The frame around each job's script: its log, and its end without a traceback."""

import gc
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from poreswim.support.errors import PoreswimError
from poreswim.support.files import PathLike

leave: Callable[[int], NoReturn] = os._exit  # a job in a warm process reports its status first


@contextmanager
def job(path: PathLike, label: str = "") -> Iterator[logging.Logger]:
    """Log everything to `path`, and progress and errors to the terminal too, there behind `label`.

    The process ends with the block. Short jobs would spend a quarter of their time on collecting the garbage
    of large imports, and on taking those apart again at exit.
    """
    gc.set_threshold(200_000)
    log = logging.getLogger("poreswim")
    log.setLevel(logging.DEBUG)
    log.propagate = False
    to_file = logging.FileHandler(path, "a", encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    to_terminal = logging.StreamHandler()
    to_terminal.setLevel(logging.INFO)
    to_terminal.setFormatter(logging.Formatter(f"poreswim: {label.replace('%', '%%')}{': ' * bool(label)}%(message)s"))
    log.handlers = [to_file, to_terminal]
    logging.raiseExceptions = False  # a full disk is reported once, by the job
    status = 0
    try:
        yield log
    except (PoreswimError, OSError) as error:
        log.error(f"error: {error}")
        status = 1
    except Exception:
        log.debug("unexpected error", exc_info=True)
        raise
    logging.shutdown()
    sys.stdout.flush()
    leave(status)
