"""A swimmer's key `chemotaxis`: a preset, or a section that may start from one."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from poreswim.motility.chemotaxis import HIGHEST_ORDER, PRESETS, SATURATING, SIGNALS, Chemotaxis
from poreswim.motility.keys import TIME, Key
from poreswim.study.fields import about, in_range
from poreswim.study.names import look_up
from poreswim.study.patterns import GAIN, Parameter
from poreswim.support.errors import InputError
from poreswim.support.text import unknown

NAME = "chemotaxis"
_QUANTITIES = {
    "gain": GAIN,
    "memory": TIME,
    "order": Key("number", 0, HIGHEST_ORDER),
    "half_saturation": Key("concentration", 1e-9, 1e8),
}
DOTTED_KEYS = [f"{NAME}.{name}" for name in _QUANTITIES]  # for `vary`
Changes = Mapping[str, tuple[Any, str]]  # a value as written, and the key that sets it


def _written(changes: Changes) -> dict[str, tuple[Any, str]]:
    """Return the section's values, with any that a sweep varies."""
    section, key = changes[NAME]
    if not isinstance(section, Mapping):
        section = {"preset": section}
    known = ["preset", "signal", *_QUANTITIES]
    if strange := [name for name in section if name not in known]:
        raise InputError(f"{key}: {unknown('key', strange[0], known)}")
    written = {name: (raw, f"{key}.{name}") for name, raw in section.items()}
    return written | {dotted.removeprefix(f"{NAME}."): changes[dotted] for dotted in DOTTED_KEYS if dotted in changes}


def read_chemotaxis(changes: Changes) -> tuple[Chemotaxis | None, dict[str, Parameter]]:
    """Return the chemotaxis among a swimmer's `changes`, if any, and its values by their dotted keys."""
    if changes.get(NAME, (None,))[0] is None:
        return None, {}
    written = _written(changes)
    values: dict[str, Any] = {}
    for name in sorted(written, key=lambda name: name != "preset"):
        raw, key = written[name]
        with about(key):
            if name == "preset":
                values = asdict(PRESETS[look_up("preset", str(raw), PRESETS)])
            elif name == "signal":
                values[name] = look_up("signal", str(raw), SIGNALS)
            else:
                values[name] = in_range(raw, *_QUANTITIES[name][:3])
    key = changes[NAME][1]
    saturates = values.get("signal") == SATURATING
    needed = ["signal", "gain", "memory", *(["half_saturation"] if saturates else [])]
    if missing := [name for name in needed if name not in values or (name == "half_saturation" and not values[name])]:
        raise InputError(f"{key}.{missing[0]}: this is required, unless a preset gives it: {', '.join(PRESETS)}.")
    if not saturates and "half_saturation" in written:
        raise InputError(f"{written['half_saturation'][1]}: only the signal `{SATURATING}` has one.")
    if values.get("order", 0) % 1:
        raise InputError(f"{written['order'][1]}: expected a whole number.")
    values["order"] = int(values.get("order", 0))
    values["half_saturation"] = values["half_saturation"] if saturates else 0.0
    return Chemotaxis(**values), {
        f"{NAME}.{name}": Parameter(values[name], key.kind) for name, key in _QUANTITIES.items()
    }
