"""Random durations and angles, drawn from the stream in an agent's mind."""

import math
from typing import Any

import numpy as np

from poreswim.motility.program import DIFFUSIVE, EXPONENTIAL, GAMMA, ISOTROPIC, POWER_LAW, UNIFORM
from poreswim.support.compiled import helper


@helper
def uniform(mind: Any) -> float:
    """A number strictly between 0 and 1 (SplitMix64)."""
    mind.random += np.uint64(0x9E3779B97F4A7C15)
    bits = mind.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return ((bits >> np.uint64(12)) + 0.5) * 2.0**-52


@helper
def _standard_gamma(mind: Any, shape: float) -> float:
    """Marsaglia & Tsang's method for shape + 1, scaled back to `shape`."""
    d = shape + 2 / 3
    while True:
        normal = math.sqrt(-2 * math.log(uniform(mind))) * math.cos(2 * math.pi * uniform(mind))
        root = 1 + normal / math.sqrt(9 * d)
        v = root * root * root
        if v > 0 and math.log(uniform(mind)) < normal * normal / 2 + d * (1 - v + math.log(v)):
            return d * v * uniform(mind) ** (1 / shape)


@helper
def draw_duration(mind: Any, law: Any) -> float:
    if law.name == EXPONENTIAL:
        return -law.scale * math.log(uniform(mind))
    if law.name == GAMMA:
        return law.scale / law.shape * _standard_gamma(mind, law.shape)
    if law.name == POWER_LAW:
        return law.scale * uniform(mind) ** (-1 / (law.shape - 1))
    return law.scale


@helper
def _heat_kernel_ratio(angle: float, spread: float) -> float:
    """K(angle) / K(0), where K = Σ (2l+1) exp(−l(l+1) spread) P_l(cos angle)."""
    cosine, decay = math.cos(angle), math.exp(-2 * spread)
    previous, legendre = 1.0, cosine
    at_angle = at_zero = 1.0
    degree, weight, weight_ratio = 1, decay, decay
    while weight > 1e-17:
        at_angle += (2 * degree + 1) * weight * legendre
        at_zero += (2 * degree + 1) * weight
        previous, legendre = (
            legendre,
            ((2 * degree + 1) * cosine * legendre - degree * previous) / (degree + 1),
        )
        weight_ratio *= decay
        weight *= weight_ratio
        degree += 1
    return at_angle / at_zero


@helper
def _diffusion_angle(mind: Any, spread: float) -> float:
    """The angle covered by diffusion on a sphere with D t = `spread`, by rejection."""
    while True:
        if spread > 1:  # nearly isotropic
            angle = math.acos(2 * uniform(mind) - 1)
            acceptance = _heat_kernel_ratio(angle, spread)
        else:  # nearly diffusion in a plane, whose Rayleigh density lies above the sphere's
            tail = uniform(mind)
            angle = math.sqrt(-4 * spread * math.log(tail))
            if spread < 1e-4:  # the two differ by less than this, and the series grows long
                return angle
            if angle >= math.pi:
                continue
            acceptance = _heat_kernel_ratio(angle, spread) * math.sin(angle) / (angle * tail)
        if uniform(mind) < acceptance:
            return angle


@helper
def draw_angle(mind: Any, law: Any, duration: float) -> float:
    if law.name == DIFFUSIVE:
        return _diffusion_angle(mind, law.scale * duration)
    if law.name == UNIFORM:
        return law.shape + (law.scale - law.shape) * uniform(mind)
    if law.name == ISOTROPIC:
        return math.acos(2 * uniform(mind) - 1)
    return law.scale
