"""The symmetric travelling salesman problem, built from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Evidence, Floats, GraphSource, InputError, Model, Problem, Strength
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import distinct_labels, float_array
from facetd_plugins.graphs.arrays import globe_metric, planar_metric
from facetd_plugins.graphs.from_networkx import distance_matrix, is_complete
from facetd_plugins.graphs.metric import coordinate_metric, matrix_metric
from facetd_plugins.tsp.missing import tsp_model
from facetd_plugins.tsp.model import TspModel
from facetd_plugins.tsp.relaxation import ASCENT_FROM


class Tsp(Problem):
    """The shortest round trip that visits every city once."""

    name = "tsp"

    def build(
        self,
        points: ArrayLike | None = None,
        *,
        distances: ArrayLike | None = None,
        latitude_longitude: ArrayLike | None = None,
        labels: Sequence[Any] | None = None,
        fixed_edges: ArrayLike | None = None,
    ) -> TspModel:
        """From one of `points`, `distances` and `latitude_longitude`.

        `points` has two or three columns, and gives unrounded Euclidean distances. `distances` is
        a symmetric matrix, whose diagonal is ignored, and in which `inf` forbids an edge.
        `latitude_longitude` is in degrees, and gives great-circle kilometres. `labels` name the
        cities in results. Every tour must use the `fixed_edges`, which are pairs of row indices,
        counted from 0.
        """
        if sum(given is not None for given in (points, distances, latitude_longitude)) != 1:
            raise InputError(
                "a TSP needs exactly one of points, distances and latitude_longitude",
                "Pass one of them.",
            )
        cities = Axis("cities")
        if points is not None:
            metric = planar_metric(cities.rows(points, "points"))
        elif distances is not None:
            square = cities.square(distances, "distances")
            matrix = float_array(square, "distances", uses_diagonal=False)
            if fixed_edges is None:
                return tsp_model(matrix, labels=distinct_labels(cities.names(labels)))
            metric = matrix_metric(matrix)
        else:
            metric = globe_metric(cities.rows(latitude_longitude, "latitude_longitude"))
        names = distinct_labels(cities.names(labels))
        model = TspModel(metric, labels=names, fixed_edges=fixed_edges)
        if latitude_longitude is not None:
            model.objective_unit = "km"
        return model

    def from_graph(self, graph: GraphSource) -> Model:
        """The tour uses only the graph's edges, and passes each node once."""
        matrix = distance_matrix(graph)
        if graph.directed and (differs := matrix != matrix.T).any():
            tail, head = (graph.labels[end] for end in divmod(int(differs.argmax()), len(matrix)))
            cause = f"the way from {tail} to {head} differs from the way back"
            raise InputError(cause, "Use the strategy atsp.")
        return tsp_model(matrix, labels=graph.labels)

    def graph_evidence(self, graph: GraphSource) -> Evidence | None:
        if graph.directed:
            return None
        if graph.attributes.get("type") == "TSP":
            return Evidence(self.name, Strength.KEYWORDS, "the graph's type is TSP")
        if is_complete(graph):
            return Evidence(self.name, Strength.LIKELY, "every two nodes are joined")
        return super().graph_evidence(graph)

    def small_instance(self, rng: np.random.Generator) -> Model:
        return self.build(distances=small_distances(rng))

    def samples(self) -> Iterable[Model]:
        """Scattered points, a matrix with no geometry behind it, a figure that branches, and
        enough cities for a Held-Karp ascent, whose tour is fixed so that it needs no search."""
        rng = np.random.default_rng(1)
        yield TspModel(coordinate_metric("EUC_2D", rng.integers(0, 10_000, (150, 2))))
        upper = np.triu(rng.integers(1, 1000, (60, 60)), 1)
        yield TspModel(matrix_metric(upper + upper.T))
        yield TspModel(coordinate_metric("EUC_2D", _spoked_triangle(6)))
        yield _fixed_line(ASCENT_FROM)


def small_distances(rng: np.random.Generator) -> Floats:
    """Two triangles and three short paths, whose LP violates a comb or a subtour constraint."""
    lengths = rng.integers(20, 50, (8, 8))
    lengths[:3, :3] = lengths[3:6, 3:6] = rng.integers(10, 14, (3, 3))
    tails, heads = [0, 1, 2, 4, 5], [3, 6, 7, 6, 7] if rng.random() < 0.6 else [3, 6, 6, 7, 7]
    lengths[tails, heads] = lengths[heads, tails] = rng.integers(1, 4, 5)
    order = rng.permutation(8)
    return (lengths + lengths.T)[np.ix_(order, order)].astype(np.float64)


def _spoked_triangle(steps: int) -> Floats:
    """Points along a triangle's sides and spokes: many tours tie, so cuts leave a gap."""
    corners = 10_000 * np.exp(2j * np.pi * np.arange(3) / 3)
    shares = np.arange(steps)[:, None] / steps
    sides = corners + (np.roll(corners, 1) - corners) * shares
    points = np.concatenate([sides.ravel(), (corners * shares[1:-1]).ravel(), [0]])
    return np.column_stack([points.real, points.imag]).round()


def _fixed_line(size: int) -> TspModel:
    """The long way back keeps `quick_bound` from ending the run before the root."""
    cities = np.arange(size)
    metric = coordinate_metric("EUC_2D", np.column_stack([cities, np.zeros(size)]))
    return TspModel(metric, fixed_edges=np.column_stack([cities, np.roll(cities, 1)]))
