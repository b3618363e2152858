"""A job's log, and how a job ends on an error that needs no traceback."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from poreswim.errors import InputError, PoreswimError
from poreswim.files import PathLike


@contextmanager
def job_log(path: PathLike, label: str = "") -> Iterator[logging.Logger]:
    """Log everything to `path`, and progress and errors to the terminal too, there behind `label`."""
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
    try:
        yield log
    except (PoreswimError, OSError) as error:
        log.error(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except Exception:
        log.debug("unexpected error", exc_info=True)
        raise
