"""Where compiled code and fonts are cached, also under a read-only home, as on some compute nodes."""

import getpass
import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs


def is_writable(folder: Path) -> bool:
    """Makes it if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _private_temporary_folder() -> Path:
    """The same one for all of a user's jobs. Code is loaded from it, so nobody else may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir()) / f"poreswim-cache-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    is_private = isinstance(user, str) or (found.st_uid == user and not found.st_mode & 0o022)
    return folder if is_private else Path(tempfile.mkdtemp(prefix="poreswim-"))


@cache
def cache_home() -> Path:
    """Return the user's cache folder, or a lasting private one if that cannot be written."""
    usual = Path(platformdirs.user_cache_dir())
    return usual if is_writable(usual / "poreswim") else _private_temporary_folder()


def spare_the_home() -> None:
    """Give matplotlib a lasting folder where it would make a new one in every job, and complain."""
    config = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "matplotlib"
    if "MPLCONFIGDIR" not in os.environ and not (
        is_writable(config) and is_writable(Path(platformdirs.user_cache_dir()))
    ):
        os.environ["MPLCONFIGDIR"] = str(cache_home() / "matplotlib")
