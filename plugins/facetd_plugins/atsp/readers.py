"""The files that hold an asymmetric travelling salesman problem."""

import numpy as np

from facetd.api import Floats, InputError, Reader, Source
from facetd_plugins.atsp.model import AtspModel
from facetd_plugins.graphs.formats.square_table import is_square_table, read_directed_square
from facetd_plugins.graphs.formats.tsplib import read_tsplib
from facetd_plugins.graphs.formats.tsplib_layout import is_tsplib, stated_type
from facetd_plugins.graphs.metric import Metric, distances
from facetd_plugins.tsp.readers import file_stem

_MOST_SYMMETRIC = 5000
"""The most cities of a symmetric instance, whose matrix has to be written out."""
_USE_TSP = "Use the strategy tsp."


class TsplibReader(Reader):
    """TSPLIB files. The fixed edges of an ATSP file are arcs, from the first node to the second."""

    name = "tsplib"
    problems = ("atsp",)

    def recognises(self, source: Source) -> bool:
        return is_tsplib(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        return self.problems if stated_type(source) == "ATSP" else ()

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


class DistanceTableReader(Reader):
    """A square table of distances from row to column. An empty cell or inf forbids the arc."""

    name = "distance_table"
    problems = ("atsp",)

    def recognises(self, source: Source) -> bool:
        return is_square_table(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        """The TSP's reader names all that a square may be."""
        return ()

    def read(self, source: Source, problem: str) -> AtspModel:
        costs, labels = read_directed_square(source, empty=np.inf)
        model = AtspModel(costs, name=file_stem(source), labels=labels)
        if np.triu(model.arcs).any() != np.tril(model.arcs).any():
            raise InputError(
                "only one triangle of the table has distances, so no tour can return",
                "Fill in the other, or use the strategy tsp if the distances are symmetric.",
            )
        if len(costs) > 2 and np.triu(costs, 1).any() != np.tril(costs, -1).any():
            source.warn(
                "One triangle of the table is all zeros, so those arcs are free. If the distances "
                "are symmetric, empty it and use the strategy tsp."
            )
        return model


def _dense(metric: Metric) -> Floats:
    if metric.size > _MOST_SYMMETRIC:
        raise InputError(f"the instance is symmetric and has {metric.size:,} cities", _USE_TSP)
    cities = np.arange(metric.size, dtype=np.int32)
    return np.array([distances(metric, np.full_like(cities, city), cities) for city in cities])
