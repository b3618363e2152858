"""Released import paths that have moved. Either path gives the same module."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PAPER_FIGURES = (
    *("fig1_agent", "fig2_pore_slice", "fig3_trajectories", "fig4_msd", "fig5_diffusivity", "fig6_tumble_angles"),
    *("fig7_tumble_suppression", "fig8_run_time", "radius_axis"),
)
_SUPPORT = ("aliases", "caches", "compiled", "errors", "files", "identity", "limits", "provenance", "text")
_SPREADING = ("exponents", "faces", "intervals", "ranking", "resolution", "verdict", "window")
MOVED = {
    **{f"analysis.{name}": f"observables.{name}" for name in ("case", "crosscheck", "tables")},
    **{f"analysis.{name}": f"observables.spreading.{name}" for name in _SPREADING},
    "analysis.claims": "paper.claims",
    **{f"analysis.claims.{name}": f"paper.claims.{name}" for name in ("evidence", "pore_size", "run_time", "table")},
    **{f"figures.{name}": f"paper.figures.{name}" for name in _PAPER_FIGURES},
    "figures.data": "paper.figure_data",
    "figures.draw": "paper.draw",
    "media.image_files": "media.images.files",
    "media.voxel_size": "media.images.voxel_size",
    "study.figure_list": "paper.figure_list",
    "tracks.tables": "tracks.readers.delimited",
    "tracks.trackmate": "tracks.readers.trackmate",
    "study.limits": "support.limits",
    **{name: f"support.{name}" for name in _SUPPORT},
    "job": "support.job_log",
    "physics": "model",
    **{f"physics.{name}": f"model.{name}" for name in ("rod", "scales", "settings", "theory", "time_step")},
    "numerics": "model.numerics",
    "run": "model.run",
}


class _Aliases:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        moved = name.startswith("poreswim.") and name.removeprefix("poreswim.") in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        name = placeholder.__name__
        sys.modules[name] = importlib.import_module(f"poreswim.{MOVED[name.removeprefix('poreswim.')]}")


def install() -> None:
    """Make the old paths importable."""
    sys.meta_path.insert(0, _Aliases())
