"""Where a result came from: digests of its settings and of the code that made it."""

import ast
import hashlib
import json
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from poreswim import __version__

PACKAGE = Path(__file__).parents[1]

_ANY_ENGINE = [f"engines/{name}.py" for name in ("run", "simulate", "fates", "watch", "snapshots", "sensing")]
_SIMULATION = ("model", "motility", "media", "fields", "trajectories", *_ANY_ENGINE)
# The code behind each stage, whose fingerprint a result records. What is made again is up to `identity.VERSIONS`.
STAGE_SOURCES = {
    "geometry": ("media",),
    "characterisation": ("media",),
    "native": (*_SIMULATION, "engines/native"),
    "espresso": (*_SIMULATION, "engines/espresso"),
    "fit": ("analysis", "observables"),
    "tables": ("analysis", "observables", "paper/claims"),
    "figures": ("figures", "plotting", "paper/figures"),
    "figure_data": ("paper/figure_data.py", "figures/paraview.py", "engines/tracks.py"),
}


def digest(value: Any) -> str:
    """A hex digest of plain data that is the same on every machine."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def seed_from(*identity: Any) -> int:
    """A 63-bit seed that depends on `identity` alone."""
    return int(digest(identity)[:16], 16) >> 1


@cache
def _code_without_prose(source: Path) -> str:
    tree = ast.parse(source.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            node.body = node.body[1:] or [ast.Pass()]
    return ast.unparse(tree)


@cache
def code_fingerprint(stage: str) -> str:
    """Changes with the code of a stage, but not with its comments or layout."""
    entries = [PACKAGE / entry for entry in STAGE_SOURCES[stage]]
    sources = [file for entry in entries for file in (entry.rglob("*.py") if entry.is_dir() else [entry])]
    return digest([_code_without_prose(source) for source in sorted(sources)])[:12]


@cache
def presentation_code() -> str:
    """Return a digest of the code and templates behind the tables, figures and report, to the letter."""
    files = [PACKAGE / "engines/tracks.py", PACKAGE / "jobs/execute.py"]
    for package in ("analysis", "observables", "figures", "plotting", "paper", "tracks", "model", "motility", "fields"):
        files += sorted(file for file in (PACKAGE / package).rglob("*") if file.suffix in (".py", ".html"))
    return digest([file.read_text(encoding="utf-8") for file in files])


_version_of = cache(metadata.version)


def versions(*libraries: str) -> dict[str, str]:
    """The versions of poreswim, Python, numpy and `libraries`."""
    installed = {library: _version_of(library) for library in ("numpy", *libraries)}
    return {"poreswim": __version__, "python": platform.python_version(), **installed}
