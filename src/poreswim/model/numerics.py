"""The mass, time step and control interval that suit a swimmer in a medium. docs/numerics.md gives the reasons."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from poreswim.model.rod import Dynamics, Fluid, Rod
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.model.settings import Simulation
from poreswim.model.time_step import longest_time_step

NUMERICS = ("density", "time_step", "control_interval")
# The time in which momentum decays, over the shortest time that matters. The paper's is 0.125.
TOLERATED_INERTIA, CHOSEN_INERTIA = 0.13, 0.04
# The share of the free MSD that inertia takes away.
TOLERATED_MSD_LOSS, CHOSEN_MSD_LOSS = 0.05, 0.04
INTERVALS_IN_SHORTEST_TIME, FEWEST_INTERVALS_IN_A_PHASE = 10, 4
STEP_MARGIN = 0.75  # of the longest step that is accepted
NEAR_THE_PAPERS = 0.02  # the relative difference within which a cell counts as the paper's
_FEWEST_INTERVALS = 100
_ROUNDING = 1 + 1e-9


def _pattern_times(run: Run) -> Iterator[tuple[float, str]]:
    for phase in run.pattern.phases:
        if phase.duration:
            yield phase.duration.scale, phase.does.noun
        if phase.sensor and phase.sensor.memory:
            yield phase.sensor.memory, "its memory"


def shortest_time(run: Run, scales: Scales) -> tuple[float, str]:
    """The shortest time in s that matters to the swimmer's spreading, and what takes that long."""
    rod = replace(run, rod=replace(run.rod, speed_spread=0.0)).fastest_rod  # the average cell, in its fastest phase
    dynamics = run.dynamics

    def crossing(length: float) -> float:
        return min(length / rod.speed if rod.speed else math.inf, length**2 / (2 * dynamics.diffusivity))

    return min(
        (crossing(rod.length), "crossing its own length"),
        (crossing(max(min(scales.pore, scales.depth), 2 * rod.radius)), "crossing a pore"),
        (dynamics.rotation_time, "forgetting its heading"),
        *_pattern_times(run),
    )


def msd_lost_to_inertia(run: Run, lag: float) -> float:
    """The fraction of a free, straight swimmer's MSD at `lag` that inertia takes away.

    Inertia smooths the thermal jitter, not the swimming. At these short lags the fraction is the same in the plane
    of a deep chip, and smaller in a shallow one, where all of the swimming lies in the plane. So it bounds a chip's.
    """
    dynamics = run.dynamics
    coasting = dynamics.mass / dynamics.friction
    swum = run.rod.speed**2 * lag * min(lag, 2 * dynamics.rotation_time)
    return -coasting * math.expm1(-lag / coasting) / (lag + swum / (6 * dynamics.diffusivity))


def is_the_papers(run: Run) -> bool:
    """Whether the rod, its speed and the fluid are exactly the paper's. Then no pore size changes the numerics."""
    return run.rod == Rod() and run.fluid == Fluid() and all(phase.speed is None for phase in run.pattern.phases)


def is_near_the_papers(run: Run) -> bool:
    """Whether the rod, its speeds and the fluid are the paper's but for rounding, as with a radius of 0.33 µm."""
    rod = run.rod
    bare_body = Dynamics.of(Rod(rod.length, rod.radius), run.fluid, run.simulation.density)
    pairs = [
        (rod.length, Rod.length),
        (rod.radius, Rod.radius),
        (rod.speed, Rod.speed),
        (rod.fastest_pace, 1.0),
        (rod.wall_speed, Rod.wall_speed),
        (run.fluid.temperature, Fluid.temperature),
        (run.fluid.viscosity, Fluid.viscosity),
        (run.dynamics.diffusivity, bare_body.diffusivity),
        (run.dynamics.rotational_diffusivity, bare_body.rotational_diffusivity),
        *((phase.speed, Rod.speed) for phase in run.pattern.phases if phase.speed is not None),
    ]
    return all(math.isclose(own, papers, rel_tol=NEAR_THE_PAPERS) for own, papers in pairs)


def _round_down(value: float, digits: Iterable[int] = range(1, 10)) -> float:
    """`value` rounded down to one of `digits` times a power of ten."""
    power = math.floor(math.log10(value * _ROUNDING))
    return max(each for digit in digits if (each := float(f"{digit}e{power}")) <= value * _ROUNDING**2)


def _with(run: Run, **numerics: float) -> Run:
    return replace(run, simulation=replace(run.simulation, **numerics))  # type: ignore[arg-type]


def _longest_step(run: Run, walls: bool) -> float:
    return longest_time_step(run.fastest_rod, run.dynamics, walls, run.fastest_spin)[0]


def _step_serves(run: Run, walls: bool) -> bool:
    return run.simulation.divides_interval and run.simulation.time_step <= _longest_step(run, walls)


def _rounds_coarsely(run: Run) -> tuple[float, str] | None:
    """The phase or memory that is only a few control intervals long, if there is one."""
    quickest = min(_pattern_times(run), default=None)
    if quickest and quickest[0] < FEWEST_INTERVALS_IN_A_PHASE * run.simulation.control_interval:
        return quickest
    return None


def _gives_mass_or_step(given: Collection[str]) -> bool:
    return "density" in given or "time_step" in given


def _mass_and_interval_serve(run: Run, scales: Scales, given: Collection[str]) -> bool:
    shortest = shortest_time(run, scales)[0]
    is_light = run.dynamics.momentum_time <= TOLERATED_INERTIA * shortest
    if _gives_mass_or_step(given):  # then only a fault is a reason to depart from the paper's others
        return (is_light or "density" in given) and not _rounds_coarsely(run)
    return (
        is_light
        and msd_lost_to_inertia(run, shortest) <= TOLERATED_MSD_LOSS
        and run.simulation.control_interval * INTERVALS_IN_SHORTEST_TIME <= shortest * _ROUNDING
    )


def _keeps_papers(run: Run, scales: Scales, given: Collection[str]) -> bool:
    """Whether the paper's mass and interval are kept. `run` has the paper's numerics, but for those `given`."""
    if is_the_papers(run):  # so that its published results can be reproduced; `numerical_doubts` names any fault
        return True

    def serve(candidate: Run) -> bool:
        if _gives_mass_or_step(given) and not _step_serves(candidate, scales.has_walls):
            return False  # otherwise the step alone is refined, as for the paper's rod
        return _mass_and_interval_serve(candidate, scales, given)

    # Where the paper's own rod keeps them in spite of a fault, so does a cell that differs from it only by rounding.
    return serve(run) or (is_near_the_papers(run) and not serve(replace(run, rod=Rod(), fluid=Fluid())))


def _chosen_interval(run: Run, scales: Scales) -> float:
    shortest = min(shortest_time(run, scales)[0], run.simulation.duration / _FEWEST_INTERVALS)
    return _round_down(shortest / INTERVALS_IN_SHORTEST_TIME, (1, 2, 5))


def _chosen_density(run: Run, scales: Scales) -> float:
    per_density = Dynamics.of(run.rod, run.fluid, 1.0).momentum_time
    density = _round_down(CHOSEN_INERTIA * shortest_time(run, scales)[0] / per_density)
    while msd_lost_to_inertia(_with(run, density=density), run.simulation.control_interval) > CHOSEN_MSD_LOSS:
        density = _round_down(0.9 * density)
    return density


def _lightest_for_the_step(run: Run, walls: bool) -> Run:
    """`run` with the least mass, up to the paper's, that the step which the user gave can follow."""
    density = run.simulation.density
    while density < Simulation.density and not _step_serves(_with(run, density=density), walls):
        density = _round_down(2 * density)
    heavier = _with(run, density=density)
    return heavier if _step_serves(heavier, walls) else _with(run, density=Simulation.density)


def choose_numerics(run: Run, scales: Scales, given: Collection[str] = ()) -> Run:
    """`run`, with those of the `NUMERICS` chosen that are not among `given`."""
    run = _with_papers(run, given)
    return _complete(run, scales, given, _keeps_papers(run, scales, given))


def earlier_choices(run: Run, scales: Scales, given: Collection[str] = ()) -> list[Run]:
    """`run` with the numerics that earlier releases chose, where those differ from today's.

    They passed the same checks, so a run that was stored with them need not be made again. The seed stays.
    """
    run = _with_papers(run, given)
    all_three_serve = _mass_and_interval_serve(run, scales, given) and _step_serves(run, scales.has_walls)
    earlier = _complete(run, scales, given, keeps_papers=is_the_papers(run) or all_three_serve)
    return [] if earlier == choose_numerics(run, scales, given) else [earlier]


def _with_papers(run: Run, given: Collection[str]) -> Run:
    return _with(run, **{name: getattr(Simulation, name) for name in NUMERICS if name not in given})


def _complete(run: Run, scales: Scales, given: Collection[str], keeps_papers: bool) -> Run:
    """`run` with the interval, the mass and the step chosen in that order, since each limits the next."""
    if "control_interval" not in given:
        interval = run.simulation.control_interval if keeps_papers else _chosen_interval(run, scales)
        run = _with(run, control_interval=interval)
        if "time_step" in given and not run.simulation.divides_interval:
            run = _with(run, control_interval=run.simulation.time_step * run.simulation.steps_per_interval)
    if "density" not in given and not keeps_papers:
        run = _with(run, density=_chosen_density(run, scales))
        if "time_step" in given:
            run = _lightest_for_the_step(run, scales.has_walls)
    if "time_step" not in given and not (keeps_papers and _step_serves(run, scales.has_walls)):
        interval = run.simulation.control_interval
        steps = math.ceil(interval / (STEP_MARGIN * _longest_step(run, scales.has_walls)))
        run = _with(run, time_step=float(f"{interval / steps:.12g}"))
    return run


def numerical_doubts(run: Run, scales: Scales) -> list[str]:
    """A warning for each way in which the numerics, and not the swimmer, shape a result."""
    doubts = []
    shortest, event = shortest_time(run, scales)
    coasting = run.dynamics.momentum_time
    if coasting > TOLERATED_INERTIA * shortest:
        doubts.append(
            f"inertia matters: the rod coasts for {coasting:.2g} s, and {event} takes {shortest:.2g} s; "
            f"simulation.density: {_chosen_density(run, scales):g} kg/m^3 would remove it"
        )
    if phase := _rounds_coarsely(run):
        interval = run.simulation.control_interval
        doubts.append(f"the control interval of {interval:g} s rounds {phase[1]} of {phase[0]:.2g} s coarsely")
    spacing = run.rod.arm / 2
    if math.isfinite(scales.pore) and spacing > max(2 * run.rod.radius, scales.grain / 2):
        doubts.append(f"so slender a rod has {spacing:.2g} um between its beads, and walls can slip between them")
    return doubts
