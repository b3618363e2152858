"""How far a pattern spreads where there are no walls, by renewal theory. Inertia and circling are left out."""

import math
from typing import NamedTuple

import numpy as np

from poreswim.motility.distributions import FOREVER, Duration, FixedDuration
from poreswim.motility.pattern import Pattern, Phase

_ENDLESS = FixedDuration(FOREVER)


class Spreading(NamedTuple):
    """How fast swimmers spread, and for how long they keep their course."""

    diffusivity: float  # from swimming alone, in µm²/s
    persistence: float  # the integral of the velocity's correlation, in s

    def msd(self, lag: float, dimensions: int = 3) -> float:
        """The MSD in µm² over that many axes, as if the velocity's correlation were exponential."""
        if not self.diffusivity:
            return 0.0
        return 2 * dimensions * self.diffusivity * (lag + self.persistence * math.expm1(-lag / self.persistence))


def _heading_kept(phase: Phase, duration: Duration, rate: float) -> float:
    """The mean cosine between the directions of swimming before and after a phase."""
    if phase.does.reverses:
        return -1.0
    if phase.angle is None:
        return 1 - duration.decay(rate)
    angle = phase.angle.of_angles()
    return (1 - duration.decay(rate + angle.rate())) * angle.mean_cosine()


def _course(phase: Phase, speed: float) -> tuple[Duration, dict[int, float]]:
    """How long a phase lasts, and the probability of each phase that may follow it."""
    if phase.does.reverses:
        return FixedDuration(0.0), dict(phase.following)
    duration = phase.duration.of_durations() if phase.duration else _ENDLESS
    if sensor := phase.sensor:
        time_to_fire = sensor.kind.time_to_fire(sensor.values, phase.swimming_speed(speed))
        if time_to_fire < duration.sample_mean():
            return FixedDuration(time_to_fire), dict(sensor.following)
    return duration, dict(phase.following)


def _visits(following: np.ndarray) -> np.ndarray:
    """The fraction of all visits that go to each phase in the long run, given the probabilities [from, to]."""
    steps = (following + np.eye(len(following))) / 2  # lazy, so that a cycle of phases converges too
    for _ in range(40):
        steps = steps @ steps
        steps /= steps.sum(axis=1, keepdims=True)
    return steps[0]


def free_spreading(pattern: Pattern, speed: float, rate: float) -> Spreading:
    """How a pattern spreads at `speed`, in µm/s. A rod forgets its heading by itself at `rate`: 2 D_rot, in 1/s."""
    count = len(pattern.phases)
    durations = []
    following = np.zeros((count, count))
    for index, phase in enumerate(pattern.phases):
        duration, probabilities = _course(phase, speed)
        durations.append(duration)
        if duration is _ENDLESS or not probabilities:
            probabilities = {index: 1.0}
        for other, probability in probabilities.items():
            following[index, other] = probability
    visits = _visits(following)
    swims = np.array([phase.swimming_speed(speed) for phase in pattern.phases]) / (speed or 1)  # of the agent's speed
    means = np.array([duration.sample_mean() for duration in durations])
    swimming_time = float(visits @ (swims**2 * means))
    if not speed * swimming_time:
        return Spreading(0.0, 0.0)

    # How far a rod gets along its present heading, over its speed: within one phase, and from its start on.
    within = swims * np.array([duration.decay(rate) for duration in durations]) / rate
    kept = np.array([_heading_kept(*each, rate) for each in zip(pattern.phases, durations, strict=True)])
    onwards = np.linalg.lstsq(np.eye(count) - kept[:, None] * following, within)[0]
    correlation = max(0.0, float(visits @ (swims * (swims * means - within) / rate + within * (following @ onwards))))
    return Spreading(speed**2 / 3 * correlation / float(visits @ means), correlation / swimming_time)
