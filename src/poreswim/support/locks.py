"""Locks that keep two processes out of one folder, also where the file system has no `flock`."""

import logging
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from poreswim.support.errors import PoreswimError

_POLL_SECONDS = 0.1


class LockedError(PoreswimError):
    """Another process has held the lock for longer than we would wait."""


def has_flock(path: Path) -> bool:
    """Return whether this file can be locked. Some Lustre, NFS and FUSE mounts cannot lock any."""
    try:
        import fcntl
    except ImportError:  # Windows has locks of its own
        return True
    with path.open("a") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as refusal:
            return isinstance(refusal, BlockingIOError)
    return True


def _is_held(claim: Path) -> bool:
    """Return whether the process named in `claim` is alive on this machine. Of another machine we cannot tell."""
    try:
        host, process = claim.read_text().split()
        if host != socket.gethostname():
            logging.getLogger("poreswim").warning(
                f"warning: {claim.parent} cannot be locked, and was last used from {host}. "
                "Make sure that nothing there is still at work in it."
            )
            return False
        os.kill(int(process), 0)
    except PermissionError:  # another user's process
        return True
    except (OSError, ValueError):
        return False
    return True


@contextmanager
def _claimed(claim: Path, patience: float) -> Iterator[None]:
    """Hold a file that names this process. Unlike a true lock it outlives a kill, so a dead one's is taken over."""
    deadline = time.monotonic() + patience
    while _is_held(claim):
        if time.monotonic() > deadline:
            raise Timeout(str(claim))
        time.sleep(_POLL_SECONDS)
    claim.write_text(f"{socket.gethostname()} {os.getpid()}")
    try:
        yield
    finally:
        claim.unlink(missing_ok=True)


@contextmanager
def locked(path: Path, patience: float = float("inf")) -> Iterator[None]:
    """Hold the lock file `path` during the block. Raise a LockedError if it is not free within `patience` seconds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path, timeout=patience, thread_local=False) if has_flock(path) else _claimed(path, patience)
    try:
        with lock:
            yield
    except Timeout:
        raise LockedError(f"another process holds {path}.") from None
