"""The files that hold a graph in which to find a clique."""

from collections.abc import Iterable

from facetd.api import Evidence, Reader, Source
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.formats.dimacs import graph_evidence, is_dimacs_graph, read_dimacs_graph
from facetd_plugins.set_partitioning.clique.model import CliqueModel
from facetd_plugins.tables import detection
from facetd_plugins.tables.adjacency import read_adjacency_matrix
from facetd_plugins.tables.edge_table import read_edge_table
from facetd_plugins.tables.ragged import read_adjacency_list
from facetd_plugins.tables.reader import TableReader


class DimacsReader(Reader):
    """DIMACS graphs, with optional node weights."""

    name = "dimacs"
    problems = ("max-clique",)
    expects = "a DIMACS graph"

    def recognises(self, source: Source) -> bool:
        return is_dimacs_graph(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        return graph_evidence(source)

    def read(self, source: Source, problem: str) -> CliqueModel:
        return _model(source, read_dimacs_graph(source))


class EdgeTableReader(TableReader):
    """A table with the two ends of an edge in each row."""

    name = "edge_table"
    problems = ("max-clique",)
    kind = detection.EDGES

    def read(self, source: Source, problem: str) -> CliqueModel:
        return _model(source, read_edge_table(source).graph)


class AdjacencyMatrixReader(TableReader):
    """A square table in which any number but zero is an edge."""

    name = "adjacency_matrix"
    problems = ("max-clique",)
    kind = detection.SQUARE

    def read(self, source: Source, problem: str) -> CliqueModel:
        return _model(source, read_adjacency_matrix(source))


class AdjacencyListReader(TableReader):
    """A row for each node, with its neighbours."""

    name = "adjacency_list"
    problems = ("max-clique",)
    kind = detection.NEIGHBOURS

    def read(self, source: Source, problem: str) -> CliqueModel:
        return _model(source, read_adjacency_list(source))


def _model(source: Source, graph: EdgeList) -> CliqueModel:
    if graph.weights is not None:
        source.warn("The weights of the edges play no part in max-clique.")
        if (graph.weights <= 0).any():
            source.warn(
                "Pairs with a weight of 0 or less count as edges. Leave out any that is none."
            )
    return CliqueModel(graph)
