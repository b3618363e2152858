"""`python -m benchmarks.trend [SCAN VOXEL_SIZE HIGHEST_PORE_VALUE]`: the trend against runs four times as long."""

import sys
import warnings
from typing import Any

import pandas as pd

import poreswim

AGENTS, REPLICAS, WARMUP, DURATION = 112, 4, 30, 300
WINDOW = (7, 35)


def diffusivities(medium: Any, factor: int) -> pd.DataFrame:
    times = {"warmup": f"{WARMUP} s", "duration": f"{factor * DURATION} s"}
    window = tuple(f"{factor * lag} s" for lag in WINDOW)
    results = poreswim.compare(medium, agents=AGENTS, replicas=REPLICAS, seed=7, window=window, progress=False, **times)
    return results.diffusivity.set_index("swimmer")


if __name__ == "__main__":
    warnings.simplefilter("ignore", poreswim.PoreswimWarning)
    media: dict[str, Any] = {f"{count} spheres": {"spheres": count} for count in (200, 500, 900, 1400)}
    if sys.argv[1:]:
        scan, voxel_size, highest = sys.argv[1:]
        media = {"scan": {"image": scan, "voxel_size": voxel_size, "pore_range": [0, float(highest)]}}
    tables = []
    for name, medium in media.items():
        short, long = diffusivities(medium, 1), diffusivities(medium, 4)
        table = short.assign(medium=name, real=long.d_eff_um2_s / short.d_eff_um2_s - 1)
        tables.append(table.loc[~table.trapped, ["medium", "trend", "trend_sem", "real"]])
    cases = pd.concat(tables)
    cases["hit"] = (cases.trend - cases.real).abs() < 0.05 + cases.real.abs() / 3
    print(cases.to_string(float_format="{:+.3f}".format))
    print(f"{cases.hit.sum()} of {len(cases)} are within 0.05 plus a third of the real change.")
