"""`python -S handover.py SOCKET SCRIPT ...`: have a warm process run a script, or else run it here.

This runs once for every job, so it imports next to nothing. `warm.py` is the other end.
"""

import marshal
import os
import signal
import socket
import sys

TAKEN = b"+"
LENGTH_BYTES = 4


def hand_over(address: str, command: list[str]) -> int | None:
    """The script's exit status, or None if nobody took it."""
    request = marshal.dumps((command, dict(os.environ), os.getcwd()))  # noqa: PTH109
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
            socket.send_fds(connection, [len(request).to_bytes(LENGTH_BYTES)], [1, 2])
            connection.sendall(request)
            if connection.recv(1) != TAKEN:
                return None
        except OSError:
            return None
        if status := connection.recv(1):
            return status[0]
    print("poreswim: error: the job was killed. Did it run out of memory?", file=sys.stderr)
    return 1


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    exit_status = hand_over(sys.argv[1], sys.argv[2:])
    if exit_status is None:
        os.execv(sys.executable, [sys.executable, *sys.argv[2:]])
    os._exit(exit_status)
