"""The WCA force of a sphere as a function of the squared distance, with one division and no square root.

Over the thin shell where beads touch, force / r is very nearly y¹² − y⁶ for a rational function y of r². Its
coefficients are fitted to the exact force, which they give within 1e-4 for the paper's rod and spheres, and
within 2e-3 for spheres as small as a bead.
"""

import math
from typing import NamedTuple

import numpy as np

DEEPEST_GAP = 0.7  # bead radii; the energy there is 56 kT
_NODES = 0.5 + 0.5 * np.cos(np.pi * (np.arange(64) + 0.5) / 64)  # Chebyshev's, which even out the error


class SphereLaw(NamedTuple):
    """force / r = y⁶ × max(y⁶ − cutoff, 0), where y = scale / (r² − pole) + shift."""

    scale: float
    pole: float
    shift: float
    cutoff: float

    def times(self, factor: float) -> "SphereLaw":
        """The law of a force that is `factor` times as large, which spares the kernel a multiplication."""
        root = factor ** (1 / 12)
        return SphereLaw(root * self.scale, self.pole, root * self.shift, math.sqrt(factor) * self.cutoff)

    def per_distance(self, distances: np.ndarray) -> np.ndarray:
        sixth = (self.scale / (distances**2 - self.pole) + self.shift) ** 6
        return sixth * np.maximum(sixth - self.cutoff, 0)


def fit_sphere_law(radius: float, bead_radius: float) -> SphereLaw:
    gaps = (DEEPEST_GAP + (1 - DEEPEST_GAP) * _NODES) * bead_radius
    distances, cutoff = radius + gaps, radius + bead_radius
    exact = 12 / bead_radius * ((bead_radius / gaps) ** 13 - (bead_radius / gaps) ** 7) / distances

    def law(adjustments: np.ndarray) -> SphereLaw:
        strength, shell, shift = (adjustments * (12 / bead_radius / cutoff, cutoff**2 - radius**2, 1)).tolist()
        return SphereLaw(shell * (2 - shift), cutoff**2 - shell, shift - 1, 1.0).times(strength)

    def errors(adjustments: np.ndarray) -> np.ndarray:
        return np.log(law(adjustments).per_distance(distances) / exact)

    # Gauss-Newton by hand: importing scipy.optimize would add half a second to every job.
    adjustments = np.ones(3)
    for _ in range(12):
        jacobian = np.array([(errors(adjustments + nudge) - errors(adjustments)) / 1e-6 for nudge in 1e-6 * np.eye(3)])
        adjustments -= np.linalg.lstsq(jacobian.T, errors(adjustments))[0]
    # Rounded, so that the last digits of one machine's linear algebra do not reach the trajectory.
    return law(adjustments.round(6))
