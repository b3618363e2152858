"""Claims 1 to 9 and 13: how D_eff, tumbles and connectedness change with the pore radius."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from poreswim.analysis.statistics import Estimate
from poreswim.paper.claims.evidence import (
    BIOLOGICAL,
    DIFFERS,
    FLICK,
    HOLDS,
    REVERSE,
    STRAIGHT,
    TUMBLE,
    UNDECIDED,
    WHEN_STUCK,
    Evidence,
    Finding,
    MissingEvidenceError,
    all_of,
    any_of,
    drop_within,
    first_drop,
    positive,
    within,
)

TIGHT, WIDE = 2.5, 10.0  # µm
TIE = 0.1  # the largest deficit, as a share of the rival's D_eff, that a tie may hide
FAILED = 0.1  # of a pattern's free D_eff


def _lead(evidence: Evidence, medium: str, swimmer: str, rival: str) -> Estimate:
    return Estimate.of(evidence.by_replica(medium, swimmer) - evidence.by_replica(medium, rival))


def _leads(evidence: Evidence, medium: str, swimmer: str) -> list[Estimate]:
    return [_lead(evidence, medium, swimmer, rival) for rival in BIOLOGICAL if rival != swimmer]


def _tight_media(evidence: Evidence) -> pd.Series:
    radii = evidence.radii("pore_size")
    tight = radii[
        [radius <= TIGHT and not evidence.trapped("pore_size", name, REVERSE) for name, radius in radii.items()]
    ]
    if tight.empty:
        raise MissingEvidenceError(f"a pore radius under {TIGHT} um at which {REVERSE} is not trapped")
    return tight


def free_straight(evidence: Evidence) -> Finding:
    straight = evidence.by_replica(evidence.free, STRAIGHT)
    ratios = {other: Estimate.of(straight / evidence.by_replica(evidence.free, other)) for other in BIOLOGICAL[1:]}
    verdicts = [within(Estimate.of(straight), 0.95 * 183, 1.05 * 183)]
    verdicts += [within(ratio, 0.95 * 2, 1.05 * 3) for ratio in ratios.values()]
    listed = ", ".join(f"{ratio} times {other}" for other, ratio in ratios.items())
    return f"{Estimate.of(straight)} um2/s: {listed}", all_of(verdicts)


def free_order(evidence: Evidence) -> Finding:
    listed = ", ".join(f"{name} {Estimate.of(evidence.by_replica(evidence.free, name))}" for name in BIOLOGICAL)
    return f"{listed} um2/s", all_of(positive(_lead(evidence, evidence.free, *pair)) for pair in pairwise(BIOLOGICAL))


def _local_exponent(msd: pd.DataFrame, start: float, end: float) -> Estimate:
    lags = np.log(msd.lag_s)
    ends = np.log([start, end])
    rise = np.diff(np.interp(ends, lags, np.log(msd.msd_um2)))[0]
    error = math.hypot(*np.interp(ends, lags, msd.msd_agent_sem_um2 / msd.msd_um2))
    return Estimate(rise / math.log(end / start), error / math.log(end / start))


def msd_regimes(evidence: Evidence) -> Finding:
    findings = []
    for medium, radius in _tight_media(evidence).items():
        evidence.by_replica(medium, REVERSE)
        msd = evidence.rows("msd", "pore_size", medium, REVERSE)
        fit = evidence.rows("diffusivity", "pore_size", medium, REVERSE).iloc[0]
        if msd.lag_s.min() > 0.005:
            raise MissingEvidenceError("an MSD from 5 ms on")
        early = _local_exponent(msd, 0.005, 0.02)
        starts = [0.1, *msd.lag_s[msd.lag_s.between(0.1, fit.window_start_s / 4)]]
        middle = min((_local_exponent(msd, start, 4 * start) for start in starts), key=lambda each: each.mean)
        late = _local_exponent(msd, fit.window_start_s, fit.window_end_s)
        verdict = all_of([within(early, 1.5, 2.5), within(middle, -math.inf, 1), within(late, 0.9, 1.1)])
        findings.append((f"exponents at {radius:.2g} um: {early}, then {middle}, then {late}", verdict))
    verdict = any_of(each for _, each in findings)
    return next(finding for finding in reversed(findings) if finding[1] == verdict)


def order_of_failure(evidence: Evidence) -> Finding:
    radii = evidence.radii("pore_size")
    leads = _leads(evidence, radii.index[0], STRAIGHT)
    failure, listed = {}, []
    for name in BIOLOGICAL:
        level = FAILED * evidence.by_replica(evidence.free, name).mean()
        found = evidence.by_radius(name).apply(first_drop, level=level)
        failure[name] = found.fillna(radii.min())  # an upper bound
        listed.append(f"{name} {'below ' if found.isna().any() else ''}{Estimate.of(failure[name])}")
    pairs = ((STRAIGHT, TUMBLE), (TUMBLE, FLICK), (TUMBLE, REVERSE))
    best = all_of(map(positive, leads))
    best = UNDECIDED if best == DIFFERS and radii.iloc[0] < WIDE else best  # it may yet lead in wider pores
    verdicts = [best, *(positive(Estimate.of(failure[a] - failure[b])) for a, b in pairs)]
    return (
        f"straight leads by {min(leads)} um2/s at {radii.iloc[0]:.3g} um; radii of failure: {', '.join(listed)} um",
        all_of(verdicts),
    )


def tumble_in_between(evidence: Evidence) -> Finding:
    radii = evidence.radii("pore_size")
    leads = {radius: _leads(evidence, medium, TUMBLE) for medium, radius in radii.iloc[1:-1].items()}
    if not leads:
        raise MissingEvidenceError("three or more porous media in the sweep pore_size")
    best = max(leads, key=lambda radius: min(leads[radius]))
    verdict = any_of(all_of(map(positive, each)) for each in leads.values())
    return f"its largest lead over the next best is {min(leads[best])} um2/s, at {best:.2g} um", verdict


def tumble_suppression(evidence: Evidence) -> Finding:
    free = evidence.by_replica(evidence.free, TUMBLE, "turn_ratio").mean()
    onset, verdict = drop_within(evidence.by_radius(TUMBLE, "turn_ratio"), 0.9 * free, 5 / 1.5, 5 * 1.5)
    bins = evidence.rows("turn_histogram", "pore_size", evidence.nearest("pore_size", 2), TUMBLE)
    small = bins.density[bins.actual_deg < 20].sum() / bins.density.sum()
    verdict = all_of([verdict, HOLDS if small > 0.5 else DIFFERS])
    return (
        f"tumbles have lost 10% at {onset} um; near 2 um, {small:.0%} of actual angles are under 20 deg",
        verdict,
    )


def flick_slightly_ahead(evidence: Evidence) -> Finding:
    media = _tight_media(evidence).index
    flick, reverse = (sum(evidence.by_replica(medium, name) for medium in media) for name in (FLICK, REVERSE))
    gain = Estimate.of(100 * (flick / reverse - 1))
    return f"{FLICK} is {gain} % ahead, over {len(media)} tight media", within(gain, 0, 25)


def when_stuck_is_best(evidence: Evidence) -> Finding:
    radii = {evidence.free: math.inf, **evidence.radii("pore_size")}
    leads = [
        (_lead(evidence, medium, WHEN_STUCK, rival), rival, radius, evidence.by_replica(medium, rival).mean())
        for medium, radius in radii.items()
        for rival in BIOLOGICAL
        if not evidence.trapped("pore_size", medium, rival)
    ]
    if not leads:
        raise MissingEvidenceError("swimmers that are not trapped")
    beaten = [each for each in leads if positive(each[0], len(leads)) == DIFFERS]
    is_close = all(lead.interval()[0] > -TIE * rivals for lead, _, _, rivals in leads)
    verdict = DIFFERS if beaten else HOLDS if is_close else UNDECIDED
    lead, rival, radius, _ = min(beaten or leads)
    return (
        f"beaten in {len(beaten)} of {len(leads)} comparisons; "
        f"its smallest lead is {lead} um2/s, over {rival} at {radius:.2g} um",
        verdict,
    )


def void_splits(evidence: Evidence) -> Finding:
    radii = evidence.radii("pore_size")
    media = evidence.media.set_index("medium").loc[radii.index].set_index(radii.values)
    connected, errors = media.connected_fraction, media.connected_fraction_sem
    wide = list(map(Estimate, connected[media.index >= 2.2], errors, media.geometries - 1))  # the widest come first
    split = first_drop(connected, 0.5)
    if math.isnan(split):
        where, verdict = (
            f"still {Estimate(connected.iloc[-1], errors.iloc[-1])} at {radii.min():.3g} um",
            DIFFERS if radii.min() < 1.5 / 1.2 else UNDECIDED,
        )
    else:
        spread = abs(first_drop(connected - errors, 0.5) - split)
        estimate = Estimate(split, spread)
        where, verdict = f"0.5 at {estimate} um", within(estimate, 1.5 / 1.2, 1.5 * 1.2)
    lowest = f"at least {min(wide)} above 2.2 um" if wide else "no medium above 2.2 um"
    return f"connected fraction: {lowest}; {where}", all_of(
        [verdict, all_of(within(each, 0.95, 1.01) for each in wide)]
    )


def large_spheres_agree(evidence: Evidence) -> Finding:
    shifts = []
    for name in (*BIOLOGICAL, WHEN_STUCK):
        curve = evidence.by_radius(name).sort_index()
        free = evidence.by_replica(evidence.free, name).mean()
        for medium, radius in evidence.radii("large_spheres").items():
            if curve.index[0] <= radius <= curve.index[-1]:
                small = Estimate.of([np.interp(np.log(radius), np.log(curve.index), curve[each]) for each in curve])
                large = Estimate.of(evidence.by_replica(medium, name, sweep="large_spheres"))
                error, freedom = math.hypot(small.error, large.error), small.freedom + large.freedom
                shifts.append(
                    (
                        Estimate(100 * (large.mean - small.mean) / free, 100 * error / free, freedom),
                        name,
                        radius,
                    )
                )
    if not shifts:
        raise MissingEvidenceError("large spheres at pore radii that the sweep pore_size spans")
    verdicts = [within(shift, -15, 15) for shift, _, _ in shifts]
    shift, name, radius = max(shifts, key=lambda each: abs(each[0].mean))
    counted = f"{verdicts.count(HOLDS)} of {len(shifts)} points agree and {verdicts.count(DIFFERS)} differ"
    return (
        f"{counted}; the largest shift is {shift} % of the free D_eff, for {name} at {radius:.2g} um",
        all_of(verdicts),
    )
