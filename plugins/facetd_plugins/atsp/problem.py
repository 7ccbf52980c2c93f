"""The asymmetric travelling salesman problem, built from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Evidence, GraphSource, Model, Problem, Strength
from facetd_plugins.atsp.model import AtspModel
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import distinct_labels, float_array
from facetd_plugins.graphs.from_networkx import distance_matrix, is_complete
from facetd_plugins.tsp.problem import small_distances


class Atsp(Problem):
    """The shortest round trip through every city, where the way back may differ in length."""

    name = "atsp"

    def build(self, distances: ArrayLike, *, labels: Sequence[Any] | None = None) -> AtspModel:
        """`distances[i, j]` is that from i to j; `inf` forbids the arc. The diagonal is ignored.

        `labels` name the cities in results.
        """
        cities = Axis("cities")
        matrix = float_array(
            cities.square(distances, "distances"), "distances", uses_diagonal=False
        )
        return AtspModel(matrix, labels=distinct_labels(cities.names(labels)))

    def from_graph(self, graph: GraphSource) -> AtspModel:
        """A missing arc is forbidden. An undirected edge can be used either way."""
        return AtspModel(distance_matrix(graph), labels=graph.labels)

    def graph_evidence(self, graph: GraphSource) -> Evidence | None:
        if not graph.directed:
            return None
        if graph.attributes.get("type") == "ATSP":
            return Evidence(self.name, Strength.KEYWORDS, "the graph's type is ATSP")
        strength = Strength.LIKELY if is_complete(graph) else Strength.POSSIBLE
        return Evidence(self.name, strength, "the graph is directed")

    def small_instance(self, rng: np.random.Generator) -> Model:
        return self.build(small_distances(rng) + rng.integers(0, 8, (8, 8)))

    def samples(self) -> Iterable[Model]:
        """Nearly symmetric distances, where the assignment bound is weak and cuts are needed."""
        rng = np.random.default_rng(1)
        points = rng.integers(0, 1000, (60, 2)) @ [1, 1j]
        yield self.build(np.abs(points[:, None] - points).round() + rng.integers(0, 40, (60, 60)))
