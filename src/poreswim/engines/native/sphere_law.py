"""The WCA force of a sphere as a function of the squared distance, with one division and no square root.

Over the thin shell where beads touch, bead radius / gap is very nearly a rational function of r². Its
coefficients are fitted to the exact force, which they give within 1e-4 for the paper's rod and spheres, and
within 2e-3 for spheres as small as a bead.
"""

from typing import NamedTuple

import numpy as np

DEEPEST_GAP = 0.7  # bead radii; the energy there is 56 kT


class SphereLaw(NamedTuple):
    """force / r = strength × (z¹³ − z⁷), where z = scale / (r² − pole) + shift is 1 at the cut-off."""

    strength: float
    scale: float
    pole: float
    shift: float


def fit_sphere_law(radius: float, bead_radius: float) -> SphereLaw:
    gaps = np.linspace(DEEPEST_GAP, 1, 64, endpoint=False) * bead_radius
    distances, cutoff = radius + gaps, radius + bead_radius
    exact = 12 / bead_radius * ((bead_radius / gaps) ** 13 - (bead_radius / gaps) ** 7) / distances

    def law(adjustments: np.ndarray) -> SphereLaw:
        strength, shell, shift = adjustments * (12 / bead_radius / cutoff, cutoff**2 - radius**2, 1) - (
            0,
            0,
            1,
        )
        return SphereLaw(float(strength), float(shell * (1 - shift)), float(cutoff**2 - shell), float(shift))

    def errors(adjustments: np.ndarray) -> np.ndarray:
        strength, scale, pole, shift = law(adjustments)
        z = scale / (distances**2 - pole) + shift
        return np.log(strength * (z**13 - z**7) / exact)

    # Gauss-Newton by hand: importing scipy.optimize would add half a second to every job.
    adjustments = np.ones(3)
    for _ in range(12):
        jacobian = np.array([(errors(adjustments + nudge) - errors(adjustments)) / 1e-6 for nudge in 1e-6 * np.eye(3)])
        adjustments -= np.linalg.lstsq(jacobian.T, errors(adjustments))[0]
    # Rounded, so that the last digits of one machine's linear algebra do not reach the trajectory.
    return law(adjustments.round(6))
