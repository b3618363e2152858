"""A process that has done a stage's imports once, and forks for each of its jobs on this machine.

Every job still has a process, a log and a place in the DAG of its own. If anything here fails, it runs as it would
have without: see `handover.py`.
"""

import atexit
import contextlib
import gc
import importlib
import marshal
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from poreswim.jobs.handover import LENGTH_BYTES, TAKEN
from poreswim.support import job_log

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")  # threads do not fork
_FOLDER = Path(".snakemake/poreswim")


def start(preparations: Sequence[str]) -> str | None:
    """Returns the socket's address, which takes jobs at once. A preparation is `module` or `module:function`."""
    if not sys.platform.startswith("linux"):  # elsewhere, system libraries may not survive a fork
        return None
    address = _FOLDER / f"{os.urandom(6).hex()}.socket"
    try:
        _FOLDER.mkdir(parents=True, exist_ok=True)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(address))
            address.chmod(0o600)  # before it listens: whoever connects can run code as this user
            listener.listen(socket.SOMAXCONN)
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *preparations],
                stdin=subprocess.PIPE,  # it ends when this closes
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                env=os.environ | _ONE_THREAD,
            )
    except OSError:
        return None

    def stop() -> None:
        address.unlink(missing_ok=True)
        server.kill()
        server.communicate()

    atexit.register(stop)
    return str(address)


def _end_with(connection: socket.socket) -> None:
    """Snakemake cancels a job by killing the process at the other end."""
    with contextlib.suppress(OSError):
        connection.recv(1)
    os._exit(1)


def _take_job(connection: socket.socket) -> NoReturn:
    def leave(status: int) -> NoReturn:
        with contextlib.suppress(OSError):
            connection.sendall(bytes([status]))
        os._exit(status)

    length, streams, _, _ = socket.recv_fds(connection, LENGTH_BYTES, 2)
    sys.argv, environment, folder = marshal.loads(connection.recv(int.from_bytes(length), socket.MSG_WAITALL))
    for own, theirs in enumerate(streams, 1):
        os.dup2(theirs, own)
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    connection.sendall(TAKEN)
    threading.Thread(target=_end_with, args=[connection], daemon=True).start()
    job_log.leave = leave
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except BaseException:
        traceback.print_exc()
    leave(1)  # a job that succeeds has left by now


def _serve(listener: socket.socket, preparations: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    for module, _, function in (each.partition(":") for each in preparations):
        getattr(importlib.import_module(module), function, lambda: None)()
    gc.freeze()  # a collection in a job would otherwise copy every page
    gc.enable()
    while sys.stdin not in (ready := select.select([listener, sys.stdin], [], [], 0.2)[0]):
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        if ready:
            with listener.accept()[0] as connection:
                if not os.fork():
                    try:
                        listener.close()
                        _take_job(connection)
                    finally:
                        os._exit(1)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
