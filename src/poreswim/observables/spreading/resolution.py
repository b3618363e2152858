"""Whether an image decides a D_eff, and not the material: from runs between other walls that its voxels allow."""

import math
from collections.abc import Mapping
from typing import Any

from poreswim.model.scales import COARSEST_VOXEL
from poreswim.observables.probes import SIGNIFICANT, TOLERANCE
from poreswim.observables.ranks import Range
from poreswim.observables.spreading.result import CaseResult

# How far D_eff may move, as a fraction. docs/validation.md compares the outcome with images of known spheres.
TOLERANCE_IF_COARSE, TOLERANCE_AMONG_TRAPS = 0.15, 0.1
TOLERATED_SNAGGING = 0.3  # the sharp wall has ripples, which slow every swimmer a little
CAUGHT_AMONG_TRAPS = 0.05  # of the agents
NEGLIGIBLE = 0.02  # times speed × length: 1.1 µm²/s for the paper's rod
_OUTDATED = "judged by poreswim 0.1.0, which missed slow drift and rare traps: delete fits/ to run this again"
WALL_WORDS = {"sharp": "sharper corners", "wide": "wider gaps"}


def _moves(result: CaseResult, probe: CaseResult, wall: str) -> bool:
    """Whether D_eff between another wall differs by more than is tolerated."""
    rod = result.run.rod
    change = probe.d_eff - result.d_eff
    if max(result.caught_share, probe.caught_share) >= CAUGHT_AMONG_TRAPS:
        tolerance = TOLERANCE_AMONG_TRAPS
    elif wall == "sharp" and change < 0:
        tolerance = TOLERATED_SNAGGING
    else:
        tolerance = TOLERANCE_IF_COARSE if result.provenance["voxel"] > COARSEST_VOXEL * rod.radius else TOLERANCE
    negligible = NEGLIGIBLE * max(rod.speed * rod.length, result.run.dynamics.diffusivity)
    noise = SIGNIFICANT * math.hypot(result.d_eff_agent_error, probe.d_eff_agent_error)
    allowed = tolerance * abs(result.d_eff)
    return abs(change) > max(allowed, negligible, min(noise, 2 * allowed))  # noise excuses only so much


def image_doubts(result: CaseResult, probes: Mapping[str, CaseResult]) -> list[str]:
    """Why a value is not resolved; empty if it is. `probes` are by their wall."""
    moved = [
        f"{probe.d_eff:.3g} with {WALL_WORDS[wall]}" for wall, probe in probes.items() if _moves(result, probe, wall)
    ]
    doubts = []
    if moved:
        doubts.append(f"the voxels decide this value: it is {' and '.join(moved)}")
    if result.face_loss:
        doubts.append(f"wedges at the mirrored faces, which the material lacks, cost about {result.face_loss:.0%}")
    return doubts


def _probes_of(case: Mapping[str, Any]) -> dict[str, CaseResult]:
    return {wall: CaseResult.load(path) for wall, path in case.get("probes", {}).items()}


def range_between_walls(case: Mapping[str, Any], result: CaseResult) -> Range:
    """Return the lowest and highest D_eff that the image allows. If it is resolved, both are the value itself."""
    moved = [probe.d_eff for wall, probe in _probes_of(case).items() if _moves(result, probe, wall)]
    values = [result.d_eff, *moved]
    return min(values), max(values) / max(1 - result.face_loss, 0.01)


def resolved_and_note(case: Mapping[str, Any], result: CaseResult) -> tuple[bool, str]:
    """The table's columns `resolved` and `note`, for a case as `study.outputs` lists it."""
    doubts = image_doubts(result, _probes_of(case))
    outdated = [] if "made_from" in result.provenance else [_OUTDATED]
    return not doubts, "; ".join(filter(None, [result.note, *doubts, *outdated]))
