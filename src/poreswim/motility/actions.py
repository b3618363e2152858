"""The registry of actions: what a cell can do in a phase."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Action:
    """One thing to do in a phase. The checks of a pattern and the controller ask these fields, never the name."""

    noun: str  # what messages call such a phase
    description: str  # for the table in docs/patterns.md
    swims: bool = False  # the cell is propelled, and the phase may have a `speed` and `circling`
    turns: bool = False  # the phase needs an `angle` and a `duration`, and counts among the turns
    reverses: bool = False  # forwards and backwards are swapped, and the next phase follows at once


ACTIONS = {
    "swim": Action(
        "a run",
        "the cell swims, forwards or backwards as last set; the phase may have its own "
        "[`speed` and `circling`](cells.md#speed-and-curve-of-a-run)",
        swims=True,
    ),
    "reverse": Action("a reversal", "forwards and backwards are swapped, which takes no time", reverses=True),
    "turn": Action(
        "a turn", "the cell stops, and tries to turn by `angle` within `duration`; walls may hinder that", turns=True
    ),
    "pause": Action("a pause", "the cell stops swimming"),
}
