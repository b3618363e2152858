"""The study that `poreswim rank` makes from its options, and the file in which the user keeps it."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from poreswim.cli.terminal import console
from poreswim.cli.workflow import config_changes
from poreswim.study.plan import Plan
from poreswim.study.reader import overlay, parse_yaml, read_yaml
from poreswim.study.schema import Study, validate_study
from poreswim.support.errors import InputError
from poreswim.support.files import set_aside, whole_file

MEDIUM = "sample"
_HEADER = "# Written by `poreswim rank`. Edit it as you like, and run it with `poreswim run`.\n"


def _from_file(path: Path) -> dict[str, Any]:
    """Return the swimmers of a study file, with all that they need from it."""
    content = read_yaml(path)
    validate_study(content)
    if not content.get("swimmers"):
        raise InputError(f"--swimmers: {path} has no `swimmers`. Give a file that `poreswim fit` wrote.")
    swimmers = {
        name: (content.get("agent") or {}) | {key: value for key, value in keys.items() if key != "simulation"}
        for name, keys in content["swimmers"].items()
    }
    return {"swimmers": swimmers, **{key: content[key] for key in ("patterns", "fluid") if content.get(key)}}


def chosen_swimmers(listed: Sequence[str], cell: Mapping[str, str]) -> tuple[list[str], dict[str, Any]]:
    """Return the names for --swimmers, and the sections of a study that define them.

    Each of the `listed` is a pattern, an organism or a study file. All of them get the speed and size in `cell`.
    """
    names: list[str] = []
    sections: dict[str, Any] = {"agent": dict(cell)} if cell else {}
    for entry in listed:
        if entry.lower().endswith((".yaml", ".yml")):
            found = _from_file(Path(entry))
        else:  # an organism has a body of its own, which `agent` would not change
            found = {"swimmers": {entry: {"pattern": entry}}}
        names += found["swimmers"]
        found["swimmers"] = {name: {**keys, **cell} for name, keys in found["swimmers"].items()}
        for section in ("patterns", "fluid"):
            known = sections.get(section, {})
            if clashes := [key for key, value in found.get(section, {}).items() if known.get(key, value) != value]:
                raise InputError(f"--swimmers: {entry} and an earlier file differ in {section}.{clashes[0]}.")
        sections = overlay(sections, found)
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"--swimmers: '{repeated[0]}' is listed twice.")
    own = {name: keys for name, keys in sections.pop("swimmers").items() if keys != {"pattern": name}}
    return names, sections | ({"swimmers": own} if own else {})


def validated(study: dict[str, Any], options: Sequence[str]) -> Study:
    """Return the study as Snakemake will see it, after any --config among the `options`."""
    return validate_study(overlay(parse_yaml(as_text(study), "the options"), config_changes(options)))


def plan_of(study: dict[str, Any], options: Sequence[str]) -> Plan:
    """Return the plan of the `validated` study."""
    return Plan(validated(study, options))


def study_name(image: Path) -> str:
    """Return a name for the study of this image."""
    return re.sub(r"\W+", "_", image.absolute().stem).strip("_")[:40] or "sample"


def as_text(study: dict[str, Any]) -> str:
    """Return the content of the study's file."""
    return _HEADER + yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True, width=110)


def _without_times(study: dict[str, Any]) -> dict[str, Any]:
    """A study as it reads from its file, less the longer runs that `rank` gave to some swimmers."""
    content = parse_yaml(as_text(study), "the options")
    swimmers = {name: dict(spec) for name, spec in (content.pop("swimmers", None) or {}).items()}
    for spec in swimmers.values():
        spec.pop("simulation", None)
    return content | {"swimmers": {name: spec for name, spec in swimmers.items() if spec != {"pattern": name}}}


def earlier_version(study: dict[str, Any]) -> dict[str, Any] | None:
    """The study file of this name, if `rank` wrote it for the same options and nobody has edited it."""
    path = Path(f"{study['study']}.yaml")
    try:
        earlier = yaml.safe_load(path.read_bytes())
        untouched = as_text(earlier).encode() == path.read_bytes()
        return earlier if untouched and _without_times(earlier) == _without_times(study) else None
    except (OSError, yaml.YAMLError, ValueError, TypeError, AttributeError):
        return None


def _has_times(study: dict[str, Any]) -> bool:
    return any("simulation" in swimmer for swimmer in study.get("swimmers", {}).values())


def keep(study: dict[str, Any]) -> Path:
    """Write the study beside the results. A different file of that name is kept under another."""
    path = Path(f"{study['study']}.yaml")
    earlier = earlier_version(study)
    if not earlier or _has_times(earlier) > _has_times(study):
        if path.exists():
            console.print(f"The earlier {path} is now {set_aside(path)}.")
        console.print(f"Wrote the study file {path}.")
    with whole_file(path) as scratch:
        scratch.write_bytes(as_text(study).encode())
    return path


def refuse_another_samples_name(study: dict[str, Any]) -> None:
    """Raise an InputError if the study's results would replace those of another image."""
    path = Path(f"{study['study']}.yaml")
    image = Path(study["media"][MEDIUM]["image"])
    if path.exists() and (Path("results") / study["study"]).exists():
        media = validate_study(read_yaml(path)).media.values()
        if not any(medium.image and Path(medium.image).resolve() == image.resolve() for medium in media):
            raise InputError(f"results/{study['study']} belongs to {path}, which has another sample. Give --name.")
