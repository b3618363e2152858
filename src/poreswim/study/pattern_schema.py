"""How a study file writes a pattern. The choices and their keys come from the registries in `motility/`."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, create_model

from poreswim.motility.actions import ACTIONS
from poreswim.motility.distributions import ANGLES, DURATIONS
from poreswim.motility.sensors import SENSORS
from poreswim.study.fields import Name, Section, Value, one_of

Next = Name | dict[Name, Value]


def _name_among(what: str, names: Iterable[str]) -> Any:
    """The type of a key that takes one of these names."""
    return Annotated[Literal[*names], one_of(what, *names)]


def _section_for(what: str, registry: Mapping[str, Any]) -> Any:
    """A section in which the key `what` names an entry of the registry, and that has the keys of every entry."""
    keys: dict[str, Any] = {key: (Value, None) for kind in registry.values() for key in kind.keys}
    fields = {what: (_name_among(what, registry), ...), **keys}
    return create_model("Keys", __base__=Section, **fields)


_ActionName = _name_among("action", ACTIONS)


class DurationSpec(_section_for("law", DURATIONS)):  # type: ignore[misc]
    """The distribution of a phase's duration."""


class AngleSpec(_section_for("law", ANGLES)):  # type: ignore[misc]
    """The distribution of a turn's angle."""


class SensorSpec(_section_for("sensor", SENSORS)):  # type: ignore[misc]
    """A sensor that ends a phase."""

    next: Next | None = Field(None, description="Where the sensor leads, if not to the phase's own next.")


class PhaseSpec(Section):
    """What a cell does for a while, what ends that, and what follows."""

    action: _ActionName  # type: ignore[valid-type]
    duration: DurationSpec | None = None
    angle: AngleSpec | None = None
    until: SensorSpec | None = None
    speed: Value = Field(None, description="Of this phase, if not the agent's.")
    circling: Value = Field(None, description="How fast a run curves about z, anticlockwise from above.")
    gain: Value = Field(None, description="Of chemotaxis in this phase, if not the swimmer's.")
    next: Next | None = Field(None, description="A phase, or phases with their probabilities; one may be 'rest'.")


class PatternSpec(Section):
    """A way of swimming."""

    parameters: dict[Name, Value] = Field({}, description="Named values, which swimmers and sweeps can change.")
    phases: dict[Name, PhaseSpec] = Field(min_length=1, max_length=64, description="The first is the start.")
