"""Comb cuts by shrinking (Padberg and Grötschel 1985, section 3.3), and from the LP's combs.

All three separators work on the same reduced support graph. They collect combs that are violated
or nearly so, tighten them, and return the most violated.
"""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveInt

from facetd.api import Context, Cut, Point
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.shrinking import MergeRule, Shrunk, shrink
from facetd_plugins.tsp.cuts import Comb, Places
from facetd_plugins.tsp.separators.blossoms import CombFamilySeparator, tree_handles
from facetd_plugins.tsp.separators.places import Combs, batch_size, project
from facetd_plugins.tsp.separators.teeth import blossoms, fit_teeth
from facetd_plugins.tsp.separators.tightening import tighten
from facetd_plugins.tsp.support import TIGHT, comb_graph

SMALLEST = 6
"""The fewest nodes of a comb."""
HANDLE_LIMIT = 1.2
"""The cut tree yields the handles of violated blossoms up to 1, and of near misses beyond."""
GRAIN = 1 / 32
"""The cut tree may be coarse, since its handles are tightened."""
UNIONS = 2 / 3
"""The share of pairs of handles that are united, which pays more often than intersecting them."""
STALLED = 0.95
"""A series of shrunk graphs ends at one that has kept this share of the nodes."""


class _TighteningSeparator(CombFamilySeparator):
    patience: NonNegativeInt = 40
    """The search that tightens a comb ends after so many moves without a gain."""
    max_slack: NonNegativeFloat = 0.9
    """Combs that are further than this from being violated are not tightened."""
    candidates: PositiveInt = 600
    """The most combs that are tightened at one point."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        base = point.derived(comb_graph)
        if base.graph.size < SMALLEST:
            return []
        count = batch_size(base.graph.size, self.candidates)
        combs = self._starts(base, count, context).best(self.max_slack, count)
        tighten(base.graph, combs, self.patience, context.rng)
        violated = combs.best(-TIGHT, batch_size(len(base.labels), self.max_cuts))
        return [*Comb.many(violated.places.take(base.labels, axis=1))]

    @abstractmethod
    def _starts(self, base: Shrunk, count: int, context: Context) -> Combs:
        """Combs on the base graph, of which the best `count` will be tightened."""


class CombSeparator(_TighteningSeparator):
    """Combs that are blossoms once some sets with x(δ(S)) at or near 2 are shrunk.

    No rule is known for which sets to shrink, so it draws them at random, in series of ever
    smaller graphs.
    """

    name = "comb"

    series: NonNegativeInt = 3
    """The number of series of shrunk graphs."""
    merge_share: Annotated[float, Field(gt=0, le=1)] = 0.2
    """The share of the nodes that may merge with a neighbour from one graph to the next."""
    looseness: NonNegativeFloat = 0.5
    """The first series shrinks only tight sets. The others allow a random slack up to this."""

    def _starts(self, base: Shrunk, count: int, context: Context) -> Combs:
        batches: list[Combs] = []
        for graph, labels in self._shrinkings(base.graph, context.rng):
            handles = tree_handles(graph, HANDLE_LIMIT, context.should_stop, GRAIN)
            places, slacks = blossoms(graph, handles, self.max_slack, count)
            batches.append(Combs(places.take(labels, axis=1), slacks))
            if sum(len(batch.slacks) for batch in batches) > 3 * count:
                batches = [Combs.join(batches).best(self.max_slack, count)]
            if context.should_stop():
                break
        return Combs.join(batches)

    def _shrinkings(self, graph: Graph, rng: np.random.Generator) -> Iterator[Shrunk]:
        whole = Shrunk(graph, np.arange(graph.size, dtype=np.int32))
        yield whole
        for series in range(self.series):
            rule = MergeRule(2 + TIGHT + self.looseness * rng.random() * (series > 0), 2 - TIGHT)
            shrunk = whole
            while True:
                size = shrunk.graph.size
                credits = (rng.random(size) < self.merge_share).astype(np.int32)
                order = rng.permutation(size).astype(np.int32)
                shrunk = shrunk.then(shrink(shrunk.graph, rule, credits, order))
                if not SMALLEST <= shrunk.graph.size < STALLED * size:
                    break
                yield shrunk


class CombTighteningSeparator(_TighteningSeparator):
    """Combs that differ a little from those in the LP."""

    name = "comb_tightening"

    def _starts(self, base: Shrunk, count: int, context: Context) -> Combs:
        return _lp_combs(base, count, context)


class CombPairSeparator(_TighteningSeparator):
    """Combs on the union or the intersection of two handles in the LP, with the teeth of both.

    The cut function is submodular, so the two new handles weigh no more than the two old ones.
    """

    name = "comb_pairs"

    def _starts(self, base: Shrunk, count: int, context: Context) -> Combs:
        known = _lp_combs(base, count, context).best(self.max_slack, count).places
        first, second = _overlapping_pairs(known, count, context.rng)
        renumbered = second + (second > 1) * (known.max(initial=0) & ~1)
        teeth = np.where(first > 1, first, renumbered) & ~1
        unions = context.rng.random((len(teeth), 1)) < UNIONS
        handles = np.where(unions, first | second, first & second) & 1
        return fit_teeth(base.graph, teeth | handles)


def _lp_combs(base: Shrunk, count: int, context: Context) -> Combs:
    """Up to `count` of the LP's combs, drawn at random."""
    known = [cut for cut in context.lp.cuts() if isinstance(cut, Comb)]
    if len(known) > count:
        known = [known[index] for index in context.rng.permutation(len(known))[:count]]
    return fit_teeth(base.graph, project(known, base))


def _overlapping_pairs(places: Places, count: int, rng: np.random.Generator) -> Places:
    """Two arrays of up to `count` rows of `places`, whose handles meet row by row."""
    if len(places) == 0:
        return np.stack([places, places])
    rows, nodes = np.divmod(np.flatnonzero((places & 1).astype(np.bool_)), places.shape[1])
    sizes, covers = np.bincount(rows), np.bincount(nodes)
    # Draw a comb, a node of its handle, and another comb whose handle has that node.
    first = rng.integers(len(places), size=2 * count)
    node = nodes[np.cumsum(sizes)[first] - 1 - rng.integers(sizes[first])]
    by_node = rows[np.argsort(nodes, kind="stable")]
    second = by_node[np.cumsum(covers)[node] - 1 - rng.integers(covers[node])]
    codes = rng.permutation(np.unique((first * len(places) + second)[first != second]))[:count]
    return places[np.stack(np.divmod(codes, len(places)))]
