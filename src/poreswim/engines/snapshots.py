"""The depths of a column's cells, at a few times from their release to the end of the run."""

import numpy as np

from poreswim.engines.fates import ARRIVAL, FREE
from poreswim.fields.environment import Environment
from poreswim.model.settings import Simulation
from poreswim.trajectories.events import ColumnRecord
from poreswim.trajectories.sampling import snapshot_intervals


class Snapshots:
    """The snapshots of one run. Outside a column there are none."""

    def __init__(self, environment: Environment, simulation: Simulation) -> None:
        self._medium = environment.medium
        self._column = environment.column
        self._control_interval = simulation.control_interval
        self._intervals = snapshot_intervals(simulation) if self._column else np.zeros(0, np.int64)
        shape = (len(self._intervals), simulation.agents)
        self.arrays = {"depths": np.zeros(shape, np.float32), "attached": np.zeros(shape, bool)}  # for checkpoints

    def next_stop(self, now: int, stop: int) -> int:
        """Return the control interval of the first snapshot after `now`, or `stop` if that is sooner."""
        return int(self._intervals[self._intervals > now].min(initial=stop))

    def take(self, now: int, fates: np.ndarray) -> None:
        """Take the snapshot of control interval `now`, if one is due."""
        due = self._intervals == now
        if self._column is None or not due.any():
            return
        arrived = fates["first"][:, ARRIVAL] > 0
        self.arrays["depths"][due] = np.where(arrived, np.nan, self._column.depths(self._medium, fates["position"]))
        self.arrays["attached"][due] = (fates["status"] != FREE) & ~arrived

    def record(self) -> ColumnRecord | None:
        """Return them as a trajectory stores them."""
        if self._column is None or self._column.length is None:
            return None
        return ColumnRecord(self._column.length, self._intervals * self._control_interval, **self.arrays)
