"""How far a run has come, and how much work to hand the engine at once."""

import logging
import time
from datetime import timedelta

log = logging.getLogger("poreswim")

REPORT_EVERY = 15.0  # s of wall time
LONGEST_STRETCH = 0.5  # s of wall time


class Progress:
    """Counts control intervals. `stretch` of them take about `LONGEST_STRETCH`, or `at_most` if less."""

    def __init__(self, first: int, last: int, control_interval: float, at_most: float) -> None:
        self._first = first
        self._last = last
        self._control_interval = control_interval
        self._began = self._reported = self._updated = time.monotonic()
        self._target = min(LONGEST_STRETCH, at_most)
        self._now = first
        self.stretch = 16

    @property
    def elapsed(self) -> float:
        """The wall time so far, in s."""
        return time.monotonic() - self._began

    def reached(self, now: int) -> None:
        """Note that the run is at control interval `now`: adjust `stretch`, and log a line if one is due."""
        clock = time.monotonic()
        speed = (now - self._now) / max(clock - self._updated, 1e-9)
        self.stretch = max(1, min(8 * self.stretch, int(speed * self._target)))
        self._now = now
        self._updated = clock
        if clock - self._reported >= REPORT_EVERY and now < self._last:
            self._reported = clock
            left = timedelta(seconds=round(self.elapsed * (self._last - now) / (now - self._first)))
            simulated = now * self._control_interval
            total = self._last * self._control_interval
            log.info(f"{now / self._last:.0%}: {simulated:.0f} of {total:.0f} s simulated, {left} left")
