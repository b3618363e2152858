"""The WCA force of a wall, in forms that are quick to evaluate. Each is fitted to the exact force.

A bacterium presses only into a thin shell. There the force is very nearly a polynomial made by squaring and adding four
times over, which needs no division. A large or fast cell presses deeper, where only a rational function rises steeply
enough. Either way, the error is as if the wall had moved by a thousandth of a bead's radius, or by up to a hundredth
where a hard collision meets an obstacle no larger than a bead.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poreswim.engines.native.lanes import Lanes, maximum, minimum
from poreswim.support.compiled import inlined

# Gaps are in bead radii.
_SHELL_GAP = 0.7  # the polynomial is fitted down to here, where the energy is 56 kT
_POLYNOMIAL_GAP = 0.64  # and serves if even a rare collision stays above this
_NODES = 0.5 + 0.5 * np.cos(np.pi * (np.arange(64) + 0.5) / 64)  # Chebyshev's, which even out the error


class WallLaw(NamedTuple):
    """The coefficients of a wall's force.

    A plane's force is strength × repulsion(scale × gap − start).
    A sphere's is strength × s × repulsion(s² − start), where s is scale × the distance from its centre.
    """

    scale: float
    start: float
    strength: float
    edge: float  # the argument at the cut-off
    addends: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)  # of the polynomial
    shift: float | None = None  # of the rational function, if that is the form


@inlined
def _either_form(law: WallLaw, shift: float | None, argument: Lanes) -> Lanes:
    """The rational function or the polynomial. numba drops the first if the argument `shift` is None."""
    if shift is not None:
        y = 1 / argument + shift
        cube = y * y * y
        sixth = cube * cube
        return sixth * maximum(sixth - 1, 0)
    x = minimum(argument, law.edge)
    x = x * x + law.addends[0]
    x = x * x + law.addends[1]
    x = x * x + law.addends[2]
    return x * x + law.addends[3]


@inlined
def repulsion(law: WallLaw, argument: Lanes) -> Lanes:
    """The shape of the force, which is exactly 0 beyond the cut-off. `WallLaw` gives its argument and factor."""
    return _either_form(law, law.shift, argument)


def _fitted(shape: Callable[[np.ndarray], np.ndarray], exact: np.ndarray, guess: list[float]) -> np.ndarray:
    """The positive parameters for which `shape` is most nearly proportional to `exact`.

    By Gauss-Newton steps: importing scipy.optimize would add half a second to every job.
    """

    def errors(logarithms: np.ndarray) -> np.ndarray:
        ratios = np.log(shape(np.exp(logarithms)) / exact)
        return ratios - ratios.mean()

    logarithms = np.log(guess)
    nudges = 1e-6 * np.eye(len(guess))
    for _ in range(30):
        jacobian = np.array([(errors(logarithms + nudge) - errors(logarithms)) / 1e-6 for nudge in nudges])
        logarithms -= np.linalg.lstsq(jacobian.T, errors(logarithms))[0].clip(-0.2, 0.2)
    # Rounded, so that the last digits of one machine's linear algebra do not reach the trajectory.
    return np.exp(logarithms.round(5))


def _strength(shape: np.ndarray, exact: np.ndarray) -> float:
    return float(np.exp(np.log(exact / shape).mean()))


def _half_precise(number: float) -> float:
    """`number` rounded to 12 bits. Its square is exact in float32, so the force is exactly 0 beyond the cut-off."""
    mantissa, exponent = math.frexp(number)
    return math.ldexp(round(mantissa * 2**12), exponent - 12)


def _polynomial(depths: np.ndarray, exact: np.ndarray, curvature: float) -> WallLaw:
    """The polynomial law for which strength × repulsion(edge − scale × depth) is the exact value."""
    last = 0.03 + 0.07 * curvature**2  # the other bends make up for any value near this, so the fit cannot find it

    def bent(bends: np.ndarray) -> np.ndarray:
        values = depths
        for bend in (*bends, last):
            values = values * (1 + bend * values)
        return values

    bends = [*_fitted(bent, exact, [4.0, 5.5, 1.0]), last]
    at_cutoff = [1.0]  # what each squaring starts from there
    for stage in (2, 1, 0):
        at_cutoff.insert(0, _half_precise(math.sqrt(at_cutoff[0] * bends[stage + 1] / (2 * bends[stage]))))
    a, b, c, d = (after - before**2 for before, after in zip(at_cutoff, [*at_cutoff[1:], 0], strict=True))
    scale = float(2 * bends[0] * at_cutoff[0])
    values = ((((at_cutoff[0] + scale * depths) ** 2 + a) ** 2 + b) ** 2 + c) ** 2 + d
    return WallLaw(scale, 0.0, _strength(values, exact), -at_cutoff[0], (a, b, c, d))


def _rational(depths: np.ndarray, exact: np.ndarray, curvature: float) -> WallLaw:
    """The rational law that fits the same values. Its pole lies near the wall."""

    def values(slope_and_pole: np.ndarray) -> np.ndarray:
        sixth = (1 + slope_and_pole[0] * depths / (1 - depths / slope_and_pole[1])) ** 6
        return sixth * (sixth - 1)

    found = _fitted(values, exact, [1.0, 1 - curvature / 2])
    slope, pole = found.tolist()
    edge = 1 / (slope * pole)
    return WallLaw(edge / pole, 0.0, _strength(values(found), exact), edge, shift=1 - slope * pole)


def _form(deepest_gap: float) -> tuple[Callable[[np.ndarray, np.ndarray, float], WallLaw], np.ndarray, np.ndarray]:
    """How to fit, the gaps to fit at, and the force there, in kT per bead radius."""
    fit, least = (_polynomial, _SHELL_GAP) if deepest_gap > _POLYNOMIAL_GAP else (_rational, 0.9 * deepest_gap)
    gaps = least + (1 - least) * _NODES
    return fit, gaps, 12 * (gaps**-13 - gaps**-7)


def fit_plane_law(bead_radius: float, deepest_gap: float) -> WallLaw:
    """The law of the force as a function of the gap, down to `deepest_gap` bead radii."""
    fit, gaps, force = _form(deepest_gap)
    law = fit(1 - gaps, force / bead_radius, 0)
    return law._replace(scale=law.scale / bead_radius, start=law.scale - law.edge)


def fit_sphere_law(radius: float, bead_radius: float, deepest_gap: float) -> WallLaw:
    """The law of the force as a function of the squared distance from the centre of a sphere of this `radius`."""
    fit, gaps, force = _form(deepest_gap)
    distances = radius + gaps * bead_radius
    cutoff = radius + bead_radius
    shell = 2 * cutoff * bead_radius
    law = fit((cutoff**2 - distances**2) / shell, force / bead_radius / distances, bead_radius / cutoff)
    scale = math.sqrt(law.scale / shell)
    return law._replace(scale=scale, start=(scale * cutoff) ** 2 - law.edge, strength=law.strength / scale)
