"""The WCA force of a wall, by four multiplications: a division alone would take nearly as long.

Over the thin shell where beads touch, the force is very nearly a polynomial made by squaring and adding four times
over. It is fitted to the exact force, which it gives within 0.25%, or 0.5% for spheres much smaller than a bead.
That is as if the wall had moved by a few ten-thousandths of a bead.
"""

import math
from typing import NamedTuple

import numpy as np

from poreswim.compiled import inlined
from poreswim.engines.native.lanes import Lanes, minimum

DEEPEST_GAP = 0.7  # bead radii; the energy there is 56 kT
_NODES = 0.5 + 0.5 * np.cos(np.pi * (np.arange(64) + 0.5) / 64)  # Chebyshev's, which even out the error
_GAPS = DEEPEST_GAP + (1 - DEEPEST_GAP) * _NODES


class WallLaw(NamedTuple):
    """A plane's force is strength × repulsion(scale × gap − start).

    A sphere's is strength × s × repulsion(s² − start), where s is scale × the distance from its centre.
    """

    scale: float
    start: float
    edge: float  # the argument at the cut-off
    addends: tuple[float, float, float, float]
    strength: float


@inlined
def repulsion(law: WallLaw, argument: Lanes) -> Lanes:
    x = minimum(argument, law.edge)
    x = x * x + law.addends[0]
    x = x * x + law.addends[1]
    x = x * x + law.addends[2]
    return x * x + law.addends[3]


def _nested(depths: np.ndarray, bends: np.ndarray) -> np.ndarray:
    for bend in bends:
        depths = depths * (1 + bend * depths)
    return depths


def _fit_bends(depths: np.ndarray, exact: np.ndarray, curvature: float) -> np.ndarray:
    """By Gauss-Newton steps: importing scipy.optimize would add half a second to every job."""
    last = 0.03 + 0.07 * curvature**2  # the others make up for any value near this, so the fit cannot find it

    def errors(logarithms: np.ndarray) -> np.ndarray:
        ratios = np.log(_nested(depths, np.append(np.exp(logarithms), last)) / exact)
        return ratios - ratios.mean()

    logarithms = np.log([4.0, 5.5, 1.0])
    for _ in range(30):
        jacobian = np.array([(errors(logarithms + nudge) - errors(logarithms)) / 1e-6 for nudge in 1e-6 * np.eye(3)])
        logarithms -= np.linalg.lstsq(jacobian.T, errors(logarithms))[0].clip(-0.2, 0.2)
    return np.append(np.exp(logarithms), last)


def _half_precise(number: float) -> float:
    """With 12 bits, so that its square is exact in float32. That makes the force exactly zero beyond the cut-off."""
    mantissa, exponent = math.frexp(number)
    return math.ldexp(round(mantissa * 2**12), exponent - 12)


def _polynomial(depths: np.ndarray, exact: np.ndarray, curvature: float) -> WallLaw:
    """For which strength × repulsion(edge − scale × depth) is the exact value."""
    bends = _fit_bends(depths, exact, curvature)
    at_cutoff = [1.0]  # what each squaring starts from there
    for stage in (2, 1, 0):
        at_cutoff.insert(0, _half_precise(math.sqrt(at_cutoff[0] * bends[stage + 1] / (2 * bends[stage]))))
    a, b, c, d = (after - before**2 for before, after in zip(at_cutoff, [*at_cutoff[1:], 0], strict=True))
    scale = _half_precise(2 * bends[0] * at_cutoff[0])
    pushes = ((((at_cutoff[0] + scale * depths) ** 2 + a) ** 2 + b) ** 2 + c) ** 2 + d
    return WallLaw(scale, 0.0, -at_cutoff[0], (a, b, c, d), float(np.exp(np.log(exact / pushes).mean())))


def fit_plane_law(bead_radius: float) -> WallLaw:
    law = _polynomial(1 - _GAPS, 12 / bead_radius * (_GAPS**-13 - _GAPS**-7), 0)
    return law._replace(scale=law.scale / bead_radius, start=law.scale - law.edge)


def fit_sphere_law(radius: float, bead_radius: float) -> WallLaw:
    distances, cutoff = radius + _GAPS * bead_radius, radius + bead_radius
    exact, shell = 12 / bead_radius * (_GAPS**-13 - _GAPS**-7) / distances, 2 * cutoff * bead_radius
    law = _polynomial((cutoff**2 - distances**2) / shell, exact, bead_radius / cutoff)
    scale = math.sqrt(law.scale / shell)
    return law._replace(scale=scale, start=(scale * cutoff) ** 2 - law.edge, strength=law.strength / scale)
