"""The swimmers side by side in the same medium, as an animated GIF."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from poreswim.engines.tracks import short_tracks
from poreswim.fields.conditions import Conditions
from poreswim.fields.environment import Environment
from poreswim.figures.whereabouts import crossing_time, with_the_fields
from poreswim.media.base import Medium
from poreswim.model.run import Run
from poreswim.plotting import painting
from poreswim.plotting.lettering import OWN_FILE, font_for, legible
from poreswim.plotting.section import SLABS, Section
from poreswim.plotting.style import looks_of
from poreswim.support.files import PathLike, whole_file

FRAMES, FRAME_MS = 120, 70
CROSSINGS, LONGEST = 3, 60.0  # of the view by the fastest swimmer; in s
IN_VIEW = 16  # swimmers in a panel, on average
TRAIL, SUBSTEPS = 8, 3  # in frames; points in a frame
MOST_IN_A_ROW = 5
_GAP, _LINE, _LETTERS, _NARROWEST = 8, 22, 13, 150  # pixels


def _filmed(section: Section, run: Run, environment: Environment, duration: float, points: int) -> np.ndarray:
    """[time, agent, axis]. In three dimensions most agents are out of the slab at any time, so there are more."""
    agents = IN_VIEW * (SLABS if section.medium.dimensions == 3 else 1)
    without_column = replace(environment, conditions=Conditions(environment.conditions.fields))
    times, positions = short_tracks(without_column, run, agents, duration)
    positions = section.scattered(positions)
    at = np.interp(np.linspace(0, duration, points), times, np.arange(len(times)))
    before = np.minimum(at.astype(int), len(times) - 2)
    share = (at - before)[:, None, None]
    return section.seen((1 - share) * positions[before] + share * positions[before + 1])


def _panel(walls: Image.Image, recent: np.ndarray, colour: str) -> Image.Image:
    panel = walls.copy()
    pen, shown = ImageDraw.Draw(panel), recent[:, np.abs(recent[-1, :, 2]) <= 1]
    for track in shown.swapaxes(0, 1):
        for stroke in painting.strokes(track, panel.size, reach=1):
            pen.line(stroke, painting.tint(colour, 0.55), 2)
    for x, y in painting.in_pixels(shown[-1], panel.size):
        pen.ellipse((x - 3, y - 3, x + 3, y + 3), colour)
    return panel


def _shortened(name: str, font: ImageFont.FreeTypeFont, width: int) -> str:
    """In the middle, because varied values come last."""
    halves = (f"{name[:keep]}…{name[-keep:]}" for keep in range(len(name) // 2, 0, -1))
    return next((text for text in (name, *halves) if font.getlength(text) <= width), "…")


def save_movie(
    medium: Medium,
    runs: Mapping[str, Run],
    path: PathLike,
    pixels: int = 280,
    frames: int = FRAMES,
    environments: Mapping[str, Environment] | None = None,
) -> None:
    """A panel for each named run, `pixels` along its longer side. The swimmers start at random, with no warm-up.

    Of the `environments` under the same names, the fields act on them. A column is left out.
    """
    places = {**dict.fromkeys(runs, Environment(medium)), **(environments or {})}
    section, looks = Section.through_middle(medium), looks_of(runs)
    duration = crossing_time(
        section, [with_the_fields(places[name], runs[name]) for name in runs], CROSSINGS * frames / FRAMES, LONGEST
    )
    films = {name: _filmed(section, runs[name], places[name], duration, frames * SUBSTEPS + 1) for name in looks}
    walls, font = painting.walls(section.solid(2 * pixels)).reduce(2), ImageFont.truetype(OWN_FILE, _LETTERS)
    rows = -(-len(runs) // MOST_IN_A_ROW)
    columns, across, down = -(-len(runs) // rows), max(walls.width, _NARROWEST) + _GAP, walls.height + _LINE
    corners = [(_GAP + at % columns * across, _LINE + at // columns * down) for at in range(len(runs))]
    stage = Image.new("RGB", (columns * across + _GAP, rows * down + _LINE + 4), "white")
    pen, baseline = ImageDraw.Draw(stage), stage.height - _LINE // 2
    for name, (x, y) in zip(looks, corners, strict=True):
        own = ImageFont.truetype(file := font_for(name), _LETTERS)
        pen.text((x, y - 6), _shortened(legible(name, [file]), own, across - _GAP), "black", own, "ls")
        pen.rectangle((x - 1, y - 1, x + walls.width, y + walls.height), outline=painting.SOLID)
    length = painting.round_length(section.size[0])
    end = _GAP + length / section.size[0] * walls.width
    pen.line((_GAP, baseline, end, baseline), "black", 3)
    pen.text((end + 5, baseline), f"{length:g} µm", "black", font, "lm")

    # One palette for all frames, so that each holds only what has changed.
    greys = [(level,) * 3 for level in range(0, 256, 51)] + [painting.SOLID, (222, 224, 227)]
    inks = [painting.tint(look.colour, strength) for look in looks.values() for strength in (1, 0.55)]
    colours = list(dict.fromkeys([*greys, *inks]))
    palette = Image.new("P", (1, 1))
    palette.putpalette([part for colour in colours for part in colour])
    pictures = []
    for frame in range(1, frames + 1):
        picture, recent = stage.copy(), slice(max(0, frame - TRAIL) * SUBSTEPS, frame * SUBSTEPS + 1)
        for (name, film), corner in zip(films.items(), corners, strict=True):
            picture.paste(_panel(walls, film[recent], looks[name].colour), corner)
        clock = f"{duration * frame / frames:.{1 + (duration < 2)}f} s"
        ImageDraw.Draw(picture).text((stage.width - _GAP, baseline), clock, "black", font, "rm")
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
    with whole_file(path) as scratch:
        pictures[0].save(scratch, "GIF", save_all=True, append_images=pictures[1:], duration=FRAME_MS, loop=0)
