"""The lags over which D_eff is fitted, where the user gives none."""

import math

from poreswim.analysis.fit import WINDOW_OVER_RUN_TIME, Window, default_window
from poreswim.model.numerics import is_near_the_papers
from poreswim.model.rod import Dynamics, Fluid, Rod
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.model.settings import Simulation
from poreswim.motility.free_space import Spreading, free_spreading

END_OVER_START = 5.0
DURATION_OVER_START = 10.0  # at the least, so that each half of the run holds the whole window
PAPERS_DURATION_OVER_START = 100.0
ROOMY_DURATION_OVER_START = 25.0  # a run this long affords a window twice as late as need be
WINDOW_OVER_PERSISTENCE = 5.0
EXPLORED_STRUCTURES = 2.0  # how far a swimmer must have come at the window's start, in `Scales.structure`
_PAPERS_EARLIEST_START = default_window(0, Dynamics.of(Rod(), Fluid(), Simulation.density).rotation_time)[0]


def unhindered(run: Run, scales: Scales) -> Spreading:
    """How the swimmer would spread if the walls only turned it. They turn a long rod, and not a round cell."""
    rod = run.rod
    axes = scales.dimensions
    rate = (axes - 1) * run.dynamics.rotational_diffusivity + rod.speed / scales.pore * rod.arm / rod.length
    diffusivity, persistence = free_spreading(run.pattern, rod.speed, rate)
    relative_speed_variance = (rod.speed_spread / rod.speed) ** 2 if rod.speed else 0.0
    # `free_spreading` shares the swimming among three axes, and a chip has two.
    return Spreading(diffusivity * 3 / axes * (1 + relative_speed_variance), persistence)


def earliest_start(run: Run, scales: Scales) -> float:
    """The lag in s by which the swimmer has forgotten its momentum, its heading and its phase."""
    phases = WINDOW_OVER_RUN_TIME * run.pattern.longest_mean_duration if run.rod.speed else 0.0
    return max(phases, WINDOW_OVER_PERSISTENCE * max(unhindered(run, scales).persistence, run.dynamics.momentum_time))


def wanted_start(run: Run, scales: Scales) -> float:
    """The lag in s, from `earliest_start` on, by which the swimmer has felt the medium, by a rough guess at D_eff."""
    guess = (unhindered(run, scales).diffusivity + run.dynamics.diffusivity) * scales.porosity / 2
    exploring = (EXPLORED_STRUCTURES * scales.structure) ** 2 / (2 * scales.dimensions * guess)
    return max(earliest_start(run, scales), exploring)


def too_early(run: Run, scales: Scales, start: float = 0.0) -> str:
    """What to tell a user whose window starts too early, or before `start`: a duration whose own window would not."""
    wanted = wanted_start(run, scales)
    if math.isinf(wanted):
        return "no fit window is late enough for this swimmer, whose phases have no mean duration"
    # The start that a run of any length would be given. Beyond it, only a hundredth of the duration moves the window.
    chosen = default_window(0, run.dynamics.rotation_time)[0] if is_near_the_papers(run) else wanted
    start = max(start, wanted, chosen)
    needed = start * (PAPERS_DURATION_OVER_START if start > chosen else DURATION_OVER_START)
    start, needed = (float(f"{value:.2g}") for value in (start, 1.15 * needed))
    return f"the fit window is too early: it should start near {start:g} s, which needs a duration of {needed:g} s"


def mixing_time(run: Run, scales: Scales, mixing_length: float) -> float:
    """Return the lag in s by which a cell has sampled the streamlines across this length, so that dispersion is linear.

    That is two and a half times the decay of the slowest mode between two walls.
    """
    return mixing_length**2 / (4 * (unhindered(run, scales).diffusivity + run.dynamics.diffusivity))


def choose_window(run: Run, scales: Scales, mixing_length: float = 0.0) -> Window:
    """Return the first and the last lag of the fit, in s. In a flow it starts after the `mixing_time`, if it can."""
    start, end = _window_in_still_water(run, scales)
    mixed = min(
        float(f"{1.05 * mixing_time(run, scales, mixing_length):.2g}"), run.simulation.duration / DURATION_OVER_START
    )
    return (mixed, END_OVER_START * mixed) if mixed > start else (start, end)


def _window_in_still_water(run: Run, scales: Scales) -> Window:
    """Return the paper's window wherever that serves. Any other ends by half of the run, even if that is too early."""
    duration = run.simulation.duration
    papers = default_window(duration, run.dynamics.rotation_time)
    start = max(wanted_start(run, scales), duration / PAPERS_DURATION_OVER_START)
    passes_checks = start <= papers[0] <= duration / DURATION_OVER_START
    # A cell that rotates slowly but turns often would pay for so late a window with a larger error, and gain nothing.
    needlessly_late = papers[0] > 2 * max(start, _PAPERS_EARLIEST_START)
    if papers[1] <= duration and (is_near_the_papers(run) or (passes_checks and not needlessly_late)):
        return papers
    start = max(start, min(2 * wanted_start(run, scales), duration / ROOMY_DURATION_OVER_START))
    start = min(float(f"{1.05 * start:.2g}"), duration / DURATION_OVER_START)  # rounded up
    return start, END_OVER_START * start
