"""How points and bars show quality flags. analysis/quality_flags.py says which flag has which mark."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from poreswim.plotting.style import Look, key_entry

_RING: dict[str, Any] = {"marker": "o", "markersize": 8.5, "mfc": "none", "linestyle": ""}
_IN_THE_KEY: dict[str, dict[str, Any]] = {
    "open": {"marker": "o", "linestyle": "", "mfc": "white"},
    "cross": {"marker": "x", "linestyle": ""},
    "ring": _RING,
}


class Flag(Protocol):
    """What a figure needs to know of a quality flag."""

    @property
    def words(self) -> str:
        """Its name in the key."""

    @property
    def mark(self) -> str | None:
        """One of "open", "cross" and "ring", or None if points do not show it."""


def draw_markers(axes: Axes, x: Any, y: Any, flags: Sequence[Sequence[Flag]], look: Look) -> None:
    """Draw a marker for each point, given the `flags` of each. It is filled unless a flag marks it otherwise."""

    def marked(mark: str) -> np.ndarray:
        return np.array([any(flag.mark == mark for flag in own) for own in flags], bool)

    x, y = np.asarray(x), np.asarray(y)
    crossed, hollow, ringed = marked("cross"), marked("open"), marked("ring")
    on_top: dict[str, Any] = {"mec": look.colour, "clip_on": False, "zorder": 3}
    for shown, marker, fill in (
        (~hollow & ~crossed, look.marker, look.colour),
        (hollow & ~crossed, look.marker, "white"),
        (crossed, "x", look.colour),
    ):
        if shown.any():
            axes.plot(x[shown], y[shown], marker, color=look.colour, mfc=fill, mew=0.8, **on_top)
    if ringed.any():
        axes.plot(x[ringed], y[ringed], mew=0.6, **on_top, **_RING)


def flag_entries(flags: Iterable[Flag]) -> list[Line2D]:
    """The key's entries for those of the `flags` that points show."""
    return [key_entry(flag.words, **_IN_THE_KEY[flag.mark]) for flag in flags if flag.mark]


def bar_fill(flags: Iterable[Flag]) -> str:
    """How a bar with these flags is drawn: "hatched" for a ring, "open" for any other mark, or else "filled"."""
    marks = {flag.mark for flag in flags if flag.mark}
    if "ring" in marks:
        return "hatched"
    return "open" if marks else "filled"
