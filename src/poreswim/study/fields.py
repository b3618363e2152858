"""The building blocks of the schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, WithJsonSchema, model_validator

from poreswim.study.names import check_name, look_up
from poreswim.study.units import KINDS, parse_number, parse_quantity, parse_whole_number
from poreswim.support.errors import InputError
from poreswim.support.text import unknown


class UnknownKeyError(ValueError):
    """A key that its section does not have. It keeps the key, so that the message can say where it stands."""

    def __init__(self, key: str, known: list[str]) -> None:
        super().__init__(unknown("key", key, known))
        self.key = key


class Section(BaseModel):
    """A part of a study file. It refuses unknown keys, and may be left empty."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict) and cls.model_config["extra"] == "forbid":
            for key in given:
                if key not in cls.model_fields:
                    raise UnknownKeyError(key, list(cls.model_fields))
        return {} if given is None else given


@contextmanager
def about(key: str) -> Iterator[None]:
    """Put `key` in front of the message of any ValueError in the block."""
    try:
        yield
    except ValueError as cause:
        raise InputError(f"{key}: {cause}") from None


def in_range(raw: object, kind: str, lowest: float, highest: float) -> float:
    """The value of `raw` in the unit of its `kind`. Raises a ValueError if it is outside the limits."""
    value = parse_quantity(raw, kind)
    if not lowest <= value <= highest:
        raise ValueError(f"'{raw}' is out of range: use {lowest:g} to {highest:g} {KINDS[kind].unit}".strip() + ".")
    return value


def quantity(kind: str, lowest: float, highest: float) -> BeforeValidator:
    """A validator for a quantity of this `kind`, between limits in the kind's unit."""
    written: Any = float | str if kind == "number" else str
    return BeforeValidator(lambda raw: in_range(raw, kind, lowest, highest), json_schema_input_type=written)


def whole_number(lowest: int, highest: int) -> BeforeValidator:
    """A validator for a whole number between these limits."""

    def parse(raw: object) -> int:
        value = parse_whole_number(raw)
        if not lowest <= value <= highest:
            raise ValueError(f"{value} is out of range: the limits are {lowest} and {highest}.")
        return value

    return BeforeValidator(parse, json_schema_input_type=int | str)


def one_of(what: str, *choices: str) -> BeforeValidator:
    """A validator that takes the `choices` of a Literal, spelt in any case."""
    return BeforeValidator(lambda raw: look_up(what, str(raw), choices))


Length = Annotated[float, quantity("length", 1e-3, 1e6)]
Time = Annotated[float, quantity("time", 1e-9, 1e12)]
Level = Annotated[float, BeforeValidator(parse_number, json_schema_input_type=float | str)]
Name = Annotated[str, BeforeValidator(check_name)]
# A quantity, or the name of a parameter. What kind it is depends on where a pattern uses it.
Value = Annotated[Any, WithJsonSchema({"type": ["string", "number"]})]
# The agent's keys, each with its kind of quantity and its limits. A pattern may use these three as values.
AGENT_RANGES = {
    "length": ("length", 1e-2, 1e4),
    "radius": ("length", 1e-3, 1e4),
    "speed": ("speed", 0.0, 1e6),
}
# The keys of a real cell. A pattern's own parameter of one of these names goes before the agent's.
CELL_RANGES = {
    "rotational_diffusivity": ("rate", 1e-6, 1e4),
    "speed_spread": ("speed", 0.0, 1e6),
    "wall_speed": ("number", 0.0, 1.0),
    "contact_range": ("length", 1e-3, 100.0),
    "diffusivity": ("diffusivity", 1e-4, 1e4),
    "attachment_rate": ("rate", 0.0, 1e6),
    "detachment_rate": ("rate", 0.0, 1e6),
}
