"""What `measure`, `compare` and `column` share: from their arguments to a small study, and on to its tables."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from poreswim.api.doubts import warn
from poreswim.api.fitted import FittedSwimmer
from poreswim.api.media import AnyMedium, study_entry
from poreswim.api.results import Results
from poreswim.api.running import run_plan
from poreswim.api.studies import plan_for, scratch_folder
from poreswim.fields.registry import CONDITIONS
from poreswim.study.names import loosely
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


def name_of(swimmer: AnySwimmer) -> str:
    """Return the name that a swimmer has in the tables."""
    return "fitted" if isinstance(swimmer, FittedSwimmer) else loosely(str(_keys_of(swimmer).get("pattern", "swimmer")))


def sections_of(settings: Mapping[str, Any] | None, size: Mapping[str, Any], seed: int, window: Any) -> dict[str, Any]:
    """Return the sections of a study file for these arguments. `size` has the agents and the times."""
    for key, value in {**size, "seed": seed}.items():
        if value is None:  # a study's default would step in, and a seed of None would not draw afresh
            raise InputError(f"{key}: expected a value, but found None. Leave it out for the default.")
    settings = {} if settings is None else settings
    if not isinstance(settings, Mapping) or not all(isinstance(each, Mapping) for each in settings.values()):
        raise InputError('settings: expected sections of a study file, as in {"fluid": {"viscosity": "2 mPa*s"}}.')
    if strange := sorted(settings.keys() - set(SECTIONS)):
        raise InputError(f"settings: {unknown('section', strange[0], SECTIONS)}")
    if misplaced := sorted(settings.get("simulation", {}).keys() & size.keys()):
        raise InputError(f"settings: give {misplaced[0]} as an argument of its own.")
    return overlay(settings, {"simulation": size, "seed": seed, "fit": {"window": window}})


def _other_rod(plan: Plan) -> list[str]:
    """Return a warning if a swimmer has a size of its own. Pores are measured for the study's agent."""
    agent = plan.study.agent
    if all((case.swimmer.rod.length, case.swimmer.rod.radius) == (agent.length, agent.radius) for case in plan.cases):
        return []
    return [
        f"the table of media is for a cell of length {agent.length:g} um and radius {agent.radius:.3g} um, which is "
        'not this swimmer\'s size. Give that as settings={"agent": {"length": ..., "radius": ...}}.'
    ]


def simulate(
    medium: AnyMedium,
    swimmers: Mapping[str, AnySwimmer],
    parameters: Mapping[str, Any],
    replicas: int,
    sections: Mapping[str, Any],
    pores: bool,
    progress: bool,
) -> tuple[Plan, Results]:
    """Run the swimmers in the medium. `parameters` are new values for all of them, and any conditions."""
    if "pattern" in parameters:
        raise InputError("pattern: name it as the swimmer, which is the second argument.")
    fits = {name: swimmer for name, swimmer in swimmers.items() if isinstance(swimmer, FittedSwimmer)}
    for fit in fits.values():
        sections = overlay({"patterns": fit.patterns}, sections)
    given = {key: value for key, value in parameters.items() if value is not None}  # None erases nothing
    conditions = {name: given.pop(name) for name in CONDITIONS if name in given}
    entries = {name: {**_keys_of(swimmer), **given} for name, swimmer in swimmers.items()}
    with scratch_folder() as folder:
        sections = {**sections, "swimmers": entries}
        plan = plan_for(study_entry(medium, folder), list(entries), replicas, sections, conditions)
        doubts = [f"{name}: {doubt}" for name, fit in fits.items() for doubt in fit.warnings]
        doubts += warnings_among(preflight(plan))
        if pores:
            doubts += _other_rod(plan)
        warn(doubts)  # before the runs, which the user may then stop
        tables = run_plan(plan, folder, pores, progress)
    results = Results(tables, doubts, "Only a study has experiments, and the tables of media need pores=True.")
    warn(results.warnings[len(doubts) :])
    return plan, results


def effort_of(plan: Plan) -> str:
    """Return, in words, what was simulated for a plan of one case, and what its error covers."""
    (case,) = plan.cases
    size = plan.simulation_of(case.swimmer)
    words = f"{case.replicas} x {size.agents} agents for {size.duration:g} s"
    if not case.conditions.column:
        words += f" after {size.warmup:g} s of warm-up"
    if case.medium.is_random and case.replicas > 1:
        return f"{words}, in {case.replicas} geometries"
    if case.conditions.column and case.replicas == 1:
        return f"{words}; errors take two replicas or more"
    scope = ["over agents"] if case.replicas == 1 else []
    if case.medium.is_random or case.medium.files:
        scope.append("for this one geometry")
    return f"{words}; the error is {' and '.join(scope)}" if scope else words
