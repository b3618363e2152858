"""The method of minimal residuals for a symmetric system, with a preconditioner (Paige & Saunders 1975).

scipy's keeps twice as many bytes for each unknown, and cannot stop by the size of what is being solved for.
"""

import logging
import math
import time
from collections.abc import Callable

import numpy as np

from poreswim.support.compiled import EntryPoint
from poreswim.support.errors import SimulationError

Operator = Callable[[np.ndarray, np.ndarray], None]  # writes its result into the second array
TOLERANCE = 3e-4  # of the residual, over the solution, in the norm of the energy
MOST_ITERATIONS = 2000
SECONDS_BETWEEN_LINES = 10.0
log = logging.getLogger("poreswim")


@EntryPoint
def dot(one: np.ndarray, other: np.ndarray) -> float:
    """Return the scalar product of two float32 arrays, summed in float64."""
    total = 0.0
    for at in range(len(one)):
        total += np.float64(one[at]) * other[at]
    return total


@EntryPoint
def _combine(target: np.ndarray, own: float, one: np.ndarray, first: float, other: np.ndarray, second: float) -> None:
    """Set target to own · target + first · one + second · other."""
    a, b, c = np.float32(own), np.float32(first), np.float32(second)
    for at in range(len(target)):
        target[at] = a * target[at] + b * one[at] + c * other[at]


def minres(
    multiply: Operator, precondition: Operator, source: np.ndarray, energy: Callable[[np.ndarray], float], what: str
) -> np.ndarray:
    """Return x with A x = source, in float32. `energy` of an x is what the squared residual must be small against.

    Raises a SimulationError, which names `what` was solved for, if that is not reached.
    """
    solution, basis_before, product, step, step_before, search, next_search = (np.zeros_like(source) for _ in range(7))
    basis = source.copy()
    precondition(basis, search)
    residual = norm = math.sqrt(max(dot(search, basis), 0.0))
    norm_before = cosine = cosine_before = 1.0
    sine = sine_before = 0.0
    told = time.monotonic()
    for iteration in range(MOST_ITERATIONS):
        wanted = TOLERANCE * math.sqrt(max(energy(solution), 0.0))
        if abs(residual) <= wanted:
            log.debug(f"{what}: {iteration} iterations for {len(source)} unknowns")
            return solution
        if not norm > 0:
            break
        if time.monotonic() - told > SECONDS_BETWEEN_LINES and wanted:
            log.info(
                f"{what}: iteration {iteration}, and the residual must fall {abs(residual) / wanted:.2g} times more"
            )
            told = time.monotonic()

        # Lanczos's next vector.
        search /= np.float32(norm)
        multiply(search, product)
        along = dot(product, search)
        _combine(basis_before, -norm / norm_before, product, 1.0, basis, -along / norm)
        basis, basis_before = basis_before, basis
        precondition(basis, next_search)
        next_norm = math.sqrt(max(dot(next_search, basis), 0.0))

        # Givens's rotation, and the step that it gives.
        rotated = cosine * along - cosine_before * sine * norm
        pivot = math.hypot(rotated, next_norm)
        overlap = sine * along + cosine_before * cosine * norm
        _combine(step_before, -sine_before * norm / pivot, search, 1 / pivot, step, -overlap / pivot)
        step, step_before = step_before, step
        cosine_before, cosine = cosine, rotated / pivot
        sine_before, sine = sine, next_norm / pivot
        _combine(solution, 1.0, step, cosine * residual, step, 0.0)
        residual *= -sine
        norm_before, norm = norm, next_norm
        search, next_search = next_search, search
    raise SimulationError(f"{what} has not converged, so nothing was stored. Try another voxel_size.")
