"""Chemotaxis: a cell lengthens its runs while a signal s(c) rises along its path.

    the clock of a run goes at the rate exp(−gain · Q)
    Q(t) = ∫ W(u) ṡ(t − u) du,    W(u) = (u / memory)^order · exp(−u / memory) / order!

Order 0 is the model of Brown & Berg (1974), and order 2 that of Celani & Vergassola (2010). Concentrations are in µM.
"""

import math
from dataclasses import dataclass

HIGHEST_ORDER = 4
SIGNALS = SATURATING, LOGARITHMIC, TWO_STATE = ("saturating", "logarithmic", "two_state")
INACTIVE_BINDING, ACTIVE_BINDING = 18.0, 2900.0  # of E. coli's receptors, for methyl-aspartate
NO_LOGARITHM = "attractant.concentration: a logarithmic signal needs more than 0 uM."


def signal_at(number: int, half_saturation: float, concentration: float) -> float:
    """Return the signal that has this number among the `SIGNALS`. numba compiles this too."""
    if number == 0:
        return concentration / (concentration + half_saturation)
    if number == 1:
        return math.log(concentration)
    return math.log((1 + concentration / INACTIVE_BINDING) / (1 + concentration / ACTIVE_BINDING))


@dataclass(frozen=True)
class Chemotaxis:
    """How a cell responds to an attractant. `memory` is in s. A negative `gain` makes it a repellent."""

    signal: str
    gain: float
    memory: float
    order: int = 0
    half_saturation: float = 0.0  # of the saturating signal

    def sensitivity(self, concentration: float) -> float:
        """Return the signal's slope s′(c), for each µM."""
        if self.signal == SATURATING:
            return self.half_saturation / (concentration + self.half_saturation) ** 2
        if self.signal == LOGARITHMIC:
            return 1 / concentration
        return 1 / (concentration + INACTIVE_BINDING) - 1 / (concentration + ACTIVE_BINDING)


PRESETS = {
    "brown_berg": Chemotaxis(SATURATING, gain=660.0, memory=1.0, half_saturation=100.0),
    "mwc": Chemotaxis(TWO_STATE, gain=41.0, memory=26.7),
}
