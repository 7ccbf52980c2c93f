"""Tours from LP solutions (Jünger, Reinelt and Thienel, 1994, section 4.4)."""

from dataclasses import dataclass, field

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Heuristic, Indices, Keys, Point
from facetd_plugins.tsp.heuristics.candidates import Candidates
from facetd_plugins.tsp.heuristics.local_search import submit_merged
from facetd_plugins.tsp.heuristics.population import affordable_tours, evolve, local_optima
from facetd_plugins.tsp.model import TspModel

_MOST_SKIPPED = 16
_MOST_KEPT_TOURS = 12
_CITIES_PER_KICK = 50


@dataclass
class _History:
    model: TspModel
    points: set[int] = field(default_factory=set)
    """Hashes of those that have been used."""
    best_tours: list[Indices] = field(default_factory=list)
    """One for each of the latest points."""
    objective: float = -np.inf
    """Of the latest point."""
    failures: int = 0
    """The tries in the tree since the last success."""
    to_skip: int = 0
    """How many more points of the tree to pass over."""


class LpGuidedTour(Heuristic):
    """Round the LP's point at random to many tours, improve them by Lin-Kernighan, and cross them.

    The search uses the LP's support and its edges of least reduced cost. The best tour is then
    crossed with those of earlier points. In the tree it runs more and more rarely while it finds
    nothing.
    """

    name = "lp_guided_tour"
    problems = ("tsp",)

    every: PositiveInt = 10
    """Use one in so many LP solutions, and the last one of the root."""
    tours: PositiveInt = 24
    """For each point. Small and very large instances get fewer, and so does a fast-rising LP."""
    neighbours: PositiveInt = 6
    """The edges from each city that a move may add."""
    depth: PositiveInt = 15
    """The most 3-opt steps in one move."""

    def exploit(self, point: Point, context: Context) -> None:
        model, history = context.model, context.derived(_History)
        if model.size <= 3:
            return
        if point.depth > 0 and history.to_skip > 0:
            history.to_skip -= 1
            return
        # Points that agree to the nearest seventh would give much the same tours.
        fingerprint = hash(tuple((point.keys * 8 + np.rint(point.values * 7).astype(int)).tolist()))
        if fingerprint in history.points:
            return
        history.points.add(fingerprint)

        cutoff = context.cutoff
        count = min(self.tours, 3 + model.size // 20)
        if point.depth == 0 and point.objective - history.objective > cutoff - point.objective:
            count //= 3  # The bound is rising fast, so better points are near.
        history.objective = point.objective
        support = point.keys[np.argsort(-point.values, kind="stable")]
        ranked = np.concatenate([support, _unused_by_reduced_cost(point, context)])
        candidates = Candidates.from_edges(model.metric, ranked, self.neighbours)
        noises = context.rng.random((affordable_tours(model.size, count), len(support)))
        orders = (point.keys[np.argsort(noise - point.values)] for noise in noises)
        tours = local_optima(
            context, orders, candidates, self.depth, model.size // _CITIES_PER_KICK
        )

        # The incumbent joins late, or its edges would crowd out those of a better kind of tour.
        history.best_tours.append(evolve(context, tours, candidates.neighbours))
        del history.best_tours[: -affordable_tours(model.size, _MOST_KEPT_TOURS)]
        submit_merged(context, history.best_tours[-1])
        parents = [tour for tour in (*history.best_tours, context.incumbent) if tour is not None]
        submit_merged(context, evolve(context, parents, candidates.neighbours))
        if point.depth > 0:
            history.failures = 0 if context.cutoff < cutoff else history.failures + 1
            history.to_skip = min(history.failures, _MOST_SKIPPED)


def _unused_by_reduced_cost(point: Point, context: Context) -> Keys:
    keys, reduced_costs = context.lp.reduced_costs()
    unused = point.values_of(keys) == 0
    return keys[unused][np.argsort(reduced_costs[unused], kind="stable")]
