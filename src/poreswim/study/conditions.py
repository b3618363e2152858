"""A sweep's fields and column, with each combination of the values that it varies."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from poreswim.fields.conditions import Conditions
from poreswim.fields.keys import Key
from poreswim.fields.registry import CONDITIONS
from poreswim.study.condition_schema import ConditionsSpec, read_value
from poreswim.study.fields import about
from poreswim.study.patterns import Parameter
from poreswim.study.schema import SweepSpec, validate_section
from poreswim.study.swimmers import Swimmer, Swimmers
from poreswim.study.units import KINDS
from poreswim.support.errors import InputError
from poreswim.support.provenance import digest
from poreswim.support.text import unknown

Variant = tuple[Conditions, dict[str, Parameter]]  # with the varied values, by their dotted keys


def read_conditions(written: Mapping[str, Any]) -> Conditions:
    """Return the conditions that are written as in a sweep, with units. A section that is None is left out."""
    given = {name: section for name, section in written.items() if section is not None}
    return Conditions.from_dict(validate_section(ConditionsSpec, given).model_dump(exclude_none=True))


def _quantities() -> dict[str, Key]:
    """Return the keys that can be varied, by their dotted names."""
    keys = {f"{name}.{own}": key for name, kind in CONDITIONS.items() for own, key in kind.KEYS.items()}
    return {dotted: key for dotted, key in keys.items() if key.kind not in ("choice", "flag")}


def _names_a_condition(varied: str) -> bool:
    section, dot, _ = varied.partition(".")
    return bool(dot) and section in CONDITIONS


def column_name(varied: str, kind: str) -> str:
    """Return the tables' column for a key of `vary`: `settling.speed` has `settling_speed_um_s`."""
    return varied.replace(".", "_") + KINDS[kind].column_suffix


def _varied_values(dotted: str, written: list[Any]) -> list[Parameter]:
    """Return the values of one dotted key of `vary`."""
    quantities = _quantities()
    if dotted not in quantities:
        raise ValueError(f"{unknown('quantity', dotted, quantities)} For another direction or inlet, add a sweep.")
    key = quantities[dotted]
    values = [float(read_value(key, raw)) for raw in written]
    if repeated := [raw for raw, value in zip(written, values, strict=True) if values.count(value) > 1]:
        raise ValueError(f"{repeated[-1]} is listed twice.")
    return [Parameter(value, key.kind) for value in values]


def _variants(sweep: SweepSpec, key: str) -> Iterator[Variant]:
    varied = {}
    for dotted in filter(_names_a_condition, sweep.vary):
        with about(f"{key}.vary.{dotted}"):
            varied[dotted] = _varied_values(dotted, sweep.vary[dotted])
    for values in itertools.product(*varied.values()):
        parameters = dict(zip(varied, values, strict=True))
        sections = sweep.model_dump(include=set(CONDITIONS), exclude_none=True)
        for dotted, parameter in parameters.items():
            section, own = dotted.split(".")
            sections.setdefault(section, {})[own] = parameter.value
        try:
            conditions = Conditions.from_dict(sections)
        except InputError as cause:
            raise InputError(f"{key}.{cause}") from None
        yield conditions, parameters


def _under(swimmer: Swimmer, conditions: Conditions, varied: dict[str, Parameter]) -> Swimmer:
    """Return the swimmer under these conditions. They enter its folder's name, and so every path of its results."""
    if not conditions:
        return swimmer
    plain = conditions.to_dict()
    folder = f"{swimmer.folder}.{'-'.join(plain)}-{digest(plain)[:8]}"
    values = {f"{name}.{own}": value for name, section in plain.items() for own, value in section.items()}
    given = {
        name: Parameter(values[name], key.kind) for name, key in _quantities().items() if values.get(name) is not None
    }
    return replace(swimmer, folder=folder, parameters=swimmer.parameters | given | varied, conditions=conditions)


def swimmers_under_conditions(swimmers: Swimmers, sweep: SweepSpec, key: str) -> Iterator[Swimmer]:
    """Yield each of a sweep's swimmers under each variant of its conditions. `key` names the sweep in errors."""
    variants = list(_variants(sweep, key))
    own = {name: values for name, values in sweep.vary.items() if not _names_a_condition(name)}
    for swimmer in swimmers.of_sweep(sweep.model_copy(update={"vary": own}), key):
        for conditions, varied in variants:
            yield _under(swimmer, conditions, varied)
