"""`python docs/theme/rule_graph.py` prints the picture of the rules for docs/architecture.md, from --rulegraph."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def rule_graph() -> str:
    """Return the quick study's rules as a Mermaid flowchart, without the rule `all`, which every other leads to."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile"), "--rulegraph"]
    with tempfile.TemporaryDirectory() as folder:
        dot = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    edges = sorted((names[start], names[end]) for start, end in re.findall(r"(\d+) -> (\d+)", dot))
    return "flowchart LR\n" + "".join(f"  {start} --> {end}\n" for start, end in edges if end != "all")


if __name__ == "__main__":
    print(rule_graph(), end="")
