"""Names that users give to studies, media, swimmers, patterns and sweeps."""

import re
from collections.abc import Iterable

from poreswim.support.provenance import digest
from poreswim.support.text import unknown

LONGEST_NAME = 60


def check_name(raw: object) -> str:
    """`raw` as a name. Raises ValueError if it would be unsafe in a path or in a table."""
    name = str(raw) if isinstance(raw, str | int) and not isinstance(raw, bool) else ""
    if not name or len(name) > LONGEST_NAME or not name.isprintable():
        raise ValueError(f"a name is 1 to {LONGEST_NAME} printable characters.")
    if "/" in name or "\\" in name or name.startswith("."):
        raise ValueError(f"the name '{name}' could leave results/: use no slash, and no leading dot.")
    if name[0] in "=+-@":
        raise ValueError(f"the name '{name}' starts with '{name[0]}', which a spreadsheet reads as a formula.")
    return name


def check_folder_name(raw: object) -> str:
    """`raw` as a name that also serves, unchanged, as a folder's. Raises ValueError if it cannot."""
    name = check_name(raw)
    if not re.fullmatch(r"\w([\w. -]*\w)?", name):
        raise ValueError(f"'{name}' becomes a folder under results/: use letters, digits, spaces, '_', '-' and '.'.")
    return name


def refuse_collisions(names: Iterable[str]) -> None:
    """Raise ValueError if two names are the same, or differ only in case."""
    seen: dict[str, str] = {}
    for name in names:
        if name.casefold() in seen:
            other = seen[name.casefold()]
            clash = "is used twice" if other == name else f"and '{other}' collide on a file system that ignores case"
            raise ValueError(f"the name '{name}' {clash}.")
        seen[name.casefold()] = name


def folder_for(name: str) -> str:
    """The name itself if it is safe in any path and shell; otherwise its safe letters and a digest."""
    if re.fullmatch(r"\w[\w-]*", name, re.ASCII):
        return name
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:30]}-{digest(name)[:8]}"


def loosely(word: str) -> str:
    """`word` in small letters, with underscores: 'Run and Reverse' and 'run-and-reverse' give 'run_and_reverse'."""
    return re.sub(r"[\s_\-–]+", "_", word.strip().casefold())


def look_up(what: str, word: str, known: Iterable[str]) -> str:
    """The one of `known` that `word` names, however it is spelt. `what` names its kind in the ValueError if none."""
    choices = list(known)
    matches = [word] if word in choices else [choice for choice in choices if loosely(choice) == loosely(word)]
    if len(matches) != 1:
        raise ValueError(unknown(what, word, choices))
    return matches[0]
