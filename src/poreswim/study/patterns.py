"""From a pattern as it is written to one that the controller can play."""

import math
import re
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from poreswim.model.rod import Rod
from poreswim.motility.pattern import Chances, Law, Pattern, Phase, Sensor
from poreswim.study.fields import AGENT_RANGES, about, in_range
from poreswim.study.names import look_up
from poreswim.study.pattern_schema import AngleSpec, DurationSpec, Next, PatternSpec, PhaseSpec, SensorSpec
from poreswim.study.reader import read_yaml
from poreswim.study.units import significant
from poreswim.support.errors import InputError
from poreswim.support.text import unknown

Range = tuple[str, float, float]
_TIME: Range = ("time", 1e-6, 1e9)
_ANGLE: Range = ("angle", 0.0, 180.0)
_CIRCLING: Range = ("turning", -3600.0, 3600.0)
# For each law, the keys that become its scale and its shape.
_DURATION_LAWS: dict[str, dict[str, Range]] = {
    "fixed": {"value": _TIME},
    "exponential": {"mean": _TIME},
    "gamma": {"mean": _TIME, "shape": ("number", 0.01, 1e6)},
    "power_law": {"minimum": _TIME, "exponent": ("number", 1.01, 100.0)},
}
_ANGLE_LAWS: dict[str, dict[str, Range]] = {
    "fixed": {"value": _ANGLE},
    "diffusive": {"diffusivity": ("rate", 1e-6, 1e6)},
    "uniform": {"maximum": _ANGLE, "minimum": _ANGLE},
    "isotropic": {},
}
_THRESHOLDS: dict[str, Range] = {"displacement": ("length", 0.0, 1e6), "speed": ("speed", 0.0, 1e6)}
# A varied parameter becomes a column, so it may not take the name of one that the tables have already.
_COLUMNS = (
    "sweep|medium|swimmer|pattern|replicas?|exponent|diffusive|trapped|note|engine|turns|density|"
    "(turn_)?ratio(_sem)?|(lag|pore_radius|msd|d_eff|attempted|actual|window_start|window_end|wall_time)(_.*)?"
)
_RESERVED = re.compile("|".join([*AGENT_RANGES, "rest", _COLUMNS]))
RAREST_EXIT = 1e-3  # from a loop of phases that take no time


class Parameter(NamedTuple):
    value: float
    kind: str


@cache
def built_in_specs() -> dict[str, PatternSpec]:
    written = read_yaml(Path(__file__).with_name("patterns.yaml"))
    return {name: PatternSpec.model_validate(spec) for name, spec in written.items()}


def _targets(following: Next | None) -> list[str]:
    return [following] if isinstance(following, str) else list(following or ())


class _Builder:
    """`changes` maps a parameter to its new value and the key in the study file that sets it."""

    def __init__(self, name: str, spec: PatternSpec, rod: Rod, changes: Mapping[str, tuple[Any, str]]) -> None:
        self._key, self._spec, self._rod = f"patterns.{name}", spec, rod
        self._written = {
            parameter: changes.get(parameter, (default, f"{self._key}.parameters.{parameter}"))
            for parameter, default in spec.parameters.items()
        }
        self.parameters: dict[str, Parameter] = {}
        self._order = self._phases_in_order_of_reach()

    def _phases_in_order_of_reach(self) -> list[str]:
        """This order ignores where a phase stands in the file, so that equal patterns are equal runs."""
        phases = self._spec.phases
        order = [next(iter(phases))]
        for name in order:
            phase = phases[name]
            for target in _targets(phase.next) + _targets(phase.until.next if phase.until else None):
                if target not in phases:
                    raise InputError(f"{self._key}.phases.{name}.next: {unknown('phase', target, phases)}")
                if target not in order:
                    order.append(target)
        for name in phases.keys() - set(order):
            raise InputError(f"{self._key}.phases.{name}: this phase is unreachable from the first, '{order[0]}'.")
        return order

    def _value(self, raw: Any, allowed: Range, key: str) -> float:
        parameter = raw if isinstance(raw, str) and raw in self._written else None
        if parameter:
            raw, key = self._written[parameter]
        with about(key):
            if isinstance(raw, str) and raw in AGENT_RANGES and AGENT_RANGES[raw][0] == allowed[0]:
                value = asdict(self._rod)[raw]
            elif not parameter and isinstance(raw, str) and raw.isidentifier():
                raise ValueError(unknown("parameter", raw, self._written))
            else:
                value = in_range(raw, *allowed)
        if parameter:
            self.parameters[parameter] = Parameter(value, allowed[0])
        return value

    def _law(self, spec: DurationSpec | AngleSpec, laws: dict[str, dict[str, Range]], key: str) -> Law:
        needed = laws[spec.law]
        if spec.model_fields_set - {"law"} != needed.keys():
            raise InputError(f"{key}: the law '{spec.law}' takes {' and '.join(needed) or 'no other key'}.")
        values = []
        for field, allowed in needed.items():
            value = self._value(getattr(spec, field), allowed, f"{key}.{field}")
            values.append(math.radians(value) if allowed is _ANGLE else value)
        if spec.law == "uniform" and values[1] > values[0]:
            raise InputError(f"{key}: the minimum is above the maximum.")
        return Law(spec.law, *values)

    def _chances(self, following: Next | None, key: str) -> Chances:
        if not following:
            raise InputError(f"{key}: a phase that ends must say which comes next.")
        written = {following: 1} if isinstance(following, str) else following
        chances = {
            name: self._value(raw, ("number", 0.0, 1.0), f"{key}.{name}")
            for name, raw in written.items()
            if raw != "rest"
        }
        total, rest = sum(chances.values()), written.keys() - chances.keys()
        if len(rest) > 1 or total > 1 + 1e-9 or (not rest and total < 1 - 1e-9):
            raise InputError(f"{key}: the chances add up to {total:g}, not 1. One of them may be 'rest'.")
        chances.update(dict.fromkeys(rest, significant(max(0.0, 1 - total))))
        return tuple(sorted((self._order.index(name), chance) for name, chance in chances.items()))

    def _sensor(self, until: SensorSpec, otherwise: Next | None, key: str) -> Sensor:
        threshold = _THRESHOLDS.get(until.sensor)
        if threshold and (until.memory is None or until.below is None):
            raise InputError(
                f"{key}.until.{'memory' if until.memory is None else 'below'}: this is required, but missing."
            )
        if not threshold and until.below is not None:
            raise InputError(
                f"{key}.until.below: the sensor '{until.sensor}' has no threshold. See agent.contact_range."
            )
        return Sensor(
            until.sensor,
            0.0 if until.memory is None else self._value(until.memory, _TIME, f"{key}.until.memory"),
            self._value(until.below, threshold, f"{key}.until.below") if threshold else 0.0,
            self._chances(until.next or otherwise, f"{key}.next"),
        )

    def _phase(self, spec: PhaseSpec, key: str) -> Phase:
        if spec.action == "reverse" and (spec.duration or spec.until):
            raise InputError(f"{key}: a reversal takes no time, so it has no duration and no sensor.")
        if spec.action == "turn" and not (spec.duration and spec.angle):
            raise InputError(f"{key}: a turn needs a duration and an angle.")
        if spec.action != "turn" and spec.angle:
            raise InputError(f"{key}: only a turn has an angle.")
        if spec.action != "reverse" and spec.next and not (spec.duration or (spec.until and not spec.until.next)):
            raise InputError(f"{key}: nothing leads to its next phase. Give it a duration, or a sensor under until.")
        if spec.action != "swim" and (spec.speed is not None or spec.circling is not None):
            raise InputError(f"{key}: only a swim has a speed or circles.")
        sensor = self._sensor(spec.until, spec.next, key) if spec.until else None
        return Phase(
            spec.action,
            self._law(spec.duration, _DURATION_LAWS, f"{key}.duration") if spec.duration else None,
            self._law(spec.angle, _ANGLE_LAWS, f"{key}.angle") if spec.angle else None,
            sensor,
            self._chances(spec.next, f"{key}.next") if spec.duration or spec.action == "reverse" else (),
            None if spec.speed is None else self._value(spec.speed, AGENT_RANGES["speed"], f"{key}.speed"),
            0.0 if spec.circling is None else math.radians(self._value(spec.circling, _CIRCLING, f"{key}.circling")),
        )

    def _refuse_endless_loops(self, phases: tuple[Phase, ...]) -> None:
        takes_time = [float(phase.action != "reverse") for phase in phases]  # the chance of getting there
        for _ in phases:
            for index, phase in enumerate(phases):
                if phase.action == "reverse":
                    takes_time[index] = sum(chance * takes_time[target] for target, chance in phase.following)
        for name, chance in zip(self._order, takes_time, strict=True):
            if chance < RAREST_EXIT:
                raise InputError(f"{self._key}.phases.{name}: this phase starts an endless loop that takes no time.")

    def build(self) -> Pattern:
        for parameter in self._written:
            key = f"{self._key}.parameters.{parameter}"
            if not re.fullmatch(r"[a-z][a-z0-9_]*", parameter):
                raise InputError(f"{key}: a parameter's name is made of small letters, digits and '_'.")
            if _RESERVED.fullmatch(parameter):
                raise InputError(f"{key}: study files or tables use this name already. Choose another.")
        phases = tuple(self._phase(self._spec.phases[name], f"{self._key}.phases.{name}") for name in self._order)
        self._refuse_endless_loops(phases)
        for parameter in self._written.keys() - self.parameters.keys():
            raise InputError(f"{self._key}.parameters.{parameter}: no phase uses this parameter.")
        return Pattern(phases)


def build_pattern(
    name: str, spec: PatternSpec, rod: Rod, changes: Mapping[str, tuple[Any, str]]
) -> tuple[Pattern, dict[str, Parameter]]:
    """The pattern, and the values of its parameters. `changes` holds (value, key in the study file)."""
    builder = _Builder(name, spec, rod, changes)
    return builder.build(), builder.parameters


def built_in_pattern(name: str, rod: Rod | None = None, **parameters: str) -> Pattern:
    """One of the paper's five, as in `built_in_pattern("run_and_reverse", run_time="0.3 s")`."""
    with about("pattern"):
        spec = built_in_specs()[look_up("pattern", name, built_in_specs())]
        for parameter in parameters.keys() - spec.parameters.keys():
            raise ValueError(unknown("parameter", parameter, spec.parameters))
    return build_pattern(name, spec, rod or Rod(), {key: (value, key) for key, value in parameters.items()})[0]
