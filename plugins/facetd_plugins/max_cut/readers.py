"""The files that hold a graph to cut."""

import re
from collections.abc import Iterable

import numpy as np

from facetd.api import Evidence, InputError, Reader, Source, Strength, distinct
from facetd_plugins.generic.formats.plain_text import after_comments, warn_if_unterminated
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.formats.dimacs import graph_evidence, is_dimacs_graph, read_dimacs_graph
from facetd_plugins.max_cut.model import MaxCutModel
from facetd_plugins.tables import detection
from facetd_plugins.tables.adjacency import read_adjacency_matrix
from facetd_plugins.tables.edge_table import read_edge_table, warn_if_unweighted
from facetd_plugins.tables.ragged import read_adjacency_list
from facetd_plugins.tables.reader import TableReader

_COUNTS = re.compile(r"\s*+([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]*(?:\n|\Z)")
_EDGE = re.compile(r"\s*([0-9]{1,18})\s+([0-9]{1,18})\s+[-+.0-9eE]+\s*")
_SAMPLED_LINES = 20


class RudyReader(Reader):
    """`n m`, then `i j weight` for each edge, as in the G set and the Biq Mac library."""

    name = "rudy"
    problems = ("max-cut",)
    expects = "the numbers of nodes and edges, and then `i j weight` for each edge"

    def recognises(self, source: Source) -> bool:
        counts = _COUNTS.match(source.head, after_comments(source))
        if counts is None:
            return False
        lines = _first_lines(source, counts.end())
        return len(lines[0].split()) == 3 if lines else int(counts[2]) == 0

    def evidence(self, source: Source) -> Iterable[Evidence]:
        """Other formats also start with two counts, so the next lines must look like edges."""
        counts = _COUNTS.match(source.head, after_comments(source))
        if counts is None:
            return []
        edges = [_EDGE.fullmatch(line) for line in _first_lines(source, counts.end())]
        fits = (edge and 1 <= int(edge[end]) <= int(counts[1]) for edge in edges for end in (1, 2))
        is_sure = 0 < len(edges) <= int(counts[2]) and all(fits)
        why = "it counts nodes and edges and then lists weighted edges, as the rudy format does"
        return [Evidence("max-cut", Strength.LABELS if is_sure else Strength.POSSIBLE, why)]

    def read(self, source: Source, problem: str) -> MaxCutModel:
        source.record(format="rudy")
        counts = _COUNTS.match(source.text, after_comments(source))
        if counts is None:
            raise InputError(
                "the first line is not the numbers of nodes and edges", "Write `n m`.", line=1
            )
        size, stated = int(counts[1]), int(counts[2])
        source.check_dimension(size, "the number of nodes", source.line_at(counts.start(1)))
        numbers = source.numbers(counts.end())
        lines, widths = np.unique(source.number_lines(counts.end()), return_counts=True)
        if (wrong := widths != 3).any():
            raise InputError(
                f"an edge needs 3 numbers, not {widths[wrong.argmax()]}",
                "Write `i j weight`, or copy the file again if it was cut short.",
                line=int(lines[wrong.argmax()]),
            )
        if len(lines) != stated:
            raise InputError(
                f"the file has {len(lines)} edges, and its first line says {stated}",
                "Copy the file again if it was cut short, or else correct the first line.",
                line=source.line_at(len(source.text.rstrip())),
            )
        ends, weights = numbers.reshape(-1, 3)[:, :2], numbers[2::3].copy()
        if (wrong := (ends < 1) | (ends > size) | (ends != np.rint(ends))).any():
            raise InputError(
                f"there is no node {ends[wrong][0]:.16g}",
                f"Count nodes from 1 to {size}, or correct the first line.",
                line=int(lines[wrong.any(axis=1).argmax()]),
            )
        warn_if_unterminated(source)
        tails, heads = (ends[:, end].astype(np.int32) - 1 for end in (0, 1))
        return _model(source, EdgeList(range(1, size + 1), tails, heads, weights))


class DimacsReader(Reader):
    """DIMACS graphs, with optional edge weights."""

    name = "dimacs"
    problems = ("max-cut",)
    expects = "a DIMACS graph"

    def recognises(self, source: Source) -> bool:
        return is_dimacs_graph(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        return graph_evidence(source)

    def read(self, source: Source, problem: str) -> MaxCutModel:
        graph = read_dimacs_graph(source)
        if graph.node_weights is not None:
            source.warn("The weights of the nodes play no part in max-cut.")
        return _model(source, graph)


class EdgeTableReader(TableReader):
    """A table with the two ends of an edge in each row, and perhaps its weight."""

    name = "edge_table"
    problems = ("max-cut",)
    kind = detection.EDGES

    def recognises(self, source: Source) -> bool:
        return not RudyReader().recognises(source) and super().recognises(source)

    def read(self, source: Source, problem: str) -> MaxCutModel:
        edges = read_edge_table(source)
        warn_if_unweighted(source, edges)
        return _model(source, edges.graph)


class AdjacencyMatrixReader(TableReader):
    """A square table of the edges' weights, with zero or an empty cell for no edge."""

    name = "adjacency_matrix"
    problems = ("max-cut",)
    kind = detection.SQUARE

    def read(self, source: Source, problem: str) -> MaxCutModel:
        return _model(source, read_adjacency_matrix(source))


class AdjacencyListReader(TableReader):
    """A row for each node, with its neighbours."""

    name = "adjacency_list"
    problems = ("max-cut",)
    kind = detection.NEIGHBOURS

    def read(self, source: Source, problem: str) -> MaxCutModel:
        return _model(source, read_adjacency_list(source))


def _first_lines(source: Source, start: int) -> list[str]:
    return [line for line in source.head[start:].split("\n") if line.strip()][:_SAMPLED_LINES]


def _model(source: Source, graph: EdgeList) -> MaxCutModel:
    proper = graph.tails != graph.heads
    if loops := np.count_nonzero(~proper):
        source.warn(f"Edges from a node to itself are in no cut, and were left out ({loops}).")
    pairs = edge_keys(graph.tails[proper], graph.heads[proper])
    if repeats := len(pairs) - len(distinct(pairs)):
        source.warn(f"Some edges repeat a pair ({repeats}). Their weights add up.")
    return MaxCutModel.of(graph)
