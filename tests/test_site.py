"""The hooks that build the manual as a site."""

import re
import runpy

import pytest
from helpers import ROOT

FLOWCHART = runpy.run_path(str(ROOT / "docs/theme/flowchart.py"))


def test_a_flowchart_has_every_node_and_edge():
    drawn = FLOWCHART["svg"]("flowchart LR\n a --> b & c --> d\n e[(<files>)] -.-> d\n a --> d")
    assert sorted(re.findall(r"<text.*?>(.*?)</text>", drawn)) == ["&lt;files&gt;", "a", "b", "c", "d"]
    assert (drawn.count('"solid"'), drawn.count('"dotted"')) == (5, 1)
    with pytest.raises(ValueError, match="cannot draw"):
        FLOWCHART["svg"]("flowchart LR\n a -->|why| b")


def test_no_page_keeps_a_flowchart_as_source():
    for page in ROOT.glob("docs/**/*.md"):
        assert "```mermaid" not in FLOWCHART["on_page_markdown"](page.read_text(encoding="utf-8"))


def test_the_picture_of_the_rules_is_snakemakes_own():
    drawn = runpy.run_path(str(ROOT / "docs/theme/rule_graph.py"))["rule_graph"]()
    assert f"```mermaid\n{drawn}```" in (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
