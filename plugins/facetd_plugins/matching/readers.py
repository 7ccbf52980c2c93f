"""The files that hold a matching problem. None of them says which of the two it is."""

import functools
from abc import abstractmethod

import numpy as np

from facetd.api import Floats, InputError, Reader, Source, Table
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.formats.dimacs import (
    has_edge_weights,
    is_dimacs_graph,
    read_dimacs_graph,
)
from facetd_plugins.graphs.formats.distance_table import is_distance_table, read_square
from facetd_plugins.graphs.formats.edge_table import (
    edge_layout,
    has_other_columns,
    names_ends,
    read_edge_table,
)
from facetd_plugins.graphs.formats.point_table import (
    has_point_header,
    has_point_rows,
    point_column,
    read_point_table,
)
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.matching.instance import Instance, matrix_instance
from facetd_plugins.matching.model import PROBLEMS, MatchingModel


class _MatchingReader(Reader):
    problems = PROBLEMS

    def suggests(self, source: Source) -> tuple[str, ...]:
        return ()

    @abstractmethod
    def _instance(self, source: Source) -> Instance: ...

    def read(self, source: Source, problem: str) -> MatchingModel:
        model = MatchingModel(problem, self._instance(source))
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


class TsplibReader(_MatchingReader):
    """TSPLIB files, as complete graphs with the distances that the format defines."""

    name = "tsplib"

    def recognises(self, source: Source) -> bool:
        return is_tsplib(source)

    def _instance(self, source: Source) -> Instance:
        instance = read_tsplib(source)
        if not isinstance(instance.weights, Metric):
            raise InputError(
                "the weights are not symmetric, and a pair has no direction",
                "Give a symmetric instance, or use a strategy for assignment.",
            )
        if len(instance.fixed_edges):
            source.warn("The fixed edges are those of a tour, and play no part in a matching.")
        return Instance(instance.weights, instance.ids.tolist())


class DimacsReader(_MatchingReader):
    """DIMACS graphs: `e i j weight` for each edge, and `n i degree` where that is not 1."""

    name = "dimacs"

    def recognises(self, source: Source) -> bool:
        return is_dimacs_graph(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        return self.problems if has_edge_weights(source) else ()

    def _instance(self, source: Source) -> Instance:
        graph = read_dimacs_graph(source)
        return Instance(graph, degrees=1 if graph.node_weights is None else graph.node_weights)


class PointTableReader(_MatchingReader):
    """A table of points with true distances, and perhaps a `degree` column."""

    name = "point_table"

    def recognises(self, source: Source) -> bool:
        table = _preview(source)
        if table is None or has_point_header(table):
            return table is not None
        return has_point_rows(table) and not (names_ends(table) or is_distance_table(table))

    def _instance(self, source: Source) -> Instance:
        points = read_point_table(source)
        degrees = point_column(source.table(), "degree")
        return Instance(points.metric, points.labels, 1 if degrees is None else degrees)


class DistanceTableReader(_MatchingReader):
    """A square, symmetric table of weights. An empty cell or `inf` forbids the pair."""

    name = "distance_table"

    def recognises(self, source: Source) -> bool:
        table = _preview(source)
        if table is None or has_point_header(table) or names_ends(table):
            return False
        return is_distance_table(table)

    def _instance(self, source: Source) -> Instance:
        return matrix_instance(*read_square(source, forbidding=True))


class EdgeTableReader(_MatchingReader):
    """A table with a row for each edge: its ends, its weight, and columns to put limits on."""

    name = "edge_table"

    def recognises(self, source: Source) -> bool:
        table = _preview(source)
        if table is None or has_point_header(table) or edge_layout(table) is None:
            return False
        return names_ends(table) or not is_distance_table(table)

    def _instance(self, source: Source) -> Instance:
        graph, table = read_edge_table(source), source.table()
        if graph.weights is None and has_other_columns(table):
            source.warn(
                "No column is called weight or cost, so each edge weighs 1 unless the problem's "
                "option `weight` names a column."
            )
        layout = edge_layout(table)
        column = (
            functools.partial(_column, table, layout.first)
            if layout and layout.has_header
            else None
        )
        return Instance(graph, column=column)


def _preview(source: Source) -> Table | None:
    return None if is_tsplib(source) or is_dimacs_graph(source) else source.preview()


def _column(table: Table, first: int, name: str) -> Floats:
    header = table.row(first - 1)
    named = [index for index, cell in enumerate(header) if cell.casefold() == name.casefold()]
    if len(named) != 1:
        raise InputError(
            f"{len(named) or 'no'} columns are called {name!r}",
            f"The columns are: {', '.join(header)}.",
            line=int(table.lines[first - 1]),
        )
    return table.numbers(slice(first, None), named).ravel()
