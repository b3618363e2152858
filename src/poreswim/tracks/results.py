"""Tables of what tracks show."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from poreswim.tracks.film import Film
from poreswim.tracks.measures import ANGLE_EDGES, SPEED_EDGES, Description, Mean, Method, msd, run_time_shares


def _columns(name: str, unit: str, mean: Mean) -> dict[str, np.ndarray]:
    return {f"{name}{unit}": mean.value, f"{name}_sem{unit}": mean.error}


def measured_msd_table(experiments: Mapping[str, Sequence[Film]]) -> pd.DataFrame:
    """The MSD in each medium: over all tracks and time origins of a recording, and then over the recordings."""
    tables = []
    for medium, films in experiments.items():
        lags = Method.of(films).lags
        columns = {"medium": medium, "lag_s": lags * films[0].frame_time, **_columns("msd", "_um2", msd(films, lags))}
        tables.append(pd.DataFrame({**columns, "dimensions": films[0].dimensions}))
    return pd.concat(tables)


def _histogram(edges: np.ndarray, unit: str, shares: Mean) -> pd.DataFrame:
    return pd.DataFrame({f"from{unit}": edges[:-1], f"to{unit}": edges[1:], **_columns("share", "", shares)})


def motion_tables(films: Sequence[Film], seen: Description) -> dict[str, pd.DataFrame]:
    """The tables of speeds, turns, runs and headings, by the stem of their file."""
    method = seen.method
    run_edges, runs = run_time_shares(films, method)
    correlation = {"lag_s": method.correlation_lags * method.frame_time, **_columns("cosine", "", seen.direction)}
    return {
        "motion": seen.summary(),
        "speeds": _histogram(SPEED_EDGES * method.typical_speed, "_um_s", seen.speed_shares),
        "turning_angles": _histogram(ANGLE_EDGES.round(), "_deg", seen.angle_shares),
        "run_times": _histogram(run_edges, "_s", runs),
        "direction_correlation": pd.DataFrame(correlation),
    }
