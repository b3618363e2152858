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

    Attributes:
        d_eff: The effective diffusivity in µm²/s: the slope of the MSD over 6, or in a chip's plane over 4.
            NaN if the run was too short for a fit.
        error: Its standard error in µm²/s: over the replicas, or over the agents if there is only one.
        interval: Its 95% interval in µm²/s, which allows for rare traps. It takes two replicas or more.
        exponent: Of the MSD against the lag, within the window. Diffusion has 1.
        window: The first and the last lag of the fit, in s.
        diffusive: Whether the value has settled, so that a longer run would give the same.
        trapped: Whether the swimmers get nowhere.
        resolved: False if an image's voxels or mirrored faces decide the value, and not the material.
        dimensions: 2 in a chip, and otherwise 3.
        msd: A row for each `lag_s`, with `msd_um2`, `msd_xy_um2` in the plane, and their errors.
        warnings: Every doubt about the value or the medium, in words.
        results: All the tables, as a study would have them.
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

    @classmethod
    def _of(cls, results: Results, effort: str) -> "Measurement":
        """From the tables of one case. `effort` tells what was simulated."""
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
        )

    @property
    def _headline(self) -> str:
        case = self.results.diffusivity.iloc[0]
        if math.isnan(self.d_eff):
            return f"{case.swimmer} in {case.medium}: no D_eff"
        error = f" +- {self.error:.3g}" * math.isfinite(self.error)
        flags = ", ".join(flag_words(case)) or UNFLAGGED
        return f"{case.swimmer} in {case.medium}: D_eff = {self.d_eff:.4g}{error} um2/s, {flags}"

    def __repr__(self) -> str:
        lines = [self._headline, f"  {self._effort}"]
        if not math.isnan(self.d_eff):
            plane = " in the plane" * (self.dimensions == 2)
            lags = f"at lags of {self.window[0]:.3g} to {self.window[1]:.3g} s"
            interval = "; 95% interval {:.4g} to {:.4g}".format(*self.interval) * math.isfinite(self.interval[0])
            lines.append(f"  fitted{plane} {lags}, exponent {self.exponent:.2f}{interval}")
        return printed(lines, self.warnings)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The MSD, with the lags of the fit and the line of `d_eff`. With a `path`, it is also saved there."""
        from poreswim.api import plots

        title = self._headline.replace(": ", "\n", 1).replace("+-", "±").replace("um2", "µm²")
        return plots.made(lambda: plots.msd_and_fit(self.results.diffusivity.iloc[0], self.msd, title), path)
