"""How a study file writes a pattern."""

from typing import Annotated, Literal

from pydantic import Field

from poreswim.study.fields import Name, Section, Value, one_of

Next = Name | dict[Name, Value]


class DurationSpec(Section):
    law: Annotated[
        Literal["fixed", "exponential", "gamma", "power_law"],
        one_of("law", "fixed", "exponential", "gamma", "power_law"),
    ]
    value: Value = None
    mean: Value = None
    shape: Value = None
    minimum: Value = None
    exponent: Value = None


class AngleSpec(Section):
    law: Annotated[
        Literal["fixed", "diffusive", "uniform", "isotropic"],
        one_of("law", "fixed", "diffusive", "uniform", "isotropic"),
    ]
    value: Value = None
    diffusivity: Value = None
    minimum: Value = None
    maximum: Value = None


class SensorSpec(Section):
    sensor: Annotated[
        Literal["displacement", "speed", "contact", "free"],
        one_of("sensor", "displacement", "speed", "contact", "free"),
    ]
    memory: Value = None
    below: Value = None
    next: Next | None = Field(None, description="Where the sensor leads, if not to the phase's own next.")


class PhaseSpec(Section):
    action: Annotated[Literal["swim", "reverse", "turn", "pause"], one_of("action", "swim", "reverse", "turn", "pause")]
    duration: DurationSpec | None = None
    angle: AngleSpec | None = None
    until: SensorSpec | None = None
    speed: Value = Field(None, description="Of this phase, if not the agent's.")
    circling: Value = Field(None, description="How fast a run curves about z, anticlockwise from above.")
    next: Next | None = Field(None, description="A phase, or phases with their chances; one chance may be 'rest'.")


class PatternSpec(Section):
    parameters: dict[Name, Value] = Field({}, description="Named values, which swimmers and sweeps can change.")
    phases: dict[Name, PhaseSpec] = Field(min_length=1, max_length=64, description="The first is the start.")
