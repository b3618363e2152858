"""From a medium and swimmers to D_eff, by the workflow's own plan, checks and analysis."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from poreswim.api.doubts import warn
from poreswim.api.fitted import FittedSwimmer
from poreswim.api.measurement import Measurement
from poreswim.api.media import AnyMedium, study_entry
from poreswim.api.results import Results
from poreswim.api.running import run_plan
from poreswim.api.studies import plan_for, scratch_folder
from poreswim.api.values import Quantity
from poreswim.study.names import loosely
from poreswim.study.patterns import built_in_specs
from poreswim.study.plan import Plan
from poreswim.study.preflight import preflight
from poreswim.study.reader import overlay
from poreswim.support.errors import InputError
from poreswim.support.text import unknown, warnings_among

AnySwimmer: TypeAlias = str | Mapping[str, Any] | FittedSwimmer
"""A pattern or organism by name, a swimmer's keys as in `{"pattern": "straight", "speed": "9 um/s"}`, or a fit."""

SECTIONS = ("agent", "fluid", "simulation", "patterns", "characterisation")


def _keys_of(swimmer: AnySwimmer) -> dict[str, Any]:
    if isinstance(swimmer, FittedSwimmer):
        return swimmer.keys
    if isinstance(swimmer, str):
        return {"pattern": swimmer}
    if isinstance(swimmer, Mapping):
        return dict(swimmer)
    raise InputError(
        f"swimmer: expected a name such as 'run_and_reverse', a swimmer's keys or a fit, but found "
        f"{type(swimmer).__name__}. poreswim.compare takes several."
    )


def _name_of(swimmer: AnySwimmer) -> str:
    return "fitted" if isinstance(swimmer, FittedSwimmer) else loosely(str(_keys_of(swimmer).get("pattern", "swimmer")))


def _sections(settings: Mapping[str, Any] | None, size: Mapping[str, Any], seed: int, window: Any) -> dict[str, Any]:
    for key, value in {**size, "seed": seed}.items():
        if value is None:  # a study's default would step in, and a seed of None would not draw afresh
            raise InputError(f"{key}: expected a value, but found None. Leave it out for the default.")
    settings = {} if settings is None else settings
    if not isinstance(settings, Mapping) or not all(isinstance(each, Mapping) for each in settings.values()):
        raise InputError('settings: expected sections of a study file, as in {"fluid": {"viscosity": "2 mPa*s"}}.')
    for section in settings.keys() - set(SECTIONS):
        raise InputError(f"settings: {unknown('section', section, SECTIONS)}")
    for key in settings.get("simulation", {}).keys() & size.keys():
        raise InputError(f"settings: give {key} as an argument of its own.")
    return overlay(settings, {"simulation": size, "seed": seed, "fit": {"window": window}})


def _other_rod(plan: Plan) -> list[str]:
    """Pores are measured for the study's agent, whatever size a swimmer has of its own."""
    agent = plan.study.agent
    differs = {(case.swimmer.rod.length, case.swimmer.rod.radius) for case in plan.cases} != {
        (agent.length, agent.radius)
    }
    return [
        f"the table of media is for a cell of length {agent.length:g} um and radius {agent.radius:.3g} um, which is "
        'not this swimmer\'s size. Give that as settings={"agent": {"length": ..., "radius": ...}}.'
    ] * differs


def _simulate(
    medium: AnyMedium,
    swimmers: Mapping[str, AnySwimmer],
    parameters: Mapping[str, Any],
    replicas: int,
    sections: Mapping[str, Any],
    pores: bool,
    progress: bool,
) -> tuple[Plan, Results]:
    if "pattern" in parameters:
        raise InputError("pattern: name it as the swimmer, which is the second argument.")
    fits = {name: swimmer for name, swimmer in swimmers.items() if isinstance(swimmer, FittedSwimmer)}
    for fit in fits.values():
        sections = overlay({"patterns": fit.patterns}, sections)
    given = {key: value for key, value in parameters.items() if value is not None}  # None erases nothing
    entries = {name: {**_keys_of(swimmer), **given} for name, swimmer in swimmers.items()}
    with scratch_folder() as folder:
        plan = plan_for(study_entry(medium, folder), list(entries), replicas, {**sections, "swimmers": entries})
        doubts = [f"{name}: {doubt}" for name, fit in fits.items() for doubt in fit.warnings]
        doubts += warnings_among(preflight(plan)) + _other_rod(plan) * pores
        warn(doubts)  # before the runs, which the user may then stop
        tables = run_plan(plan, folder, pores, progress)
    results = Results(tables, doubts, "Only a study has experiments, and the tables of media need pores=True.")
    warn(results.warnings[len(doubts) :])
    return plan, results


def _effort(plan: Plan) -> str:
    (case,) = plan.cases
    size = plan.simulation_of(case.swimmer)
    words = f"{case.replicas} x {size.agents} agents for {size.duration:g} s after {size.warmup:g} s of warm-up"
    if case.medium.is_random and case.replicas > 1:
        return f"{words}, in {case.replicas} geometries"
    is_one_of_many = bool(case.medium.is_random or case.medium.files)
    scope = ["over agents"] * (case.replicas == 1) + ["for this one geometry"] * is_one_of_many
    return words + f"; the error is {' and '.join(scope)}" * bool(scope)


def measure(
    medium: AnyMedium,
    swimmer: AnySwimmer,
    *,
    agents: int = 100,
    warmup: Quantity = "30 s",
    duration: Quantity = "300 s",
    replicas: int = 3,
    seed: int = 1,
    window: "tuple[Quantity, Quantity] | None" = None,
    settings: Mapping[str, Any] | None = None,
    pores: bool = False,
    progress: bool = True,
    **parameters: Any,
) -> Measurement:
    """Simulate one swimmer in one medium, and find its effective diffusivity in µm²/s.

    The numbers and the marks of doubt are those of a study with the same settings. No file is left behind.

    Args:
        medium: `Spheres`, `Pillars`, an `Image`, or a medium's keys from a study file.
        swimmer: A pattern or organism by name, such as `"run_and_reverse"`; a swimmer's keys from a study file; or
            what `Tracks.fit` returns.
        agents: The number of swimmers in each replica. They do not feel each other.
        warmup: The simulated time before anything is recorded.
        duration: The simulated time that is recorded.
        replicas: The number of independent runs. In a random medium, each has a geometry of its own.
        seed: The same seed gives the same result.
        window: The first and the last lag that D_eff is fitted over. By default they are chosen.
        settings: Sections of a study file: `agent`, `fluid`, `patterns`, `characterisation`, or `simulation` for
            the numerics. For example `{"fluid": {"viscosity": "2 mPa*s"}}`.
        pores: Also measure the porosity and the pore radius, for `results.media`. That may take longer than the runs.
        progress: Show how far the work has come, on standard error.
        **parameters: New values for the pattern or the cell, as in `run_time="0.3 s"` or `speed="20 um/s"`.

    Raises:
        InputError: Before any run, with the message that `poreswim check` would give.

    Warns:
        PoreswimWarning: For each doubt about the medium or the value.
    """
    sections = _sections(settings, {"agents": agents, "warmup": warmup, "duration": duration}, seed, window)
    plan, results = _simulate(medium, {_name_of(swimmer): swimmer}, parameters, replicas, sections, pores, progress)
    return Measurement._of(results, _effort(plan))


def _by_name(swimmers: Sequence[AnySwimmer] | Mapping[str, AnySwimmer] | None) -> Mapping[str, AnySwimmer]:
    if isinstance(swimmers, Mapping) and "pattern" not in swimmers:
        return swimmers
    if isinstance(swimmers, str | Mapping) or not isinstance(swimmers, Iterable | None):
        raise InputError("swimmers: expected a list, or a dict by name. poreswim.measure takes a single one.")
    listed: list[AnySwimmer] = list(built_in_specs() if swimmers is None else swimmers)
    names = [_name_of(swimmer) for swimmer in listed]
    if len(set(names)) < len(names):
        twice = max(names, key=names.count)
        raise InputError(f"swimmers: '{twice}' is listed twice. Give a dict, with a name of your own for each.")
    return dict(zip(names, listed, strict=True))


def compare(
    medium: AnyMedium,
    swimmers: Sequence[AnySwimmer] | Mapping[str, AnySwimmer] | None = None,
    *,
    agents: int = 100,
    warmup: Quantity = "30 s",
    duration: Quantity = "300 s",
    replicas: int = 3,
    seed: int = 1,
    window: "tuple[Quantity, Quantity] | None" = None,
    settings: Mapping[str, Any] | None = None,
    pores: bool = False,
    progress: bool = True,
    **parameters: Any,
) -> Results:
    """Rank several swimmers in the same geometries. The other arguments, errors and warnings are those of `measure`.

    Args:
        medium: `Spheres`, `Pillars`, an `Image`, or a medium's keys from a study file.
        swimmers: A list of what `measure` takes, or a dict of such by your own names. By default, the five patterns.
        **parameters: New values for all of them, as in `speed="20 um/s"`.
    """
    sections = _sections(settings, {"agents": agents, "warmup": warmup, "duration": duration}, seed, window)
    return _simulate(medium, _by_name(swimmers), parameters, replicas, sections, pores, progress)[1]
