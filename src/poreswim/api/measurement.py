"""The result for one swimmer in one medium."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from poreswim.analysis.quality_flags import (
    UNFLAGGED,
    flag_words,
)
from poreswim.api.doubts import printed
from poreswim.api.results import Results
from poreswim.support.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Measurement:
    """What `measure` found. Trust `d_eff` if `warnings` is empty.

    Attributes
    ----------
    d_eff : float
        The effective diffusivity in µm²/s: the slope of the MSD over 6, or in a chip's plane over 4. Where a field
        drives the cells, it is taken about their mean drift. NaN if the run was too short for a fit.
    error : float
        Its standard error in µm²/s: over the replicas, or over the agents if there is only one.
    interval : (float, float)
        Its 95% interval in µm²/s, which allows for rare traps. It takes two replicas or more.
    trend : float
        The relative change of `d_eff` to expect if duration and window were four times as long.
    relative_d_eff : float
        `d_eff` over that of the same swimmer in unbounded fluid at rest.
    drift, drift_error : (float, float, float)
        The cells' mean velocity along x, y and z in µm/s, and its standard error over replicas. A chip has NaN for z.
    exponent : float
        Of the MSD against the lag, within the window. Diffusion has 1.
    window : (float, float)
        The first and the last lag of the fit, in s.
    diffusive : bool
        Whether there is no sign at all that a longer run would give another value.
    trapped : bool
        Whether the cells get nowhere.
    resolved : bool
        False if an image's voxels or mirrored faces decide the value, and not the material.
    dimensions : int
        2 in a chip, and otherwise 3.
    msd : DataFrame
        A row for each `lag_s`, with `msd_um2`, `msd_xy_um2` in the plane, and their errors.
    warnings : list of str
        Every warning about the value or the medium.
    results : Results
        All the tables, as a study would have them.

    Examples
    --------
    >>> import poreswim
    >>> found = poreswim.measure(poreswim.Spheres.random(0), "run_and_reverse", progress=False)
    >>> found.dimensions, found.trapped, 0.9 < found.relative_d_eff < 1.1
    (3, False, True)
    """

    d_eff: float
    error: float
    interval: tuple[float, float]
    exponent: float
    window: tuple[float, float]
    diffusive: bool
    trapped: bool
    resolved: bool
    dimensions: int
    msd: pd.DataFrame
    warnings: list[str]
    results: Results
    _effort: str
    trend: float = math.nan
    relative_d_eff: float = math.nan
    drift: tuple[float, ...] = (math.nan,) * 3
    drift_error: tuple[float, ...] = (math.nan,) * 3
    _is_driven: bool = False

    @classmethod
    def _of(cls, results: Results, effort: str, is_driven: bool = False) -> "Measurement":
        """Return the result in the tables of one case. `effort` tells what was simulated."""
        case = results.diffusivity.iloc[0]
        return cls(
            d_eff=float(case.d_eff_um2_s),
            error=float(case.d_eff_sem_um2_s if case.replicas > 1 else case.d_eff_agent_sem_um2_s),
            interval=(float(case.d_eff_low_um2_s), float(case.d_eff_high_um2_s)),
            exponent=float(case.exponent),
            window=(float(case.window_start_s), float(case.window_end_s)),
            diffusive=bool(case.diffusive),
            trapped=bool(case.trapped),
            resolved=bool(case.resolved),
            dimensions=int(case.dimensions),
            msd=results.msd.loc[:, "lag_s":].copy(),
            warnings=results.warnings,
            results=results,
            _effort=effort,
            trend=float(case.trend),
            relative_d_eff=float(case.relative_d_eff),
            drift=tuple(float(case[f"drift_{axis}_um_s"]) for axis in "xyz"),
            drift_error=tuple(float(case[f"drift_{axis}_sem_um_s"]) for axis in "xyz"),
            _is_driven=is_driven,
        )

    @property
    def _headline(self) -> str:
        case = self.results.diffusivity.iloc[0]
        if math.isnan(self.d_eff):
            return f"{case.swimmer} in {case.medium}: no D_eff"
        error = f" +- {self.error:.3g}" if math.isfinite(self.error) else ""
        flags = ", ".join(flag_words(case)) or UNFLAGGED
        return f"{case.swimmer} in {case.medium}: D_eff = {self.d_eff:.4g}{error} um2/s, {flags}"

    def __repr__(self) -> str:
        lines = [self._headline, f"  {self._effort}"]
        if not math.isnan(self.d_eff):
            plane = " in the plane" if self.dimensions == 2 else ""
            start, end = self.window
            fit = f"  fitted{plane} at lags of {start:.3g} to {end:.3g} s, exponent {self.exponent:.2f}"
            if math.isfinite(self.interval[0]):
                fit += f"; 95% interval {self.interval[0]:.4g} to {self.interval[1]:.4g}"
                if not self.results.diffusivity.interval_reliable.iloc[0]:
                    fit += ", or higher if some geometries have no traps"
            lines.append(fit)
        if self._is_driven:
            parts = list(zip("xyz", self.drift, self.drift_error, strict=True))[: self.dimensions]
            drifts = [
                f"{axis} {value:.3g}" + ("" if math.isnan(error) else f" +- {error:.2g}")
                for axis, value, error in parts
            ]
            lines.append(f"  drift in um/s: {', '.join(drifts)}")
        return printed(lines, self.warnings)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Return a figure of the MSD, with the lags of the fit and the line of `d_eff`. A `path` saves it."""
        from poreswim.api import plots

        title = self._headline.replace(": ", "\n", 1).replace("+-", "±").replace("um2", "µm²")
        return plots.made(lambda: plots.msd_and_fit(self.results.diffusivity.iloc[0], self.msd, title), path)
