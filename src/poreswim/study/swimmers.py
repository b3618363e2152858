"""A swimmer's name and a sweep's values, resolved into a rod and a pattern."""

import itertools
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from poreswim.fields.conditions import NO_CONDITIONS, Conditions
from poreswim.model.rod import Rod
from poreswim.motility.pattern import Pattern
from poreswim.study import chemotaxis
from poreswim.study.fields import AGENT_RANGES, CELL_RANGES, about, in_range
from poreswim.study.names import folder_for, look_up, loosely, refuse_collisions
from poreswim.study.pattern_schema import PatternSpec
from poreswim.study.patterns import Parameter, build_pattern, built_in_specs
from poreswim.study.reader import read_yaml
from poreswim.study.schema import Study, SweepSpec
from poreswim.support.errors import InputError
from poreswim.support.provenance import digest
from poreswim.support.text import unknown

WIDEST_RELATIVE_SPREAD = 0.7  # beyond it, cutting off the fastest cells would lower the mean
Changes = dict[str, tuple[Any, str]]  # a parameter's value as written, and the key that sets it


@dataclass(frozen=True)
class Swimmer:
    """A rod and a pattern with all their values, under the name that the study gives them."""

    name: str
    pattern_name: str
    folder: str  # the same for all swimmers that move alike, whatever their names
    rod: Rod
    pattern: Pattern
    parameters: dict[str, Parameter]  # the pattern's and the agent's
    times: dict[str, float] = field(default_factory=dict)  # a number of agents, a warm-up or a duration of its own
    conditions: Conditions = NO_CONDITIONS  # of its sweep


_AGENT = AGENT_RANGES | CELL_RANGES


@cache
def _organisms() -> tuple[dict[str, PatternSpec], dict[str, dict[str, Any]]]:
    """The pattern of each, and its agent's keys."""
    written = read_yaml(Path(__file__).with_name("organisms.yaml"))
    patterns = {name: PatternSpec.model_validate(each["pattern"]) for name, each in written.items()}
    return patterns, {name: each["agent"] for name, each in written.items()}


def _rod(base: Rod, changes: Changes) -> Rod:
    """`base` with those of the `changes` that are the agent's keys."""
    values = {}
    key = "agent"
    for name in changes.keys() & _AGENT.keys():
        raw, key = changes[name]
        kind, lowest, highest = _AGENT[name]
        if kind == "speed" and str(raw) == "0":  # zero needs no unit
            raw = "0 um/s"
        with about(key):
            values[name] = in_range(raw, kind, lowest, highest)
    rod = replace(base, **values)
    if rod.length < 2 * rod.radius * (1 - 1e-9):
        raise InputError(
            f"{key}: a rod's length, {rod.length:g} um, must be at least twice its radius, {rod.radius:.3g} um."
        )
    if rod.speed and rod.speed_spread > WIDEST_RELATIVE_SPREAD * rod.speed:
        raise InputError(f"{key}: the speed_spread may be at most {WIDEST_RELATIVE_SPREAD:.0%} of the speed.")
    return rod


class Swimmers:
    """The swimmers that a study can name. All are checked, also those that no sweep names."""

    def __init__(self, study: Study) -> None:
        self._rod = _rod(Rod(**study.agent.model_dump()), {})
        self._specs = {**built_in_specs(), **study.patterns}
        with about("patterns"):
            refuse_collisions(self._specs)
        patterns, agents = _organisms()
        taken = {loosely(name) for name in (*self._specs, *study.swimmers)}
        # The study's own names hide an organism's, but a swimmer of just that name may still be built on it.
        organisms = [
            name
            for name in patterns
            if loosely(name) not in taken or name in study.swimmers.keys() - self._specs.keys()
        ]
        self._specs |= {name: patterns[name] for name in organisms}
        self._known: dict[str, tuple[str, Changes]] = {name: (name, {}) for name in self._specs}
        bodies = {name: {key: (raw, name) for key, raw in agents[name].items()} for name in organisms}
        self._known |= {name: (name, body) for name, body in bodies.items()}
        self._defaults = {name: build_pattern(name, spec, self._rod, {})[1] for name, spec in self._specs.items()}
        self._times = {name: spec.simulation.model_dump(exclude_none=True) for name, spec in study.swimmers.items()}
        for name, spec in study.swimmers.items():
            with about(f"swimmers.{name}.pattern"):
                pattern = look_up("pattern", spec.pattern, self._specs)
            changes = {key: (raw, f"swimmers.{name}.{key}") for key, raw in (spec.model_extra or {}).items()}
            for parameter, (_, key) in changes.items():
                if parameter not in self._parameters_of(pattern):
                    raise InputError(
                        f"{key}: {unknown(f'parameter of {pattern}', parameter, self._parameters_of(pattern))}"
                    )
            self._known[name] = (pattern, bodies.get(pattern, {}) | changes)
            self._resolve(name, {}, {})

    def _parameters_of(self, pattern: str) -> list[str]:
        return [*self._specs[pattern].parameters, *_AGENT, chemotaxis.NAME]

    def _resolve(self, name: str, varied: Changes, times: dict[str, float]) -> Swimmer:
        """The swimmer of this name, with a sweep's `varied` values and its `times`."""
        pattern_name, own = self._known[name]
        changes = {**own, **varied}
        own_names = self._specs[pattern_name].parameters
        rod = _rod(self._rod, {key: change for key, change in changes.items() if key not in own_names})
        pattern, parameters = build_pattern(pattern_name, self._specs[pattern_name], rod, changes)
        defaults = dict(self._defaults[pattern_name])
        for key, (kind, _, _) in _AGENT.items():
            if key not in own_names:
                parameters[key] = Parameter(getattr(rod, key), kind)
                defaults[key] = Parameter(getattr(self._rod, key), kind)
        # Only departures from the study's own values are in the name, so that editing those replaces old runs.
        departures: dict[str, Any] = {key: value for key, value in parameters.items() if value != defaults[key]}
        if chemotaxis.NAME not in own_names:
            response, values = chemotaxis.read_chemotaxis(changes)
            if response:
                pattern = replace(pattern, chemotaxis=response)
                parameters |= values
                departures[chemotaxis.NAME] = asdict(response)
        times = times | self._times.get(name, {})
        if times:
            departures["simulation"] = times
        folder = folder_for(pattern_name) + (f".{digest(departures)[:8]}" if departures else "")
        return Swimmer(name, pattern_name, folder, rod, pattern, parameters, times)

    def of_sweep(self, sweep: SweepSpec, key: str) -> Iterator[Swimmer]:
        """Each swimmer with each combination of those varied values that it has a parameter for."""
        with about(f"{key}.swimmers"):
            names = [look_up("swimmer", name, self._known) for name in sweep.swimmers]
        has = {name: self._parameters_of(self._known[name][0]) for name in names}
        if len(has) < len(names):
            raise InputError(f"{key}.swimmers: '{max(names, key=names.count)}' is listed twice.")
        for name, parameters in has.items():  # only its values can be varied, and only for those that have it
            if chemotaxis.NAME not in self._specs[self._known[name][0]].parameters:
                parameters.remove(chemotaxis.NAME)
                parameters += chemotaxis.DOTTED_KEYS if chemotaxis.NAME in self._known[name][1] else []
        # A pattern's own `diffusivity` is that of a turn, in 1/s. Values for it cannot be meant for the other cells.
        owners = [name for name in names if "diffusivity" in self._specs[self._known[name][0]].parameters]
        if owners:
            for name in has.keys() - owners:
                has[name].remove("diffusivity")
        anyone_has = sorted({parameter for parameters in has.values() for parameter in parameters})
        nobody_has = [parameter for parameter in sweep.vary if parameter not in anyone_has]
        if nobody_has:
            raise InputError(f"{key}.vary: {unknown('parameter of these swimmers', nobody_has[0], anyone_has)}")
        for name in names:
            varied = {parameter: values for parameter, values in sweep.vary.items() if parameter in has[name]}
            folders = set()
            for values in itertools.product(*varied.values()):
                changes = {
                    parameter: (raw, f"{key}.vary.{parameter}") for parameter, raw in zip(varied, values, strict=True)
                }
                swimmer = self._resolve(name, changes, sweep.simulation.model_dump(exclude_none=True))
                if swimmer.folder in folders:
                    raise InputError(
                        f"{key}.vary: {', '.join(f'{k}: {raw}' for k, (raw, _) in changes.items())} is listed twice."
                    )
                folders.add(swimmer.folder)
                yield swimmer
