"""The kinds of field and of other condition, by their keys in a sweep. A new field is added here."""

from poreswim.fields.alignment import Alignment
from poreswim.fields.attractant import Attractant
from poreswim.fields.base import Condition, Field, SolvedField
from poreswim.fields.column import Column
from poreswim.fields.flow import Flow
from poreswim.fields.settling import Settling

# Where several act, drift and dispersion are taken along the first of them.
FIELDS: dict[str, type[Field]] = {kind.NAME: kind for kind in (Attractant, Alignment, Flow, Settling)}
SOLVED: dict[str, type[SolvedField]] = {name: kind for name, kind in FIELDS.items() if issubclass(kind, SolvedField)}
CONDITIONS: dict[str, type[Condition]] = {**FIELDS, Column.NAME: Column}


def is_of_a_condition(column: str) -> bool:
    """Return whether a table's column, such as `column_length_um`, holds a key of a condition."""
    return column.startswith(tuple(f"{name}_{key}" for name, kind in CONDITIONS.items() for key in kind.KEYS))
