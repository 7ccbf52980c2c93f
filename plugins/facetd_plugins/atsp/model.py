"""The asymmetric problem as a symmetric one on twice as many nodes (Jonker and Volgenant).

Of n cities, city i has the exit i and the entrance n + i, joined by a link that every tour uses.
The arc from i to j is the edge between i's exit and j's entrance. Hamiltonian cycles through all
links are exactly the directed tours, so the TSP's cuts, implications and branching rules apply.
"""

import copy
import math
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import (
    Bools,
    Floats,
    Indices,
    InfeasibleError,
    InputError,
    InvalidSolutionError,
    Keys,
    Point,
    Sketch,
    Variables,
    distinct,
)
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.placement import Placement, from_distances
from facetd_plugins.tsp.round_trip import RoundTrip, city_labels


class AtspModel(RoundTrip):
    """`costs[i, j]` is the distance from i to j, and infinite for a forbidden arc."""

    problem = "atsp"

    def __init__(
        self, costs: Floats, *, name: str = "", labels: Sequence[Any] | None = None
    ) -> None:
        if costs.ndim != 2 or costs.shape[0] != costs.shape[1]:
            raise InputError(f"the distance matrix has the shape {costs.shape}", "Make it square.")
        self.name, self.cities, self.size = name, len(costs), 2 * len(costs)
        self.labels = city_labels(labels, self.cities)
        self.costs = np.array(costs, np.float64, order="C")
        np.fill_diagonal(self.costs, np.inf)
        if not (self.costs > -np.inf).all():
            tail, head = np.argwhere(~(self.costs > -np.inf))[0]
            raise InputError(
                f"the distance {self._named(tail, head)} is {self.costs[tail, head]}",
                "Give a number, or inf to forbid the arc.",
            )
        self.arcs = np.isfinite(self.costs)
        """Which arcs have a variable."""
        self.prices: Floats | None = None
        """The assignment duals that deleted the others, if any are deleted."""
        finite = self.costs[self.arcs]
        self.longest = float(np.abs(finite).max(initial=0))
        self.check_range(self.longest)
        self.granularity = float((finite == np.rint(finite)).all())

    def only(self, arcs: Bools, prices: Floats) -> Self:
        """The same instance with variables for only some of its arcs."""
        smaller = copy.copy(self)
        smaller.arcs, smaller.prices = arcs, prices
        return smaller

    def arc_keys(self, tails: ArrayLike, heads: ArrayLike) -> Keys:
        """The key of each arc. That from a city to itself is the city's link."""
        return np.asarray(tails, np.int64) << 32 | np.asarray(heads, np.int64) + self.cities

    def arc_ends(self, keys: Keys) -> tuple[Indices, Indices]:
        exits, entrances = edge_ends(keys)
        return exits, entrances - self.cities

    def keys_with_links(self, arcs: Bools) -> Keys:
        return self.arc_keys(*np.nonzero(arcs | np.eye(self.cities, dtype=np.bool_)))

    def keys(self) -> Keys:
        return self.keys_with_links(self.arcs)

    def variables(self, keys: Keys) -> Variables:
        tails, heads = self.arc_ends(keys)
        variables = Variables.binary(np.where(tails == heads, 0.0, self.costs[tails, heads]))
        variables.lower[tails == heads] = 1.0
        return variables

    def sketch(self, point: Point) -> Sketch:
        """The directed support graph. A city stands for its exit and its entrance."""
        from facetd_plugins.graphs.sketching import EdgeNames
        from facetd_plugins.tsp.sketch import tour_tools
        from facetd_plugins.tsp.support import ZERO

        def key(tail: int, head: int) -> int | None:
            return int(self.arc_keys(tail, head)) if self.arcs[tail, head] else None

        def name_of(key: int) -> str:
            tail, entrance = divmod(key, 1 << 32)
            return names.name(tail, entrance - self.cities)

        names = EdgeNames(self.labels, key)
        tails, heads = self.arc_ends(point.keys)
        drawn = (tails != heads) & (point.values > ZERO)
        placement = self.placement()
        return Sketch(
            labels=names.labels,
            positions=placement and placement.positions,
            edges=np.column_stack([tails, heads])[drawn],
            directed=True,
            edge_keys=point.keys[drawn],
            tools=tour_tools(self.size, lambda cities: np.append(cities, cities + self.cities)),
            name_of=name_of,
            key_of=names.key_of,
        )

    def decode(self, keys: Keys, values: Floats) -> Indices:
        tails, heads = self.arc_ends(keys[values > 0.5])
        return tour_of(heads[tails != heads])

    def encode(self, solution: Indices) -> tuple[Keys, Floats]:
        arcs = self.arc_keys(solution, np.roll(solution, -1))
        keys = distinct(arcs, self.arc_keys(solution, solution))
        return keys, np.ones(len(keys))

    def legs(self, tour: Indices) -> Floats:
        return self.costs[tour, np.roll(tour, -1)] if self.cities > 1 else np.zeros(1)

    def verify(self, solution: Indices) -> float:
        tour = self.checked_tour(solution)
        legs = self.legs(tour)
        if np.isinf(legs).any():
            arc = self._named(*np.roll(tour, -int(legs.argmax()))[:2])
            raise InvalidSolutionError(f"the tour takes the forbidden arc {arc}")
        return math.fsum(legs.tolist())

    def placement(self) -> Placement | None:
        return from_distances(self.costs)

    def evident_solution(self) -> Indices | None:
        for axis, way in ((1, "leaves"), (0, "enters")):
            served = np.isfinite(self.costs).any(axis=axis)
            if self.cities > 1 and not served.all():
                raise InfeasibleError(f"no arc {way} city {self.labels[int(served.argmin())]}")
        return np.arange(self.cities, dtype=np.int32) if self.cities <= 2 else None

    def quick_bound(self) -> float | None:
        cheapest = self.costs.min(axis=0)
        finite = np.isfinite(cheapest).all() and np.isfinite(self.costs.min(axis=1)).all()
        return self.dual_bound(-cheapest) if finite else None

    def dual_bound(self, certificate: Floats) -> float:
        """The assignment bound of any prices on entering the cities."""
        bound = self.reduced_costs(certificate)[1]
        return float(math.ceil(bound)) if self.granularity else bound

    def reduced_costs(self, prices: Floats) -> tuple[Floats, float]:
        """Costs of zero or more, and a number that a tour's length exceeds by at least their sum.

        A tour pays each price once, and leaves each city once.
        """
        reduced = self.costs + prices
        lowest = reduced.min(axis=1)
        if not np.isfinite(lowest).all():
            raise InvalidSolutionError("the prices give no finite bound")
        reduced -= lowest[:, None]
        scale = self.longest + float(np.abs(prices).max())
        exact = self.granularity and (prices == np.rint(prices)).all() and scale < 2.0**52
        error = 0.0 if exact else self.cities * scale * 2.0**-50
        return reduced, math.fsum(np.concatenate([lowest, -prices, [-error]]))

    def _named(self, tail: int, head: int) -> str:
        return f"from {self.labels[tail]} to {self.labels[head]}"


def tour_of(successors: Indices) -> Indices:
    following, tour = successors.tolist(), [0]
    for _ in range(len(following) - 1):
        tour.append(following[tour[-1]])
    return np.array(tour, np.int32)
