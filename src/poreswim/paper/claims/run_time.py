"""Claims 10 to 12: how D_eff changes with the mean run time."""

import math

import numpy as np
import pandas as pd

from poreswim.analysis.statistics import Estimate
from poreswim.paper.claims.evidence import (
    FLICK,
    REVERSE,
    TUMBLE,
    Evidence,
    Finding,
    all_of,
    drop_within,
    positive,
    within,
)

RADII = (6.0, 4.0, 2.0)  # µm


def _curves(evidence: Evidence, radius: float) -> dict[str, pd.DataFrame]:
    medium = evidence.nearest("run_time", radius)
    return {name: evidence.by_run_time(medium, name) for name in (REVERSE, FLICK, TUMBLE)}


def _tuned(curve: pd.DataFrame) -> pd.Series:
    """The replicas at the run time with the best mean."""
    return curve.loc[curve.mean(axis=1).idxmax()]


def _optimum(curve: pd.Series) -> float:
    """The top of a parabola in log run time, through the best point and its neighbours."""
    best = int(np.argmax(curve.to_numpy()))
    if best in (0, len(curve) - 1):
        return float(curve.index[best])
    around = curve.iloc[best - 1 : best + 2]
    bend, tilt, _ = np.polyfit(np.log(around.index.to_numpy(float)), around.to_numpy(), 2)
    return math.exp(-tilt / (2 * bend))


def optimum_moves(evidence: Evidence) -> Finding:
    verdicts, listed = [], []
    for name in (REVERSE, FLICK, TUMBLE):
        explored = [at for at in RADII if not evidence.trapped("run_time", evidence.nearest("run_time", at), name)]
        curves = [_curves(evidence, radius)[name] for radius in explored]
        peaks = [_tuned(curve.iloc[1:-1]) - curve.iloc[end] for curve in curves for end in (0, -1)]
        verdicts += [positive(Estimate.of(peak)) for peak in peaks]
        optima = [curve.apply(_optimum) for curve in curves]
        if len(optima) > 1:
            verdicts.append(positive(Estimate.of(np.log(optima[0] / optima[-1]))))
        listed.append(
            f"{name} "
            + ", ".join(f"{Estimate.of(best)} s at {at:g} um" for best, at in zip(optima, explored, strict=True))
        )
    return f"best run times: {'; '.join(listed)}", all_of(verdicts)


def tumble_leads_at_short_runs(evidence: Evidence) -> Finding:
    verdicts, listed = [], []
    for radius, stated in ((6.0, 7.0), (4.0, 0.7)):
        curves = _curves(evidence, radius)
        lead = curves[TUMBLE] - np.maximum(curves[REVERSE], curves[FLICK])
        # Its own tumbles hold it back at the very shortest runs. The claim is about where its lead ends.
        crossover, verdict = drop_within(lead.loc[(lead.mean(axis=1) > 0).idxmax() :], 0, stated / 2, stated * 2)
        verdicts.append(verdict)
        listed.append(f"until {crossover} s at {radius:g} um")
    curves = _curves(evidence, 2.0)
    share = Estimate.of(100 * _tuned(curves[TUMBLE]) / _tuned(curves[REVERSE]))
    verdicts.append(within(share, -math.inf, 10))
    return f"it leads {' and '.join(listed)}; at 2 um its best is {share} % of {REVERSE}'s", all_of(verdicts)


def tuned_reverse_wins(evidence: Evidence) -> Finding:
    leads = {}
    for radius in RADII:
        tuned = {name: _tuned(curve) for name, curve in _curves(evidence, radius).items()}
        leads[radius] = {rival: Estimate.of(tuned[REVERSE] - tuned[rival]) for rival in (FLICK, TUMBLE)}
    listed = "; ".join(f"at {radius:g} um {each[FLICK]} and {each[TUMBLE]}" for radius, each in leads.items())
    verdict = all_of(positive(lead) for each in leads.values() for lead in each.values())
    return f"its lead over {FLICK} and {TUMBLE}, in um2/s: {listed}", verdict
