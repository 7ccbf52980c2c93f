"""The files that hold a travelling salesman problem. No two readers recognise the same one."""

from facetd.api import InputError, Reader, Source, Table
from facetd_plugins.graphs.formats.distance_table import (
    is_distance_table,
    pairs_one_set,
    read_distance_table,
)
from facetd_plugins.graphs.formats.edge_table import edge_layout
from facetd_plugins.graphs.formats.point_table import (
    has_only_addresses,
    has_point_header,
    has_point_rows,
    may_be_another_list,
    read_point_table,
)
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib, stated_type
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.tsp.model import TspModel


class TsplibReader(Reader):
    """TSPLIB files, with the distances that the format defines."""

    name = "tsplib"
    problems = ("tsp",)

    def recognises(self, source: Source) -> bool:
        return is_tsplib(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        return ("atsp",) if stated_type(source) == "ATSP" else self.problems

    def read(self, source: Source, problem: str) -> TspModel:
        instance = read_tsplib(source)
        has_fixed_arcs = instance.type == "ATSP" and len(instance.fixed_edges) > 0
        if has_fixed_arcs or not isinstance(instance.weights, Metric):
            raise InputError(
                "this is an asymmetric instance (ATSP), and the problem tsp is symmetric",
                "Use a strategy for atsp, or give a symmetric instance.",
            )
        return TspModel(
            instance.weights,
            name=instance.name or file_stem(source),
            labels=instance.ids.tolist(),
            fixed_edges=instance.fixed_edges,
            display=instance.display,
        )


class PointTableReader(Reader):
    """A table of points, with true distances: straight lines, or kilometres on the globe."""

    name = "point_table"
    problems = ("tsp",)

    def recognises(self, source: Source) -> bool:
        table = _preview(source)
        if table is None or _holds_distances(table):
            return False
        edges = edge_layout(table)
        is_graph = False
        if edges and edges.has_header:  # `u,v` and `i,j` may be coordinates.
            is_graph = len(table.row(edges.first - 1)[edges.ends[0]]) > 1
        return _names_places(table) or (has_point_rows(table) and not is_graph)

    def suggests(self, source: Source) -> tuple[str, ...]:
        table = source.preview()
        is_plain = table is not None and (_names_places(table) or not may_be_another_list(table))
        return self.problems if is_plain else ()

    def read(self, source: Source, problem: str) -> TspModel:
        points = read_point_table(source)
        return TspModel(points.metric, name=file_stem(source), labels=points.labels)


class DistanceTableReader(Reader):
    """A square, symmetric table of distances."""

    name = "distance_table"
    problems = ("tsp",)

    def recognises(self, source: Source) -> bool:
        table = _preview(source)
        return table is not None and _holds_distances(table)

    def suggests(self, source: Source) -> tuple[str, ...]:
        table = source.preview()
        if table is not None and pairs_one_set(table):
            return ("tsp", "atsp", "assignment", "matching", "linear-ordering")
        return ("assignment",)

    def read(self, source: Source, problem: str) -> TspModel:
        table = read_distance_table(source)
        return TspModel(table.metric, name=file_stem(source), labels=table.labels)


def _preview(source: Source) -> Table | None:
    return None if is_tsplib(source) else source.preview()


def _holds_distances(table: Table) -> bool:
    return is_distance_table(table) and not has_point_header(table)


def file_stem(source: Source) -> str:
    """The file's name without its extensions."""
    return source.name.partition(".")[0]


def _names_places(table: Table) -> bool:
    """Addresses are taken too, so that reading can say what they lack."""
    return has_point_header(table) or has_only_addresses(table)
