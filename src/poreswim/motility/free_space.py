"""How far a pattern spreads where there are no walls, by renewal theory. Inertia and circling are left out."""

import math
from typing import NamedTuple

import numpy as np

from poreswim.motility.pattern import Law, Pattern, Phase

_QUANTILES = (np.arange(400) + 0.5) / 400
_ENDLESS = Law("fixed", 1e12)  # s


class Spreading(NamedTuple):
    diffusivity: float  # from swimming alone, in µm²/s
    persistence: float  # the integral of the velocity's correlation, in s

    def msd(self, lag: float, dimensions: int = 3) -> float:
        """The MSD in µm² over that many axes, as if the velocity's correlation were exponential."""
        if not self.diffusivity:
            return 0.0
        return 2 * dimensions * self.diffusivity * (lag + self.persistence * math.expm1(-lag / self.persistence))


def _lost(duration: Law, rate: float) -> float:
    """1 − ⟨exp(−rate × t)⟩ over the durations t."""
    if duration.name == "power_law":
        return float(-np.expm1(-rate * _power_law_durations(duration)).mean())
    shape = {"exponential": 1.0, "gamma": duration.shape}.get(duration.name)
    return -math.expm1(-shape * math.log1p(rate * duration.scale / shape) if shape else -rate * duration.scale)


def _power_law_durations(duration: Law) -> np.ndarray:
    return np.minimum(duration.scale * _QUANTILES ** (-1 / (duration.shape - 1)), _ENDLESS.scale)


def _mean(duration: Law) -> float:
    return float(_power_law_durations(duration).mean()) if duration.name == "power_law" else duration.scale


def _heading_kept(phase: Phase, duration: Law, rate: float) -> float:
    """The mean cosine between the directions of swimming before and after a phase."""
    angle, kept = phase.angle, 1 - _lost(duration, rate)
    if phase.action == "reverse":
        return -1.0
    if angle is None:
        return kept
    if angle.name == "diffusive":
        return 1 - _lost(duration, rate + 2 * angle.scale)
    if angle.name == "uniform":
        return kept * float(np.cos(angle.shape + (angle.scale - angle.shape) * _QUANTILES).mean())
    return 0.0 if angle.name == "isotropic" else kept * math.cos(angle.scale)


def _speed_in(phase: Phase, speed: float) -> float:
    return (speed if phase.speed is None else phase.speed) * (phase.action == "swim")


def _course(phase: Phase, speed: float) -> tuple[Law, dict[int, float]]:
    """How long a phase lasts and what follows it. A sensor fires at once, or never: nothing is in the way."""
    own, sensor = phase.duration or _ENDLESS, phase.sensor
    if sensor and sensor.name != "contact" and sensor.memory < _mean(own):
        sensed = _speed_in(phase, speed) * (sensor.memory if sensor.name == "displacement" else 1)
        if sensed < sensor.below or sensor.name == "free":
            return Law("fixed", sensor.memory), dict(sensor.following)
    return Law("fixed", 0.0) if phase.action == "reverse" else own, dict(phase.following)


def free_spreading(pattern: Pattern, speed: float, rate: float) -> Spreading:
    """`rate` is that at which a rod forgets its heading by itself: 2 D_rot, in 1/s."""
    count = len(pattern.phases)
    durations, following = [], np.zeros((count, count))
    for index, phase in enumerate(pattern.phases):
        duration, chances = _course(phase, speed)
        durations.append(duration)
        for other, chance in (chances if duration is not _ENDLESS and chances else {index: 1.0}).items():
            following[index, other] = chance
    visits = ((following + np.eye(count)) / 2).copy()  # lazy, so that a cycle of phases converges too
    for _ in range(40):
        visits = visits @ visits
        visits /= visits.sum(axis=1, keepdims=True)
    swims = np.array([_speed_in(phase, speed) for phase in pattern.phases]) / (speed or 1)  # of the agent's speed
    means = np.array([_mean(duration) for duration in durations])
    swimming_time = float(visits[0] @ (swims**2 * means))
    if not speed * swimming_time:
        return Spreading(0.0, 0.0)

    # How far a rod gets along its present heading, over its speed: within one phase, and from its start on.
    within = swims * np.array([_lost(duration, rate) for duration in durations]) / rate
    kept = np.array([_heading_kept(*each, rate) for each in zip(pattern.phases, durations, strict=True)])
    onwards = np.linalg.lstsq(np.eye(count) - kept[:, None] * following, within)[0]
    correlation = max(
        0.0, float(visits[0] @ (swims * (swims * means - within) / rate + within * (following @ onwards)))
    )
    return Spreading(speed**2 / 3 * correlation / float(visits[0] @ means), correlation / swimming_time)
