"""Heuristics for directed tours. All work on the assignment problem's reduced costs."""

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Heuristic, Indices, Point
from facetd_plugins.atsp.assignment import assignment_of, cheapest
from facetd_plugins.atsp.local_search import improved
from facetd_plugins.atsp.patching import greedy_cycles, patched

_MOST_KICKS = 50_000
_LP_NEIGHBOURS = 3


class Patching(Heuristic):
    """Joins the cycles of an optimal assignment by the cheapest exchanges of two arcs (Karp)."""

    name = "patching"
    problems = ("atsp",)

    def start(self, context: Context) -> Indices | None:
        return _if_allowed(context, _patched_assignment(context))


class _OrOpt(Heuristic):
    problems = ("atsp",)

    neighbours: PositiveInt = 8
    """The arcs out of each city that moves try."""
    kicks_per_city: NonNegativeInt = 20
    """The length of the search, which ends after 50,000 kicks at the latest."""

    def _improved(self, context: Context, start: Indices, preferred: Indices) -> Indices | None:
        reduced = assignment_of(context).reduced
        known = context.derived(_neighbour_lists)
        if self.neighbours not in known:
            known[self.neighbours] = cheapest(reduced, self.neighbours, context.rng)
        neighbours = np.hstack([preferred, known[self.neighbours]])
        kicks = min(self.kicks_per_city * len(start), _MOST_KICKS)
        return _if_allowed(context, improved(context, reduced, neighbours, start, kicks))


class ChainedOrOpt(_OrOpt):
    """Swaps segments of the incumbent, or of the patched assignment, with random kicks."""

    name = "chained_or_opt"

    first_only: bool = False
    """Whether to run only if there is no tour yet."""

    def start(self, context: Context) -> Indices | None:
        if self.first_only and context.incumbent is not None:
            return None
        start = _patched_assignment(context) if context.incumbent is None else context.incumbent
        return self._improved(context, start, np.empty((len(start), 0), np.int32))


class LpGuidedTour(_OrOpt):
    """Takes arcs in the order of their LP values, patches the paths, and swaps segments."""

    name = "lp_guided_tour"

    every: PositiveInt = 10
    """Use one in so many LP solutions, and the last one of the root."""
    kicks_per_city: NonNegativeInt = 3
    """The length of the search, which ends after 50,000 kicks at the latest."""

    def exploit(self, point: Point, context: Context) -> Indices | None:
        size, reduced = context.model.cities, assignment_of(context).reduced
        tails, heads = context.model.arc_ends(point.keys)
        order = np.lexsort((reduced[tails, heads], -point.values.round(6)))
        order = order[(tails != heads)[order]]
        tails, heads = tails[order], heads[order]
        start = patched(reduced, greedy_cycles(size, tails, heads))
        return self._improved(context, start, _first_heads(size, tails, heads))


def _neighbour_lists(model: object) -> dict[int, Indices]:
    return {}


def _first_heads(size: int, tails: Indices, heads: Indices) -> Indices:
    """Those of each city's first few arcs. The city itself fills the places that are left."""
    order = np.argsort(tails, kind="stable")
    tails, heads = tails[order], heads[order]
    ranks = np.arange(len(tails)) - tails.searchsorted(tails)
    early = ranks < _LP_NEIGHBOURS
    table = np.repeat(np.arange(size, dtype=np.int32)[:, None], _LP_NEIGHBOURS, axis=1)
    table[tails[early], ranks[early]] = heads[early]
    return table


def _patched_assignment(context: Context) -> Indices:
    assignment = assignment_of(context)
    return patched(assignment.reduced, assignment.successors)


def _if_allowed(context: Context, tour: Indices) -> Indices | None:
    return tour if np.isfinite(context.model.legs(tour)).all() else None
