"""Finding ESPResSo, starting it, and making sure that it can do the job."""

import contextlib
import importlib.util
import json
import logging
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from poreswim.engines.espresso.inside.serve import GREETING
from poreswim.support.errors import InputError, SimulationError

log = logging.getLogger("poreswim")

SERVER = Path(__file__).parent / "inside" / "serve.py"
FEATURES = (
    "ENGINE",
    "EXTERNAL_FORCES",
    "LENNARD_JONES",
    "MASS",
    "ROTATION",
    "ROTATIONAL_INERTIA",
    "VIRTUAL_SITES_RELATIVE",
)
VERSIONS = ("4.2", "4.3", "5.0")  # 4.3 is what 5.0 was called during its development
_GUIDE = "https://espressomd.github.io/doc/installation.html"


def find_command(executable: str | None) -> list[str]:
    """Return the command that starts ESPResSo. `executable` is a path, a name on the PATH, or a whole command."""
    if executable:
        with contextlib.suppress(ValueError):  # an unbalanced quote
            for command in ([executable], shlex.split(executable)):
                if command and (
                    found := shutil.which(Path(command[0]).expanduser() if "/" in command[0] else command[0])
                ):
                    return [str(Path(found).absolute()), *command[1:]]
        problem = f"'{executable}' is not an executable file"
    elif found := shutil.which("pypresso"):
        return [found]
    elif importlib.util.find_spec("espressomd"):
        return [sys.executable]
    else:
        problem = "pypresso is not on the PATH, and this Python has no espressomd"
    raise InputError(
        f"espresso.executable: {problem}. Install ESPResSo ({_GUIDE}) and name its pypresso there, "
        "or use `engine: native`."
    )


def check_installation(version: str, features: list[str]) -> None:
    """Raise an InputError unless this version of ESPResSo, with these features, can run the model."""
    if not any(re.match(rf"{re.escape(known)}(?!\d)", version) for known in VERSIONS):
        raise InputError(f"espresso.executable: ESPResSo {version} is not supported. Install 4.2 or 5.0 ({_GUIDE}).")
    if missing := [feature for feature in FEATURES if feature not in features]:
        raise InputError(
            f"espresso.executable: this ESPResSo was compiled without {', '.join(missing)}. Define "
            f"{'it' if len(missing) == 1 else 'them'} in its myconfig.hpp and build it again ({_GUIDE})."
        )


class Espresso:
    """A running, checked ESPResSo. It ends when its input closes, so it never outlives a killed job for long."""

    def __init__(self, executable: str | None) -> None:
        command = find_command(executable)
        self._messages = tempfile.TemporaryFile()  # noqa: SIM115
        # It runs as one process. Told of srun, its MPI would try to join the job step, and abort where it cannot.
        alone = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM", "PMI"))}
        try:
            self._process = subprocess.Popen(
                [*command, str(SERVER)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._messages, env=alone
            )
        except OSError as cause:
            raise InputError(f"espresso.executable: cannot start {command[0]}: {cause.strerror}.") from None
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        greeting = next((line for line in self._replies if line.startswith(GREETING)), None)
        if greeting is None:
            raise InputError(
                f"espresso.executable: {command[0]} did not start ESPResSo ({self._last_words()}). "
                f"Name the pypresso of a working installation ({_GUIDE})."
            )
        installed = json.loads(greeting.removeprefix(GREETING))
        self.version: str = installed["version"]
        try:
            check_installation(self.version, installed["features"])
        except InputError:
            self.close()
            raise

    def exchange(self, request: bytes, reply_size: int) -> bytes:
        """Send a request, and return the reply of so many bytes."""
        with contextlib.suppress(BrokenPipeError):
            self._requests.write(request)
            self._requests.flush()
            if len(reply := self._replies.read(reply_size)) == reply_size:
                return reply
        raise SimulationError(f"ESPResSo stopped ({self._last_words()}). Its full message is in the job's log.")

    def _last_words(self) -> str:
        lines = self.close().splitlines()
        return f"exit status {self._process.returncode}" + (f": {lines[-1]}" if lines else "")

    def close(self) -> str:
        """End the process, log what it printed, and return that."""
        if self._messages.closed:
            return ""
        with contextlib.suppress(BrokenPipeError):
            self._requests.close()
        try:
            self._process.wait(10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._replies.close()
        with self._messages:
            self._messages.seek(0)
            printed = self._messages.read().decode(errors="replace").strip()
        if printed:
            log.debug(f"ESPResSo printed:\n{printed}")
        return printed


def installed_version(executable: str | None) -> str:
    """Return ESPResSo's version, or raise an InputError if it is absent or unfit for the job."""
    with contextlib.closing(Espresso(executable)) as espresso:
        return espresso.version
