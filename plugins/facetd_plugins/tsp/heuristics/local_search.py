"""Drives the kernels of descent and chaining in slices, so that a run stops on time."""

from collections.abc import Iterator

import numpy as np

from facetd.api import Context, Indices
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import distances
from facetd_plugins.graphs.neighbours import nearest_neighbours
from facetd_plugins.tsp.heuristics.candidates import Candidates
from facetd_plugins.tsp.heuristics.descent import Queue, TourSearch, descend
from facetd_plugins.tsp.heuristics.kicks import chain
from facetd_plugins.tsp.heuristics.merging import merge_tours
from facetd_plugins.tsp.heuristics.tours import Move, Tour
from facetd_plugins.tsp.model import TspModel

_CITIES_PER_SLICE = 4000
_KICKS_PER_SLICE = 1500
_PLACES_PER_SLICE = 150_000_000
"""Kicks times cities: in a large tour, a kick's time goes into rewriting the arrays."""
_TEMPERATURE = 0.7
"""The mean loss that a long chain accepts at first, as a multiple of `_typical_detour`."""
_KICKS_FOR_FULL_TEMPERATURE = 8
"""For each city. A shorter chain has no time to win its losses back."""


def local_optimum(
    context: Context, start: Indices, candidates: Candidates, depth: int
) -> TourSearch:
    """Descend from `start` by moves of up to `depth` steps."""
    model = context.model
    size = model.size
    tour = Tour.of(model, start)
    waiting = context.rng.permutation(size).astype(np.int32)
    queue = Queue(waiting, np.ones(size, np.bool_), np.array([0, size], np.int64))
    edges = 2 * depth + 2
    tolerance = least_gain(model, edges)
    search = TourSearch(
        model.metric, candidates, tour, tour.copy(), Move.room(size, edges), queue, depth, tolerance
    )
    while queue.span[1] and not context.should_stop():
        descend(search, _CITIES_PER_SLICE, np.inf)
    return search


def least_gain(model: TspModel, edges: int) -> float:
    """Of exchanging so many edges. Accepting a rounding error could cycle for ever."""
    exact = model.granularity and model.longest * edges < 2.0**53
    return 0.5 if exact else max(model.longest * edges * edges * 2.0**-52, 1e-300)


def run_chain(context: Context, search: TourSearch, kicks: int, walk: int) -> None:
    """Kick a local optimum again and again, at cities that are `walk` random steps apart.

    The chain accepts small losses, less and less as it goes on, and so wanders between local
    optima. Merging with the incumbent after each slice keeps the best of every region.
    """
    for _ in kick_in_slices(context, search, kicks, walk):
        submit_merged(context, search.tour.cities)


def kick_in_slices(context: Context, search: TourSearch, kicks: int, walk: int) -> Iterator[None]:
    size = context.model.size
    share = min(1.0, kicks / size / _KICKS_FOR_FULL_TEMPERATURE)
    temperature = _TEMPERATURE * context.derived(_typical_detour) * share
    per_slice = min(max(size // 2, 100), _KICKS_PER_SLICE, 1 + _PLACES_PER_SLICE // size)
    for done in range(0, kicks, per_slice):
        if context.should_stop():
            return
        count = min(per_slice, kicks - done)
        cooling = 1.0 - (done + np.arange(count)) / kicks
        allowances = context.rng.exponential(temperature, count) * cooling
        chain(search, context.rng.integers(0, 1 << 32, count), allowances, walk)
        context.count("kicks", count)
        yield


def submit_merged(context: Context, tour: Indices) -> None:
    """Submit the best mix of `tour` and the incumbent, unless it is old or has a missing edge."""
    model, best = context.model, context.incumbent
    merged = tour.copy() if best is None else merge_tours(model.metric, best, tour)
    if merged is not best and model.admits(merged):
        context.submit(merged)


def _typical_detour(model: TspModel) -> float:
    """The typical cost of taking a city's fifth neighbour instead of its first.

    Unlike the length of an edge, it does not change when a constant is added to all distances.
    """
    near, cities = nearest_neighbours(model.metric, 5), np.arange(model.size)
    # A city with fewer than five edges takes its last one.
    counts = model.has_edges(edge_keys(cities[:, None], near).ravel()).reshape(near.shape).sum(1)
    first, fifth = (distances(model.metric, cities, near[cities, rank]) for rank in (0, counts - 1))
    extra = fifth - first
    # A few cities far from all others must not set the scale.
    return max(0.0, float(np.minimum(extra, np.percentile(extra, 95)).mean()))
