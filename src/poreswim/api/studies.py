"""The small study that stands behind a call."""

import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from poreswim.api.values import as_written
from poreswim.fields.registry import CONDITIONS
from poreswim.study.plan import Plan
from poreswim.study.reader import overlay
from poreswim.study.schema import validate_study
from poreswim.support.errors import InputError


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a temporary folder. It is gone after the block, so errors do not name it."""
    with tempfile.TemporaryDirectory(prefix="poreswim-") as folder:
        try:
            yield Path(folder)
        except InputError as error:
            error.args = (str(error).replace(folder + os.sep, ""),)
            raise


def plan_for(
    media: Mapping[str, Any],
    swimmers: list[str],
    replicas: int = 1,
    sections: Mapping[str, Any] | None = None,
    conditions: Mapping[str, Any] | None = None,
) -> Plan:
    """Return the plan of every swimmer in every medium. `sections` are keys of a study, and `conditions` of a sweep."""
    sweep = {"name": "python", "media": list(media), "swimmers": swimmers, "replicas": replicas, **(conditions or {})}
    study = {"study": "python", "media": media, "sweeps": [sweep]}
    try:
        return Plan(validate_study(as_written(overlay(sections or {}, study))))
    except InputError as error:  # the user has given a condition as an argument, and knows of no sweep
        error.args = (re.sub(rf"sweeps\[0\]\.(?={'|'.join(CONDITIONS)})|sweep 'python' ", "", str(error)),)
        raise
