"""Where a workflow's study comes from: files, --config, or the `config` that an outer workflow gives its module."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from poreswim.study.plan import Plan, load_plan
from poreswim.study.reader import overlay, read_changes, read_yaml
from poreswim.support.errors import InputError
from poreswim.support.provenance import PACKAGE

# A wheel carries the workflow inside the package; a checkout has it two levels up.
ROOT = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
QUICK_STUDY = ROOT / "config" / "config.yaml"
ENVIRONMENT_FILE = ROOT / "envs" / "environment.yaml"
CROSSCHECK_STUDY = ROOT / "config" / "crosscheck.yaml"


def _as_text(value: Any) -> Any:
    """Return a value as the strict reader would give it, with every number as text."""
    if isinstance(value, Mapping):
        return {str(key): _as_text(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(each) for each in value]
    return None if value is None else str(value)


def _merged(layers: list[Any]) -> Any:
    return reduce(overlay, layers)


def _places_of(wanted: Any, content: Any) -> Iterator[tuple[str, ...]]:
    if content == wanted:
        yield ()
    elif isinstance(content, Mapping):
        for key, each in content.items():
            yield from ((str(key), *place) for place in _places_of(wanted, each))


def _reread(config: Mapping[str, Any], files: list[Any], changes: Mapping[str, Any]) -> Any:
    """Return the part of the files that `config` is, read strictly, or None. Snakemake reads `010` as 8."""
    loose = [yaml.safe_load(Path(file).read_bytes()) or {} for file in files]
    for place in _places_of(_as_text(config), _as_text(_merged([*loose, changes]))):
        try:
            strict = _merged([*map(read_yaml, files), changes])
        except InputError as refusal:
            if str(refusal).startswith(".".join(place)):
                raise
            return None  # it is about the outer workflow's own keys
        return reduce(lambda content, key: content[key], place, strict)
    return None


def study_from_files(files: Sequence[Any], arguments: Sequence[str] | None) -> Plan:
    """Return the plan of these study files, or else of the quick study. `arguments` are those of --config."""
    return load_plan(*(files or [QUICK_STUDY]), changes=read_changes(arguments or []))


def study_from_module(config: Mapping[str, Any], files: list[Any], arguments: Sequence[str] | None) -> Plan:
    """Return the plan of the `config` that a module is given. `files` and `arguments` are the outer workflow's."""
    try:
        changes = read_changes(arguments or [])
    except InputError:  # they are about its own keys
        changes = {}
    return load_plan(changes=_reread(config, files, changes) or _as_text(config))
