"""DIMACS graphs: `p edge n m` or `p col n m`, then `e i j [weight]` and `n i weight` lines."""

import re

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, distinct
from facetd_plugins.generic.plain_text import warn_if_unterminated
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_keys

_PROBLEM = re.compile(r"(?:\s*+[c%#].*+)*+\s*+(p[ \t]+(?:edges?|col|clq)\b)(.*)", re.IGNORECASE)
_STRAY_LINE = re.compile(r"\n[^\S\n]*+(?![en][^\S\n]+\S|[c%#])(\S.*)", re.IGNORECASE)
_FIRST_EDGE = re.compile(r"\n[ \t]*e[ \t](.*)", re.IGNORECASE)


def is_dimacs_graph(source: Source) -> bool:
    return _PROBLEM.match(source.text) is not None


def has_edge_weights(source: Source) -> bool:
    edge = _FIRST_EDGE.search(source.text)
    return edge is not None and len(edge[1].split()) > 2


def read_dimacs_graph(source: Source) -> EdgeList:
    problem = _PROBLEM.match(source.text)
    line = source.line_at(problem.start(1)) if problem else 1
    counts = problem and re.fullmatch(r"\s+(\d{1,18})\s+(\d{1,18})\s*", problem[2])
    if not problem or not counts:
        raise InputError("the problem line is not `p edge NODES EDGES`", "Correct it.", line=line)
    size, stated = int(counts[1]), int(counts[2])
    source.check_dimension(size, "the number of nodes", line)
    if stray := _STRAY_LINE.search(source.text, problem.end()):
        raise InputError(
            f"{stray[1][:40]!r} is not an edge, a node or a comment",
            "Write `e i j`, `n i weight` or `c text`.",
            line=source.line_at(stray.start(1)),
        )
    weighted = has_edge_weights(source)
    edges, lines = tagged_records(source, "e", 2 + weighted)
    tails, heads = (node_indices(edges[:, end], lines, size) for end in (0, 1))
    _check_count(source, tails, heads, stated)
    warn_if_unterminated(source)
    weights = edges[:, 2].copy() if weighted else None
    return EdgeList(range(1, size + 1), tails, heads, weights, _node_weights(source, size))


def tagged_records(source: Source, tag: str, width: int) -> tuple[Floats, Indices]:
    """A row of numbers for each line with this tag, and the lines."""
    lines = source.number_lines(tag=tag)
    firsts = np.flatnonzero(np.diff(lines, prepend=0))
    widths = np.diff(firsts, append=len(lines))
    if (wrong := widths != width).any():
        raise InputError(
            f"`{tag}` needs {width} numbers here, not {widths[wrong.argmax()]}",
            "Correct the line, or copy the file again if it was cut short.",
            line=int(lines[firsts[wrong.argmax()]]),
        )
    return source.numbers(tag=tag).reshape(-1, width), lines[firsts]


def node_indices(ids: Floats, lines: Indices, size: int) -> Indices:
    if (wrong := (ids < 1) | (ids > size) | (ids != np.rint(ids))).any():
        raise InputError(
            f"there is no node {ids[wrong.argmax()]:.16g}",
            f"Count nodes from 1 to {size}, or correct the problem line.",
            line=int(lines[wrong.argmax()]),
        )
    return ids.astype(np.int32) - 1


def _check_count(source: Source, tails: Indices, heads: Indices, stated: int) -> None:
    """Some files list each edge in both directions, and count it once."""
    if len(tails) == stated:
        return
    if len(distinct(edge_keys(tails, heads))) != stated:
        raise InputError(
            f"the file has {len(tails)} edges, and its problem line says {stated}",
            "Copy the file again if it was cut short, or else correct the problem line.",
            line=source.line_at(len(source.text.rstrip())),
        )


def _node_weights(source: Source, size: int) -> Floats | None:
    """A node without an `n` line weighs 1."""
    if not re.search(r"\n[^\S\n]*[nN]\s", source.text):
        return None
    records, lines = tagged_records(source, "n", 2)
    nodes, weights = node_indices(records[:, 0], lines, size), np.ones(size)
    weights[nodes] = records[:, 1]
    if (wrong := weights[nodes] != records[:, 1]).any():
        cause = f"node {nodes[wrong.argmax()] + 1} is given another weight further on"
        raise InputError(cause, "Keep one of them.", line=int(lines[wrong.argmax()]))
    return weights
