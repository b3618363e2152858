"""What the options of several commands share."""

import re
from pathlib import Path
from typing import Annotated

import typer

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")]


def parts(text: str | None, separators: str) -> list[str] | None:
    """Return an option's parts between any of the `separators`, a regular expression."""
    return None if text is None else [part.strip() for part in re.split(separators, text)]
