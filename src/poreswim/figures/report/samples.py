"""Each medium with some tracks in it, and the maps of where its swimmers spend their time."""

import math
from collections.abc import Sequence
from html import escape

import pandas as pd

from poreswim.figures.report.markup import picture
from poreswim.plotting import painting
from poreswim.plotting.style import Look, looks_of
from poreswim.support.files import PathLike, load_record

_INTRODUCTION = f"""<p>The solid is grey. Each swimmer's upper picture shows a few tracks, which end in dots. The lower
one maps where it spends its time, as a multiple of an even spread through the pores. Dark spots are traps,
and a faint mottle is chance.</p>
<div class="heat"><div style="background:linear-gradient(to right,{",".join(painting.HEAT.values())})"></div>
{"".join(f"<span>{level:g}×</span>" for level in painting.HEAT)}</div>"""
_NO_MAP = "<small>No map: its runs were missing or damaged.</small>"


def _medium(path: PathLike, media: pd.DataFrame, ranking: pd.DataFrame, looks: dict[str, Look]) -> str:
    facts, arrays = load_record(path)
    name, (width, height), slab = facts["medium"], facts["size"], facts["slab"]
    row, ranked = media[media.medium == name].iloc[0], list(ranking.swimmer[ranking.medium == name])
    radius = f", mean pore radius {row.pore_radius_um:.3g} µm" * math.isfinite(row.pore_radius_um)
    words = (
        f"Porosity {row.porosity:.3g}{radius}. "
        f"The view is {width:.4g} × {height:.4g} µm, and the tracks last {facts['duration']:g} s."
    )
    if slab:
        words += (
            f" The solid is cut at z = {slab['height']:.3g} µm, through the most visited slab of "
            f"{slab['thickness']:.2g} µm. The maps count only that slab, and tracks are thin where they pass above or "
            "below it."
        )
    length, looks, cards = painting.round_length(width), looks_of(facts["swimmers"]) | looks, []
    for swimmer in sorted(facts["swimmers"], key=lambda each: ranked.index(each) if each in ranked else len(ranked)):
        at, solid = facts["swimmers"].index(swimmer), arrays["solid"]
        tracks = painting.paint_tracks(solid, arrays[f"tracks_{at}"], looks[swimmer].colour)
        heat = _NO_MAP
        if (occupancy := arrays.get(f"occupancy_{at}")) is not None:
            heat = picture(painting.paint_occupancy(solid, occupancy), f"Where {swimmer} spends its time in {name}")
        cards.append(
            f"<figure><figcaption>{escape(swimmer)}</figcaption>{picture(tracks, f'Tracks of {swimmer} in {name}')}"
            f'{heat}<div class="scale" style="width:{100 * length / width:.1f}%">{length:g}&nbsp;µm</div></figure>'
        )
    return f'<h3>{escape(name)}</h3><p>{words}</p><div class="cards">{"".join(cards)}</div>'


def samples(files: Sequence[PathLike], media: pd.DataFrame, ranking: pd.DataFrame, looks: dict[str, Look]) -> str:
    """`files` are those of `keep_whereabouts`."""
    if not files:
        return ""
    some = f"<p>These are {len(files)} of the study's {len(media)} media.</p>" * (len(files) < len(media))
    return _INTRODUCTION + some + "".join(_medium(file, media, ranking, looks) for file in files)
