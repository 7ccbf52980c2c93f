"""The asymmetric travelling salesman problem, built from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Model, Problem
from facetd_plugins.atsp.model import AtspModel
from facetd_plugins.generic.arrays import distinct_labels, float_array
from facetd_plugins.tsp.problem import small_distances


class Atsp(Problem):
    """The shortest round trip through every city, where the way back may differ in length."""

    name = "atsp"

    def build(self, distances: ArrayLike, *, labels: Sequence[Any] | None = None) -> AtspModel:
        """`distances[i, j]` is that from i to j; `inf` forbids the arc. The diagonal is ignored.

        `labels` name the cities in results.
        """
        matrix = float_array(distances, "distances", uses_diagonal=False)
        return AtspModel(matrix, labels=distinct_labels(labels))

    def small_instance(self, rng: np.random.Generator) -> Model:
        return self.build(small_distances(rng) + rng.integers(0, 8, (8, 8)))

    def samples(self) -> Iterable[Model]:
        """Nearly symmetric distances, where the assignment bound is weak and cuts are needed."""
        rng = np.random.default_rng(1)
        points = rng.integers(0, 1000, (60, 2)) @ [1, 1j]
        yield self.build(np.abs(points[:, None] - points).round() + rng.integers(0, 40, (60, 60)))
