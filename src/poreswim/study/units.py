"""Numbers and quantities as people write them. Errors are ValueErrors, to which the caller adds the key."""

import math
import re
from functools import cache
from typing import Any, NamedTuple


class Kind(NamedTuple):
    """A kind of quantity, such as a length: its unit, and how it is written."""

    unit: str  # the one that the library works in
    column_suffix: str
    example: str
    common: dict[str, float]  # factors for the usual spellings, which spare importing pint


KINDS = {
    "length": Kind("um", "_um", "2 um", {"um": 1}),
    "time": Kind("s", "_s", "0.5 s", {"s": 1, "ms": 1e-3, "min": 60}),
    "speed": Kind("um/s", "_um_s", "28 um/s", {"um/s": 1}),
    "diffusivity": Kind("um^2/s", "_um2_s", "0.2 um^2/s", {"um^2/s": 1}),
    "rate": Kind("1/s", "_per_s", "5 /s", {"1/s": 1}),
    "turning": Kind("degree/s", "_deg_s", "20 deg/s", {"deg/s": 1}),
    "angle": Kind("degree", "_deg", "90 deg", {"deg": 1}),
    "temperature": Kind("K", "_k", "300 K", {"K": 1}),
    "viscosity": Kind("mPa*s", "_mpa_s", "0.89 mPa*s", {"mPa*s": 1}),
    "density": Kind("kg/m**3", "_kg_m3", "1e8 kg/m^3", {"kg/m^3": 1}),
    "concentration": Kind("uM", "_umol_l", "100 uM", {"uM": 1, "mM": 1e3, "nM": 1e-3}),
    "concentration gradient": Kind("uM/um", "_umol_l_um", "0.1 uM/um", {"uM/um": 1}),
    "pressure gradient": Kind("Pa/m", "_pa_m", "1 kPa/m", {"Pa/m": 1}),
    "number": Kind("", "", "0.5", {}),
}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})(?:\s*/\s*({_NUMBER}))?\s*(.*)", re.ASCII | re.DOTALL)
# Only names, products, quotients and small powers reach pint, which would otherwise evaluate any arithmetic.
_FACTOR = r"[^\W\d]{1,24}(?:(?:\^|\*\*)-?[1-4])?"
_UNIT = re.compile(rf"(?:1|{_FACTOR})(?:(?: ?[*/] ?| ){_FACTOR}){{0,3}}")
_SPELLINGS = {
    "µ": "u",
    "μ": "u",
    "°C": "degC",
    "°F": "degF",
    "°": "deg",
    "·": "*",
    "⋅": "*",
    "⁻¹": "^-1",
    "²": "^2",
    "³": "^3",
}
_LARGEST = 1e30


def significant(value: float) -> float:
    """The value rounded to 12 digits, so that 0.028 mm/s and 28 um/s are the same run."""
    return float(f"{value:.12g}") + 0.0


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _split(raw: object, what: str) -> tuple[float, str]:
    """The number at the start of `raw`, and the text after it. `what` says in errors what was expected."""
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        raise ValueError(f"expected {what}, but found {'nothing' if raw is None else repr(raw)[:60]}.")
    text = str(raw).strip()
    if re.match(r"[-+]?[1-9]\d{0,2}([, '_]\d{3})+(?![\d/])", text):
        raise ValueError(
            f"'{text}' is ambiguous: is that a decimal comma or a thousands separator? Write decimals with a "
            "point, and no separators."
        )
    match = _QUANTITY.fullmatch(re.sub(r"^([-+]?\d+),(?=\d)", r"\1.", text))
    if not match or len(text) > 100:
        raise ValueError(f"expected {what}, but found '{text[:60]}'.")
    divisor = float(match[2] or 1)
    value = float(match[1]) / divisor if divisor else math.inf
    if not abs(value) < _LARGEST or 0 < abs(value) < 1 / _LARGEST:
        raise ValueError(f"'{text}' is out of range.")
    return value, match[3]


def parse_number(raw: object) -> float:
    """The value of a text without a unit, such as '0.5', '1/3' or '40%'."""
    value, rest = _split(raw, "a number")
    if rest not in ("", "%"):
        raise ValueError(f"expected a plain number, but found '{raw}'.")
    return significant(value / 100 if rest else value)


def parse_whole_number(raw: object) -> int:
    """The value of a text such as '100' or '1e3'. '1.000' is refused, since its point may separate thousands."""
    if re.fullmatch(r"[-+]?[0-9]{1,30}", str(raw).strip()):
        return int(str(raw))
    value = parse_number(raw)
    if value != round(value) or re.fullmatch(r"[1-9]\d{0,2}\.000", str(raw)):
        raise ValueError(f"expected a whole number, without separators, but found '{raw}'.")
    return round(value)


def _convert(value: float, unit: str, kind: str) -> float:
    import pint

    try:
        quantity = _registry().Quantity(value, _registry().Unit(unit))
    except (pint.PintError, AttributeError, ValueError, TypeError, AssertionError):
        raise ValueError(f"unknown unit '{unit}'. Write for example '{KINDS[kind].example}'.") from None
    try:
        if kind in ("angle", "turning") and "radian" not in str(quantity.to_root_units().units):
            raise pint.DimensionalityError(unit, "degree")
        return float(quantity.to(KINDS[kind].unit).magnitude)
    except (pint.PintError, ArithmeticError):
        raise ValueError(f"'{unit}' is not a unit of {kind}. Write for example '{KINDS[kind].example}'.") from None


def _in_plain_spelling(unit: str) -> str:
    """The unit in ASCII, with its powers written out and without brackets."""
    for written, plain in _SPELLINGS.items():
        unit = unit.replace(written, plain)
    unit = re.sub(r"(?<=[a-z])(-?[1-3])\b", r"^\1", unit)  # um2 is um^2
    unit = re.sub(r"^/", "1/", unit)
    unit = unit.replace("Pa.s", "Pa*s")
    # kg/(m s) is kg/m/s
    return re.sub(r"/ ?\(([^()/]+)\)$", lambda divisor: "/" + re.sub(r" ?(?<!\*)\*(?!\*) ?| ", "/", divisor[1]), unit)


def parse_quantity(raw: object, kind: str) -> float:
    """The value of a text such as '500ms' or '1/3 µm', in the unit of its `kind`."""
    if kind == "number":
        return parse_number(raw)
    spec = KINDS[kind]
    value, unit = _split(raw, f"a number with a unit of {kind}, such as '{spec.example}'")
    if not unit:
        raise ValueError(f"'{raw}' needs a unit of {kind}, as in '{spec.example}'.")
    unit = _in_plain_spelling(unit)
    if unit in spec.common:
        return significant(value * spec.common[unit])
    if not _UNIT.fullmatch(unit):
        raise ValueError(f"cannot read the unit in '{raw}'. Write for example '{spec.example}'.")
    return significant(_convert(value, unit, kind))


def as_frame_rate(raw: Any) -> Any:
    """`raw` as a rate, if it is a bare number or one in fps. Anything else is left as it is."""
    bare = re.fullmatch(r"([\d.,/eE+-]*\d)\s*(fps)?", str(raw).strip())
    return f"{bare[1]} /s" if bare else raw
