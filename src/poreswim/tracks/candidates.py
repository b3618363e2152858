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
from poreswim.study.patterns import built_in_pattern
from poreswim.tracks.measures import Description
from poreswim.tracks.search import Unknown, Values

# From the simplest on, with the run time that goes with a persistence time of 1.
PATTERNS = {"straight": math.inf, "run_and_reverse": 2.5, "run_reverse_flick": 2.0, "run_and_tumble": 0.8}
UNITS = {
    **{"speed": "um/s", "speed_spread": "um/s", "rotational_diffusivity": "/s", "circling": "deg/s", "noise": "um"},
    **{"run_time": "s", "tumble_time": "s", "flick_time": "s", "tumble_diffusivity": "/s"},
}
INTERVALS_PER_FRAME, COASTING, WARMUP = 10, 1 / 6, 60  # the last two in frames
_CLEARLY_CIRCLING = 5.0  # standard errors


def _persistence(seen: Description) -> float:
    """The time in which the direction's correlation falls by a factor of e."""
    times, kept = seen.method.correlation_lags * seen.method.frame_time, seen.direction.value
    share = np.minimum.accumulate(np.nan_to_num(kept / max(kept[0], 1e-3), nan=1))
    at = min(int(np.count_nonzero(share > 1 / math.e)), len(share) - 1)
    return float(times[at] / max(-math.log(max(share[at], 0.05)), 0.05))


def circling_sense(seen: Description) -> int:
    """1 for anticlockwise, -1 for clockwise, and 0 if the tracks do not clearly curve one way."""
    rate, error = seen.overall.value[1], seen.overall.track_error[1]
    return (
        int(np.sign(rate))
        if abs(rate) > _CLEARLY_CIRCLING * error and math.radians(abs(rate)) * _persistence(seen) > 0.15
        else 0
    )


def unknowns_of(pattern: str, seen: Description, noise: float, is_projected: bool) -> dict[str, Unknown]:
    frame, persistence = seen.method.frame_time, _persistence(seen)
    speed = seen.method.typical_speed * (math.sqrt(1.5) if is_projected else 1)
    speed_squared = (seen.overall.value[0] / seen.method.typical_speed) ** 2
    spread = math.sqrt(np.clip(np.nanmin(seen.speed_products.value) / speed_squared - 1, 0.005, 0.3))
    step = speed * frame
    unknowns = {
        "speed": Unknown(speed, speed / 10, speed * 3, 0.3),
        "relative_spread": Unknown(spread, 0.02, 0.65),
        "rotational_diffusivity": Unknown(
            (0.5 if pattern == "straight" else 0.12) / persistence, 0.002 / persistence, 1 / frame
        ),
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
    """Under the names of a study file. The search has two ratios instead, which depend less on the others."""
    settings = {name: value for name, value in values.items() if name in UNITS}
    settings["speed_spread"] = values["relative_spread"] * values["speed"]
    if "tumble_reach" in values:
        settings["tumble_diffusivity"] = values["tumble_reach"] / values["tumble_time"]
    if "circling" in values:
        settings["circling"] *= sense
    return {name: settings[name] for name in UNITS if name in settings}


def as_written(settings: Values) -> dict[str, Any]:
    return {name: f"{value:.3g} {UNITS[name]}" for name, value in settings.items() if name != "noise"}


def run_of(pattern: str, settings: Values, body: Rod, frame_time: float, has_walls: bool, seed: int) -> Run:
    """With numerics that are just fine enough for what a film of this frame rate can show."""
    own = {
        name: f"{settings[name]:.9g} {UNITS[name]}"
        for name in UNITS
        if "time" in name or "tumble" in name
        if name in settings
    }
    rod = replace(body, **{name: settings[name] for name in ("speed", "speed_spread", "rotational_diffusivity")})
    written, circling = built_in_pattern(pattern, rod, **own), math.radians(settings.get("circling", 0))
    phases = tuple(replace(phase, circling=circling * (phase.action == "swim")) for phase in written.phases)
    density = COASTING * frame_time / Dynamics.of(rod, Fluid(), 1.0).momentum_time
    interval = frame_time / INTERVALS_PER_FRAME
    run = Run(
        replace(written, phases=phases),
        rod,
        Fluid(),
        Simulation(1, WARMUP * frame_time, 1, interval, interval, density),
        seed,
    )
    longest = STEP_MARGIN * longest_time_step(run.fastest_rod, run.dynamics, has_walls, run.fastest_spin)[0]
    return replace(
        run, simulation=replace(run.simulation, time_step=interval / (3 * math.ceil(interval / longest / 3)))
    )
