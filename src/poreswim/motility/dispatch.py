"""Lets compiled code call one of a registry's functions by its number."""

from collections.abc import Callable, Sequence
from typing import Any

from poreswim.support.compiled import inlined


def by_number(name: str, functions: Sequence[Callable[..., Any]]) -> Any:
    """A compiled function `call(number, *arguments)` that returns `functions[number](*arguments)`.

    The `functions` are compiled ones. Once inlined, this is the chain of `if` and `else` that one would write by hand.
    """
    first, *others = functions
    if others:
        among_the_others = by_number(name, others)

        def call(number: int, *arguments: Any) -> Any:
            if number == 0:
                return first(*arguments)
            return among_the_others(number - 1, *arguments)

    else:

        def call(number: int, *arguments: Any) -> Any:
            return first(*arguments)

    call.__qualname__ = f"{name}_{len(functions)}"  # numba names the machine code after it
    return inlined(call)
