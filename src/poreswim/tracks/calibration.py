"""Some parameters of a study's swimmer, such as those of its wall rule, fitted to all of the study's experiments."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from poreswim.errors import InputError
from poreswim.media.build import build_medium
from poreswim.run import Run
from poreswim.study.fields import about
from poreswim.study.names import look_up
from poreswim.study.plan import Plan
from poreswim.study.schema import SwimmerSpec
from poreswim.study.units import KINDS
from poreswim.tracks.experiment import calibrate
from poreswim.tracks.reading import read_experiments
from poreswim.tracks.search import Unknown, Values

RANGE = 10.0  # how far from its value in the study a parameter is looked for, as a factor
_HIGHEST = {"number": 1.0, "angle": 180.0}  # for one that starts at or below this


def calibrate_study(
    plan: Plan, swimmer: str, parameters: Sequence[str], progress: Callable[[int, int], None] = lambda *_: None
) -> tuple[pd.DataFrame, float]:
    """A table of the values with their intervals, and the rms misfit."""
    experiments, notes = plan.experiments()
    with about("--swimmer"):
        swimmer = look_up("swimmer", swimmer, {case.swimmer.name for case in plan.cases})
    cases = {
        case.medium_name: case
        for case in plan.cases
        if case.swimmer.name == swimmer and case.medium_name in experiments
    }
    if not cases or any(case.varied for case in cases.values()):
        raise InputError(
            f"{swimmer} must be swept, with nothing varied, in a medium with an experiment. {' '.join(notes)}".strip()
        )
    known, unknowns = next(iter(cases.values())).swimmer.parameters, {}
    for given in parameters:
        with about("--adjust"):
            value, kind = known[name := look_up("parameter", given, known)]
            if value <= 0:
                raise ValueError(f"give {name} a first guess above 0 in the study file.")
        highest = _HIGHEST[kind] if value <= _HIGHEST.get(kind, 0) else RANGE * value
        unknowns[name] = Unknown(value, value / RANGE, highest, 0.3 if name == "speed" else 1.0)
    spec = plan.study.swimmers.get(swimmer) or SwimmerSpec(pattern=swimmer)

    def run_in(medium: str, values: Values) -> Run:
        written = {name: f"{value:.6g} {KINDS[known[name].kind].unit}".strip() for name, value in values.items()}
        swimmers = {**plan.study.swimmers, swimmer: SwimmerSpec(**spec.model_dump(exclude={"simulation"}) | written)}
        changed = Plan(plan.study.model_copy(update={"swimmers": swimmers}))
        case = next(case for case in changed.cases if (case.swimmer.name, case.medium_name) == (swimmer, medium))
        # Every trial starts from one seed, so that two nearby ones differ little by chance.
        return replace(changed.run_of(case.medium, case.swimmer), seed=plan.study.seed)

    films = read_experiments({name: experiments[name].model_dump() for name in cases})
    media = {
        name: build_medium(case.medium.recipe_of(case.medium.geometry_of(1), plan.study.seed))
        for name, case in cases.items()
    }
    table, misfit = calibrate({name: (films[name], media[name]) for name in cases}, unknowns, run_in, progress)
    table.insert(4, "unit", [KINDS[known[name].kind].unit for name in table.parameter])
    return table, misfit
