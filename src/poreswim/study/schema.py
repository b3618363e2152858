"""The study file. After validation, quantities are plain numbers in µm, s, K, mPa s and kg/m³."""

from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field, ValidationError, field_validator, model_validator

from poreswim.model.rod import Fluid, Rod
from poreswim.model.settings import Simulation
from poreswim.study.condition_schema import ConditionsSpec
from poreswim.study.experiment_schema import ExperimentSpec
from poreswim.study.fields import (
    AGENT_RANGES,
    CELL_RANGES,
    Length,
    Name,
    Section,
    Time,
    UnknownKeyError,
    Value,
    one_of,
    quantity,
    whole_number,
)
from poreswim.study.medium_schema import CropSpec as CropSpec
from poreswim.study.medium_schema import MediumSpec
from poreswim.study.names import check_folder_name, refuse_collisions
from poreswim.study.pattern_schema import PatternSpec
from poreswim.support import limits
from poreswim.support.errors import InputError

AnySection = TypeVar("AnySection", bound=Section)
_CHOSEN = "If left out, it is chosen for each swimmer and medium."


class AgentSpec(Section):
    """The cell's size, speed and other properties, for all swimmers."""

    length: Annotated[float, quantity(*AGENT_RANGES["length"])] = Rod.length
    radius: Annotated[float, quantity(*AGENT_RANGES["radius"])] = Rod.radius
    speed: Annotated[float, quantity(*AGENT_RANGES["speed"])] = Rod.speed
    rotational_diffusivity: Annotated[float, quantity(*CELL_RANGES["rotational_diffusivity"])] = Field(
        Rod.rotational_diffusivity, description="By default that of the bare body. Flagella lower it."
    )
    speed_spread: Annotated[float, quantity(*CELL_RANGES["speed_spread"])] = Field(
        Rod.speed_spread, description="The standard deviation of the speed between cells."
    )
    wall_speed: Annotated[float, quantity(*CELL_RANGES["wall_speed"])] = Field(
        Rod.wall_speed, description="The fraction of the propulsion that is left in contact with a wall."
    )
    contact_range: Annotated[float, quantity(*CELL_RANGES["contact_range"])] = Field(
        Rod.contact_range, description="The gap within which a cell is in contact. By default 0.3 radii."
    )
    diffusivity: Annotated[float, quantity(*CELL_RANGES["diffusivity"])] = Field(
        Rod.diffusivity, description="Translational. By default that of the bare body. It also sets the friction."
    )
    attachment_rate: Annotated[float, quantity(*CELL_RANGES["attachment_rate"])] = Field(
        Rod.attachment_rate, description="The rate at which a cell attaches while it is in contact with a wall."
    )
    detachment_rate: Annotated[float, quantity(*CELL_RANGES["detachment_rate"])] = Field(
        Rod.detachment_rate, description="The rate at which an attached cell comes off. By default it never does."
    )

    @field_validator("speed", "speed_spread", mode="before", json_schema_input_type=str | Literal[0])
    @classmethod
    def _zero_needs_no_unit(cls, raw: Any) -> Any:
        return "0 um/s" if str(raw) in ("0", "0.0") else raw


class FluidSpec(Section):
    """The fluid that the cells swim in."""

    temperature: Annotated[float, quantity("temperature", 0.01, 1e4)] = Fluid.temperature
    viscosity: Annotated[float, quantity("viscosity", 1e-3, 1e7)] = Fluid.viscosity


class SimulationSpec(Section):
    """The number of cells, the length of a run, and its numerics."""

    agents: Annotated[int, whole_number(1, limits.MAX_AGENTS)] = Simulation.agents
    warmup: Annotated[float, quantity("time", 0, 1e12)] = Simulation.warmup
    duration: Time = Simulation.duration
    time_step: Time = Field(Simulation.time_step, description=_CHOSEN)
    control_interval: Annotated[float, quantity("time", 1e-6, 10)] = Field(
        Simulation.control_interval, description=_CHOSEN
    )
    density: Annotated[float, quantity("density", 1, 1e14)] = Field(
        Simulation.density, description=f"Of the rod, inflated to allow a long time step. {_CHOSEN}"
    )

    @model_validator(mode="after")
    def _records_something(self) -> Self:
        if "control_interval" in self.model_fields_set and self.duration < self.control_interval:
            raise ValueError(f"the duration is shorter than one control interval, {self.control_interval:g} s.")
        return self


class FitSpec(Section):
    """How D_eff is fitted to the MSD."""

    window: tuple[Time, Time] | None = Field(None, description=f"The first and last lag for D_eff. {_CHOSEN}")

    @field_validator("window")
    @classmethod
    def _rises(cls, window: tuple[float, float] | None) -> tuple[float, float] | None:
        if window and window[0] >= window[1]:
            raise ValueError("the window must end after it starts.")
        return window


class CharacterisationSpec(Section):
    """How the pores of a medium are measured."""

    voxel_size: Length = Field(0.25, description="For spheres. An image keeps its own voxels.")
    method: Annotated[Literal["legacy", "bf", "fine"], one_of("method", "legacy", "bf", "fine")] = Field(
        "legacy", description="If left out, legacy for spheres and fine for an image."
    )
    periodic_padding: bool = False


class EspressoSpec(Section):
    """Where ESPResSo is found."""

    executable: str | None = Field(None, description="By default pypresso on the PATH, else this Python.")
    modules: list[str] = Field([], description="Environment modules, loaded with --use-envmodules.")


class TimesSpec(Section):
    """A number of agents, a warm-up or a duration that replaces the study's."""

    agents: Annotated[int, whole_number(1, limits.MAX_AGENTS)] | None = None
    warmup: Annotated[float, quantity("time", 0, 1e12)] | None = None
    duration: Time | None = None


class SwimmerSpec(Section):
    """A pattern, with new values for any of its parameters or for the agent's. It may also be an organism."""

    model_config = ConfigDict(extra="allow")
    pattern: Name
    simulation: TimesSpec = Field(TimesSpec(), description="Other numbers of agents or times than the rest have.")


class SweepSpec(ConditionsSpec):
    """Swimmers and media, of which every combination is run, under any fields and in any column."""

    name: Name
    media: list[Name] = Field(min_length=1)
    swimmers: list[Name] = Field(min_length=1)
    replicas: Annotated[int, whole_number(1, limits.MAX_RUNS)] = Field(7, description="The paper's is 7.")
    vary: dict[Name, Annotated[list[Value], Field(min_length=1)]] = Field(
        {}, description="Parameters of the pattern or agent, or keys such as settling.speed, each with its values."
    )
    simulation: TimesSpec = Field(TimesSpec(), description="Other numbers of agents or times, for this sweep alone.")
    fit: FitSpec = FitSpec()
    characterised: Annotated[int, whole_number(1, limits.MAX_RUNS)] | None = Field(
        None, description="Measure the pores of only so many of each medium's geometries. By default, of all."
    )
    part_of: Name | None = Field(None, description="The sweep under whose name its rows appear in tables and figures.")


class Study(Section):
    """A poreswim study. What it leaves out takes the paper's value, wherever that serves."""

    study: Annotated[str, BeforeValidator(check_folder_name)] = Field(description="Output goes to results/<study>/.")
    engine: Annotated[Literal["native", "espresso"], one_of("engine", "native", "espresso")] = "native"
    seed: Annotated[int, whole_number(0, 2**63)] = 1
    agent: AgentSpec = AgentSpec()
    fluid: FluidSpec = FluidSpec()
    simulation: SimulationSpec = SimulationSpec()
    fit: FitSpec = FitSpec()
    characterisation: CharacterisationSpec = CharacterisationSpec()
    espresso: EspressoSpec = EspressoSpec()
    checkpoint_every: Time = Field(300.0, description="Of wall time. It changes no result.")
    media: dict[Name, MediumSpec] = Field(min_length=1)
    patterns: dict[Name, PatternSpec] = {}
    swimmers: dict[Name, SwimmerSpec] = {}
    sweeps: list[SweepSpec] = Field(min_length=1)
    experiments: dict[Name, ExperimentSpec] = Field({}, description="Measured tracks, under the name of their medium.")

    @field_validator("patterns", "swimmers", "experiments", mode="before")
    @classmethod
    def _may_be_left_empty(cls, given: Any) -> Any:
        return {} if given is None else given

    @field_validator("media", "patterns", "swimmers", "sweeps")
    @classmethod
    def _names_differ(cls, named: Any) -> Any:
        refuse_collisions(named if isinstance(named, dict) else [sweep.name for sweep in named])
        return named


_PLAIN_WORDS = {
    "missing": "this is required, but missing.",
    "too_short": "this has too few entries.",
    "too_long": "this has too many entries.",
    "model_type": "expected keys with values, as in {key: value}.",
    "dict_type": "expected keys with values, as in {key: value}.",
    "list_type": "expected a list, as in [a, b].",
    "tuple_type": "expected a list, as in [a, b].",
    "string_type": "expected a word or a path.",
    "bool_parsing": "expected true or false.",
    "bool_type": "expected true or false.",
}


def _key_in(content: Any, location: tuple[str | int, ...]) -> tuple[str, int]:
    """The dotted key and its depth, without the names that pydantic gives to the branches of a union."""
    key = ""
    depth = 0
    for position, part in enumerate(location):
        if isinstance(content, list) and isinstance(part, int):
            key = f"{key}[{part}]"
            content = content[part] if part < len(content) else None
        elif isinstance(content, dict) and part in content:
            key = f"{key}.{part}"
            content = content[part]
        elif position == len(location) - 1 and str(part).isidentifier() and not isinstance(content, str | list):
            key = f"{key}.{part}"
        else:
            continue
        depth += 1
    return key, depth


def validate_section(kind: type[AnySection], content: dict[str, Any]) -> AnySection:
    """Return the section that `content` describes, or raise an InputError that names the first wrong key."""
    try:
        return kind.model_validate(content)
    except ValidationError as invalid:
        errors = [(*_key_in(content, error["loc"]), error) for error in invalid.errors()]
        # Of a union's branches, the one that got furthest into the value is the one that the user meant.
        first_key = errors[0][0]
        branches = [(key, depth, error) for key, depth, error in errors if key.startswith(first_key)]
        key, _, error = max(branches, key=lambda branch: branch[1])
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, UnknownKeyError):
            key += f".{cause.key}"
        message = cause or _PLAIN_WORDS.get(error["type"], f"{error['msg']}.")
        raise InputError(f"{key.removeprefix('.') or 'the study'}: {message}") from None


def validate_study(content: dict[str, Any]) -> Study:
    """Return the study that `content` describes, or raise an InputError that names the first wrong key."""
    return validate_section(Study, content)


def json_schema() -> dict[str, Any]:
    """The study's JSON schema, for editors. It has no defaults: ours are bare numbers, which a study may not use."""

    def without_defaults(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: without_defaults(value) for key, value in node.items() if key != "default"}
        return [without_defaults(item) for item in node] if isinstance(node, list) else node

    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **without_defaults(Study.model_json_schema()),
    }
