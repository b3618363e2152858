"""Each medium with some tracks in it, and the maps of where its swimmers spend their time."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from poreswim.figures.report.rendering import render
from poreswim.plotting import painting
from poreswim.plotting.style import Look, looks_of
from poreswim.support.files import PathLike, load_record


def _sample(path: PathLike, media: pd.DataFrame, ranking: pd.DataFrame, looks: dict[str, Look]) -> dict[str, Any]:
    """One medium's facts, and a card of two pictures for each swimmer, best first."""
    facts, arrays = load_record(path)
    medium = media[media.medium == facts["medium"]].iloc[0]
    looks = looks_of(facts["swimmers"]) | looks
    cards = []
    for at, swimmer in enumerate(facts["swimmers"]):
        occupancy = arrays.get(f"occupancy_{at}")
        field = (arrays[f"shade_{at}"], arrays[f"lines_{at}"]) if f"shade_{at}" in arrays else None
        cards.append(
            {
                "swimmer": swimmer,
                "tracks": painting.paint_tracks(arrays["solid"], arrays[f"tracks_{at}"], looks[swimmer].colour, field),
                "occupancy": None if occupancy is None else painting.paint_occupancy(arrays["solid"], occupancy),
            }
        )
    places = {swimmer: place for place, swimmer in enumerate(ranking.swimmer[ranking.medium == facts["medium"]])}
    return facts | {
        "has_field": any(name.startswith("shade_") for name in arrays),
        "porosity": medium.porosity,
        "pore_radius": medium.pore_radius_um if math.isfinite(medium.pore_radius_um) else None,
        "scale_bar": painting.round_length(facts["size"][0]),
        "cards": sorted(cards, key=lambda card: places.get(card["swimmer"], len(places))),
    }


def samples(files: Sequence[PathLike], media: pd.DataFrame, ranking: pd.DataFrame, looks: dict[str, Look]) -> str:
    """The HTML of the tracks and maps in the `files` of `keep_whereabouts`; empty if there are none."""
    if not files:
        return ""
    shown = [_sample(file, media, ranking, looks) for file in files]
    return render("tracks", samples=shown, media_count=len(media), heat=painting.HEAT)
