"""MTrackJ's data file (.mdf): a line `Track ID`, then a line `Point ID x y slice frame channel` for each point."""

import numpy as np

from poreswim.support.errors import InputError
from poreswim.tracks.points import Points


def is_mtrackj(text: str) -> bool:
    """Whether the text begins as MTrackJ's data files do."""
    return text.startswith("MTrackJ") and "Data File" in text[:40]


def read_mtrackj(text: str) -> Points:
    """The points, in pixels. Tracks are counted as they come, since their ids start again in each cluster."""
    if "End of MTrackJ Data File" not in text:
        raise InputError("it is truncated: MTrackJ's last line is missing.")
    track = 0
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        kind, *words = line.split() or [""]
        if kind == "Track":
            track += 1
        elif kind == "Point":
            try:
                x, y, z, frame = (float(word.replace(",", ".")) for word in words[1:5])
            except ValueError:
                raise InputError(f"line {number}: a point needs numbers for x, y, the slice and the frame.") from None
            rows.append((track, x, y, z, frame))
    values = np.reshape(rows, (-1, 5))
    values = values[np.isfinite(values).all(axis=1)]
    return Points(values[:, 0].astype(np.int64), values[:, 1:4], values[:, 4], length_unit="pixels")
