"""The travelling salesman problem as the checker sees it."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, ExactInstance, Floats, Integers, Keys, Sparse, Variables
from facetd_plugins.generic.proof.exact import exact_sum, floored, permutation, require
from facetd_plugins.graphs.proof.connectivity import is_biconnected
from facetd_plugins.graphs.proof.distances import ExactDistances
from facetd_plugins.graphs.proof.edges import complete_graph, ends_of, keys_of, two_ones

_BITS = 60
"""Three numbers of this size add up within 64 bits."""


class ExactTsp(ExactInstance):
    """A variable for each edge that is not missing, and a row for each city's degree."""

    problems = ("tsp",)

    def __init__(self, model: Any) -> None:
        self.labels, self.size, self.fixed = model.labels, len(model.labels), model.fixed_keys
        self.missing, metric = model.missing, model.metric
        if self.missing is not None:  # There the solver's matrix has a penalty, which is no data.
            metric = metric._replace(matrix=np.where(self.missing, 0.0, metric.matrix))
        self.distances = ExactDistances(metric)
        self.granularity = Fraction(self.distances.are_whole())

    def batches(self) -> Iterable[Keys]:
        batches = (keys[self._exist(*ends_of(keys))] for keys in complete_graph(self.size))
        return (keys for keys in batches if len(keys))

    def variables(self, keys: Keys) -> Variables:
        lower = np.isin(keys, self.fixed).astype(np.float64)
        # The tour of two cities uses their edge twice.
        upper = np.full(len(keys), 2.0 if self.size == 2 else 1.0)
        costs = self.distances.between(*ends_of(keys))
        return Variables(costs, lower, upper, np.ones(len(keys), np.bool_))

    def row_bounds(self) -> tuple[Floats, Floats]:
        degrees = np.full(self.size, 2.0 if self.size > 1 else 0.0)
        return degrees, degrees

    def columns(self, keys: Keys) -> Sparse:
        return two_ones(*ends_of(keys))

    def value(self, description: Mapping[str, Any]) -> Fraction:
        return self._length(permutation(self.labels, description["tour"], "city"))

    def evident_bound(self) -> Fraction | float | None:
        if self.missing is not None and not is_biconnected(~self.missing):
            return math.inf
        if self.size <= 3:
            return self._length(np.arange(self.size))
        return None if self._fixed_edges_fit() else math.inf

    def dual_arrays(self, certificate: Floats) -> Mapping[str, NDArray[Any]]:
        return {"potentials": np.asarray(certificate, np.float64)}

    def dual_bound(self, arrays: Mapping[str, NDArray[Any]]) -> Fraction:
        """Held and Karp's bound, with a potential taken from each edge at both its ends.

        A tour less its longest edge is a spanning tree, and that edge is no shorter than the
        longest of a minimum spanning tree, which Prim's method finds.
        """
        require(set(arrays) == {"potentials"}, "the duals of a tour are its potentials")
        given = arrays["potentials"].astype(np.float64)
        require(given.shape == (self.size,) and self.size >= 3, "each city needs a potential")
        largest = float(np.abs(given).max())
        require(largest < 2.0**_BITS, "a potential is too large, or no number")
        exponent = _BITS - math.frexp(max(largest, self.distances.limit(), 2.0**-900))[1]
        potentials, tree = floored(given, exponent), []
        city, outside = 0, np.arange(1, self.size)
        nearest = np.full(len(outside), np.iinfo(np.int64).max)
        while len(outside):
            lengths = self.distances.between(np.minimum(city, outside), np.maximum(city, outside))
            reduced = floored(lengths, exponent) - potentials[city] - potentials[outside]
            np.minimum(nearest, reduced, out=nearest, where=self._exist(city, outside))
            best = nearest.argmin()
            city = outside[best]
            tree.append(int(nearest[best]))
            outside, nearest = np.delete(outside, best), np.delete(nearest, best)
        return (sum(tree) + max(tree) + 2 * sum(potentials.tolist())) / Fraction(2) ** exponent

    def _length(self, tour: Integers) -> Fraction:
        keys = keys_of(tour, np.roll(tour, -1)) if self.size > 1 else tour[:0]
        require(np.isin(self.fixed, keys).all(), "the tour lacks a fixed edge")
        require(self._exist(*ends_of(keys)).all(), "the tour takes a missing edge")
        return exact_sum(self.distances.between(*ends_of(keys)))

    def _exist(self, tails: Integers | int, heads: Integers) -> Bools:
        """Which of these pairs of cities have an edge."""
        if self.missing is None:
            return np.ones(len(heads), np.bool_)
        return ~self.missing[tails, heads]

    def _fixed_edges_fit(self) -> bool:
        """False if three meet at a city, or if they close a cycle that misses some city."""
        tails, heads = ends_of(self.fixed)
        if np.bincount(np.append(tails, heads), minlength=1).max() > 2:
            return False
        other_end: dict[int, int] = {}
        for count, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True), 1):
            first, last = other_end.get(tail, tail), other_end.get(head, head)
            if first == head:
                return count == self.size
            other_end[first], other_end[last] = last, first
        return True
