"""One case's rows of `diffusivity.csv`, `msd.csv` and `replicas.csv`."""

import math
from collections.abc import Iterator

import numpy as np

from poreswim.analysis.fit import mean_and_error
from poreswim.media.characterise import Characterisation
from poreswim.model.numerics import TOLERATED_MSD_LOSS, msd_lost_to_inertia
from poreswim.model.settings import Simulation
from poreswim.observables.base import CaseSource, Row
from poreswim.observables.drift.verdict import DriftAlong
from poreswim.observables.spreading.exponents import replica_exponents
from poreswim.observables.spreading.intervals import d_eff_interval, is_interval_reliable
from poreswim.observables.spreading.resolution import resolved_and_note
from poreswim.observables.spreading.result import CaseResult
from poreswim.observables.spreading.trend import trend_of
from poreswim.observables.turns import turn_ratios


def _by_axis(name: str, unit: str, values: np.ndarray | None) -> Row:
    """Columns for x, y and z from values [replica, agent, axis]. Those of an axis that is not there are empty."""
    row: Row = {}
    for at, axis in enumerate("xyz"):
        replicas = values.mean(axis=1)[:, at] if values is not None and at < values.shape[2] else [math.nan]
        row |= mean_and_error(f"{name}_{axis}", unit, replicas)
    return row


def _along_the_field(result: CaseResult) -> tuple[Row, str]:
    """Return the columns that are taken along a case's leading field, and a note if its drift has not converged."""
    drifts = along = across = np.array([math.nan])
    has_converged = True
    note = ""
    if direction := result.provenance.get("direction"):
        drift = DriftAlong.of(result.to_fit())
        drifts = drift.replicas
        has_converged = drift.has_converged or not result.provenance["driven"]
        if not has_converged:
            note = "the drift has not converged: it is {:.3g} um/s in the first half, and then {:.3g}".format(
                *drift.halves
            )
        axis = int(np.flatnonzero(direction)[0])
        along = result.agent_d_eff[..., axis].mean(axis=1)
        across = np.delete(result.agent_d_eff, axis, axis=2).mean(axis=(1, 2))
    return {
        **mean_and_error("drift_along", "_um_s", drifts),
        "drift_converged": has_converged,
        **mean_and_error("dispersion_along", "_um2_s", along),
        **mean_and_error("dispersion_across", "_um2_s", across),
    }, note


def _diffusivity(result: CaseResult, case: CaseSource) -> Iterator[Row]:
    resolved, note = resolved_and_note(case, result)
    numerics = result.run.simulation
    time_step = result.provenance.get("time_step") or numerics.exact_time_step
    along_the_field, drift_note = _along_the_field(result)
    radii = [Characterisation.load(path).pore_radius for path in case["characterisations"]]
    early, late = result.half_d_eff.mean(axis=(0, 1))
    low, high = d_eff_interval(result)
    trend, trend_error = trend_of(result)
    yield {
        "pore_radius_um": np.mean(radii) if radii else math.nan,
        **mean_and_error("d_eff", "_um2_s", result.replica_d_eff),
        "exponent": result.exponent,
        "diffusive": result.diffusive,
        "replicas": len(result.msd),
        "trapped": result.trapped,
        "note": "; ".join(filter(None, [note, drift_note])),
        "pattern": case["pattern"],
        "d_eff_agent_sem_um2_s": result.d_eff_agent_error,
        **_by_axis("d_eff", "_um2_s", result.agent_d_eff),
        "d_eff_early_um2_s": early,
        "d_eff_late_um2_s": late,
        "window_start_s": result.window[0],
        "window_end_s": result.window[1],
        "resolved": resolved,
        "recorded_s": numerics.duration,
        "density_kg_m3": numerics.density,
        "time_step_s": time_step,
        "control_interval_s": numerics.control_interval,
        "relative_cost": Simulation().exact_time_step / time_step,
        "d_eff_low_um2_s": low,
        "d_eff_high_um2_s": high,
        "dimensions": result.dimensions,
        "interval_reliable": is_interval_reliable(result.d_eff, len(result.msd), result.ceiling),
        "trend": trend,
        "trend_sem": trend_error,
        "relative_d_eff": result.d_eff / result.free_d_eff,
        **_by_axis("drift", "_um_s", result.agent_drift),
        **along_the_field,
    }


def _msd(result: CaseResult, case: CaseSource) -> Iterator[Row]:
    run = result.run
    in_plane = np.full_like(result.msd, math.nan) if result.msd_xy is None else result.msd_xy
    for at, lag in enumerate(result.lags):
        yield {
            "lag_s": lag,
            **mean_and_error("msd", "_um2", result.msd[:, at]),
            "msd_agent_sem_um2": result.msd_agent_error[at],
            "inertial": msd_lost_to_inertia(run, lag) > TOLERATED_MSD_LOSS,
            **mean_and_error("msd_xy", "_um2", in_plane[:, at]),
        }


def _replicas(result: CaseResult, case: CaseSource) -> Iterator[Row]:
    columns = {
        "d_eff_um2_s": result.replica_d_eff,
        "turn_ratio": turn_ratios(result.turn_sums),
        **replica_exponents(result),
    }
    for at in range(len(result.msd)):
        yield {"replica": at + 1, **{name: values[at] for name, values in columns.items()}}


ROWS = {"diffusivity": _diffusivity, "msd": _msd, "replicas": _replicas}
