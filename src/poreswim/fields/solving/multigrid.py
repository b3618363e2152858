"""A symmetric seven-point operator, such as a Laplacian in the pores, and a multigrid cycle that nearly inverts it.

Only the nodes in the pores are stored. Each coarser level joins two nodes along each axis into one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from poreswim.fields.solving.grid import numbered
from poreswim.support.compiled import EntryPoint, inlined

COARSEST = 64  # nodes
SWEEPS_ON_COARSEST = 20
_WALL_FACTOR = 0.7  # on a coarser level a wall is further from the node, though not twice as far
_STIFFENING = 2e-6  # keeps an operator without any wall from being singular in float32
_NEARLY_AS_FINE = 1.5


class Stencil(NamedTuple):
    """The operator (A x)ᵢ = diagonalᵢ xᵢ − Σ couplingᵢₖ x[neighbourᵢₖ]. Side k is 2 × axis, or that plus 1."""

    neighbours: np.ndarray  # uint32 [node, side]; the node itself where it has none
    couplings: np.ndarray  # float32 [node, side]
    diagonal: np.ndarray  # float32 [node]

    @classmethod
    def unconnected(cls, count: int) -> "Stencil":
        """Return a stencil of zeros, to be filled in."""
        neighbours = np.repeat(np.arange(count, dtype=np.uint32), 6).reshape(count, 6)
        return cls(neighbours, np.zeros((count, 6), np.float32), np.zeros(count, np.float32))

    def connect(self, axis: int, before: np.ndarray, after: np.ndarray, couplings: np.ndarray) -> None:
        """Join pairs of nodes along `axis`. A node whose partner is −1 is joined to a fixed value of 0."""
        for side, (nodes, others) in enumerate([(after, before), (before, after)], 2 * axis):
            is_real = nodes >= 0
            self.diagonal[nodes[is_real]] += couplings[is_real]
            is_real &= others >= 0
            self.neighbours[nodes[is_real], side] = others[is_real]
            self.couplings[nodes[is_real], side] = couplings[is_real]


@inlined
def _pull(stencil: Stencil, values: np.ndarray, node: int) -> np.float32:
    total = np.float32(0)
    for side in range(6):
        total += stencil.couplings[node, side] * values[stencil.neighbours[node, side]]
    return total


@EntryPoint
def multiply(stencil: Stencil, values: np.ndarray, product: np.ndarray) -> None:
    """Write A · values into `product`."""
    for node in range(len(stencil.diagonal)):
        product[node] = stencil.diagonal[node] * values[node] - _pull(stencil, values, node)


@EntryPoint
def _relax(stencil: Stencil, inverse: np.ndarray, source: np.ndarray, values: np.ndarray, backwards: bool) -> None:
    """Take one sweep of Gauss and Seidel. `inverse` is that of the diagonal."""
    count = len(inverse)
    for index in range(count):
        node = np.uint64(count - 1 - index if backwards else index)
        values[node] = (source[node] + _pull(stencil, values, node)) * inverse[node]


@EntryPoint
def _restrict(level: "_Level", source: np.ndarray, values: np.ndarray, coarse_source: np.ndarray) -> None:
    """Add each node's residual to the source of its coarse node."""
    for node in range(len(level.inverse)):
        residual = source[node] + _pull(level.stencil, values, node) - level.stencil.diagonal[node] * values[node]
        coarse_source[level.parents[node]] += residual


@EntryPoint
def _prolong(parents: np.ndarray, coarse_values: np.ndarray, values: np.ndarray) -> None:
    for node in range(len(parents)):
        values[node] += coarse_values[parents[node]]


@EntryPoint
def _merge(fine: Stencil, parents: np.ndarray, factors: np.ndarray, coarse: Stencil) -> None:
    """Fill in the coarse stencil. `factors` weaken the couplings along each axis, and last those to the walls."""
    for node in range(len(parents)):
        parent = parents[node]
        to_walls = np.float64(fine.diagonal[node])
        for side in range(6):
            coupling = fine.couplings[node, side]
            to_walls -= coupling
            other = parents[fine.neighbours[node, side]]
            if other != parent:
                coarse.neighbours[parent, side] = other
                coarse.couplings[parent, side] += factors[side // 2] * coupling
                coarse.diagonal[parent] += factors[side // 2] * coupling
        if to_walls > _STIFFENING * fine.diagonal[node]:  # anything less is rounding
            coarse.diagonal[parent] += factors[3] * to_walls


class _Level(NamedTuple):
    stencil: Stencil
    inverse: np.ndarray
    parents: np.ndarray  # each node's number on the next level


def _level(stencil: Stencil, parents: np.ndarray) -> _Level:
    diagonal = stencil.diagonal * np.float32(1 + _STIFFENING)
    return _Level(stencil, np.divide(1, diagonal, out=np.zeros_like(diagonal), where=diagonal > 0), parents)


class Multigrid:
    """The levels of one stencil, whose nodes have these `places` [axis, node] on a grid of this `spacing`."""

    def __init__(self, stencil: Stencil, places: np.ndarray, spacing: Sequence[float] | np.ndarray) -> None:
        self._levels = []
        widths = np.array(spacing, float)
        while places.shape[1] > COARSEST:
            # Flat cells are first joined only across, where they are coupled most strongly.
            has_room = places.max(axis=1) > 0
            is_halved = has_room & (widths < _NEARLY_AS_FINE * widths[has_room].min())
            widths[is_halved] *= 2
            places = places >> is_halved[:, None].astype(np.int32)
            is_taken = np.zeros(places.max(axis=1) + 1, bool)
            is_taken[tuple(places)] = True
            numbers, coarse_places = numbered(is_taken)
            parents = numbers[tuple(places)].astype(np.uint32)
            coarse = Stencil.unconnected(coarse_places.shape[1])
            _merge(stencil, parents, np.append(np.where(is_halved, 0.5, 1.0), _WALL_FACTOR), coarse)
            self._levels.append(_level(stencil, parents))
            stencil, places = coarse, coarse_places
        self._levels.append(_level(stencil, np.zeros(0, np.uint32)))

    def cycle(self, source: np.ndarray, values: np.ndarray, depth: int = 0) -> None:
        """Write roughly A⁻¹ · source into `values`. As an operator this is symmetric and positive."""
        level = self._levels[depth]
        is_coarsest = depth + 1 == len(self._levels)
        sweeps = SWEEPS_ON_COARSEST if is_coarsest else 1 + min(depth, 2)  # coarse sweeps cost next to nothing
        values[:] = 0
        for _ in range(sweeps):
            _relax(level.stencil, level.inverse, source, values, False)
        if not is_coarsest:
            coarse_source, coarse_values = np.zeros((2, len(self._levels[depth + 1].inverse)), np.float32)
            _restrict(level, source, values, coarse_source)
            self.cycle(coarse_source, coarse_values, depth + 1)
            _prolong(level.parents, coarse_values, values)
        for _ in range(sweeps):
            _relax(level.stencil, level.inverse, source, values, True)
