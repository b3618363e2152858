"""The checks that need a look at the media themselves. They run once, before any job."""

from functools import cache

from poreswim.fields.environment import Environment
from poreswim.media.base import Medium
from poreswim.model.numerics import numerical_doubts
from poreswim.model.rod import Rod
from poreswim.study.fields import about
from poreswim.study.geometries import PlannedMedium
from poreswim.study.plan import Case, Plan
from poreswim.support.errors import InputError


def _numerical_warnings(plan: Plan) -> list[str]:
    """Each doubt once, with the first case that it concerns."""
    concerned: dict[str, list[str]] = {}
    for case in plan.cases:
        run = case.conditions.hurried(plan.run_of(case.medium, case.swimmer))
        for doubt in numerical_doubts(run, case.medium.scales):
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
        if case.conditions:
            with about(f"sweep '{case.sweep}' in {case.medium_name}"):
                case.conditions.check(case.medium.scales, engine)


def _check_columns(plan: Plan, medium: PlannedMedium) -> None:
    """Refuse a column in this medium that has no pore at its inlet, or that its cells cannot cross."""
    cases: dict[tuple[str, Rod], Case] = {}  # one for each direction and cell
    for case in plan.cases:
        if case.medium is medium and case.conditions.column:
            rod = case.conditions.hurried(plan.run_of(medium, case.swimmer)).fastest_rod
            cases.setdefault((case.conditions.column.along, rod), case)

    @cache
    def built(geometry: str) -> Medium:
        return medium.kind.build(medium.recipe_of(geometry, plan.study.seed))

    for (_, rod), case in cases.items():
        # Among random geometries, one that is blocked is part of the answer.
        for geometry in dict.fromkeys(medium.geometry_of(replica + 1) for replica in range(case.replicas)):
            try:
                Environment(built(geometry), case.conditions).check_column(rod, plan.fluid)
                break
            except InputError as cause:
                refusal = f"sweep '{case.sweep}' in {case.medium_name}: {cause}"
        else:
            raise InputError(refusal)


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
            _check_columns(plan, medium)
    return notes + _numerical_warnings(plan)
