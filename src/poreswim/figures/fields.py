"""Pictures of a solved field: its preview, and what lies behind the tracks in the report."""

import numpy as np
from matplotlib.colors import ListedColormap

from poreswim.fields.base import SolvedField
from poreswim.fields.solving.solution import Solution
from poreswim.media.base import Medium
from poreswim.plotting import style
from poreswim.plotting.section import Section
from poreswim.support.files import PathLike

PREVIEW_PIXELS = 400
BACKDROP_PIXELS = 160
LINES_ACROSS, POINTS_OF_A_LINE = 9, 40
BANDS = 12  # of a field that has no vectors
_SOLID = ListedColormap(["#444444"])


def _plane(sizes: np.ndarray, axes: tuple[int, int], height: float, pixels: int) -> np.ndarray:
    """Return the centres [across, up, axis] of the pixels in a plane along two `axes`, at `height` along the third."""
    counts = np.maximum(8, np.rint(pixels * sizes / sizes.max())).astype(int)
    points = np.full((*counts, 3), height)
    points[..., list(axes)] = (np.moveaxis(np.indices(tuple(counts)), 0, -1) + 0.5) * sizes / counts
    return points


def save_field_preview(medium: Medium, kind: type[SolvedField], solution: Solution, path: PathLike) -> None:
    """Draw the middle plane that holds the field's axis, with streamlines or with lines of equal value."""
    across = solution.axis
    up = 2 if not medium.has_obstacles else (1 if across == 0 else 0)  # between bare plates, the depth is what varies
    sizes = medium.extent[[across, up]]
    points = _plane(sizes, (across, up), medium.extent[3 - across - up] / 2, PREVIEW_PIXELS)
    is_solid = medium.clearance(points).T < 0
    shades, vectors = kind.picture(solution, points)
    x, y = points[:, 0, across], points[0, :, up]
    figure, axes = style.new_figure(
        1.5 * style.ONE_COLUMN, 0.7 + 1.1 * style.ONE_COLUMN * min(1.3, sizes[1] / sizes[0])
    )
    placed = {"origin": "lower", "extent": (0, sizes[0], 0, sizes[1])}
    shown = axes.imshow(np.ma.array(shades.T, mask=is_solid), "Blues" if vectors is not None else "Greens", **placed)
    if vectors is None:
        axes.contour(x, y, np.ma.array(shades.T, mask=is_solid), 2 * BANDS, colors=style.GREY, linewidths=0.4)
    else:
        parts = [np.ma.array(vectors[..., axis].T, mask=is_solid) for axis in (across, up)]
        axes.streamplot(x, y, *parts, density=1.3, color="#D55E00", linewidth=0.5, arrowsize=0.5)
    axes.imshow(np.ma.array(is_solid, mask=~is_solid), _SOLID, zorder=3, **placed)
    axes.set(xlabel=f"${'xyz'[across]}$ (µm)", ylabel=f"${'xyz'[up]}$ (µm)")
    figure.colorbar(shown, label=kind.SHADE)
    style.save_figure(figure, [path])


def _streamlines(section: Section, kind: type[SolvedField], solution: Solution) -> np.ndarray:
    """Return short lines [point, line, axis] along the vectors within the section's plane."""
    points = _plane(section.size, (0, 1), section.height, LINES_ACROSS).reshape(-1, 3)
    step = section.size.max() / (LINES_ACROSS * POINTS_OF_A_LINE) * 2
    lines = []
    for _ in range(POINTS_OF_A_LINE):
        lines.append(points)
        vectors = np.multiply(np.asarray(kind.picture(solution, points)[1]), (1, 1, 0))
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        points = points + step * vectors / np.maximum(lengths, 1e-9) * (section.medium.clearance(points) > 0)[:, None]
    return np.array(lines)


def backdrop(section: Section, kind: type[SolvedField], solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Return a shade [x, y] from 0 to 1 for the section's view, and any streamlines as `Section.seen` gives them."""
    shades, vectors = kind.picture(solution, _plane(section.size, (0, 1), section.height, BACKDROP_PIXELS))
    lowest, highest = np.quantile(shades, [0, 0.995])
    shades = np.clip((shades - lowest) / ((highest - lowest) or 1), 0, 1).astype(np.float32)
    if vectors is None:
        return np.floor(shades * BANDS) / BANDS, np.zeros((0, 0, 3), np.float32)
    return shades, section.seen(_streamlines(section, kind, solution)).astype(np.float32)
