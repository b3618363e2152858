"""What a result is made from: its settings, the content of its inputs, and a version of the physics or method."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

MadeFrom = dict[str, Any]
# Raise one when that stage's results change by more than their noise: all of them are then made again.
# tests/test_stage_versions.py notices any change, and asks for that decision.
VERSIONS = {"image": 3, "characterisation": 2, "native": 1, "espresso": 1, "fit": 3, "flow": 1, "attractant": 1}
UNRECORDED_VERSION = 1  # release 0.1.0 wrote none
_WHOLE_NUMBERS_END = re.compile(r"\.0(?=, |\]|\})")


def plain(value: Any) -> Any:
    """Return a value as it comes back from JSON."""
    return json.loads(json.dumps(value))


def identity_of(made_from: MadeFrom) -> str:
    """A digest in which 5.0 is the same as 5."""
    text = json.dumps(made_from, sort_keys=True)
    return hashlib.sha256(_WHOLE_NUMBERS_END.sub("", text).encode()).hexdigest()


def run_made_from(
    engine: str,
    medium: str,
    settings: Mapping[str, Any],
    version: int | None = None,
    conditions: Mapping[str, Any] | None = None,
) -> MadeFrom:
    """Return what a run is made from. `medium` is a digest; `settings` and `conditions` come from their `to_dict`."""
    engine = engine.lower()
    made_from = {"engine": engine, "version": version or VERSIONS[engine], "medium": medium, **settings}
    if conditions:
        made_from["conditions"] = dict(conditions)
    return made_from


def fit_made_from(runs: list[str], window: Any) -> MadeFrom:
    """Return what a fit is made from. `runs` are identities, and `window` is None if it is chosen."""
    return {"version": VERSIONS["fit"], "runs": runs, "window": window}


def differences(stored: Any, wanted: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    """The dotted keys under which two `plain` values differ, with both values."""
    if isinstance(stored, dict) and isinstance(wanted, dict):
        for name in sorted(stored.keys() | wanted.keys()):
            yield from differences(stored.get(name), wanted.get(name), f"{key}.{name}".removeprefix("."))
    elif stored != wanted:
        yield key, stored, wanted
