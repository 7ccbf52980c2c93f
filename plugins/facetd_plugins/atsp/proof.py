"""What `facetd verify` trusts about directed tours. The cuts are checked as those of the TSP."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import ExactInstance, Floats, Keys, Sparse, Variables
from facetd_plugins.assignment.proof import ExactCostTable, price_bound
from facetd_plugins.generic.proof.exact import are_whole, exact_sum, permutation, require
from facetd_plugins.graphs.proof.edges import ends_of, two_ones


class ExactAtsp(ExactInstance):
    """A directed tour as a Hamiltonian cycle on twice as many nodes.

    Of n cities, the arc from i to j is the edge between i and n + j. The edge between i and n + i
    is free, and in every tour.
    """

    problems = ("atsp",)

    def __init__(self, model: Any) -> None:
        self.labels, self.cities = model.labels, len(model.labels)
        self.size = 2 * self.cities
        self.arcs = model.costs.copy()
        np.fill_diagonal(self.arcs, np.inf if self.cities > 1 else 0.0)
        self.granularity = Fraction(are_whole(self.arcs))

    def batches(self) -> Iterable[Keys]:
        edges = np.where(np.eye(self.cities, dtype=np.bool_), 0.0, self.arcs)
        for cells in ExactCostTable(edges, 1).batches():
            yield cells // self.cities << 32 | cells % self.cities + self.cities

    def variables(self, keys: Keys) -> Variables:
        tails, entrances = ends_of(keys)
        heads = entrances - self.cities
        variables = Variables.binary(np.where(tails == heads, 0.0, self.arcs[tails, heads]))
        variables.lower[tails == heads] = 1.0
        return variables

    def row_bounds(self) -> tuple[Floats, Floats]:
        degrees = np.full(self.size, 2.0 if self.cities > 1 else 1.0)
        return degrees, degrees

    def columns(self, keys: Keys) -> Sparse:
        return two_ones(*ends_of(keys))

    def value(self, description: Mapping[str, Any]) -> Fraction:
        tour = permutation(self.labels, description["tour"], "city")
        legs = self.arcs[tour, np.roll(tour, -1)]
        require(np.isfinite(legs).all(), "the tour takes a forbidden arc")
        return exact_sum(legs)

    def evident_bound(self) -> Fraction | float | None:
        allowed = np.isfinite(self.arcs)
        if not (allowed.any(axis=0).all() and allowed.any(axis=1).all()):
            return math.inf
        return exact_sum(self.arcs[allowed]) if self.cities <= 2 else None

    def dual_arrays(self, certificate: Floats) -> Mapping[str, NDArray[Any]]:
        return {"prices": np.asarray(certificate, np.float64)}

    def dual_bound(self, arrays: Mapping[str, NDArray[Any]]) -> Fraction | float:
        """A tour assigns each city its successor."""
        require(set(arrays) == {"prices"}, "the duals of a directed tour are its prices")
        return price_bound(ExactCostTable(self.arcs, 1), arrays["prices"])
