"""All that a sweep adds to its media. None of it needs a built medium, so a study can be planned with it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from poreswim.fields.base import Condition, Field
from poreswim.fields.column import Column
from poreswim.fields.registry import CONDITIONS, FIELDS
from poreswim.fields.solving.solution import Problem
from poreswim.model.numerics import choose_numerics
from poreswim.model.rod import WIDEST_SPREAD
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.model.time_step import check_time_step
from poreswim.support.errors import InputError
from poreswim.support.text import unknown


def _condition_from(name: str, values: Mapping[str, Any]) -> Condition:
    if name not in CONDITIONS:
        raise InputError(unknown("condition", name, CONDITIONS))
    keys = CONDITIONS[name].KEYS
    values = {key: value for key, value in values.items() if key != "version"}
    if strange := [key for key in values if key not in keys]:
        raise InputError(f"{name}: {unknown('key', strange[0], keys)}")
    if missing := [key for key in keys if keys[key].required and key not in values]:
        raise InputError(f"{name}.{missing[0]}: this key is required.")
    return CONDITIONS[name](**values)


def _refuse_repeats(parts: Collection[Condition]) -> None:
    names = [part.NAME for part in parts]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{repeated[0]}: a run can have only one.")


def faster(run: Run, added: float) -> Run:
    """Return a stand-in for `run` in which every cell is faster by `added` µm/s."""
    if not added:
        return run
    phases = tuple(
        phase if phase.speed is None else replace(phase, speed=phase.speed + added) for phase in run.pattern.phases
    )
    # Slow and fast cells gain the same, so their relative spread shrinks.
    fastest = run.fastest_rod.speed
    pace = (fastest + added) / (fastest / run.rod.fastest_pace + added)
    speed = run.rod.speed + added
    rod = replace(run.rod, speed=speed, speed_spread=(pace - 1) * speed / WIDEST_SPREAD)
    return replace(run, rod=rod, pattern=replace(run.pattern, phases=phases))


@dataclass(frozen=True)
class Conditions:
    """The fields of a run, at most one of each kind, and its column. It is false if there is none of these."""

    fields: tuple[Field, ...] = ()
    column: Column | None = None

    def __post_init__(self) -> None:
        # The order changes no identity, so it must not change a result either.
        object.__setattr__(self, "fields", tuple(sorted(self.fields, key=lambda field: field.NAME)))
        _refuse_repeats(self.fields)
        if self.column and self.column.inlet is None:
            object.__setattr__(self, "column", replace(self.column, inlet="open" if self.fields else "closed"))

    @classmethod
    def of(cls, *parts: Condition) -> "Conditions":
        """Return the conditions that consist of these, in any order."""
        _refuse_repeats(parts)
        fields = tuple(part for part in parts if isinstance(part, Field))
        return cls(fields, next((part for part in parts if isinstance(part, Column)), None))

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> "Conditions":
        """Return the conditions that `to_dict` describes. Keys with a default may be left out."""
        return cls.of(*(_condition_from(name, values) for name, values in plain.items()))

    def to_dict(self) -> dict[str, Any]:
        """Return their part of a run's identity."""
        return {part.NAME: part.to_dict() for part in (*self.fields, self.column) if part}

    def __bool__(self) -> bool:
        return bool(self.fields or self.column)

    def driven_axes(self, scales: Scales) -> tuple[int, ...]:
        """Return the axes along which a field makes cells drift, in a medium of these scales."""
        return tuple(sorted({field.axis for field in self.fields if field.drives(scales)}))

    def leading_field(self, scales: Scales) -> Field | None:
        """Return the field along which drift and dispersion are taken: one that drives the cells, if there is one."""
        fields = sorted(self.fields, key=lambda field: (not field.drives(scales), list(FIELDS).index(field.NAME)))
        return next((field for field in fields if field.axis < scales.dimensions), None)

    def mixing_length(self, scales: Scales) -> float:
        """Return the distance in µm over which a cell must spread to feel all of the fields."""
        return max((field.mixing_length(scales) for field in self.fields), default=0.0)

    def problems(self, has_walls: bool) -> list[Problem]:
        """Return what must be solved in each geometry."""
        return [field.problem for field in self.fields if field.problem and has_walls]

    def check(self, scales: Scales, engine: str = "native") -> None:
        """Raise an InputError if they do not suit each other, such a medium or this engine."""
        for field in self.fields:
            field.check(scales, self.fields, engine)
        if self.column:
            self.column.check(scales, is_driven=bool(self.driven_axes(scales)))
            for field in self.fields:
                field.check_column(self.column)

    def timed(self, run: Run) -> Run:
        """Return `run` without its warm-up if this is a column, whose cells are followed from their release."""
        return replace(run, simulation=replace(run.simulation, warmup=0.0)) if self.column else run

    def hurried(self, run: Run, scales: Scales) -> Run:
        """Return a stand-in for `run` that meets walls as fast as the fields make it. The numerics must suit that."""
        return faster(run, sum(field.added_speed(run, scales) for field in self.fields))

    def choose_numerics(self, run: Run, scales: Scales, given: Collection[str] = ()) -> Run:
        """Return `run` with the density, time step and control interval that suit it here, but for those `given`."""
        chosen = choose_numerics(self.hurried(self.timed(run), scales), scales, given)
        return replace(run, simulation=chosen.simulation)

    def check_time_step(self, run: Run, scales: Scales) -> None:
        """Raise an InputError if the run's time step is too coarse under these conditions."""
        rod = self.hurried(run, scales).fastest_rod
        check_time_step(rod, run.fluid, run.simulation, scales.has_walls, run.fastest_spin)


NO_CONDITIONS = Conditions()
