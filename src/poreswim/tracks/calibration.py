"""Some parameters of a study's swimmer, such as those of its wall rule, fitted to all of the study's experiments."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from poreswim.media.build import build_medium
from poreswim.model.run import Run
from poreswim.study.fields import about
from poreswim.study.names import look_up
from poreswim.study.plan import Plan
from poreswim.study.schema import SwimmerSpec
from poreswim.study.units import KINDS
from poreswim.support.errors import InputError
from poreswim.tracks.biases import find_biases
from poreswim.tracks.experiment import calibrate
from poreswim.tracks.measures import Method
from poreswim.tracks.reading import read_experiments
from poreswim.tracks.search import Unknown, Values

RANGE = 10.0  # how far from its value in the study a parameter is looked for, as a factor
_HALVINGS = 20
log = logging.getLogger("poreswim")


def _changed(plan: Plan, swimmer: str, values: Values) -> Plan:
    known = next(case for case in plan.cases if case.swimmer.name == swimmer).swimmer.parameters
    written = {name: f"{value:.6g} {KINDS[known[name].kind].unit}".strip() for name, value in values.items()}
    spec = plan.study.swimmers.get(swimmer) or SwimmerSpec(pattern=swimmer)
    changed = spec.model_copy(update=written)
    return Plan(plan.study.model_copy(update={"swimmers": {**plan.study.swimmers, swimmer: changed}}))


def furthest_allowed(plan: Plan, swimmer: str, parameter: str, guess: float, end: float) -> float:
    """Return the last value that a study may have on the way from `guess` to `end`. A probability stops at 1."""
    tried = end
    for _ in range(_HALVINGS):
        try:
            _changed(plan, swimmer, {parameter: tried})
        except InputError:
            end = tried
        else:
            guess = tried
        if guess == end:
            break
        tried = math.copysign(math.sqrt(guess * end), guess)
    return guess


def calibrate_study(
    plan: Plan,
    swimmer: str,
    parameters: Sequence[str],
    progress: Callable[[int, int], None] = lambda *_: None,
    tell: Callable[[str], None] = log.warning,
) -> tuple[pd.DataFrame, float]:
    """Return a table of the values with their intervals, and the rms misfit. `tell` gets the notes on the tracks."""
    experiments, notes = plan.experiments()
    with about("--swimmer"):
        swimmer = look_up("swimmer", swimmer, {case.swimmer.name for case in plan.cases})
    cases = {
        case.medium_name: case
        for case in plan.cases
        if case.swimmer.name == swimmer and case.medium_name in experiments and not case.conditions
    }
    if not cases or any(case.varied for case in cases.values()):
        raise InputError(
            f"{swimmer} must be swept, with nothing varied and no field or column, in a medium with an experiment. "
            f"{' '.join(notes)}".strip()
        )
    known = next(iter(cases.values())).swimmer.parameters
    unknowns = {}
    signs = {}  # the search is for magnitudes, and a parameter such as `circling` keeps the sign of its guess
    for given in parameters:
        with about("--adjust"):
            name = look_up("parameter", given, known)
            guess = known[name].value
            if not guess:
                raise ValueError(f"give {name} a first guess other than 0 in the study file.")
        low, high = (abs(furthest_allowed(plan, swimmer, name, guess, end)) for end in (guess / RANGE, guess * RANGE))
        unknowns[name] = Unknown(abs(guess), low, high, 0.3 if name == "speed" else 1.0)
        signs[name] = math.copysign(1, guess)

    def run_in(medium: str, values: Values) -> Run:
        changed = _changed(plan, swimmer, {name: signs[name] * value for name, value in values.items()})
        case = next(case for case in changed.cases if (case.swimmer.name, case.medium_name) == (swimmer, medium))
        # Every trial starts from one seed, so that two nearby ones differ little by chance.
        return replace(changed.run_of(case.medium, case.swimmer), seed=plan.study.seed)

    films = read_experiments({name: experiments[name].model_dump() for name in cases})
    for name, own in films.items():
        biases = find_biases(own, Method.of(own))
        for line in [*biases.removals(), *biases.warnings(allowed_for=["idle", "noise", "drift"])]:
            tell(f"the experiment in {name}: {line}")
    media = {
        name: [build_medium(case.medium.recipe_of(each, plan.study.seed)) for each in case.filmed_geometries]
        for name, case in cases.items()
    }
    table, misfit = calibrate({name: (films[name], media[name]) for name in cases}, unknowns, run_in, progress)
    negative = table.parameter.map(signs) < 0
    table.loc[negative, ["value", "low", "high"]] = -table.loc[negative, ["value", "high", "low"]].to_numpy()
    table.insert(4, "unit", [KINDS[known[name].kind].unit for name in table.parameter])
    return table, misfit
