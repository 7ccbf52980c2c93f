"""The symmetric travelling salesman problem on a graph that lacks some edges.

A missing edge has no variable, so no LP, bound or proof knows of it. Local search needs a length
for every pair, and so the model's `metric` gives a missing edge a penalty that outweighs any tour.
A tour that still has such an edge is no solution.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import (
    Bools,
    Duals,
    Indices,
    InfeasibleError,
    InputError,
    InvalidSolutionError,
    Keys,
    Variables,
)
from facetd_plugins.graphs.blocks import blocks
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.metric import Metric, matrix_metric
from facetd_plugins.graphs.placement import Placement, from_distances
from facetd_plugins.tsp.model import TspModel

_MOST_LISTED = 25
"""Edges for each city. Those of a denser graph are screened, like those of a complete one."""
_MOST_NAMED = 5
"""Cities in a message."""


def tsp_model(
    matrix: ArrayLike, *, name: str = "", labels: Sequence[Any] | None = None
) -> TspModel:
    """The model of a symmetric matrix that has `inf` where there is no road.

    The diagonal is ignored.
    """
    square = np.asarray(matrix, np.float64)
    missing = square == np.inf
    if not missing.any():
        return TspModel(matrix_metric(square), name=name, labels=labels)
    if square.shape == square.T.shape and square.ndim == 2:
        _refuse_one_way_roads(missing)
    metric = matrix_metric(np.where(missing, 0.0, square))
    np.fill_diagonal(missing, False)
    if not missing.any():
        return TspModel(metric, name=name, labels=labels)
    return IncompleteTspModel(metric, missing, name=name, labels=labels)


def _refuse_one_way_roads(missing: Bools) -> None:
    if (one_way := missing.T & ~missing).any():
        tail, head = np.argwhere(one_way)[0] + 1
        raise InputError(
            f"there is a distance from {tail} to {head}, but none for the way back",
            "Make the matrix symmetric, or use the strategy atsp.",
        )


class IncompleteTspModel(TspModel):
    """`missing` marks the pairs with no road in the matrix of `metric`, which holds zeros there."""

    missing: Bools

    def __init__(
        self, metric: Metric, missing: Bools, *, name: str = "", labels: Sequence[Any] | None = None
    ) -> None:
        super().__init__(metric, name=name, labels=labels)
        self.missing = missing
        # The lengths of two tours of roads differ by less than this.
        self.longest = 2 * self.size * self.longest or 1.0
        self.metric = metric._replace(matrix=np.where(missing, self.longest, metric.matrix))

    def has_edges(self, keys: Keys) -> Bools:
        return ~self.missing[edge_ends(keys)]

    def keys(self) -> Keys | None:
        if self._degrees().sum() > 2 * _MOST_LISTED * self.size:
            return None
        return edge_keys(*self._roads())

    def variables(self, keys: Keys) -> Variables:
        """A missing edge is held at zero, in case a plugin puts it in the LP."""
        variables, absent = super().variables(keys), ~self.has_edges(keys)
        variables.costs[absent] = variables.upper[absent] = 0.0
        return variables

    def screen(self, duals: Duals, threshold: float) -> Iterable[Keys]:
        return (keys[self.has_edges(keys)] for keys in super().screen(duals, threshold))

    def quick_bound(self) -> float | None:
        return super().quick_bound() if self._degrees().min() >= 2 else None

    def admits(self, tour: Indices) -> bool:
        return not self.missing[tour, np.roll(tour, -1)].any()

    def verify(self, solution: Indices) -> float:
        tour = self.checked_tour(solution)
        if (gaps := self.missing[tour, np.roll(tour, -1)]).any():
            ends = self._named(np.roll(tour, -int(gaps.argmax()))[:2])
            raise InvalidSolutionError(f"the tour takes the missing edge between {ends}")
        return super().verify(tour)

    def placement(self) -> Placement | None:
        return from_distances(np.where(self.missing, np.inf, self.metric.matrix))

    def evident_solution(self) -> Indices | None:
        self._check_degrees()
        self._check_connectivity()
        return super().evident_solution()

    def _degrees(self) -> Keys:
        return self.size - 1 - self.missing.sum(axis=1)

    def _roads(self) -> tuple[Indices, Indices]:
        tails, heads = np.nonzero(np.triu(~self.missing, 1))
        return tails.astype(np.int32), heads.astype(np.int32)

    def _check_degrees(self) -> None:
        degrees = self._degrees()
        city = int(degrees.argmin())
        if degrees[city] == 0:
            raise InfeasibleError(f"no road leads to city {self.labels[city]}")
        if degrees[city] == 1:
            raise InfeasibleError(
                f"city {self.labels[city]} has only one road, and a tour that visits each city "
                "once needs two"
            )

    def _check_connectivity(self) -> None:
        """Raises `InfeasibleError` unless the roads stay connected without any one city."""
        if 2 * self._degrees().min() >= self.size:  # Then there is a tour (Dirac, 1952).
            return
        tails, heads = self._roads()
        count, parts = components(Graph(self.size, tails, heads, np.ones(len(tails))))
        if count > 1:
            raise InfeasibleError(f"no road joins {self._smallest(parts)} to the other cities")
        shared = np.bincount(blocks(Graph(self.size, tails, heads, np.ones(len(tails)))).members)
        if shared.max() > 1:
            city = int(shared.argmax())
            kept = (tails != city) & (heads != city)
            parts = components(Graph(self.size, tails[kept], heads[kept], np.ones(kept.sum())))[1]
            raise InfeasibleError(
                f"every way between {self._smallest(parts)} and the other cities leads through "
                f"city {self.labels[city]}, which a tour visits only once"
            )

    def _smallest(self, parts: Indices) -> str:
        """Names the cities of the smallest part that has more than one."""
        sizes = np.bincount(parts)
        cities = np.flatnonzero(parts == np.where(sizes > 1, sizes, self.size).argmin())
        names = ", ".join(str(self.labels[city]) for city in cities[:_MOST_NAMED])
        more = len(cities) - _MOST_NAMED
        return f"the cities {names}" + (f" (and {more:,} more)" if more > 0 else "")
