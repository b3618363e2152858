"""The tables that claims are tested on, and the three-valued logic of the tests."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from poreswim.analysis.resampling import Resampled, resample
from poreswim.analysis.statistics import Estimate
from poreswim.paper.claims.curves import Curve

HOLDS, DIFFERS, UNDECIDED = "holds", "differs", "undecided"
STRAIGHT, TUMBLE, FLICK, REVERSE = "straight", "run_and_tumble", "run_reverse_flick", "run_and_reverse"
WHEN_STUCK = "reverse_when_stuck"
BIOLOGICAL = (STRAIGHT, TUMBLE, FLICK, REVERSE)
CANNOT_REVERSE = (STRAIGHT, TUMBLE)  # so one deep trap can rule a geometry
NEAR = 1.25  # a medium stands in for a pore radius within this factor
Finding = tuple[str, str]  # what was measured, and the verdict


class MissingEvidenceError(Exception):
    """The study has no runs of the kind that a claim is about."""


def within(estimate: Estimate | Resampled, low: float, high: float, comparisons: int = 1) -> str:
    """Return the verdict: it holds if the whole 95% interval lies between the bounds, and differs if none does."""
    lowest, highest = estimate.interval(comparisons)
    if low < lowest and (highest < high or high == math.inf):
        return HOLDS
    return DIFFERS if highest < low or lowest > high else UNDECIDED


def positive(estimate: Estimate | Resampled, comparisons: int = 1) -> str:
    """Return the verdict on whether the estimate is above 0."""
    return within(estimate, 0, math.inf, comparisons)


def all_of(verdicts: Iterable[str]) -> str:
    """Return the verdict on a claim that needs all of these to hold."""
    found = set(verdicts)
    return DIFFERS if DIFFERS in found else HOLDS if found == {HOLDS} else UNDECIDED


def any_of(verdicts: Iterable[str]) -> str:
    """Return the verdict on a claim that needs one of these to hold."""
    found = set(verdicts)
    return HOLDS if HOLDS in found else DIFFERS if found == {DIFFERS} else UNDECIDED


def first_drop(curve: pd.Series, level: float) -> float:
    """Where `curve` first falls below `level`, interpolated in the log of its index. NaN if it never does."""
    places, values = np.log(curve.index.to_numpy(float)), curve.to_numpy(float)
    below = np.flatnonzero(values < level)
    if not len(below):
        return math.nan
    pair = [below[0], max(below[0] - 1, 0)]
    return float(np.exp(np.interp(level, values[pair], places[pair])))


def crossing_within(curve: Curve, level: float, low: float, high: float) -> Finding:
    """Whether `curve` falls below `level` between the places `low` and `high`.

    A drop that lies off either end of the grid gives only a bound, which can refute but not confirm.
    """
    place, first, last = curve.drop(level), curve.places.min(), curve.places.max()
    clipped = Resampled(np.clip(place.values, first, last))
    bound = "at most " if place.mean < first else "at least " if place.mean > last else ""
    (lowest, highest), (lowest_seen, highest_seen) = place.interval(), clipped.interval()
    # Off the grid, the place is somewhere between its end and 0 or infinity.
    lowest, highest = min(lowest, lowest_seen), max(highest, highest_seen)
    verdict = HOLDS if low < lowest and highest < high else DIFFERS if highest < low or lowest > high else UNDECIDED
    return f"{bound}{clipped}", verdict


def drop_within(curves: pd.DataFrame, level: float, low: float, high: float) -> Finding:
    """Return `crossing_within` for the mean of the replicas in the columns. Each row is a medium of its own."""
    points = [resample(row, str(at)) for at, row in enumerate(curves.to_numpy())]
    return crossing_within(Curve.of(curves.index, points), level, low, high)


@dataclass(frozen=True)
class Evidence:
    """The tables that claims are judged by. A method raises a MissingEvidenceError if they lack its rows."""

    diffusivity: pd.DataFrame
    replicas: pd.DataFrame
    media: pd.DataFrame
    msd: pd.DataFrame
    turn_histogram: pd.DataFrame

    def radii(self, sweep: str) -> pd.Series:
        """The pore radius of each medium with walls, widest first."""
        radii = self.diffusivity[self.diffusivity.sweep == sweep].groupby("medium").pore_radius_um.mean()
        radii = radii[np.isfinite(radii)].sort_values(ascending=False)
        if radii.empty:
            raise MissingEvidenceError(f"a sweep named {sweep}, with porous media")
        return radii

    def nearest(self, sweep: str, radius: float, swimmer: str | None = None) -> str:
        """Return the sweep's medium whose pore radius is nearest `radius`, among those in which `swimmer` ran."""
        distance = np.log((self.radii_of(swimmer, sweep) if swimmer else self.radii(sweep)) / radius).abs()
        if distance.min() > math.log(NEAR):
            raise MissingEvidenceError(f"a pore radius near {radius:g} um in the sweep {sweep}")
        return distance.idxmin()

    @property
    def free(self) -> str:
        """The name of the medium without walls."""
        rows = self.diffusivity[(self.diffusivity.sweep == "pore_size") & np.isinf(self.diffusivity.pore_radius_um)]
        if rows.empty:
            raise MissingEvidenceError("free space in a sweep named pore_size")
        return rows.medium.iloc[0]

    def rows(self, table: str, sweep: str, medium: str, swimmer: str) -> pd.DataFrame:
        """Return one swimmer's rows of a table, in one medium of one sweep."""
        every = getattr(self, table)
        rows = every[(every.sweep == sweep) & (every.medium == medium) & (every.swimmer == swimmer)]
        if rows.empty:
            raise MissingEvidenceError(f"{swimmer} in the medium {medium} of the sweep {sweep}")
        return rows

    def by_replica(self, medium: str, swimmer: str, column: str = "d_eff_um2_s", sweep: str = "pore_size") -> pd.Series:
        """Return a column of replicas.csv for one case, by replica."""
        rows = self.rows("replicas", sweep, medium, swimmer)
        if rows.replica.duplicated().any() or rows[column].isna().all():
            raise MissingEvidenceError(f"one fitted case of {swimmer} in the medium {medium} of the sweep {sweep}")
        return rows.set_index("replica")[column]

    def radii_of(self, swimmer: str, sweep: str = "pore_size") -> pd.Series:
        """Return those of `radii` in which this swimmer ran."""
        radii, rows = self.radii(sweep), self.diffusivity
        radii = radii[radii.index.isin(rows.medium[(rows.sweep == sweep) & (rows.swimmer == swimmer)])]
        if radii.empty:
            raise MissingEvidenceError(f"{swimmer} in porous media of the sweep {sweep}")
        return radii

    def by_radius(self, swimmer: str, column: str = "d_eff_um2_s") -> pd.DataFrame:
        """Return a column as [pore radius, replica] in the sweep pore_size, widest first."""
        radii = self.radii_of(swimmer)
        return pd.DataFrame([self.by_replica(medium, swimmer, column) for medium in radii.index], index=radii.values)

    def resampled(self, values: pd.Series, medium: str, swimmer: str) -> Resampled:
        """The mean of D_eff by replica."""
        rows, ceiling = self.diffusivity, None
        if swimmer in CANNOT_REVERSE and np.isfinite(rows.pore_radius_um[rows.medium == medium]).all():
            ceiling = rows.d_eff_um2_s[rows.swimmer == swimmer].max()
        return resample(values, medium, values.index, ceiling, swimmer)

    def d_eff(self, medium: str, swimmer: str, sweep: str = "pore_size") -> Resampled:
        """Return one case's D_eff, resampled over its replicas."""
        return self.resampled(self.by_replica(medium, swimmer, sweep=sweep), medium, swimmer)

    def along_radius(self, swimmer: str) -> Curve:
        """Return a swimmer's D_eff along the pore radius."""
        radii = self.radii_of(swimmer)
        return Curve.of(radii, [self.d_eff(medium, swimmer) for medium in radii.index])

    def along_run_time(self, medium: str, swimmer: str) -> Curve:
        """Return a swimmer's D_eff along its run time, in one medium."""
        table = self.by_run_time(medium, swimmer)
        return Curve.of(table.index, [self.resampled(row, medium, swimmer) for _, row in table.iterrows()])

    def by_run_time(self, medium: str, swimmer: str) -> pd.DataFrame:
        """D_eff [run time, replica] in the sweep run_time."""
        rows = self.rows("replicas", "run_time", medium, swimmer).dropna(subset="d_eff_um2_s")
        if rows.run_time_s.nunique() < 3 or rows.duplicated(["run_time_s", "replica"]).any():
            raise MissingEvidenceError("fits at three or more run times, with nothing else varied")
        return rows.pivot(index="run_time_s", columns="replica", values="d_eff_um2_s")

    def trapped(self, sweep: str, medium: str, swimmer: str) -> bool:
        """Return whether the swimmer is trapped in all of its cases in this medium."""
        return bool(self.rows("diffusivity", sweep, medium, swimmer).trapped.all())
