"""Claims 1 to 9 and 13: how D_eff, tumbles and connectedness change with the pore radius."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from poreswim.analysis.resampling import Resampled, from_error, resample
from poreswim.paper.claims.curves import Curve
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
    crossing_within,
    drop_within,
    positive,
    within,
)

PATTERNS = (*BIOLOGICAL, WHEN_STUCK)
TIGHT, WIDE = 2.5, 10.0  # µm
TIE = 0.1  # the largest deficit, as a share of the rival's D_eff, that a tie may hide
FAILED, STOPPED = 0.1, 0.01  # of a pattern's free D_eff
SPLIT = (1.5 / 1.2, 1.5 * 1.2)  # µm
WIDEST_GAP = 1.1  # between the pore radii of two media, for a steep curve to be interpolated
FEWEST_LARGE_MEDIA = 8
AGREEMENT = 15.0  # % of the free D_eff


def _smallest(values: list[Resampled]) -> Resampled:
    return min(values, key=lambda each: each.mean)


def _leads(evidence: Evidence, medium: str, swimmer: str) -> list[Resampled]:
    own = evidence.d_eff(medium, swimmer)
    return [own - evidence.d_eff(medium, rival) for rival in BIOLOGICAL if rival != swimmer]


def _shared_radii(evidence: Evidence, swimmers: tuple[str, ...]) -> pd.Series:
    """Of the media in which all of these ran."""
    radii = pd.concat([evidence.radii_of(name) for name in swimmers], axis=1, join="inner").iloc[:, 0]
    if radii.empty:
        raise MissingEvidenceError(f"a porous medium with all of {', '.join(swimmers)}")
    return radii


def free_straight(evidence: Evidence) -> Finding:
    """Judge whether straight swimming in free space is two to three times as good as the other patterns."""
    straight = evidence.d_eff(evidence.free, STRAIGHT)
    ratios = {other: straight / evidence.d_eff(evidence.free, other) for other in BIOLOGICAL[1:]}
    verdicts = [within(straight, 0.95 * 183, 1.05 * 183)]
    verdicts += [within(ratio, 0.95 * 2, 1.05 * 3) for ratio in ratios.values()]
    listed = ", ".join(f"{ratio} times {other}" for other, ratio in ratios.items())
    return f"{straight} um2/s: {listed}", all_of(verdicts)


def free_order(evidence: Evidence) -> Finding:
    """Judge the order of the patterns in free space."""
    values = {name: evidence.d_eff(evidence.free, name) for name in BIOLOGICAL}
    listed = ", ".join(f"{name} {value}" for name, value in values.items())
    return f"{listed} um2/s", all_of(positive(one - other) for one, other in pairwise(values.values()))


def _exponents(evidence: Evidence, medium: str, swimmer: str) -> list[Resampled]:
    """At the shortest lags, at their lowest before the window, and in the window."""
    msd = evidence.rows("msd", "pore_size", medium, swimmer)
    fit = evidence.rows("diffusivity", "pore_size", medium, swimmer).iloc[0]
    evidence.by_replica(medium, swimmer)
    if msd.lag_s.min() > 0.005:
        raise MissingEvidenceError("an MSD from 5 ms on")
    columns = ["first_exponent", "lowest_exponent", "exponent"]
    if set(columns) <= set(evidence.replicas):
        rows = evidence.rows("replicas", "pore_size", medium, swimmer)
        return [resample(rows[column], medium, rows.replica) for column in columns]

    def between(start: float, end: float) -> Resampled:
        """Tables of release 0.1.0 have only the errors of the two ends. Taken as independent, they are too wide."""
        ends, lags, span = np.log([start, end]), np.log(msd.lag_s), math.log(end / start)
        error = math.hypot(*np.interp(ends, lags, msd.msd_sem_um2 / msd.msd_um2))
        rise = np.diff(np.interp(ends, lags, np.log(msd.msd_um2)))[0]
        return from_error(rise / span, error / span, int(fit.replicas), medium)

    starts = [0.1, *msd.lag_s[msd.lag_s.between(0.1, fit.window_start_s / 4)]]
    lowest = _smallest([between(start, 4 * start) for start in starts])
    return [between(0.005, 0.02), lowest, between(fit.window_start_s, fit.window_end_s)]


def _regimes_of(evidence: Evidence, swimmer: str) -> Finding:
    radii = evidence.radii_of(swimmer)
    tight, free = radii[radii <= TIGHT], evidence.d_eff(evidence.free, swimmer)
    if tight.empty:
        raise MissingEvidenceError(f"{swimmer} at a pore radius under {TIGHT} um")
    ballistic = within(_exponents(evidence, evidence.free, swimmer)[0], 1.5, 2.5)
    failed = [within(evidence.d_eff(medium, swimmer) / free, -math.inf, FAILED) for medium in tight.index]
    if all_of(failed) == HOLDS:
        return f"{swimmer} is stopped", ballistic
    findings = []
    for medium, radius in tight.items():
        if not evidence.trapped("pore_size", medium, swimmer):
            first, lowest, last = _exponents(evidence, medium, swimmer)
            bounds = ((first, 1.5, 2.5), (lowest, -math.inf, 1), (last, 0.9, 1.1))
            verdicts = [within(*each, len(tight)) for each in bounds]
            # A longer run might yet become diffusive, so one that has not settled refutes nothing.
            if not evidence.rows("diffusivity", "pore_size", medium, swimmer).diffusive.all():
                verdicts[-1] = UNDECIDED
            findings.append((f"{swimmer} at {radius:.2g} um: {first}, {lowest}, {last}", all_of(verdicts)))
    verdict = any_of(each for _, each in findings)
    text = next((text for text, each in reversed(findings) if each == verdict), f"{swimmer} is trapped")
    return text, all_of([ballistic, verdict])


def msd_regimes(evidence: Evidence) -> Finding:
    """Judge whether the MSD in tight media goes from ballistic through subdiffusive to diffusive."""
    texts, verdicts = zip(*(_regimes_of(evidence, name) for name in PATTERNS), strict=True)
    return f"exponents, from short lags to long: {'; '.join(texts)}", all_of(verdicts)


def order_of_failure(evidence: Evidence) -> Finding:
    """Judge the order in which the patterns fail as the pores narrow."""
    radii = _shared_radii(evidence, BIOLOGICAL)
    leads = _leads(evidence, radii.index[0], STRAIGHT)
    failure, listed = {}, []
    for name in BIOLOGICAL:
        curve = evidence.along_radius(name)
        found = curve.drop(FAILED * evidence.d_eff(evidence.free, name).mean)
        failure[name] = Resampled(np.clip(found.values, curve.places.min(), curve.places.max()))
        listed.append(f"{name} {failure[name]}" if found.mean else f"{name} below {failure[name]}")
    pairs = ((STRAIGHT, TUMBLE), (TUMBLE, FLICK), (TUMBLE, REVERSE))
    best = all_of(map(positive, leads))
    best = UNDECIDED if best == DIFFERS and radii.iloc[0] < WIDE else best  # it may yet lead in wider pores
    return (
        f"straight leads by {_smallest(leads)} um2/s at {radii.iloc[0]:.3g} um; "
        f"radii of failure: {', '.join(listed)} um",
        all_of([best, *(positive(failure[a] - failure[b]) for a, b in pairs)]),
    )


def tumble_in_between(evidence: Evidence) -> Finding:
    """Judge whether run-and-tumble beats the other biological patterns at some pore size."""
    radii = _shared_radii(evidence, BIOLOGICAL).iloc[1:-1]
    if radii.empty:
        raise MissingEvidenceError("three or more porous media in the sweep pore_size")
    leads = {medium: _leads(evidence, medium, TUMBLE) for medium in radii.index}
    verdicts = {medium: all_of(positive(lead, len(radii)) for lead in each) for medium, each in leads.items()}
    best = max(leads, key=lambda medium: (verdicts[medium] == HOLDS, _smallest(leads[medium]).mean))
    return (
        f"its lead over the next best is {_smallest(leads[best])} um2/s at {radii[best]:.2g} um, "
        f"the best of {len(radii)} media",
        any_of(verdicts.values()),
    )


def tumble_suppression(evidence: Evidence) -> Finding:
    """Judge at which pore radius the walls hinder tumbles."""
    free = evidence.by_replica(evidence.free, TUMBLE, "turn_ratio").mean()
    onset, verdict = drop_within(evidence.by_radius(TUMBLE, "turn_ratio"), 0.9 * free, 5 / 1.5, 5 * 1.5)
    bins = evidence.rows("turn_histogram", "pore_size", evidence.nearest("pore_size", 2, TUMBLE), TUMBLE)
    small = bins.density[bins.actual_deg < 20].sum() / bins.density.sum()
    verdict = all_of([verdict, HOLDS if small > 0.5 else DIFFERS])
    return f"tumbles have lost 10% at {onset} um; near 2 um, {small:.0%} of actual angles are under 20 deg", verdict


def flick_slightly_ahead(evidence: Evidence) -> Finding:
    """Judge whether flicking has a small edge over reversing in tight media."""
    radii = _shared_radii(evidence, (FLICK, REVERSE))
    media = [medium for medium in radii.index[radii <= TIGHT] if not evidence.trapped("pore_size", medium, REVERSE)]
    if not media:
        raise MissingEvidenceError(f"a pore radius under {TIGHT} um at which {REVERSE} is not trapped")
    flick, reverse = (
        Resampled(np.sum([evidence.d_eff(medium, name).values for medium in media], axis=0))
        for name in (FLICK, REVERSE)
    )
    gain = 100 * (flick / reverse - 1)
    return f"{FLICK} is {gain} % ahead, over {len(media)} tight media", within(gain, 0, 25)


def when_stuck_is_best(evidence: Evidence) -> Finding:
    """Judge whether any pattern beats reverse-when-stuck."""
    ratios = [
        (evidence.d_eff(medium, WHEN_STUCK) / evidence.d_eff(medium, rival), rival, radius)
        for rival in BIOLOGICAL
        for medium, radius in {evidence.free: math.inf, **_shared_radii(evidence, (WHEN_STUCK, rival))}.items()
        if not evidence.trapped("pore_size", medium, rival)
    ]
    if not ratios:
        raise MissingEvidenceError("swimmers that are not trapped")
    beaten = [each for each in ratios if positive(each[0] - 1, len(ratios)) == DIFFERS]
    unclear = [each for each in ratios if positive(each[0] - (1 - TIE)) != HOLDS]
    ratio, rival, radius = min(beaten or ratios, key=lambda each: each[0].mean)
    return (
        f"beaten in {len(beaten)} of {len(ratios)} comparisons, and {len(unclear)} leave room for a deficit of "
        f"{TIE:.0%}; at worst it has {ratio} times the D_eff of {rival}, at {radius:.2g} um",
        DIFFERS if beaten else UNDECIDED if unclear else HOLDS,
    )


def _steep_crossing(curve: Curve, level: float) -> Finding:
    """Across a wide gap of the grid, only the gap's ends are known."""
    text, verdict = crossing_within(curve, level, *SPLIT)
    place = curve.drop(level).mean
    if curve.spans(place):
        tighter, wider = curve.places[curve.places <= place].max(), curve.places[curve.places >= place].min()
        if wider > WIDEST_GAP * tighter:
            agree = {HOLDS: SPLIT[0] < tighter and wider < SPLIT[1], DIFFERS: wider < SPLIT[0] or tighter > SPLIT[1]}
            return f"{tighter:.3g} to {wider:.3g}", verdict if agree.get(verdict) else UNDECIDED
    return text, verdict


def void_splits(evidence: Evidence) -> Finding:
    """Judge at which pore radius the void falls apart."""
    radii = evidence.radii("pore_size")
    media = evidence.media.set_index("medium").loc[radii.index]

    def along_radius(column: str) -> list[Resampled]:
        return list(map(from_error, media[column], media[f"{column}_sem"], media.geometries, media.index))

    connected = along_radius("connected_fraction")
    wide = connected[: (radii >= 2.2).sum()]
    percolating = Curve.of(radii, [-1 * each + 1 for each in along_radius("closed_start_fraction")])
    split, shut, stop = (
        _steep_crossing(Curve.of(radii, connected), 0.5),
        _steep_crossing(percolating, 0.5),
        _steep_crossing(evidence.along_radius(REVERSE), STOPPED * evidence.d_eff(evidence.free, REVERSE).mean),
    )
    lowest = f"at least {_smallest(wide)} above 2.2 um" if wide else "unknown above 2.2 um"
    return (
        f"the connected fraction is {lowest}, and 0.5 at {split[0]} um; half of the rods are shut in at {shut[0]} um; "
        f"{REVERSE} keeps {STOPPED:.0%} of its free D_eff at {stop[0]} um",
        all_of([split[1], shut[1], stop[1], all_of(within(each, 0.95, math.inf) for each in wide)]),
    )


def _shifts(evidence: Evidence, measure: pd.Series) -> list[tuple[Resampled, str, str]]:
    """Of large spheres from small ones of the same `measure` by medium, in % of the free D_eff."""
    shifts = []
    for name in PATTERNS:
        small = Curve(measure[evidence.radii_of(name).index].to_numpy(), evidence.along_radius(name).values)
        free = evidence.d_eff(evidence.free, name).mean
        for medium in evidence.radii_of(name, "large_spheres").index:
            if small.spans(measure[medium]):
                large = evidence.d_eff(medium, name, "large_spheres")
                shifts.append((100 / free * (large - small.at(measure[medium])), name, medium))
    if not shifts:
        raise MissingEvidenceError("large spheres in media that the sweep pore_size spans")
    return shifts


def large_spheres_agree(evidence: Evidence) -> Finding:
    """Judge whether larger spheres give the same D_eff at the same pore radius."""
    evidence.radii("large_spheres")
    media, texts, verdicts = evidence.media.set_index("medium"), [], []
    for words, column, unit in (("pore radius", "pore_radius_um", " um"), ("porosity", "porosity", "")):
        shifts = _shifts(evidence, media[column])
        agree = sum(within(shift, -AGREEMENT, AGREEMENT) == HOLDS for shift, _, _ in shifts)
        differ = sum(within(shift, -AGREEMENT, AGREEMENT, len(shifts)) == DIFFERS for shift, _, _ in shifts)
        shift, name, medium = max(shifts, key=lambda each: abs(each[0].mean))
        texts.append(
            f"at equal {words}, {agree} of {len(shifts)} points agree and {differ} differ, and the largest shift is "
            f"{shift} % of the free D_eff, for {name} at {media[column][medium]:.2g}{unit}"
        )
        is_wide = len({medium for _, _, medium in shifts}) >= FEWEST_LARGE_MEDIA
        verdicts.append(DIFFERS if differ else HOLDS if agree == len(shifts) and is_wide else UNDECIDED)
    return "; ".join(texts), verdicts[0]  # the paper speaks of the pore radius
