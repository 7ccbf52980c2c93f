"""Comb cuts by shrinking and by tightening (Padberg and Grötschel 1985, section 3.3)."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from facetd.api import Context, Cut, Indices, Point, kernel, pack_cuts
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.node_sets import scramble
from facetd_plugins.graphs.shrinking import MergeRule, Shrunk, shrink
from facetd_plugins.tsp.cuts import Comb, Places
from facetd_plugins.tsp.separators.blossoms import CombFamilySeparator, batch_size, tree_handles
from facetd_plugins.tsp.separators.teeth import Combs, blossoms, fit_teeth
from facetd_plugins.tsp.separators.tightening import tighten
from facetd_plugins.tsp.support import TIGHT, comb_graph

SMALLEST = 6
"""The fewest nodes of a comb."""


class _TighteningSeparator(CombFamilySeparator):
    patience: NonNegativeInt = 30
    """The search that tightens a comb ends after so many moves without a gain."""
    max_slack: NonNegativeFloat = 0.5
    """Combs that are further than this from being violated are not tightened."""
    candidates: PositiveInt = 1000
    """The most combs that are tightened at one point."""

    def _tightened_cuts(self, base: Shrunk, combs: Combs, context: Context) -> list[Cut]:
        count = batch_size(base.graph.size, self.candidates)
        combs = _distinct(combs).best(self.max_slack, count)
        tighten(base.graph, combs, self.patience, context.rng)
        combs = combs.best(-TIGHT, count)
        combs = _distinct(combs).best(-TIGHT, batch_size(len(base.labels), self.max_cuts))
        return [*Comb.many(combs.places.take(base.labels, axis=1))]


class CombSeparator(_TighteningSeparator):
    """Combs that are blossoms once some sets with x(δ(S)) at or near 2 are shrunk.

    No rule is known for which sets to shrink, so it draws them at random, in series of ever
    smaller graphs. Blossoms that are violated, or nearly, are then tightened.
    """

    name = "comb"

    series: PositiveInt = 3
    """The number of series of shrunk graphs."""
    share: NonNegativeFloat = 0.2
    looseness: NonNegativeFloat = 0.5
    limit: float = 1.0

    def separate(self, point: Point, context: Context) -> list[Cut]:
        base = point.derived(comb_graph)
        if base.graph.size < SMALLEST:
            return []
        room = batch_size(base.graph.size, self.candidates)
        found = Combs(np.empty((0, base.graph.size), np.int32), np.empty(0))
        parts = [found]
        for graph, labels in self._shrinkings(base.graph, context.rng):
            handles = tree_handles(graph, self.limit - TIGHT, context.should_stop)
            places, slacks = blossoms(graph, handles, self.max_slack, room)
            parts.append(Combs(places.take(labels, axis=1), slacks))
            if context.should_stop():
                return []
        found = Combs(*map(np.concatenate, zip(*parts)))
        return self._tightened_cuts(base, found, context)

    def _shrinkings(self, graph: Graph, rng: np.random.Generator) -> Iterator[Shrunk]:
        whole = Shrunk(graph, np.arange(graph.size, dtype=np.int32))
        yield whole
        for series in range(self.series):
            rule = MergeRule(2 + TIGHT + self.looseness * rng.random() * (series > 0), 2 - TIGHT)
            shrunk = whole
            while True:
                size = shrunk.graph.size
                credits = (rng.random(size) < self.share).astype(np.int32)
                order = rng.permutation(size).astype(np.int32)
                shrunk = shrunk.then(shrink(shrunk.graph, rule, credits, order))
                if not SMALLEST <= shrunk.graph.size < 0.95 * size:
                    break
                yield shrunk


class CombTighteningSeparator(_TighteningSeparator):
    """Combs that differ a little from those in the LP."""

    name = "comb_tightening"

    def separate(self, point: Point, context: Context) -> list[Cut]:
        base = point.derived(comb_graph)
        known = [cut for cut in context.lp.cuts() if isinstance(cut, Comb)]
        if base.graph.size < SMALLEST or not known:
            return []
        newest = known[-batch_size(base.graph.size, self.candidates) :]
        return self._tightened_cuts(base, fit_teeth(base.graph, _project(newest, base)), context)


def _distinct(combs: Combs) -> Combs:
    """One of each lot of combs that have the same handle and the same nodes in teeth."""
    hashes = np.empty(len(combs.slacks), np.int64)
    _hash_rows(combs.places, scramble(np.arange(2 * combs.places.shape[1])), hashes)
    slacks = np.full(len(hashes), np.inf)
    first = np.unique(hashes, return_index=True)[1]
    slacks[first] = combs.slacks[first]
    return Combs(combs.places, slacks)


def _project(combs: Sequence[Comb], base: Shrunk) -> Places:
    """The combs on a shrunk graph, where each node takes the place of one of its cities."""
    groups = base.groups()
    nodes = np.full(len(base.labels), -1, np.int32)
    nodes[groups.members[groups.starts[:-1]]] = np.arange(base.graph.size)
    places = np.zeros((len(combs), base.graph.size), np.int32)
    _read_places(*pack_cuts(combs), nodes, np.full_like(nodes, -1), places)
    return places


@kernel(allocates=False)
def _hash_rows(places: Places, codes: NDArray[np.int64], hashes: NDArray[np.int64]) -> None:
    size = places.shape[1]
    for row in range(len(hashes)):
        total, side = 0, places[row, 0]
        for node in range(size):
            place = places[row, node]
            total += (codes[node] & -((place ^ side) & 1)) + (
                codes[size + node] & -np.int64(place > 1)
            )
        hashes[row] = total


@kernel(allocates=False)
def _read_places(
    starts: NDArray[np.int64], data: Indices, nodes: Indices, marks: Indices, places: Places
) -> None:
    """Write packed combs into `places`, for the cities that have one of `nodes`."""
    for row in range(len(places)):
        header = starts[row] + 1
        sets = data[header - 1]
        # A tooth that is stored as its complement holds all the others, so it is the largest.
        largest, overlap = 1, False
        first = header + sets + data[header]
        for tooth in range(1, sets):
            if data[header + tooth] > data[header + largest]:
                largest = tooth
            for entry in range(first, first + data[header + tooth]):
                overlap |= marks[data[entry]] == row
                marks[data[entry]] = row
            first += data[header + tooth]
        if overlap:
            for node in range(places.shape[1]):
                places[row, node] = 2 * largest
        first = header + sets
        for index in range(sets):
            amount = -2 * index if overlap and index == largest else max(1, 2 * index)
            for entry in range(first, first + data[header + index]):
                if nodes[data[entry]] >= 0:
                    places[row, nodes[data[entry]]] += amount
            first += data[header + index]
