"""DeepLabCut's CSV: a row for each frame, and x, y and a likelihood for each body part of each individual."""

from collections import defaultdict

import numpy as np

from poreswim.support.errors import InputError
from poreswim.tracks.points import Points, joined
from poreswim.tracks.readers.delimited import read_rows, split_line
from poreswim.tracks.readers.table import Table

LEAST_LIKELIHOOD = 0.6  # DeepLabCut's own default `pcutoff`
_LANDMARKS = "single"  # the individual that holds what belongs to no animal
_LAG = 10  # frames
_TOGETHER = 0.75  # of the parts' MSD, which their centre has at least. Two unrelated cells give 0.5.


def is_deeplabcut(text: str) -> bool:
    """Whether the text begins as DeepLabCut's tables do."""
    return text.lstrip('"').startswith("scorer") and "coords" in text


def _part(table: Table, places: dict[str, int]) -> np.ndarray:
    """[frame, axis] of one body part, with NaN where it is unlikely."""
    positions = np.column_stack([table.numbers(places[axis]) for axis in "xyz" if axis in places])
    if "likelihood" in places:
        positions[~(table.numbers(places["likelihood"]) >= LEAST_LIKELIHOOD)] = np.nan
    return positions


def _move_together(parts: np.ndarray) -> bool:
    """Whether the parts [part, frame, axis] are of one body. A project for one animal may use a part for each cell."""
    steps = parts[:, _LAG:] - parts[:, :-_LAG]
    steps = steps[:, np.isfinite(steps).all(axis=(0, 2))]
    return bool(steps.size) and np.square(steps.mean(axis=0)).mean() >= _TOGETHER * np.square(steps).mean()


def read_deeplabcut(text: str) -> Points:
    """A track for each individual: the mean of its body parts, in the frames that show them all."""
    delimiter = text.lstrip('"').removeprefix("scorer").lstrip('"')[0]
    head = [split_line(line, delimiter) for line in text.split("\n", 4)[:4]]
    levels = {row[0]: row for row in head if row and row[0] in ("scorer", "individuals", "bodyparts", "coords")}
    if not {"bodyparts", "coords"} <= levels.keys() or len(set(map(len, levels.values()))) > 1:
        raise InputError("it begins as DeepLabCut's tables do, but its rows `bodyparts` and `coords` are not whole.")
    coords = levels["coords"]
    table = Table(coords, read_rows(text, len(levels), delimiter, len(coords)))
    individuals: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    for at in range(1, len(coords)):
        individual = levels["individuals"][at] if "individuals" in levels else ""
        if individual != _LANDMARKS:
            individuals[individual][levels["bodyparts"][at]][coords[at]] = at
    paths = []
    notes = [f"points with a likelihood under {LEAST_LIKELIHOOD} are left out"]
    for body in individuals.values():
        if not all({"x", "y"} <= places.keys() for places in body.values()):
            raise InputError("a body part has no x or no y.")
        parts = np.array([_part(table, places) for places in body.values()])
        seen = np.isfinite(parts).all(axis=2).sum(axis=1)
        usual = parts[seen >= seen.max() / 2]
        if len(parts) > 1 and "individuals" not in levels and not _move_together(usual):
            paths += list(parts)
            notes.append("the body parts move apart, so each is taken for a cell")
        else:
            paths.append(usual.mean(axis=0))
    frames = table.numbers(0)
    tracks = []
    for path in paths:
        whole = np.isfinite(path).all(axis=1) & np.isfinite(frames)
        tracks.append(Points(np.zeros(whole.sum(), np.int64), path[whole], frames[whole]))
    points = joined(tracks)
    points.notes += notes
    return points
