"""The files that hold a matching problem. None of them says which of the two it is."""

import functools
from collections.abc import Iterable

import numpy as np

from facetd.api import Evidence, Floats, InputError, Reader, Source
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.formats.dimacs import graph_evidence, is_dimacs_graph, read_dimacs_graph
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib, tsplib_evidence
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.matching.instance import Instance, matrix_instance
from facetd_plugins.matching.model import PROBLEMS, MatchingModel
from facetd_plugins.tables import detection
from facetd_plugins.tables.edge_table import EdgeTable, read_edge_table, warn_if_unweighted
from facetd_plugins.tables.header import Layout, record_layout
from facetd_plugins.tables.point_table import read_point_table
from facetd_plugins.tables.ragged import read_adjacency_list
from facetd_plugins.tables.reader import TableReader
from facetd_plugins.tables.square_table import read_square, symmetric
from facetd_plugins.tables.vocabulary import is_gain, unit_of, words


class TsplibReader(Reader):
    """TSPLIB files, as complete graphs with the distances that the format defines."""

    name = "tsplib"
    problems = PROBLEMS
    expects = "a TSPLIB file"

    def recognises(self, source: Source) -> bool:
        return is_tsplib(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        return tsplib_evidence(source)

    def read(self, source: Source, problem: str) -> MatchingModel:
        instance = read_tsplib(source)
        if not isinstance(instance.weights, Metric):
            raise InputError(
                "the weights are not symmetric, and a pair has no direction",
                "Give a symmetric instance, or use a strategy for assignment.",
            )
        if len(instance.fixed_edges):
            source.warn("The fixed edges are those of a tour, and play no part in a matching.")
        return _model(source, problem, Instance(instance.weights, instance.ids.tolist()))


class DimacsReader(Reader):
    """DIMACS graphs: `e i j weight` for each edge, and `n i degree` where that is not 1."""

    name = "dimacs"
    problems = PROBLEMS
    expects = "a DIMACS graph"

    def recognises(self, source: Source) -> bool:
        return is_dimacs_graph(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        return graph_evidence(source)

    def read(self, source: Source, problem: str) -> MatchingModel:
        graph = read_dimacs_graph(source)
        degrees = 1 if graph.node_weights is None else graph.node_weights
        return _model(source, problem, Instance(graph, degrees=degrees))


class PointTableReader(TableReader):
    """A table of points with true distances, and perhaps a `degree` column."""

    name = "point_table"
    problems = PROBLEMS
    kind = detection.POINTS_TO_PAIR

    def read(self, source: Source, problem: str) -> MatchingModel:
        points = read_point_table(source)
        header, roles = points.layout.header, dict(points.layout.roles)
        for at in points.layout.unused():
            if words(header.names[at]) == ("degree",):
                roles.setdefault("degree", at)
        instance = Instance(points.metric, points.labels)
        if "degree" in roles:
            degrees = source.table().numbers(header.body, [roles["degree"]]).ravel()
            instance = Instance(points.metric, points.labels, degrees)
        record_layout(source, Layout(header, roles))
        return _model(source, problem, instance, unit=points.unit)


class DistanceTableReader(TableReader):
    """A square, symmetric table of weights. An empty cell or `inf` forbids the pair."""

    name = "distance_table"
    problems = PROBLEMS
    kind = detection.SQUARE

    def read(self, source: Source, problem: str) -> MatchingModel:
        square = read_square(source)
        square.matrix[np.isinf(square.matrix)] = np.inf
        matrix = symmetric(source, square, "A pair has no direction, so make the table symmetric.")
        marks = np.count_nonzero(np.isin(matrix, (0, -1))) - len(matrix)
        if marks and problem == "matching":
            source.warn(
                "Zeros and -1 were read as weights, so those pairs may be chosen. If they mean "
                "that there is no edge, leave their cells empty."
            )
        instance = matrix_instance(matrix, square.labels)
        return _model(source, problem, instance, square.caption.partition("\n")[0])


class EdgeTableReader(TableReader):
    """A table with a row for each edge: its ends, its weight, and columns to put limits on."""

    name = "edge_table"
    problems = PROBLEMS
    kind = detection.EDGES

    def read(self, source: Source, problem: str) -> MatchingModel:
        edges = read_edge_table(source)
        warn_if_unweighted(source, edges)
        has_header = any(edges.layout.header.names)
        if not has_header and edges.graph.weights is None:
            source.warn("The columns have no names, and were read as edges, not as x and y.")
        column = functools.partial(_column, source, edges) if has_header else None
        return _model(source, problem, Instance(edges.graph, column=column), edges.weight_name)


class AdjacencyListReader(TableReader):
    """A row for each node, with its neighbours."""

    name = "adjacency_list"
    problems = PROBLEMS
    kind = detection.NEIGHBOURS

    def read(self, source: Source, problem: str) -> MatchingModel:
        return _model(source, problem, Instance(read_adjacency_list(source)))


def _model(
    source: Source, problem: str, instance: Instance, caption: str = "", unit: str | None = None
) -> MatchingModel:
    """`caption` is what the file calls the weights."""
    model = MatchingModel(problem, instance)
    model.objective_unit = unit or unit_of(caption)
    if problem == "matching" and is_gain(caption):
        source.warn(f"The weights are called {caption!r}, but only max-weight-matching maximises.")
    if isinstance(graph := model.instance.graph, EdgeList):
        loops = np.count_nonzero(graph.tails == graph.heads)
        if loops:
            source.warn(f"Edges from a node to itself were left out ({loops}).")
        if repeats := len(graph.tails) - loops - len(model.edges):
            source.warn(
                f"Some edges repeat a pair ({repeats}). A pair is chosen at most once, "
                "at the best of its weights."
            )
    return model


def _column(source: Source, edges: EdgeTable, name: str, role: str) -> Floats:
    header = edges.layout.header
    named = [at for at, cell in enumerate(header.names) if cell.casefold() == name.casefold()]
    if len(named) != 1:
        raise InputError(
            f"{len(named) or 'no'} columns are called {name!r}",
            f"The columns are: {', '.join(filter(None, header.names))}.",
            line=header.line(edges.table),
        )
    replaced = [edges.weight_name] if role == "weight" and edges.weight_name else []
    source.record(columns={role: header.names[named[0]]}, passed_over=replaced)
    return edges.table.numbers(header.body, named).ravel()
