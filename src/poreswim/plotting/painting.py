"""Walls, tracks and maps as plain pixels. Pillow paints one in a hundredth of the time that a figure takes."""

from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageColor, ImageDraw

SOLID, PORE = (190, 194, 200), (255, 255, 255)
STRONGEST_FIELD, STREAMLINE = (150, 215, 225), (95, 160, 175)
# The time spent in a place, as a multiple of an even spread, and its colour.
HEAT = {0.25: "#FFFFFF", 1: "#FFF0B0", 4: "#FCA044", 16: "#D42A3C", 64: "#3B0F70"}
OVER_SOLID = 3  # a slab is thicker than its plane, so a trap can lie behind the solid. From this value on it shows


def _upright(values: np.ndarray) -> np.ndarray:
    return values.T[::-1]


def walls(solid: np.ndarray) -> Image.Image:
    """Return a picture of the boolean array solid[x, y], with y upwards."""
    return Image.fromarray(np.array([PORE, SOLID], np.uint8)[_upright(solid).astype(int)])


def tint(colour: str, strength: float) -> tuple[int, ...]:
    """Return a colour mixed with white, as RGB. At a `strength` of 1 it is pure."""
    return tuple(round(255 - strength * (255 - part)) for part in ImageColor.getrgb(colour))


def in_pixels(seen: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Return the pixels of points as `Section.seen` gives them, in a picture of this size."""
    return np.stack([seen[..., 0] * size[0], (1 - seen[..., 1]) * size[1]], axis=-1)


def strokes(track: np.ndarray, size: tuple[int, int], reach: float = np.inf) -> Iterator[list[float]]:
    """The parts of a track, as `Section.seen` gives it, that cross no face and lie within `reach` of the plane."""
    near = np.abs(track[:, 2]) <= reach
    joined = near[1:] & near[:-1] & (np.abs(np.diff(track[:, :2], axis=0)) < 0.5).all(axis=1)
    for part in np.split(in_pixels(track, size), np.flatnonzero(~joined) + 1):
        if len(part) > 1:
            yield part.ravel().tolist()


def _shaded(solid: np.ndarray, shade: np.ndarray, lines: np.ndarray) -> Image.Image:
    """Return the walls over a field: its `shade` [x, y] from 0 to 1, and its `lines` [point, line, axis]."""
    colours = np.add(PORE, _upright(shade)[..., None] * np.subtract(STRONGEST_FIELD, PORE))
    picture = Image.fromarray(colours.astype(np.uint8)).resize(solid.shape, Image.Resampling.BILINEAR)
    pen = ImageDraw.Draw(picture)
    for line in lines.swapaxes(0, 1):
        for stroke in strokes(line, picture.size):
            pen.line(stroke, STREAMLINE, 2)
    picture.paste(SOLID, mask=Image.fromarray(np.ascontiguousarray(_upright(solid))))
    return picture


def paint_tracks(
    solid: np.ndarray, tracks: np.ndarray, colour: str, field: tuple[np.ndarray, np.ndarray] | None = None
) -> Image.Image:
    """Return a picture of tracks [time, agent, axis], over the shade and the lines of any `field`.

    Tracks are thin where they pass above or below the slab.
    """
    solid = solid.repeat(2, 0).repeat(2, 1)
    picture = _shaded(solid, *field) if field else walls(solid)
    pen = ImageDraw.Draw(picture)
    for reach, strength, width in ((np.inf, 0.85, 4), (1, 1, 9)):
        for track in tracks.swapaxes(0, 1):
            for stroke in strokes(track, picture.size, reach):
                pen.line(stroke, tint(colour, strength), width)
    for x, y in in_pixels(tracks[-1], picture.size):
        pen.ellipse((x - 12, y - 12, x + 12, y + 12), colour, "white", 2)
    return picture.reduce(2)


def paint_occupancy(solid: np.ndarray, occupancy: np.ndarray) -> Image.Image:
    """Return a heat map of the occupancy [x, y], with the walls over it."""
    coarse = Image.fromarray(np.ascontiguousarray(_upright(occupancy), np.float32))
    values = np.asarray(coarse.resize((solid.shape[0], solid.shape[1]), Image.Resampling.BILINEAR))
    stops, colours = np.log(list(HEAT)), np.array([ImageColor.getrgb(colour) for colour in HEAT.values()])
    levels = np.linspace(stops[0], stops[-1], 33)
    palette = [*np.stack([np.interp(levels, stops, part) for part in colours.T], axis=-1), SOLID]
    indices = np.rint(np.interp(np.log(np.maximum(values, 1e-9)), stops[[0, -1]], (0, len(levels) - 1)))
    indices[_upright(solid) & (values < OVER_SOLID)] = len(levels)
    picture = Image.fromarray(indices.astype(np.uint8))
    picture.putpalette(np.array(palette).round().astype(np.uint8).tobytes())
    return picture


def round_length(span: float) -> float:
    """Return the length of a scale bar: a round number up to a third of `span`."""
    return max(size for power in range(-4, 8) for digit in (1, 2, 5) if (size := digit * 10.0**power) <= span / 3)
