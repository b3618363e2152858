"""Each claim in our words, beside its test."""

import pandas as pd

from poreswim.paper.claims import pore_size, run_time
from poreswim.paper.claims.evidence import UNDECIDED, Evidence, MissingEvidenceError

CLAIMS = (
    (
        "With no walls, straight swimming reaches about 183 um2/s, two to three times the other patterns.",
        pore_size.free_straight,
    ),
    ("With no walls, D_eff falls from straight to tumbling to flicking to reversing.", pore_size.free_order),
    (
        "In tight media, every pattern that is not stopped goes from ballistic through subdiffusive to diffusive.",
        pore_size.msd_regimes,
    ),
    (
        "Straight swimming wins in wide pores but is the first to fail; tumbling is next, reversing last.",
        pore_size.order_of_failure,
    ),
    (
        "At some middling pore size, run-and-tumble beats the other biological patterns.",
        pore_size.tumble_in_between,
    ),
    (
        "Walls begin to hinder tumbles at about 5 um, and at 2 um most tumbles barely turn the rod.",
        pore_size.tumble_suppression,
    ),
    (
        "Run-reverse-flick has a small edge over run-and-reverse in tight media.",
        pore_size.flick_slightly_ahead,
    ),
    ("No pattern beats reverse-when-stuck, whatever the pore size.", pore_size.when_stuck_is_best),
    (
        "The void is all connected above about 2 um, and at about 1.5 um it falls apart and motion ends.",
        pore_size.void_splits,
    ),
    ("D_eff peaks at some run time, and the peak comes earlier in tighter media.", run_time.optimum_moves),
    (
        "Tumbling leads up to runs of 7 s at 6 um and 0.7 s at 4 um, and gets nowhere at 2 um.",
        run_time.tumble_leads_at_short_runs,
    ),
    (
        "At its best run time, run-and-reverse beats tumbling and flicking in all three media.",
        run_time.tuned_reverse_wins,
    ),
    ("Spheres of 10 um give the same D_eff at the same pore radius.", pore_size.large_spheres_agree),
)


def claims_table(evidence: Evidence) -> pd.DataFrame:
    """Return claims.csv: each claim, what was measured, and the verdict."""
    rows = []
    for number, (statement, test) in enumerate(CLAIMS, 1):
        try:
            measured, verdict = test(evidence)
        except MissingEvidenceError as missing:
            measured, verdict = f"not measured: needs {missing}", UNDECIDED
        rows.append({"claim": number, "statement": statement, "measured": measured, "verdict": verdict})
    return pd.DataFrame(rows)
