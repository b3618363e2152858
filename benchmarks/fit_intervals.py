"""`python -m benchmarks.fit_intervals`: how often the intervals of `poreswim fit` hold the truth.

The films come from the tests' few lines of NumPy, which share nothing with the engine.
"""

import pandas as pd

from poreswim.tracks.film import Film
from poreswim.tracks.fitting import fit_swimmer
from tests.films import filmed, paths

FILMS = 4
KINDS = ("straight", "reverse", "flick", "tumble")
TRUTH = {"speed": 22.0, "speed_spread": 4.0, "rotational_diffusivity": 0.1, "run_time": 1.0}


def fitted(kind: str, seed: int) -> pd.DataFrame:
    speed, spread, turning, run_time = TRUTH.values()
    table = filmed(paths(kind, speed=speed, spread=spread, turning=turning, run_time=run_time, seed=seed), seed=seed)
    fit = fit_swimmer([Film.of(table.particle.to_numpy(), table.frame.to_numpy(), table[["x", "y"]].to_numpy(), 0.05)])
    rows = fit.parameters[fit.parameters.parameter.isin(list(TRUTH))]
    truth = rows.parameter.map(TRUTH)
    print(f"{kind}, seed {seed}: {fit.pattern}", *fit.warnings, flush=True)
    return rows.assign(kind=kind, ratio=rows.value / truth, covered=truth.between(rows.low, rows.high))


if __name__ == "__main__":
    found = pd.concat(fitted(kind, seed) for seed in range(1, FILMS + 1) for kind in KINDS)
    for keys in (["parameter", "kind"], ["parameter"]):
        print(
            found.groupby(keys).agg(
                fits=("covered", "size"),
                covered=("covered", "sum"),
                determined=("determined", "sum"),
                median_ratio=("ratio", "median"),
            )
        )
