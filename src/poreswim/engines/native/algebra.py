"""Vector algebra, the wall's force law and the thermal noise, on lanes."""

import math

import numpy as np

from poreswim.compiled import inlined
from poreswim.engines.native.lanes import Lanes, components, load, maximum, store, to_float, vector
from poreswim.engines.native.table import RANDOM

NOISE_BITS = 5
_MASK = 2**NOISE_BITS - 1
NOISE_SPREAD = math.sqrt((4**NOISE_BITS - 1) / 12)  # the standard deviation of `_noise_component`


@inlined
def dot(a: Lanes, b: Lanes) -> Lanes:
    x, y, z = components(a * b)
    return x + y + z


@inlined
def cross(a: Lanes, b: Lanes) -> Lanes:
    ax, ay, az = components(a)
    bx, by, bz = components(b)
    return vector(ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx)


@inlined
def wca_force(closeness: Lanes) -> Lanes:
    """The wall's force in units of 12 kT / bead radius, for closeness = bead radius / gap."""
    z = maximum(closeness, 1)  # exactly no force beyond the cut-off
    cube = z * z * z
    sixth = cube * cube
    seventh = sixth * z
    return seventh * sixth - seventh


@inlined
def _rotate_left(word: Lanes, bits: int) -> Lanes:
    return (word << bits) | (word >> (32 - bits))


@inlined
def _next_random_word(words: np.ndarray, block: int) -> Lanes:
    """xoshiro128++ (Blackman & Vigna), with a state of its own in each lane."""
    a, b = load(words, block, RANDOM), load(words, block, RANDOM + 1)
    c, d = load(words, block, RANDOM + 2) ^ a, load(words, block, RANDOM + 3)
    result = _rotate_left(a + d, 7) + a
    d ^= b
    store(words, block, RANDOM, a ^ d)
    store(words, block, RANDOM + 1, b ^ c)
    store(words, block, RANDOM + 2, c ^ (b << 9))
    store(words, block, RANDOM + 3, _rotate_left(d, 11))
    return result


@inlined
def _noise_component(word: Lanes, index: int) -> Lanes:
    return to_float((word >> (index * NOISE_BITS)) & _MASK) - _MASK / 2


@inlined
def thermal_noise(words: np.ndarray, block: int) -> tuple[Lanes, Lanes]:
    """Two 3-vectors of uniform noise with mean zero, cut from one random word.

    Only mean and variance matter, because friction sums the kicks of many steps. ESPResSo's are uniform too.
    """
    word = _next_random_word(words, block)
    return (
        vector(_noise_component(word, 0), _noise_component(word, 1), _noise_component(word, 2)),
        vector(_noise_component(word, 3), _noise_component(word, 4), _noise_component(word, 5)),
    )
