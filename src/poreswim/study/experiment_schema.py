"""How a study file names measured tracks."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer

from poreswim.study.fields import Length, Section, quantity
from poreswim.support.text import unknown

Columns: TypeAlias = Mapping[str, str | int]
"""For some roles, the name of the column that has it, or its position from 1."""

ROLES = ("track", "frame", "time", "x", "y", "z", "group")
NO_COLUMN = "none"  # for a role whose column is to be ignored
_SYNONYMS = {"id": "track", "particle": "track", "t": "time"}


def parse_columns(given: object) -> dict[str, str | int]:
    """The columns by their role, from a mapping or a text such as `track=cell,frame=2`. Raises a ValueError."""
    if isinstance(given, str):
        pairs: list[Any] = [part.partition("=")[::2] for part in given.split(",") if part.strip()]
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        raise ValueError("expected a column for each role, as in {track: cell, frame: 2}.")
    columns: dict[str, str | int] = {}
    for key, value in pairs:
        role = str(key).strip().lower()
        role = _SYNONYMS.get(role, role)
        column = NO_COLUMN if value is None else str(value).strip()
        if role not in ROLES:
            raise ValueError(unknown("role", str(key).strip(), ROLES))
        if role in columns:
            raise ValueError(f"{role} is given twice.")
        is_position = column.removeprefix("-").isdecimal()
        if not column or (is_position and int(column) < 1) or (column == NO_COLUMN and role in ("x", "y")):
            raise ValueError(f"give {role} the name of a column, or its position from 1.")
        columns[role] = int(column) if is_position else column
    return columns


class ExperimentSpec(Section):
    """The tracks that were measured in one medium."""

    tracks: list[str] = Field(min_length=1, description="One file or folder for each recording.")
    pixel_size: Length | None = None
    frame_rate: Annotated[float, quantity("rate", 1e-6, 1e6)] | None = None
    columns: dict[str, str | int] | None = Field(
        None, description=f"The name, or the position from 1, of the column for any of: {', '.join(ROLES)}."
    )

    @field_validator("tracks", mode="before", json_schema_input_type=str | list[str])
    @classmethod
    def _one_needs_no_list(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @field_validator("columns", mode="before", json_schema_input_type=str | dict[str, str | int] | None)
    @classmethod
    def _check_columns(cls, given: Any) -> Any:
        return None if given is None else parse_columns(given)

    @model_serializer(mode="wrap")
    def _without_absent_columns(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A key that is absent must change no identity."""
        return {key: value for key, value in dump(self).items() if key != "columns" or value}
