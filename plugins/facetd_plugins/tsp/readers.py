"""The files that hold a travelling salesman problem."""

from collections.abc import Iterable

from facetd.api import Evidence, InputError, Reader, Source
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib, tsplib_evidence
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.tables import detection
from facetd_plugins.tables.distances import Distances, read_distance_list, read_distance_table
from facetd_plugins.tables.header import listed, record_layout
from facetd_plugins.tables.point_table import read_point_table
from facetd_plugins.tables.reader import TableReader
from facetd_plugins.tables.vocabulary import ROUTE_LIMITS, mentions
from facetd_plugins.tsp.missing import tsp_model
from facetd_plugins.tsp.model import TspModel


class TsplibReader(Reader):
    """TSPLIB files, with the distances that the format defines."""

    name = "tsplib"
    problems = ("tsp",)
    expects = "a TSPLIB file"

    def recognises(self, source: Source) -> bool:
        return is_tsplib(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        return tsplib_evidence(source)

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


class PointTableReader(TableReader):
    """A table of points, with true distances: straight lines, or kilometres on the globe."""

    name = "point_table"
    problems = ("tsp",)
    kind = detection.POINTS

    def read(self, source: Source, problem: str) -> TspModel:
        points = read_point_table(source)
        record_layout(source, points.layout)
        unused = (points.layout.header.names[at] for at in points.layout.unused())
        if limits := [name for name in unused if mentions(name, ROUTE_LIMITS)]:
            source.warn(
                f"The route takes no account of {listed(limits)}. It is one vehicle's round trip "
                "through every stop, with no limits on loads, times or order."
            )
        model = TspModel(points.metric, name=file_stem(source), labels=points.labels)
        model.objective_unit = points.unit
        return model


class DistanceTableReader(TableReader):
    """A square, symmetric table of distances. An empty cell or inf means that there is no road."""

    name = "distance_table"
    problems = ("tsp",)
    kind = detection.SQUARE

    def read(self, source: Source, problem: str) -> TspModel:
        return _model(source, read_distance_table(source, directed=False))


class DistanceListReader(TableReader):
    """A `from,to,distance` row for each road."""

    name = "distance_list"
    problems = ("tsp",)
    kind = detection.DISTANCE_LIST

    def read(self, source: Source, problem: str) -> TspModel:
        return _model(source, read_distance_list(source, directed=False))


def file_stem(source: Source) -> str:
    """The file's name without its extensions."""
    return source.name.partition(".")[0]


def _model(source: Source, distances: Distances) -> TspModel:
    model = tsp_model(distances.matrix, name=file_stem(source), labels=distances.labels)
    model.objective_unit = distances.unit
    return model
