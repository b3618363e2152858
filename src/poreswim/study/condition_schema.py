"""A sweep's sections for its fields and its column. They are made from the registry, so a new field needs no edit."""

from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, create_model

from poreswim.fields.base import Condition
from poreswim.fields.keys import Key
from poreswim.fields.registry import CONDITIONS
from poreswim.study.fields import Section, in_range
from poreswim.study.names import look_up


def read_value(key: Key, raw: object) -> float | str:
    """Return a key's value from what a user wrote. Raises a ValueError if it is none that the key can have."""
    if key.kind == "choice":
        return look_up("choice", str(raw).replace("−", "-").removeprefix("+"), key.choices)
    if key.kind == "flag":
        return look_up("choice", str(raw).lower(), ("true", "false")) == "true"
    if str(raw) in ("0", "0.0") and key.lowest <= 0 <= key.highest:  # zero needs no unit
        return 0.0
    return in_range(raw, key.kind, key.lowest, key.highest)


def _field_for(key: Key) -> tuple[Any, Any]:
    """Return its pydantic type and default. Even a required key may be left out here, since `vary` can supply it."""
    written: Any = Literal[key.choices] if key.kind == "choice" else {"flag": bool}.get(key.kind, str | float)
    reader = BeforeValidator(partial(read_value, key), json_schema_input_type=written)
    return Annotated[bool | float | str | None, reader], Field(key.default, description=key.description)


def _section_for(kind: type[Condition]) -> tuple[Any, Any]:
    keys: dict[str, Any] = {name: _field_for(key) for name, key in kind.KEYS.items()}
    section = create_model(f"{kind.__name__}Spec", __base__=Section, __doc__=kind.SUMMARY, **keys)
    left_empty = BeforeValidator(lambda given: {} if given is None else given)
    return Annotated[section | None, left_empty], None


_SECTIONS: dict[str, Any] = {name: _section_for(kind) for name, kind in CONDITIONS.items()}
ConditionsSpec: Any = create_model("ConditionsSpec", __base__=Section, **_SECTIONS)
