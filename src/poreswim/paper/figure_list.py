"""Which figures a study can feed, and from what. Planning imports this, so it draws nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from poreswim.model.rod import Rod
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.model.settings import Simulation
from poreswim.paper.sweeps import LARGE_SPHERES, PORE_SIZE, RUN_TIME, pore_size_sweep
from poreswim.study.patterns import built_in_pattern
from poreswim.study.plan import Case, Plan
from poreswim.support.provenance import seed_from


class Needs(NamedTuple):
    """The files that a figure is drawn from, and which cases give it something to show."""

    files: tuple[str, ...]  # under the study's results folder
    fed_by: Callable[[Case], bool] = lambda _: True


def _in_pore_size(pattern: str | None = None, walls: bool = False) -> Callable[[Case], bool]:
    return lambda case: (
        case.sweep == PORE_SIZE and pattern in (None, case.swimmer.pattern_name) and case.medium.has_walls >= walls
    )


_DIFFUSIVITY, _MEDIA = "tables/diffusivity.csv", "tables/media.csv"
FIGURES = {
    "fig1_agent": Needs(()),
    "fig2_pore_slice": Needs(("figure_data/slice.npz",), _in_pore_size(walls=True)),
    "fig3_trajectories": Needs(("figure_data/free_trajectories.csv",)),
    "fig4_msd": Needs(("tables/msd.csv", _DIFFUSIVITY), _in_pore_size("run_and_reverse")),
    "fig5_diffusivity": Needs((_DIFFUSIVITY, _MEDIA, "tables/replicas.csv"), _in_pore_size()),
    "fig6_tumble_angles": Needs(("tables/turn_histogram.csv", _DIFFUSIVITY), _in_pore_size("run_and_tumble")),
    "fig7_tumble_suppression": Needs(("tables/turns.csv", _DIFFUSIVITY, _MEDIA), _in_pore_size("run_and_tumble")),
    "fig8_run_time": Needs((_DIFFUSIVITY,), lambda case: case.sweep == RUN_TIME and "run_time" in case.varied),
    "fig9_sphere_size": Needs(
        (_DIFFUSIVITY, _MEDIA), lambda case: case.sweep == LARGE_SPHERES and case.medium.has_walls
    ),
    # The paper has no such figure, so it is drawn unasked only for a user's own sample.
    "ranking": Needs(("tables/ranking.csv",), lambda case: case.medium.kind.IS_SAMPLE and not case.varied),
}


def example_runs(plan: Plan) -> dict[str, Run]:
    """The four biological patterns for figure 3. The study's agents and durations play no part."""
    rod, own = Rod(**plan.study.agent.model_dump()), plan.simulation
    numerics = Simulation(time_step=own.time_step, control_interval=own.control_interval, density=own.density)
    return {
        name: plan.with_numerics(
            Run(built_in_pattern(name, rod), rod, plan.fluid, numerics, seed_from(plan.study.seed, name)), Scales()
        )
        for name in ("straight", "run_and_reverse", "run_and_tumble", "run_reverse_flick")
    }


def figures_of(plan: Plan, if_asked: bool = False) -> list[str]:
    """Return the figures that the study gets unasked, or all that it can feed. Sweeps with conditions feed none."""
    stand_in = pore_size_sweep(case.sweep for case in plan.cases) if if_asked else PORE_SIZE
    plain = [case for case in plan.cases if not case.conditions]
    cases = [replace(case, sweep=PORE_SIZE) if case.sweep == stand_in else case for case in plain]
    return [stem for stem, needs in FIGURES.items() if any(needs.fed_by(case) for case in cases)]
