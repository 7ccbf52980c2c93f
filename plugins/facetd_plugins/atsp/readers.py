"""The files that hold an asymmetric travelling salesman problem."""

from collections.abc import Iterable

import numpy as np

from facetd.api import Evidence, Floats, InputError, Reader, Source
from facetd_plugins.atsp.model import AtspModel
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib, tsplib_evidence
from facetd_plugins.graphs.metric import Metric, distances
from facetd_plugins.tables import detection
from facetd_plugins.tables.distances import Distances, read_distance_list, read_distance_table
from facetd_plugins.tables.reader import TableReader
from facetd_plugins.tsp.readers import file_stem

_MOST_SYMMETRIC = 5000
"""The most cities of a symmetric instance, whose matrix has to be written out."""
_USE_TSP = "Use the strategy tsp."


class TsplibReader(Reader):
    """TSPLIB files. The fixed edges of an ATSP file are arcs, from the first node to the second."""

    name = "tsplib"
    problems = ("atsp",)
    expects = "a TSPLIB file"

    def recognises(self, source: Source) -> bool:
        return is_tsplib(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        return tsplib_evidence(source)

    def read(self, source: Source, problem: str) -> AtspModel:
        instance = read_tsplib(source)
        if instance.type == "TSP" and len(instance.fixed_edges):
            raise InputError("the fixed edges of a symmetric instance have no direction", _USE_TSP)
        costs = (
            _dense(instance.weights) if isinstance(instance.weights, Metric) else instance.weights
        )
        for tail, head in instance.fixed_edges:
            cost = costs[tail, head]
            costs[tail] = costs[:, head] = np.inf
            costs[tail, head] = cost
        name = instance.name or file_stem(source)
        return AtspModel(costs, name=name, labels=instance.ids.tolist())


class DistanceTableReader(TableReader):
    """A square table of distances from row to column. An empty cell or inf forbids the arc."""

    name = "distance_table"
    problems = ("atsp",)
    kind = detection.ANY_SQUARE

    def read(self, source: Source, problem: str) -> AtspModel:
        return _model(source, read_distance_table(source, directed=True))


class DistanceListReader(TableReader):
    """A `from,to,distance` row for each arc."""

    name = "distance_list"
    problems = ("atsp",)
    kind = detection.DISTANCE_LIST

    def read(self, source: Source, problem: str) -> AtspModel:
        return _model(source, read_distance_list(source, directed=True))


def _model(source: Source, distances: Distances) -> AtspModel:
    model = AtspModel(distances.matrix, name=file_stem(source), labels=distances.labels)
    model.objective_unit = distances.unit
    return model


def _dense(metric: Metric) -> Floats:
    if metric.size > _MOST_SYMMETRIC:
        raise InputError(f"the instance is symmetric and has {metric.size:,} cities", _USE_TSP)
    cities = np.arange(metric.size, dtype=np.int32)
    return np.array([distances(metric, np.full_like(cities, city), cities) for city in cities])
