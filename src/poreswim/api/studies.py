"""The small study that stands behind a call."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from poreswim.api.values import as_written
from poreswim.study.plan import Plan
from poreswim.study.reader import overlay
from poreswim.study.schema import validate_study
from poreswim.support.errors import InputError


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """It is gone after the block, so errors do not name it."""
    with tempfile.TemporaryDirectory(prefix="poreswim-") as folder:
        try:
            yield Path(folder)
        except InputError as error:
            error.args = (str(error).replace(folder + os.sep, ""),)
            raise


def plan_for(
    media: Mapping[str, Any], swimmers: list[str], replicas: int = 1, sections: Mapping[str, Any] | None = None
) -> Plan:
    """Every swimmer in every medium. `sections` are further keys of a study file."""
    sweep = {"name": "python", "media": list(media), "swimmers": swimmers, "replicas": replicas}
    study = {"study": "python", "media": media, "sweeps": [sweep]}
    return Plan(validate_study(as_written(overlay(sections or {}, study))))
