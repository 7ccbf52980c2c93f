"""The linear ordering problem, built from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Model, Problem
from facetd_plugins.generic.arrays import float_array
from facetd_plugins.linear_ordering.model import OrderingModel


class LinearOrdering(Problem):
    """The order of items that earns most, such as the ranking that agrees with most votes."""

    name = "linear-ordering"

    def build(self, weights: ArrayLike, *, labels: Sequence[Any] | None = None) -> OrderingModel:
        """`weights[i, j]` is earned if i comes anywhere before j. The diagonal is ignored.

        `labels` name the items in results.
        """
        return OrderingModel(float_array(weights, "weights"), labels)

    def small_instance(self, rng: np.random.Generator) -> Model:
        """A fence, which the 3-dicycle inequalities leave fractional."""
        fence = np.kron([[0, 1], [0, 0]], np.eye(3)) + np.kron([[0, 0], [1, 0]], 1 - np.eye(3))
        order = rng.permutation(6)
        return self.build(20 * fence[np.ix_(order, order)] + rng.integers(0, 5, (6, 6)))

    def samples(self) -> Iterable[Model]:
        """Random weights, which leave the LP fractional."""
        yield self.build(np.random.default_rng(1).integers(0, 100, (26, 26)))
