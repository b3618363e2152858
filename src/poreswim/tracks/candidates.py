"""The swimmers that a fit tries: their parameters, first guesses, and the study-file keys that they become."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from poreswim.model.numerics import STEP_MARGIN
from poreswim.model.rod import Dynamics, Fluid, Rod
from poreswim.model.run import Run
from poreswim.model.settings import Simulation
from poreswim.model.time_step import longest_time_step
from poreswim.study.fields import CELL_RANGES
from poreswim.study.patterns import built_in_pattern
from poreswim.tracks.measures import Description
from poreswim.tracks.search import Unknown, Values

# From the simplest on, with the run time that goes with a persistence time of 1.
PATTERNS = {"straight": math.inf, "run_and_reverse": 2.5, "run_reverse_flick": 2.0, "run_and_tumble": 0.8}
UNITS = {
    "speed": "um/s",
    "speed_spread": "um/s",
    "rotational_diffusivity": "/s",
    "diffusivity": "um^2/s",
    "circling": "deg/s",
    "noise": "um",
    "run_time": "s",
    "tumble_time": "s",
    "flick_time": "s",
    "tumble_diffusivity": "/s",
}
INTERVALS_PER_FRAME = 10
COASTING = 1 / 6  # frames
WARMUP = 60  # frames
_OF_THE_CELL = ("speed", "speed_spread", "rotational_diffusivity", "diffusivity")
_OF_THE_PATTERN = ("run_time", "tumble_time", "flick_time", "tumble_diffusivity")
_CLEARLY_CIRCLING = 5.0  # standard errors


def _persistence(seen: Description) -> float:
    """The time in which the direction's correlation falls by a factor of e."""
    times = seen.method.correlation_lags * seen.method.frame_time
    kept = seen.direction.value
    fraction = np.minimum.accumulate(np.nan_to_num(kept / max(kept[0], 1e-3), nan=1))
    at = min(int(np.count_nonzero(fraction > 1 / math.e)), len(fraction) - 1)
    return float(times[at] / max(-math.log(max(fraction[at], 0.05)), 0.05))


def circling_sense(seen: Description) -> int:
    """1 for anticlockwise, -1 for clockwise, and 0 if the tracks do not clearly curve one way."""
    rate = seen.overall.value[1]
    is_significant = abs(rate) > _CLEARLY_CIRCLING * seen.overall.track_error[1]
    if is_significant and math.radians(abs(rate)) * _persistence(seen) > 0.15:
        return int(np.sign(rate))
    return 0


def thermal_diffusivity(body: Rod) -> float:
    """The translational diffusivity in µm²/s of a bare body of this size, in water."""
    return Dynamics.of(body, Fluid(), 1.0).diffusivity


def unknowns_of(
    pattern: str, seen: Description, noise: float, is_projected: bool, body: Rod | None = None
) -> dict[str, Unknown]:
    """What is fitted for a pattern, with first guesses and ranges. `is_projected` is for 2D tracks of 3D motion."""
    frame = seen.method.frame_time
    persistence = _persistence(seen)
    speed = seen.method.typical_speed * (math.sqrt(1.5) if is_projected else 1)
    speed_squared = (seen.overall.value[0] / seen.method.typical_speed) ** 2
    spread = math.sqrt(np.clip(np.nanmin(seen.speed_products.value) / speed_squared - 1, 0.005, 0.3))
    step = speed * frame
    thermal = thermal_diffusivity(body or Rod())
    _, lowest, highest = CELL_RANGES["diffusivity"]
    unknowns = {
        "speed": Unknown(speed, speed / 10, speed * 3, 0.3),
        "relative_spread": Unknown(spread, 0.02, 0.65),
        "rotational_diffusivity": Unknown(
            (0.5 if pattern == "straight" else 0.12) / persistence, 0.002 / persistence, 1 / frame
        ),
        "diffusivity": Unknown(thermal, max(thermal / 30, lowest), min(max(30 * thermal, speed * step), highest)),
        "noise": Unknown(max(noise, 0.03 * step), 0.003 * step, 3 * step),
    }
    if pattern != "straight":
        unknowns["run_time"] = Unknown(PATTERNS[pattern] * persistence, frame, 200 * persistence)
    if pattern == "run_reverse_flick":
        unknowns["flick_time"] = Unknown(1.5 * frame, 0.4 * frame, 10 * frame)
    if pattern == "run_and_tumble":
        unknowns |= {"tumble_time": Unknown(2 * frame, 0.4 * frame, 20 * frame), "tumble_reach": Unknown(0.6, 0.1, 5)}
    if circling_sense(seen):
        rate = abs(seen.overall.value[1])
        unknowns["circling"] = Unknown(rate, rate / 10, 5 * rate, 0.5)
    return unknowns


def settings_of(values: Values, sense: int) -> Values:
    """The values by their names in a study. The search has two ratios instead, which depend less on the others."""
    settings = {name: value for name, value in values.items() if name in UNITS}
    settings["speed_spread"] = values["relative_spread"] * values["speed"]
    if "tumble_reach" in values:
        settings["tumble_diffusivity"] = values["tumble_reach"] / values["tumble_time"]
    if "circling" in values:
        settings["circling"] *= sense
    return {name: settings[name] for name in UNITS if name in settings}


def as_written(settings: Values) -> dict[str, Any]:
    """The swimmer's keys in a study file, with their units."""
    return {name: f"{value:.3g} {UNITS[name]}" for name, value in settings.items() if name != "noise"}


def run_of(pattern: str, settings: Values, body: Rod, frame_time: float, has_walls: bool, seed: int) -> Run:
    """A candidate's run, with numerics that are just fine enough for what a film of this frame rate can show."""
    rod = replace(body, **{name: settings[name] for name in _OF_THE_CELL if name in settings})
    own = {name: f"{settings[name]:.9g} {UNITS[name]}" for name in _OF_THE_PATTERN if name in settings}
    written = built_in_pattern(pattern, rod, **own)
    circling = math.radians(settings.get("circling", 0))
    phases = tuple(replace(phase, circling=circling) if phase.action == "swim" else phase for phase in written.phases)
    interval = frame_time / INTERVALS_PER_FRAME
    simulation = Simulation(
        agents=1,
        warmup=WARMUP * frame_time,
        duration=1,
        time_step=interval,
        control_interval=interval,
        density=COASTING * frame_time / Dynamics.of(rod, Fluid(), 1.0).momentum_time,
    )
    run = Run(replace(written, phases=phases), rod, Fluid(), simulation, seed)
    longest = STEP_MARGIN * longest_time_step(run.fastest_rod, run.dynamics, has_walls, run.fastest_spin)[0]
    steps = 3 * math.ceil(interval / longest / 3)
    return replace(run, simulation=replace(simulation, time_step=interval / steps))
