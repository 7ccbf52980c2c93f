"""The files that hold a graph in which to find a clique."""

from facetd.api import Reader, Source
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.formats.dimacs import (
    has_edge_weights,
    is_dimacs_graph,
    read_dimacs_graph,
)
from facetd_plugins.graphs.formats.edge_table import EdgeLayout, edge_layout, read_edge_table
from facetd_plugins.set_partitioning.clique.model import CliqueModel


class DimacsReader(Reader):
    """DIMACS graphs, with optional node weights."""

    name = "dimacs"
    problems = ("max-clique",)

    def recognises(self, source: Source) -> bool:
        return is_dimacs_graph(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        return () if has_edge_weights(source) else self.problems

    def read(self, source: Source, problem: str) -> CliqueModel:
        return _model(source, read_dimacs_graph(source))


class EdgeTableReader(Reader):
    """A table with the two ends of an edge in each row."""

    name = "edge_table"
    problems = ("max-clique",)

    def recognises(self, source: Source) -> bool:
        layout = _layout(source)
        return layout is not None and (layout.has_header or layout.weight is None)

    def suggests(self, source: Source) -> tuple[str, ...]:
        layout = _layout(source)
        return self.problems if layout and layout.has_header and layout.weight is None else ()

    def read(self, source: Source, problem: str) -> CliqueModel:
        return _model(source, read_edge_table(source))


def _layout(source: Source) -> EdgeLayout | None:
    table = source.preview()
    return None if table is None else edge_layout(table)


def _model(source: Source, graph: EdgeList) -> CliqueModel:
    if graph.weights is not None:
        source.warn("The weights of the edges play no part in max-clique.")
    return CliqueModel(graph)
