"""Which tracks may be pieces of one cell's path. A tracker that loses a cell for a moment starts a new track."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from poreswim.tracks.biases import Biases
from poreswim.tracks.film import Film

LONGEST_BREAK = 4  # frames at the typical speed


def _links(film: Film, reach: float) -> coo_array:
    """[track, track]: whether the second starts where the first ends, and each is the other's nearest."""
    tracks = film.track[film.is_seen]
    positions = film.positions[film.is_seen]
    is_first = np.diff(tracks, prepend=-1) > 0
    starts = positions[is_first]
    ends = positions[np.roll(is_first, -1)]
    distance, following = KDTree(starts).query(ends)
    preceding = KDTree(ends).query(starts)[1]
    is_linked = (distance < reach) & (preceding[following] == np.arange(len(ends)))
    pairs = (tracks[is_first][is_linked], tracks[is_first][following[is_linked]])
    return coo_array((np.ones(is_linked.sum()), pairs), shape=(film.count, film.count))


def swimming_cells(films: Sequence[Film], biases: Biases, typical_speed: float) -> np.ndarray:
    """For each track of `biases.removed_from(films)`, a number that it shares with the other pieces of its path.

    This is a guess from places alone, and serves only for errors. Joining two cells by mistake does not bias those.
    """
    numbers = []
    found = 0
    for film, idle in zip(films, biases.idle, strict=True):
        if idle.all():
            continue
        links = _links(film.only(~idle), LONGEST_BREAK * film.frame_time * typical_speed)
        count, cells = connected_components(links, directed=False)
        numbers.append(found + cells)
        found += count
    return np.concatenate(numbers)
