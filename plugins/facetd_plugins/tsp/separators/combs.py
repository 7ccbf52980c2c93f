"""Comb cuts by shrinking (Padberg and Grötschel 1985, section 3.3).

A blossom of a graph whose nodes are sets of cities is a comb on the cities. Each shrunk graph costs
a cut tree. The combs that are violated or nearly so are tightened, and the most violated returned.
"""

from collections.abc import Iterator

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Cut, Point
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.shrinking import MergeRule, Shrunk, shrink
from facetd_plugins.tsp.cuts import Comb
from facetd_plugins.tsp.separators.blossoms import CombFamilySeparator, tree_handles
from facetd_plugins.tsp.separators.places import Combs, batch_size
from facetd_plugins.tsp.separators.teeth import blossoms
from facetd_plugins.tsp.separators.tightening import tighten
from facetd_plugins.tsp.support import TIGHT, comb_graph

FEWEST_NODES = 6
"""Of a comb."""
_HANDLE_LIMIT = 1.2
"""The cut tree yields the handles of violated blossoms up to 1, and of near misses beyond."""
_GRAIN = 1 / 32
"""The cut tree may be coarse, since its handles are tightened."""
_MAX_SLACK = 0.9
"""Combs that are further than this from being violated are not tightened."""
_PATIENCE = 40
"""The search that tightens a comb ends after so many moves without a gain."""
_MERGE_SHARE = 0.2
"""The share of the nodes that may merge with a neighbour from one graph to the next."""
_MAX_MERGE_SLACK = 0.5
"""The first series shrinks only tight sets. The others allow a random slack up to this."""
_STALLED = 0.95
"""A series of shrunk graphs ends at one that has kept this share of the nodes."""


class CombSeparator(CombFamilySeparator):
    """Combs that are blossoms once some sets with x(δ(S)) at or near 2 are shrunk.

    No rule is known for which sets to shrink, so it draws them at random, in series of ever
    smaller graphs.
    """

    name = "comb"

    series: NonNegativeInt = 3
    """The number of series of shrunk graphs."""
    candidates: PositiveInt = 600
    """The most combs that are tightened at one point."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        base = point.derived(comb_graph)
        if base.graph.size < FEWEST_NODES:
            return []
        combs = self._nearly_violated(base.graph, context)
        tighten(base.graph, combs, _PATIENCE, context.rng)
        violated = combs.best(-TIGHT, batch_size(len(base.labels), self.max_cuts))
        return [*Comb.many(violated.places.take(base.labels, axis=1))]

    def _nearly_violated(self, graph: Graph, context: Context) -> Combs:
        count = batch_size(graph.size, self.candidates)
        batches: list[Combs] = []
        for shrunk, labels in self._shrinkings(graph, context.rng):
            handles = tree_handles(shrunk, _HANDLE_LIMIT, context.should_stop, _GRAIN)
            places, slacks = blossoms(shrunk, handles, _MAX_SLACK, count)
            batches.append(Combs(places.take(labels, axis=1), slacks))
            if sum(len(batch.slacks) for batch in batches) > 3 * count:  # To bound the memory.
                batches = [Combs.join(batches).best(_MAX_SLACK, count)]
            if context.should_stop():
                break
        return Combs.join(batches).best(_MAX_SLACK, count)

    def _shrinkings(self, graph: Graph, rng: np.random.Generator) -> Iterator[Shrunk]:
        whole = Shrunk(graph, np.arange(graph.size, dtype=np.int32))
        yield whole
        for series in range(self.series):
            rule = MergeRule(2 + TIGHT + _MAX_MERGE_SLACK * rng.random() * (series > 0), 2 - TIGHT)
            shrunk = whole
            while True:
                size = shrunk.graph.size
                credits = (rng.random(size) < _MERGE_SHARE).astype(np.int32)
                order = rng.permutation(size).astype(np.int32)
                shrunk = shrunk.then(shrink(shrunk.graph, rule, credits, order))
                if not FEWEST_NODES <= shrunk.graph.size < _STALLED * size:
                    break
                yield shrunk
