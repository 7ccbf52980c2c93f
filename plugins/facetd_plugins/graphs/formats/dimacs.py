"""DIMACS graphs: `p edge n m` or `p col n m`, then `e i j [weight]` and `n i weight` lines."""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Evidence, Floats, Indices, InputError, Source, Strength, distinct
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.generic.formats.plain_text import warn_if_unterminated
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_keys

_PROBLEM = re.compile(r"(?:\s*+[c%#].*+)*+\s*+(p[ \t]+(edges?|col|clq|asn)\b)(.*)", re.IGNORECASE)
_FIRST_EDGE = re.compile(r"\n[ \t]*e[ \t](.*)", re.IGNORECASE)


class Dialect(NamedTuple):
    """What the lines of one kind of DIMACS file look like."""

    problem_line: str
    link: str
    """The word for what joins two nodes, whose initial is the tag of its lines."""
    lines: str


_GRAPH = Dialect("p edge NODES EDGES", "edge", "`e i j`, `n i weight`")


@once_per_source
def dimacs_kind(source: Source) -> str | None:
    """The word after the `p`, in lower case."""
    problem = _PROBLEM.match(source.text)
    return problem[2].lower() if problem else None


def is_dimacs_graph(source: Source) -> bool:
    return dimacs_kind(source) not in (None, "asn")


def has_edge_weights(source: Source) -> bool:
    edge = _FIRST_EDGE.search(source.text)
    return edge is not None and len(edge[1].split()) > 2


def graph_evidence(source: Source) -> list[Evidence]:
    """The format was made for cliques and colourings, which have no weights on their edges."""
    if has_edge_weights(source):
        why = "it is a DIMACS graph with weights on its edges"
        matchings = ("matching", "max-weight-matching")
        found = [Evidence(problem, Strength.LIKELY, why) for problem in matchings]
        return [*found, Evidence("max-cut", Strength.POSSIBLE, why)]
    why = "it is a DIMACS graph with no weights on its edges"
    strength = Strength.SHAPE if source.suffix == ".col" else Strength.KEYWORDS
    return [Evidence("max-clique", strength, why), Evidence("max-cut", Strength.POSSIBLE, why)]


def stated_counts(source: Source, dialect: Dialect) -> tuple[int, int]:
    """The numbers of nodes and links, once every line is known to be of the dialect."""
    source.record(format="DIMACS")
    problem = _PROBLEM.match(source.text)
    line = source.line_at(problem.start(1)) if problem else 1
    counts = problem and re.fullmatch(r"\s+(\d{1,18})\s+(\d{1,18})\s*", problem[3])
    if not problem or not counts or is_dimacs_graph(source) != (dialect is _GRAPH):
        cause = f"the problem line is not `{dialect.problem_line}`"
        raise InputError(cause, "Correct it.", line=line)
    source.check_dimension(int(counts[1]), "the number of nodes", line)
    stray_line = rf"\n[^\S\n]*+(?![{dialect.link[0]}n][^\S\n]+\S|[c%#])(\S.*)"
    if stray := re.compile(stray_line, re.IGNORECASE).search(source.text, problem.end()):
        raise InputError(
            f"{stray[1][:40]!r} is not an {dialect.link}, a node or a comment",
            f"Write {dialect.lines} or `c text`.",
            line=source.line_at(stray.start(1)),
        )
    return int(counts[1]), int(counts[2])


def read_dimacs_graph(source: Source) -> EdgeList:
    size, stated = stated_counts(source, _GRAPH)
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
