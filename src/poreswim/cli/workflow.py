"""Running the packaged Snakemake workflow in the current directory."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml

from poreswim.cli.terminal import counting, errors
from poreswim.observables import registry
from poreswim.paper.figure_list import FIGURES
from poreswim.study.layout import CASE_TABLES, EXPERIMENT_TABLES, FIELD_TABLES, MEDIA_TABLES
from poreswim.study.plan import Plan, load_plan
from poreswim.study.reader import read_changes, read_yaml
from poreswim.study.sources import ROOT
from poreswim.support.caches import cache_home
from poreswim.support.errors import InputError
from poreswim.support.files import whole_file
from poreswim.support.provenance import digest
from poreswim.support.text import unknown

INTERRUPTED = 130
_PROGRESS = re.compile(r"(\d+) of (\d+) steps \(")
_TOTAL = re.compile(r"total +(\d+)$")
_WARNING = re.compile(r"poreswim: (.+: )?warning: ")
_CHATTER = re.compile(
    r"\[\w{3} \w{3} .*\]$|Finished job|Select jobs|Execute \d+ jobs|Using (workflow specific )?profile|Using shell"
    r"|Assuming unrestricted|Building DAG|Provided |Rules claiming|Job stats|job +count|-+ +-+$|\w+ +\d+$|Removing temp"
    r"|poreswim: .*kept: .* has these settings already|Cannot restore|Conda environments"
    r"|Environment modules|Complete log|Elapsed time|$"
)
_ONLY_ASKS = re.compile(
    r"-[pkfF]*n|--(dry-?run|dag|rulegraph|filegraph|list.*|summary|detailed-summary|lint|unlock|report)$"
)
_SWEEP_FIGURE = re.compile(rf"(?:figures/)?((?:{'|'.join(registry.FIGURES)})_[\w-]+\.(?:pdf|png))")
_SHORT_TARGETS = {
    "wall_times.csv": ".",
    "warnings.csv": "tables",
    **{f"{table}.csv": "tables" for table in FIELD_TABLES},
    **{f"{table}.csv": "tables" for table in (*MEDIA_TABLES, *CASE_TABLES, *EXPERIMENT_TABLES, "claims", "crosscheck")},
    **{
        f"{stem}.{extension}": "figures"
        for stem in (*FIGURES, "crosscheck", "experiment")
        for extension in ("pdf", "png")
    },
}


def _has(options: Sequence[str], *names: str) -> bool:
    return any(
        option.partition("=")[0] == name or (len(name) == 2 and option.startswith(name))
        for option in options
        for name in names
    )


def config_changes(options: Sequence[str]) -> dict[str, Any]:
    """Return the changes of the last --config, which is the only one that Snakemake heeds."""
    entries: list[str] = []
    for at, option in enumerate(options):
        if option in ("--config", "-C"):
            entries = list(takewhile(lambda entry: not entry.startswith("-"), options[at + 1 :]))
        elif joined := re.fullmatch(r"(?:--config=|-C=?)(.+)", option):
            entries = [joined[1]]
    return read_changes(entries)


def cores_of(options: Sequence[str]) -> int:
    """How many jobs Snakemake will run at once, as far as the options tell."""
    given = re.findall(r"(?:^| )(?:--cores|--jobs|-c|-j)[ =]?(\d+)", " ".join(options))
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, int(given[-1]) if given else available or 1)


def refuse_other_places(options: Sequence[str]) -> None:
    """Raise an InputError for options that would make Snakemake use another study or directory."""
    if _has(options, "--configfile", "--configfiles"):
        raise InputError("the study is the first argument; use --config KEY=VALUE to change it.")
    if _has(options, "--directory", "-d"):
        raise InputError("--directory: poreswim runs in the current directory. Change to the other one first.")


def plan_with_options(study: Path, options: Sequence[str]) -> Plan:
    """The study as Snakemake will see it, after any --config."""
    refuse_other_places(options)
    return load_plan(study, changes=config_changes(options))


def _frozen_copy(study: Path, folder: Path) -> Path:
    """Return a copy in UTF-8, which is all that Snakemake reads. Edits must not reach it while cluster jobs wait."""
    content = read_yaml(study)
    copy = folder / f"study-{digest(content)[:16]}.yaml"
    with whole_file(copy) as scratch:
        scratch.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return copy


def _resolve(arguments: Sequence[str], results: Path) -> list[str]:
    """Expand `msd.csv` and `fig5_diffusivity.pdf` among the leading targets, and `--profile slurm`."""
    resolved: list[str] = []
    among_targets = True
    for argument in arguments:
        among_targets = among_targets and not argument.startswith("-")
        if among_targets and (sweep := _SWEEP_FIGURE.fullmatch(argument)):
            argument = str(results / "figures" / sweep[1])
        elif among_targets and (short := re.fullmatch(r"(?:tables/|figures/)?(\w+\.(?:csv|pdf|png))", argument)):
            if short[1] not in _SHORT_TARGETS:
                raise InputError(unknown("target", short[1], _SHORT_TARGETS))
            argument = str(results / _SHORT_TARGETS[short[1]] / short[1])
        elif argument == "--profile=slurm" or (argument == "slurm" and resolved[-1:] == ["--profile"]):
            argument = argument.replace("slurm", str(ROOT / "profiles" / "slurm"))
        resolved.append(argument)
    return resolved


def _follow(lines: Iterable[str], told: set[str]) -> None:
    """Turn Snakemake's account of its jobs into a bar, and pass on everything else."""
    with counting("steps") as show:
        for line in map(str.rstrip, lines):
            if done := _PROGRESS.match(line):
                show(int(done[1]), int(done[2]))
            elif total := _TOTAL.match(line):
                show(0, int(total[1]))
            elif not _CHATTER.match(line) and line not in told:
                errors.print(line)
                if _WARNING.match(line):
                    told.add(line)


def only_asks(arguments: Sequence[str]) -> bool:
    """Whether Snakemake is asked for something other than running jobs."""
    return any(_ONLY_ASKS.match(argument.partition("=")[0]) for argument in arguments)


def asks_for_everything(arguments: Sequence[str]) -> bool:
    """Return whether the whole study is asked for. Other targets leave the summary page as it was."""
    targets = list(takewhile(lambda argument: not argument.startswith("-"), arguments))
    return not targets or "all" in targets


def run_workflow(study: Path, results: Path, arguments: Sequence[str], told: set[str] | None = None) -> int:
    """Run Snakemake and return its exit status. `arguments` are targets and then Snakemake's options.

    Lines already `told` are not printed again, and each warning is added to them.
    """
    command = [sys.executable, "-m", "snakemake", *_resolve(arguments, results)]
    if not _has(arguments, "--cores", "-c", "--jobs", "-j", "--profile"):
        command += ["--cores", "all"]
    command += ["--snakefile", str(ROOT / "Snakefile")]
    # Snakemake stops if it cannot write to the user's cache folder, and matplotlib starts afresh in every job.
    environment = os.environ | {"XDG_CACHE_HOME": str(cache_home())}
    if only_asks(arguments):
        with tempfile.TemporaryDirectory() as folder:  # a question leaves results/ as it is
            return subprocess.call([*command, "--configfile", _frozen_copy(study, Path(folder))], env=environment)
    command += ["--configfile", str(_frozen_copy(study, results / "logs"))]
    command += ["--nolock", "--rerun-incomplete"]  # as in our profile, which a user's own would replace
    if not _has(arguments, "--quiet", "-q", "--verbose", "--printshellcmds", "-p"):
        command += ["--quiet", "rules", "reason", "host"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace", env=environment) as process:
        assert process.stderr
        try:
            _follow(process.stderr, set() if told is None else told)
        except KeyboardInterrupt:
            # Snakemake and its jobs got it too. They clean up, and what they say meanwhile is of no use.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            errors.print("poreswim: interrupted. The same command goes on from here.")
            process.communicate()
            return INTERRUPTED
    return process.returncode
