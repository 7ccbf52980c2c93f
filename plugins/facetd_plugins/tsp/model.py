"""The symmetric travelling salesman problem: a variable for each edge, degree 2 at each city."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import (
    Bools,
    Duals,
    Floats,
    Indices,
    InfeasibleError,
    InputError,
    InvalidSolutionError,
    Keys,
    Point,
    Sketch,
    Variables,
    find_keys,
)
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.metric import (
    UNITS,
    Metric,
    distance_limit,
    distances,
    is_integral,
    off_the_globe,
)
from facetd_plugins.graphs.neighbours import nearest_distance_bounds
from facetd_plugins.graphs.placement import Placement, place
from facetd_plugins.tsp.held_karp import tree_bound
from facetd_plugins.tsp.map_files import map_files
from facetd_plugins.tsp.round_trip import RoundTrip, city_labels, from_first_city


class TspModel(RoundTrip):
    """A solution is the array of the cities, counted from 0, in the order of the tour.

    `labels` are the cities' names in results. Every tour must use the `fixed_edges`, pairs of
    cities counted from 0. `display` holds coordinates that serve only for drawing.
    """

    problem = "tsp"
    missing: Bools | None = None
    """Which pairs of cities have no edge, if the graph is not complete: see `tsp.missing`."""

    def __init__(
        self,
        metric: Metric,
        *,
        name: str = "",
        labels: Sequence[Any] | None = None,
        fixed_edges: ArrayLike | None = None,
        display: Floats | None = None,
    ) -> None:
        self.metric = metric
        self.size = metric.size
        self.name = name
        self.display = display
        self.labels = city_labels(labels, self.size)
        self.fixed_keys = _fixed_keys(fixed_edges, self.size)
        self.fixed_edges = np.column_stack(edge_ends(self.fixed_keys))
        self.longest = distance_limit(metric)
        self.check_range(self.longest)
        self.granularity = 1.0 if is_integral(metric) else 0.0
        self.objective_unit = UNITS.get(metric.kind)

    def keys(self) -> Keys | None:
        return None

    def has_edges(self, keys: Keys) -> Bools:
        """Which of these pairs of cities a tour may join. In a complete graph, it is all."""
        return np.ones(len(keys), np.bool_)

    def admits(self, tour: Indices) -> bool:
        """Whether the graph has every edge of the tour."""
        return True

    def variables(self, keys: Keys) -> Variables:
        variables = Variables.binary(distances(self.metric, *edge_ends(keys)))
        if len(self.fixed_keys):
            variables.lower[find_keys(self.fixed_keys, keys)[1]] = 1.0
        return variables

    def screen(self, duals: Duals, threshold: float) -> Iterable[Keys]:
        from facetd_plugins.tsp.pricing import screen_edges

        return screen_edges(self.metric, duals, threshold)

    def quick_bound(self) -> float | None:
        """A tour leaves each city by two edges, at best its two shortest."""
        if self.size < 3:
            return None
        halves = nearest_distance_bounds(self.metric, 2).ravel() / 2
        return self._rounded_up(math.fsum(halves) - float(np.abs(halves).sum()) * 2.0**-52)

    def dual_bound(self, certificate: Floats) -> float:
        """From a potential for each city: see `held_karp`."""
        potentials = np.asarray(certificate, np.float64)
        if (
            self.size < 3
            or potentials.shape != (self.size,)
            or not np.abs(potentials).max() < 1e290
        ):
            raise InvalidSolutionError("it takes three cities, and a finite potential for each")
        return self._rounded_up(tree_bound(self.metric, potentials))

    def _rounded_up(self, bound: float) -> float:
        return float(math.ceil(bound)) if self.granularity else bound

    def sketch(self, point: Point) -> Sketch:
        from facetd_plugins.tsp.sketch import tour_sketch

        return tour_sketch(self, self.has_edges, point)

    def decode(self, keys: Keys, values: Floats) -> Indices:
        tails, heads = edge_ends(keys[values > 0.5])
        order = np.argsort(np.concatenate([tails, heads]), kind="stable")
        adjacent = np.concatenate([heads, tails])[order].reshape(self.size, 2).tolist()
        tour = [0, adjacent[0][0]]
        for _ in range(self.size - 2):
            first, second = adjacent[tour[-1]]
            tour.append(second if first == tour[-2] else first)
        return np.array(tour, np.int32)

    def encode(self, solution: Indices) -> tuple[Keys, Floats]:
        if self.size < 3:  # Two cities use their one edge twice.
            return edge_keys(solution[:-1], solution[1:]), np.full(self.size - 1, 2.0)
        return np.sort(edge_keys(solution, np.roll(solution, -1))), np.ones(self.size)

    def verify(self, solution: Indices) -> float:
        tour = self.checked_tour(solution)
        if len(self.fixed_keys):
            used = find_keys(self.encode(tour)[0], self.fixed_keys)[1]
            if not used.all():
                ends = self._named(self.fixed_edges[used.argmin()])
                raise InvalidSolutionError(f"the tour lacks the fixed edge between {ends}")
        return math.fsum(self.legs(tour).tolist())

    def legs(self, tour: Indices) -> Floats:
        return distances(self.metric, tour, np.roll(tour, -1)) if self.size > 1 else np.zeros(1)

    def placement(self) -> Placement | None:
        return place(self.metric) if self.display is None else Placement(self.display)

    def files(self, solution: Indices) -> dict[str, str]:
        files, degrees = super().files(solution), self.metric.degrees
        if len(degrees) == 0 or off_the_globe(degrees).any():
            return files
        tour = from_first_city(solution)
        labels = [self.labels[city] for city in tour]
        facts = {"length": self.verify(solution), "unit": self.objective_unit}
        return files | map_files(degrees[tour], labels, self.name or "tour", facts)

    def evident_solution(self) -> Indices | None:
        self.check_fixed_edges()
        return np.arange(self.size, dtype=np.int32) if self.size <= 3 else None

    def check_fixed_edges(self) -> None:
        """Raises `InfeasibleError` unless the fixed edges form paths, or one whole tour."""
        degrees = np.bincount(self.fixed_edges.ravel(), minlength=self.size)
        if degrees.max() > 2:
            raise InfeasibleError(
                f"city {self.labels[int(degrees.argmax())]} has {degrees.max()} fixed edges, "
                "and a tour has only two at each city"
            )
        other_end: dict[int, int] = {}
        for count, (tail, head) in enumerate(self.fixed_edges.tolist(), 1):
            first, last = other_end.get(tail, tail), other_end.get(head, head)
            if first == head and count < self.size:
                raise InfeasibleError(
                    f"the fixed edge between {self._named([tail, head])} closes a cycle of fixed "
                    "edges that leaves out some cities"
                )
            other_end[first], other_end[last] = last, first

    def _named(self, ends: Iterable[int]) -> str:
        return " and ".join(str(self.labels[city]) for city in ends)


def _fixed_keys(fixed_edges: ArrayLike | None, size: int) -> Keys:
    pairs = np.asarray([] if fixed_edges is None else fixed_edges)
    if pairs.size == 0:
        return np.empty(0, np.int64)
    remedy = f"Give pairs of different cities, counted from 0 to {size - 1}."
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InputError("the fixed edges are not pairs of integers", remedy)
    wrong = ((pairs < 0) | (pairs >= size)).any(axis=1) | (pairs[:, 0] == pairs[:, 1])
    if wrong.any():
        raise InputError(f"there is no edge {pairs[wrong.argmax()].tolist()} to fix", remedy)
    return np.unique(edge_keys(pairs[:, 0], pairs[:, 1]))
