"""Many different local optima, crossed until they agree."""

from collections.abc import Iterable

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Heuristic, Indices, Keys
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.metric import distances
from facetd_plugins.graphs.neighbours import neighbour_keys, quadrant_neighbours
from facetd_plugins.tsp.heuristics.assembly import Crossover, breed
from facetd_plugins.tsp.heuristics.candidates import Candidates
from facetd_plugins.tsp.heuristics.fragments import join_fragments
from facetd_plugins.tsp.heuristics.local_search import kick_in_slices, local_optimum, submit_merged

_MOST_CITIES = 120_000
"""In all tours together."""
_MOST_VISITS = 60_000_000
"""Crossings times cities."""
_IDLE_GENERATIONS = 3
"""Crossing ends after so many in a row without a gain."""
_CITIES_PER_KICK = 16
_WALK_STEPS = 60


class EdgeAssembly(Heuristic):
    """Build tours greedily under random noise, improve them by Lin-Kernighan, and cross them.

    It suits clustered cities, up to some thousands of them, better than `chained_lk` does.
    """

    name = "edge_assembly"
    problems = ("tsp",)

    tours: PositiveInt | None = None
    """How many. By default up to 12, fewer in small and in very large instances."""
    neighbours: PositiveInt = 8
    """The edges from each city that a move may add."""
    depth: PositiveInt = 10
    """The most 3-opt steps in one move."""

    def start(self, context: Context) -> None:
        model = context.model
        count = self.tours or affordable_tours(model.size, min(2 + model.size // 40, 12))
        if model.size <= 3 or (count == 1 and self.tours is None):
            return
        near = quadrant_neighbours(model.metric, self.neighbours)
        keys = neighbour_keys(near)
        lengths = distances(model.metric, *edge_ends(keys))
        lengths -= min(lengths.min(), 0.0)
        orders = (
            keys[np.argsort(lengths * (1 + context.rng.random(len(keys))))] for _ in range(count)
        )
        candidates = Candidates.from_neighbours(model.metric, near)
        kicks = model.size // _CITIES_PER_KICK
        tours = local_optima(context, orders, candidates, self.depth, kicks)
        if context.incumbent is not None:
            tours.append(context.incumbent)
        submit_merged(context, evolve(context, tours, near))


def affordable_tours(size: int, count: int) -> int:
    """So many tours, or fewer if they are long."""
    return max(1, min(count, _MOST_CITIES // size))


def local_optima(
    context: Context, orders: Iterable[Keys], candidates: Candidates, depth: int, kicks: int
) -> list[Indices]:
    """A tour for each order of preference among edges, and at least one even after a stop."""
    tours = []
    for preferred in orders:
        search = local_optimum(context, join_fragments(context.model, preferred), candidates, depth)
        for _ in kick_in_slices(context, search, kicks, _WALK_STEPS):
            pass
        tours.append(search.tour.cities)
        if context.should_stop():
            break
    return tours


def evolve(context: Context, parents: list[Indices], neighbours: Indices) -> Indices:
    """The best descendant, which is no longer than any of the parents."""
    model, tours = context.model, np.array(parents, np.int32)
    lengths = np.array([model.legs(tour).sum() for tour in tours])
    crossover, idle = Crossover.of(model, tours, neighbours), 0
    for _ in range(_MOST_VISITS // tours.size):
        if idle == _IDLE_GENERATIONS or lengths.min() == lengths.max() or context.should_stop():
            break
        gains = breed(crossover, tours, context.rng)
        lengths -= gains
        idle = 0 if gains.any() else idle + 1
    return tours[lengths.argmin()].copy()
