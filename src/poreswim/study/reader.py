"""Strict YAML: every value stays text until the schema says what it is, and no key may appear twice."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

import yaml

from poreswim.support.errors import InputError
from poreswim.support.files import PathLike
from poreswim.support.text import read_text

MAX_STUDY_BYTES = 1_000_000
MAX_VALUES = 200_000  # counted with aliases expanded


def _is_plain(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and not node.style


def _rejoin_commas(pairs: list[tuple[yaml.Node, yaml.Node]]) -> list[tuple[yaml.Node, yaml.Node]]:
    """YAML splits `{length: 1,5 um}` at the comma. Put it together again, for the number's reader to judge."""
    joined: list[tuple[yaml.Node, yaml.Node]] = []
    for key, value in pairs:
        before = joined[-1][1] if joined else None
        stray = _is_plain(key) and re.match(r"\d", key.value) and _is_plain(value) and not value.value
        if stray and before and _is_plain(before) and before.end_mark.index + 1 == key.start_mark.index:
            before.value, before.end_mark = f"{before.value},{key.value}", key.end_mark
        else:
            joined.append((key, value))
    return joined


def _refuse_split_numbers(items: list[yaml.Node], where: str) -> None:
    """Refuse a list in which a decimal comma may have split one number into two items."""
    spaced = any(before.end_mark.index + 1 < after.start_mark.index for before, after in pairwise(items))
    unit = r" ?[^\W\d]+(/\w+)?"
    # [1,5] is two numbers, but [1,5 um] may be one, and [1,5, 2,7] may not be four.
    decimals = rf"\d+({unit})?" if spaced else rf"\d+{unit}"
    for before, after in pairwise(items):
        touching = _is_plain(before) and _is_plain(after) and before.end_mark.index + 1 == after.start_mark.index
        if touching and before.value.isdigit() and re.fullmatch(decimals, after.value):
            raise InputError(
                f"{where}: '{before.value},{after.value}' is ambiguous, because a comma separates the items of "
                "a list. Write decimals with a point, and a space after each item's comma."
            )


class _Converter:
    """Turns YAML's nodes into dicts, lists and text, and counts them, since aliases can blow a small file up."""

    def __init__(self) -> None:
        self._values = 0

    def convert(self, node: yaml.Node, where: str) -> Any:
        self._values += 1
        if self._values > MAX_VALUES:
            raise InputError(f"the study holds more than {MAX_VALUES} values once its aliases are expanded.")
        if isinstance(node, yaml.SequenceNode):
            _refuse_split_numbers(node.value, where)
            return [self.convert(item, f"{where}[{index}]") for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, where)
        return None if _is_plain(node) and node.value in ("", "~", "null") else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, where: str) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in _rejoin_commas(node.value):
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"line {line}: a key must be a plain word.")
            name = key.value.strip()
            path = f"{where}.{name}" if where else name
            if name in lines:
                raise InputError(f"{path}: this key is given twice, on lines {lines[name]} and {line}.")
            lines[name] = line
            converted = self.convert(value, path)
            if name == "<<" and isinstance(converted, dict):
                inherited = converted
            else:
                own[name] = converted
        return {**inherited, **own}


def parse_yaml(text: str, source: object) -> dict[str, Any]:
    """The keys and values in `text`, with every value as text. `source` names it in an error."""
    try:
        root = yaml.compose(re.sub(r"(?m)\t+$|(?<=:)\t", " ", text), yaml.BaseLoader)
        content = root and _Converter().convert(root, "")
    except yaml.MarkedYAMLError as cause:
        line = f", line {cause.problem_mark.line + 1}" if cause.problem_mark else ""
        tabs = " Indent with spaces, not tabs." if "\\t" in str(cause.problem) else ""
        raise InputError(f"{source}{line}: not valid YAML: {cause.problem}.{tabs}") from None
    except yaml.YAMLError as cause:
        raise InputError(f"{source}: not valid YAML: {str(cause).splitlines()[0]}.") from None
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{source}: not valid YAML: a backslash in double quotes starts no character.") from None
    except RecursionError:
        raise InputError(f"{source}: it is nested too deeply, or an alias refers to itself.") from None
    if not isinstance(content, dict):
        raise InputError(f"{source}: a study file is a set of keys, with at least study, media and sweeps.")
    return content


def read_yaml(path: PathLike) -> dict[str, Any]:
    """The keys and values in a file, as `parse_yaml` reads them."""
    return parse_yaml(read_text(path, MAX_STUDY_BYTES), path)


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` merged in, key by key. Lists are replaced whole."""
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = overlay(merged[key], value) if nested else value
    return merged


def read_changes(entries: Iterable[str]) -> dict[str, Any]:
    """The KEY=VALUE entries of --config, read as strictly as a file."""
    changes: dict[str, Any] = {}
    for entry in entries:
        key, equals, value = entry.partition("=")
        if not equals or not key.isidentifier():
            raise InputError(f"--config: '{entry}' is not KEY=VALUE. Nested keys go as in \"agent={{speed: 9 um/s}}\".")
        changes = overlay(changes, parse_yaml(f"{key}: " + value.strip("'\""), f"--config {key}"))
    return changes
