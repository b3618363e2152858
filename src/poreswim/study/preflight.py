"""The checks that need a look at the media themselves. They run once, before any job."""

from poreswim.model.numerics import numerical_doubts
from poreswim.model.rod import Rod
from poreswim.study.fields import about
from poreswim.study.plan import Plan
from poreswim.support.errors import InputError


def _numerical_warnings(plan: Plan) -> list[str]:
    """Each doubt once, with the first case that it concerns."""
    concerned: dict[str, list[str]] = {}
    for case in plan.cases:
        for doubt in numerical_doubts(plan.run_of(case.medium, case.swimmer), case.medium.scales):
            concerned.setdefault(doubt, []).append(f"{case.swimmer.name} in {case.medium_name}")
    return [
        f"warning: {cases[0]}{f' and {len(cases) - 1} more' * (len(cases) > 1)}: {doubt}."
        for doubt, cases in concerned.items()
    ]


def check_engine(plan: Plan, engine: str) -> None:
    """Refuse the media that `engine` cannot simulate."""
    for case in plan.cases if engine == "espresso" else ():
        if objection := case.medium.kind.espresso_objection(case.medium.recipe, case.swimmer.rod):
            key, reason = objection
            raise InputError(f"media.{case.medium_name}{'.' * bool(key)}{key}: {reason}")


def preflight(plan: Plan) -> list[str]:
    """Raises an InputError for a medium that cannot be run. Returns what the user should know."""
    check_engine(plan, plan.study.engine)
    notes = [*plan.doubts, *plan.experiments()[1]]
    for name, medium in plan.media.items():
        rods = {
            Rod(case.swimmer.rod.length, case.swimmer.rod.radius) for case in plan.cases if case.medium_name == name
        }
        if rods and medium.has_walls:
            with about(f"media.{name}"):
                recipe = medium.recipe_of(medium.geometry_of(1), plan.study.seed)
                notes += [f"{name}: {note}" for note in medium.kind.inspect(recipe, rods, plan.study.seed)]
    return notes + _numerical_warnings(plan)
