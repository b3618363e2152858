"""The kinds of field and of other condition, by their keys in a sweep. A new field is added here."""

from poreswim.fields.base import Condition, Field
from poreswim.fields.column import Column
from poreswim.fields.settling import Settling

FIELDS: dict[str, type[Field]] = {kind.NAME: kind for kind in (Settling,)}
CONDITIONS: dict[str, type[Condition]] = {**FIELDS, Column.NAME: Column}
