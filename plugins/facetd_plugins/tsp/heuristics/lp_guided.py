"""Tours from LP solutions (Jünger, Reinelt and Thienel, 1994, section 4.4)."""

from dataclasses import dataclass, field

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Heuristic, Keys, Point
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.metric import distances
from facetd_plugins.tsp.heuristics.candidates import Candidates
from facetd_plugins.tsp.heuristics.fragments import join_fragments
from facetd_plugins.tsp.heuristics.local_search import local_optimum, run_chain
from facetd_plugins.tsp.model import TspModel

_MOST_KICKS = 10_000
_LONGEST_REST = 16
_WALK = 150
"""Long, because a tour from the LP is right in the small and errs in the large."""


@dataclass
class _History:
    model: TspModel
    starts: set[int] = field(default_factory=set)
    """Hashes of the tours that have been improved."""
    failures: int = 0
    """The tries in the tree since the last success."""
    rest: int = 0
    """How many more points of the tree to pass over."""


class LpGuidedTour(Heuristic):
    """Take edges by their LP values, join the paths, and improve the tour by Lin-Kernighan.

    The search uses the LP's support and its edges of least reduced cost. In the tree it runs more
    and more rarely while it finds nothing.
    """

    name = "lp_guided_tour"
    problems = ("tsp",)

    every: PositiveInt = 10
    """Use every so-manyth LP solution, and the last one of the root."""
    kicks: NonNegativeInt | None = None
    """For each tour. By default one for each city, 10,000 at most."""
    neighbours: PositiveInt = 5
    """The edges from each city that a move may add."""
    depth: PositiveInt = 15
    """The most 3-opt steps in one move."""

    def exploit(self, point: Point, context: Context) -> None:
        model, history = context.model, context.derived(_History)
        if model.size <= 3:
            return
        if point.depth > 0 and history.rest > 0:
            history.rest -= 1
            return
        lengths = distances(model.metric, *edge_ends(point.keys))
        support = point.keys[np.lexsort((lengths, -point.values.round(6)))]
        start = join_fragments(model, support)
        fingerprint = hash(tuple(model.encode(start)[0].tolist()))
        if fingerprint in history.starts:
            return
        history.starts.add(fingerprint)

        cutoff = context.cutoff
        ranked = np.concatenate([support, _unused_by_reduced_cost(point, context)])
        candidates = Candidates.from_edges(model.metric, ranked, self.neighbours)
        search = local_optimum(context, start, candidates, self.depth)
        kicks = min(model.size, _MOST_KICKS) if self.kicks is None else self.kicks
        run_chain(context, search, kicks, _WALK)
        if point.depth > 0:
            history.failures = 0 if context.cutoff < cutoff else history.failures + 1
            history.rest = min(history.failures, _LONGEST_REST)


def _unused_by_reduced_cost(point: Point, context: Context) -> Keys:
    keys, reduced_costs = context.lp.reduced_costs()
    unused = point.values_of(keys) == 0
    return keys[unused][np.argsort(reduced_costs[unused], kind="stable")]
