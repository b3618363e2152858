"""A MkDocs hook that draws Mermaid's plainest flowcharts as SVG. Mermaid itself would be fetched from the network."""

import re
from graphlib import TopologicalSorter
from html import escape
from itertools import pairwise, product
from statistics import fmean
from typing import NamedTuple

_BLOCK = re.compile(r"^```mermaid\n(.*?)^```", re.MULTILINE | re.DOTALL)
_ARROW = re.compile(r"\s*(-->|-\.->)\s*")
_NODE = re.compile(r"(\w+)(?:\[\((.+)\)\]|\[(.+)\])?")
# In pixels.
LETTER, PADDING, HEIGHT, GAP, LANE, BETWEEN_COLUMNS = 7.3, 12, 26, 12, 4, 46
_SWEEPS = 8


class Edge(NamedTuple):
    start: str
    end: str
    is_dotted: bool


def parse(source: str) -> tuple[dict[str, str], list[Edge]]:
    """Each node's label, and the edges. Anything but nodes, `&`, `-->` and `-.->` is an error."""
    head, *lines = (line.strip() for line in source.strip().splitlines())
    if head != "flowchart LR":
        raise ValueError(f"the site draws only 'flowchart LR', not '{head}'.")
    labels: dict[str, str] = {}

    def node(text: str) -> str:
        if not (found := _NODE.fullmatch(text.strip())):
            raise ValueError(f"the site cannot draw '{text}' in a flowchart.")
        labels[found[1]] = found[2] or found[3] or labels.get(found[1], found[1])
        return found[1]

    edges = []
    for line in filter(None, lines):
        parts = _ARROW.split(line)
        groups = [[*map(node, part.split("&"))] for part in parts[::2]]
        for arrow, ends in zip(parts[1::2], pairwise(groups), strict=True):
            edges += [Edge(start, end, arrow != "-->") for start, end in product(*ends)]
    return labels, edges


def _columns(names: list[str], edges: list[Edge]) -> dict[str, int]:
    """Each node follows all that lead to it. One that nothing leads to stands just before its first use."""
    before = {name: [edge.start for edge in edges if edge.end == name] for name in names}
    column: dict[str, int] = {}
    for name in TopologicalSorter(before).static_order():
        column[name] = 1 + max((column[each] for each in before[name]), default=-1)
    for name in names:
        if not before[name]:
            column[name] = min((column[edge.end] for edge in edges if edge.start == name), default=1) - 1
    return {name: column[name] for name in names}


def _heights(column: dict[str, int], routes: list[list[str]], boxes: dict[str, str]) -> dict[str, float]:
    """Of each place's middle. Sorting each column by its neighbours' heights undoes most crossings."""
    links = {pair for route in routes for step in pairwise(route) for pair in (step, step[::-1])}
    height = dict.fromkeys(column, 0.0)
    indices = sorted(set(column.values()))
    for index in [*indices, *indices[::-1]] * _SWEEPS:
        places = [name for name in column if column[name] == index]
        wanted = {name: fmean([height[b] for a, b in links if a == name] or [0]) for name in places}
        top = 0.0
        for name in sorted(places, key=wanted.__getitem__):
            room = HEIGHT + GAP if name in boxes else LANE + GAP
            height[name], top = top + room / 2, top + room
        height |= {name: height[name] - top / 2 for name in places}
    return {name: value - min(height.values()) + HEIGHT for name, value in height.items()}


def svg(source: str) -> str:
    labels, edges = parse(source)
    column, routes = _columns(list(labels), edges), []
    for start, end, _ in edges:  # a long edge has a lane of its own through each column that it passes
        lanes = {f"{start} {index}": index for index in range(column[start] + 1, column[end])}
        column |= lanes
        routes.append([start, *lanes, end])
    y, spans, right = _heights(column, routes, labels), [], 1.0 - BETWEEN_COLUMNS
    for index in range(max(column.values()) + 1):
        left = right + BETWEEN_COLUMNS
        right = left + PADDING + LETTER * max(len(label) for name, label in labels.items() if column[name] == index)
        spans.append((left, right))
    parts = []
    for edge, route in zip(edges, routes, strict=True):
        path = f"M{spans[column[edge.start]][1]:.0f} {y[edge.start]:.0f}"
        for one, other in pairwise(route):
            left, end = spans[column[other]]
            bend = left - BETWEEN_COLUMNS / 2
            path += f"C{bend:.0f} {y[one]:.0f} {bend - 6:.0f} {y[other]:.0f} {left - 6:.0f} {y[other]:.0f}"
            path += f"H{left:.0f}m-6 -3l6 3l-6 3" if other in labels else f"H{end:.0f}"
        parts.append(f'<path class="{"dotted" if edge.is_dotted else "solid"}" d="{path}"/>')
    for name, label in labels.items():
        left, end = spans[column[name]]
        parts.append(
            f'<rect x="{left:.0f}" y="{y[name] - HEIGHT / 2:.0f}" width="{end - left:.0f}" height="{HEIGHT}" rx="4"/>'
            f'<text x="{(left + end) / 2:.0f}" y="{y[name]:.0f}">{escape(label)}</text>'
        )
    return f'<svg viewBox="0 0 {right + 1:.0f} {max(y.values()) + HEIGHT:.0f}">{"".join(parts)}</svg>'


def on_page_markdown(markdown: str, **_: object) -> str:
    return _BLOCK.sub(lambda block: f'<div class="flowchart">{svg(block[1])}</div>', markdown)
