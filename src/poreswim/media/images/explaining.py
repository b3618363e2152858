"""Errors that keep the warnings which came before them, since a warning often names the cause."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from poreswim.support.errors import InputError


@contextmanager
def noting(warnings: Callable[[], Iterable[str]]) -> Iterator[None]:
    """Add the warnings to the message of an InputError in the block. They are asked for only if there is one."""
    try:
        yield
    except InputError as refusal:
        message = str(refusal)
        for warning in warnings():
            if warning not in message:  # blocks may be nested
                message += f"\nThis warning may explain it: {warning}"
        refusal.args = (message,)
        raise
