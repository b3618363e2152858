"""A case's MSD, D_eff, drift and turns, as its fit stores them."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from poreswim.analysis.fit import Window, standard_error
from poreswim.model.run import Run
from poreswim.model.scales import Scales
from poreswim.observables.spreading.window import unhindered
from poreswim.observables.stored import Fit
from poreswim.support.errors import InputError
from poreswim.support.files import PathLike

_OBSERVABLES = ("spreading", "ageing", "drift", "turns")  # whose values a `CaseResult` holds


@dataclass(frozen=True)
class CaseResult:
    """The replicas of one swimmer in one medium, reduced to what the tables need.

    Units are µm, s and rad. D_eff and the exponent are NaN if no fit was possible; `note` says why. Where a field
    drives the cells, the MSD and D_eff are taken about their mean drift.
    """

    lags: np.ndarray  # [lag]
    msd: np.ndarray  # [replica, lag]
    msd_agent_error: np.ndarray  # [lag]: the standard error over the agents of all replicas
    agent_d_eff: np.ndarray  # [replica, agent, axis]; the mean over axes is D_eff; a chip has two
    half_d_eff: np.ndarray  # [replica, agent, half]
    turn_sums: np.ndarray  # [replica, agent, (count, attempted, actual)]
    turn_histogram: np.ndarray  # [attempted, actual]
    wall_time: np.ndarray  # [replica]
    window: Window
    exponent: float
    diffusive: bool
    trapped: bool
    note: str
    provenance: dict[str, Any]
    caught_share: float = 0.0  # of the agents, the more that traps hold at the end than at the start
    face_loss: float = 0.0  # the fraction of their progress that swimmers lose at a mirrored sample's faces
    msd_xy: np.ndarray | None = None  # like `msd`, in the plane that a microscope sees
    agent_drift: np.ndarray | None = None  # [replica, agent, axis], in µm/s; releases up to 0.2.0 did not store it
    agent_late_drift: np.ndarray | None = None  # likewise, in the second half of the run
    ageing: np.ndarray | None = None  # [replica, half]: see `Ageing`. Nor did they store this

    @property
    def run(self) -> Run:
        """The run of the first replica."""
        return Run.from_dict(self.provenance["settings"])

    @property
    def dimensions(self) -> int:
        """Over how many axes D_eff is taken: 2 in a chip, and otherwise 3."""
        return self.agent_d_eff.shape[2]

    @property
    def replica_d_eff(self) -> np.ndarray:
        """D_eff of each replica."""
        return self.agent_d_eff.mean(axis=(1, 2))

    @property
    def d_eff(self) -> float:
        """The effective diffusivity in µm²/s."""
        return float(self.agent_d_eff.mean())

    @property
    def d_eff_error(self) -> float:
        """The standard error over replicas."""
        return float(standard_error(self.replica_d_eff))

    @property
    def d_eff_agent_error(self) -> float:
        """The standard error over agents, which leaves out the differences between geometries."""
        return float(standard_error(self.agent_d_eff.mean(axis=2).ravel()))

    @property
    def free_d_eff(self) -> float:
        """D_eff of this swimmer in unbounded fluid at rest, by a closed form. NaN if it circles: that is left out."""
        run = self.run
        if any(phase.circling for phase in run.pattern.phases):
            return math.nan
        return unhindered(run, Scales()).diffusivity + run.dynamics.diffusivity

    @property
    def ceiling(self) -> float | None:
        """The highest D_eff to expect, if rare traps may rule: among random walls, for a swimmer that cannot back out.

        That is its D_eff without obstacles. There is no such bound if the cells drift, since traps then spread them.
        """
        run = self.run
        reverses = any(phase.action == "reverse" for phase in run.pattern.phases)
        if reverses or not run.rod.speed or self.provenance.get("geometries", 1) < 2:
            return None
        if self.provenance.get("driven"):
            return math.inf
        no_obstacles = Scales(depth=1.0 if self.dimensions == 2 else math.inf)
        return unhindered(run, no_obstacles).diffusivity + run.dynamics.diffusivity

    def to_fit(self) -> Fit:
        """Return these values as a fit, which lacks those of any other observable."""
        fit = Fit({field.name: getattr(self, field.name) for field in fields(self)})
        if "observables" in self.provenance:
            own = {name: at for name, at in self.provenance["observables"].items() if name in _OBSERVABLES}
            fit["provenance"] = {**self.provenance, "observables": own}
        return fit

    def save(self, path: PathLike) -> None:
        """Write these values as a fit."""
        self.to_fit().save(path)

    @classmethod
    def of(cls, fit: Fit) -> "CaseResult":
        """Return the part of a fit that this class describes."""
        if "spreading" not in fit.observables:
            raise InputError("a column has no MSD or D_eff. Read its arrival.csv, or use observables.stored.Fit.")
        values = {field.name: fit[field.name] for field in fields(cls) if field.name in fit}
        values["window"] = tuple(fit["window"])
        return cls(**values)

    @classmethod
    def load(cls, path: PathLike) -> "CaseResult":
        """Read a fit that any release has stored."""
        return cls.of(Fit.load(path))
