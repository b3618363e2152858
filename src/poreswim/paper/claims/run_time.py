"""Claims 10 to 12: how D_eff changes with the mean run time."""

import math
from itertools import pairwise

import numpy as np

from poreswim.analysis.resampling import Resampled
from poreswim.paper.claims.curves import Curve, tuned_heights
from poreswim.paper.claims.evidence import (
    DIFFERS,
    FLICK,
    HOLDS,
    REVERSE,
    TUMBLE,
    UNDECIDED,
    Evidence,
    Finding,
    MissingEvidenceError,
    all_of,
    crossing_within,
    positive,
    within,
)

RADII = (6.0, 4.0, 2.0)  # µm
TIE = 2.0  # %: a lead that is smaller than the paper's own errors


def _curve(evidence: Evidence, radius: float, swimmer: str) -> Curve:
    return evidence.along_run_time(evidence.nearest("run_time", radius), swimmer)


def _tuned(evidence: Evidence, radius: float, swimmer: str) -> Resampled:
    medium = evidence.nearest("run_time", radius)
    return evidence.resampled(tuned_heights(evidence.by_run_time(medium, swimmer)), medium, swimmer)


def optimum_moves(evidence: Evidence) -> Finding:
    """Judge whether the best run time is shorter in tighter media."""
    verdicts, listed = [], []
    for name in (REVERSE, FLICK, TUMBLE):
        radii = RADII[:-1] if name == TUMBLE else RADII  # the paper excepts tumbling at 2 µm
        curves = [_curve(evidence, radius, name) for radius in radii]
        for radius, curve in zip(radii, curves, strict=True):
            table = evidence.by_run_time(medium := evidence.nearest("run_time", radius), name)
            inner = evidence.resampled(tuned_heights(table.iloc[1:-1]), medium, name)
            verdicts += [positive(inner - Resampled(curve.values[end])) for end in (0, -1)]
        optima = [curve.peak() for curve in curves]
        verdicts += [positive(wider - tighter) for wider, tighter in pairwise(optima)]
        listed.append(f"{name} " + ", ".join(f"{best} s at {at:g} um" for best, at in zip(optima, radii, strict=True)))
    return f"best run times: {'; '.join(listed)}", all_of(verdicts)


def _lead_of_tumbling(evidence: Evidence, radius: float) -> Curve:
    """From its largest lead on. At the very shortest runs, its own tumbles hold it back."""
    own, *rivals = (_curve(evidence, radius, name) for name in (TUMBLE, REVERSE, FLICK))
    shared = np.array([all(rival.spans(place) for rival in rivals) for place in own.places])
    if not shared.any():
        raise MissingEvidenceError("the three patterns over the same run times")
    best = [
        max((rival.at(place) for rival in rivals), key=lambda each: each.mean).values for place in own.places[shared]
    ]
    lead = own.values[shared] - best
    first = lead[:, 0].argmax()
    return Curve(own.places[shared][first:], lead[first:])


def tumble_leads_at_short_runs(evidence: Evidence) -> Finding:
    """Judge up to which run time tumbling leads."""
    verdicts, listed = [], []
    for radius, stated in ((6.0, 7.0), (4.0, 0.7)):
        lead = _lead_of_tumbling(evidence, radius)
        crossover, verdict = crossing_within(lead, 0, stated / 2, stated * 2)
        verdicts.append(verdict)
        listed.append(f"until {crossover} s at {radius:g} um")
    share = 100 * _tuned(evidence, 2.0, TUMBLE) / _tuned(evidence, 2.0, REVERSE)
    verdicts.append(within(share, -math.inf, 10))
    return f"it leads {' and '.join(listed)}; at 2 um its best is {share} % of {REVERSE}'s", all_of(verdicts)


def _surpasses(lead: Resampled) -> str:
    low, high = lead.interval()
    return HOLDS if low > 0 else DIFFERS if high < TIE else UNDECIDED


def tuned_reverse_wins(evidence: Evidence) -> Finding:
    """Judge whether run-and-reverse wins at its best run time."""
    leads = {
        radius: [
            100 * (_tuned(evidence, radius, REVERSE) / _tuned(evidence, radius, rival) - 1) for rival in (FLICK, TUMBLE)
        ]
        for radius in RADII
    }
    listed = "; ".join(f"at {radius:g} um {flick} and {tumble}" for radius, (flick, tumble) in leads.items())
    verdict = all_of(_surpasses(lead) for each in leads.values() for lead in each)
    return f"its lead over {FLICK} and {TUMBLE}, in %: {listed}", verdict
