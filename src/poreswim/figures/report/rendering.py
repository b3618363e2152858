"""Fills in the report's templates. Every value is escaped, so that users' names stay text."""

from collections.abc import Callable
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from poreswim.figures.report import markup


def _trusted(element: Callable[..., str]) -> Callable[..., Markup]:
    """A filter for a function of `markup`, which escapes its arguments itself."""
    return lambda *arguments: Markup(element(*arguments))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("poreswim.figures.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for element in (markup.listed, markup.with_error, markup.picture, markup.figure, markup.table):
        environment.filters[element.__name__] = _trusted(element)
    environment.globals["D_EFF"] = Markup(markup.D_EFF)
    return environment


def render(template: str, **facts: Any) -> str:
    """The HTML of `templates/<template>.html`, filled in with these facts."""
    return _environment().get_template(f"{template}.html").render(facts).strip()
