"""The tables of docs/patterns.md, from the registries. `python -m poreswim.motility.reference` prints them."""

from collections.abc import Iterable, Mapping

from poreswim.motility.actions import ACTIONS
from poreswim.motility.distributions import ANGLES, DURATIONS
from poreswim.motility.keys import Key
from poreswim.motility.sensors import SENSORS


def _table(heads: list[str], rows: Iterable[list[str]]) -> str:
    header, *body = (f"| {' | '.join(cells)} |" for cells in (heads, *rows))
    return "\n".join([header, "|" + "---|" * len(heads), *body])


def _listed(keys: Mapping[str, Key]) -> str:
    names = [f"`{name}`" if key.default is None else f"`{name}` (optional)" for name, key in keys.items()]
    return ", ".join(names) or "none"


def tables() -> list[str]:
    """The Markdown tables of the actions, the distributions and the sensors."""
    actions = [[f"`{name}`", action.description] for name, action in ACTIONS.items()]
    distributions = [
        [f"`{quantity}`", f"`{name}`", _listed(kind.keys), kind.description]
        for quantity, registry in (("duration", DURATIONS), ("angle", ANGLES))
        for name, kind in registry.items()
    ]
    sensors = [[f"`{name}`", _listed(kind.keys), kind.description] for name, kind in SENSORS.items()]
    return [
        _table(["`action`", "effect"], actions),
        _table(["under", "`law`", "its keys", "meaning"], distributions),
        _table(["`sensor`", "its keys", "meaning"], sensors),
    ]


if __name__ == "__main__":
    print(*tables(), sep="\n\n")
