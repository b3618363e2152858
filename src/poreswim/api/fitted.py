"""The swimmer that reproduces some tracks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from poreswim.model.rod import Rod
from poreswim.study.reader import parse_yaml
from poreswim.support.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from poreswim.tracks.film import Film
    from poreswim.tracks.fitting import Fit


def in_pythons_words(message: str) -> str:
    """Return a message with Python's arguments in place of the command's options."""
    for argument in ("pixel_size", "frame_rate", "depth"):
        message = message.replace(f"--{argument.replace('_', '-')}", argument)
    return message


class FittedSwimmer:
    """What `Tracks.fit` found. `measure` and `compare` take it as a swimmer.

    Attributes
    ----------
    pattern : str
        The name of the simplest pattern that fits.
    parameters : DataFrame
        A row for each `parameter`: its `value`, the `low` and `high` ends of its 95% interval, its `unit`, and
        whether it is `determined` by the tracks.
    misfits : dict
        For each pattern, the rms difference from the tracks, in tolerances. About 1 is good.
    keys : dict
        What a study file would hold under `swimmers`.
    patterns : dict
        What it would hold under `patterns`. It is empty unless the cells swim in circles.
    warnings : list of str
        Every warning about the fit.

    Examples
    --------
    >>> import poreswim
    >>> fitted = poreswim.read_tracks("cells.csv", pixel_size="0.5 um", frame_rate=20).fit(depth="5 um", progress=False)
    >>> fitted.pattern
    'run_and_reverse'
    """

    def __init__(self, fit: "Fit", films: Sequence["Film"], body: Rod, depth: float | None) -> None:
        from poreswim.tracks.fitted_study import study_text

        study = parse_yaml(study_text(fit, "fitted", body, depth, {}), "the fit")
        self._fit, self._films = fit, films
        self.pattern: str = fit.pattern
        self.parameters: pd.DataFrame = fit.parameters
        self.misfits: dict[str, float] = fit.misfits
        self.keys: dict[str, Any] = study["swimmers"]["fitted"]
        self.patterns: dict[str, Any] = study.get("patterns", {})
        self.warnings: list[str] = [*map(in_pythons_words, fit.doubts)]

    def __repr__(self) -> str:
        return in_pythons_words(str(self._fit))

    def plot(self, path: PathLike | None = None) -> "Figure":
        """What the tracks show, and what this swimmer would. With a `path`, the figure is also saved there."""
        from poreswim.api import plots
        from poreswim.figures.tracks import draw

        fit = self._fit
        return plots.made(lambda: draw(self._films, fit.measured, fit.simulated, f"fitted: {fit.pattern}"), path)
