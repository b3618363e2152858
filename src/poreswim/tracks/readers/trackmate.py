"""TrackMate's XML: a whole session, or its plain export of tracks."""

from collections import Counter
from xml.etree import ElementTree

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from poreswim.support.errors import InputError
from poreswim.tracks.points import Points
from poreswim.tracks.readers.columns import NoTracksError


def _values(elements: list[ElementTree.Element], *keys: str) -> np.ndarray:
    return np.array([[element.get(key, "0").replace(",", ".") for key in keys] for element in elements], float)


def _session(model: ElementTree.Element) -> Points:
    """The points of a session, without the tracks that the user hid. Tracks are cut where they split or merge."""
    shown = model.find("FilteredTracks")
    kept = None if shown is None else {each.get("TRACK_ID") for each in shown}
    tracks = [track for track in model.iter("Track") if kept is None or track.get("TRACK_ID") in kept]
    edges = [
        (edge.get("SPOT_SOURCE_ID"), edge.get("SPOT_TARGET_ID")) for track in tracks for edge in track.iter("Edge")
    ]
    linked = {end for edge in edges for end in edge}
    spots = [spot for spot in model.iter("Spot") if spot.get("ID") in linked]
    if not spots:
        raise InputError("it holds no tracks.")
    values = _values(spots, "POSITION_X", "POSITION_Y", "POSITION_Z", "FRAME", "POSITION_T")
    index = {spot.get("ID"): at for at, spot in enumerate(spots)}
    links = [sorted((index[one], index[other]), key=lambda at: values[at, 3]) for one, other in edges]
    leaving, arriving = (Counter(ends) for ends in zip(*links, strict=True))
    plain = np.array([(one, other) for one, other in links if leaving[one] == arriving[other] == 1], int).reshape(-1, 2)
    ids = connected_components(coo_array((np.ones(len(plain)), plain.T), (len(spots),) * 2), directed=False)[1]
    notes = []
    if len(plain) < len(links):
        notes.append(f"tracks are cut at {len(links) - len(plain)} links where they split or merge")
    return Points(
        ids, values[:, :3], values[:, 3], values[:, 4], model.get("spatialunits", ""), model.get("timeunits", ""), notes
    )


def _export(root: ElementTree.Element) -> Points:
    tracks = [list(particle) for particle in root.iter("particle")]
    if not any(tracks):
        raise InputError("it holds no tracks.")
    values = _values([point for track in tracks for point in track], "x", "y", "z", "t")
    ids = np.repeat(np.arange(len(tracks)), list(map(len, tracks)))
    times = values[:, 3] * float(root.get("frameInterval", 1))
    return Points(ids, values[:, :3], values[:, 3], times, root.get("spaceUnits", ""), root.get("timeUnits", ""))


def read_trackmate_xml(text: str) -> Points:
    """The points of a session, or of an export of tracks."""
    try:
        root = ElementTree.fromstring(text.strip())
        if (model := root.find("Model")) is not None:
            return _session(model)
        if root.find(".//particle") is not None:
            return _export(root)
    except InputError:
        raise
    except (ElementTree.ParseError, KeyError, ValueError) as cause:
        raise InputError(f"it is truncated or damaged: {cause}.") from None
    raise NoTracksError("it is XML, but not TrackMate's.")
