"""Errors whose message is all that a user needs: they are shown without a traceback."""


class PoreswimError(Exception):
    """The base of every error that names its cause in words.

    Examples
    --------
    >>> import poreswim
    >>> issubclass(poreswim.InputError, poreswim.PoreswimError)
    True
    """


class InputError(PoreswimError, ValueError):
    """A study file, a centre list, an image or an argument is wrong.

    Examples
    --------
    >>> import poreswim
    >>> poreswim.measure(poreswim.Spheres.random(0), "strait")
    Traceback (most recent call last):
    poreswim.support.errors.InputError: ...'strait'. Did you mean 'straight'?
    """


class SimulationError(PoreswimError):
    """A run could not go on."""


class DamagedResultError(PoreswimError):
    """A stored result cannot be read."""

    def __init__(self, path: object, cause: object) -> None:
        super().__init__(
            f"{path} is damaged or incomplete ({cause}). Delete it and run the study again: only this file and "
            "what follows from it are made anew."
        )


class UnavailableResultError(DamagedResultError):
    """A result cannot be read just now, and may well be sound. Release 0.1.0 raised the base class for this."""

    def __init__(self, path: object, cause: object) -> None:
        PoreswimError.__init__(self, f"{path} {cause}")
