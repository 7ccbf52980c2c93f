"""Improving the incumbent, or else a greedy tour, on quadrant neighbours."""

from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Heuristic
from facetd_plugins.graphs.neighbours import quadrant_neighbours
from facetd_plugins.tsp.heuristics.candidates import Candidates
from facetd_plugins.tsp.heuristics.descent import TourSearch
from facetd_plugins.tsp.heuristics.fragments import join_fragments
from facetd_plugins.tsp.heuristics.local_search import local_optimum, run_chain, submit_merged

_MOST_KICKS = 60_000
_MOST_PLACES = 1_000_000_000
"""Kicks times cities. A kick is slower in a very large tour, and the bound needs time too."""
_WALK_STEPS = 40


class OrOpt(Heuristic):
    """Reverse or move a stretch of the tour (2-opt and Or-opt) while that shortens it."""

    name = "or_opt"
    problems = ("tsp",)

    neighbours: PositiveInt = 8
    """The edges from each city that a move may add."""

    def start(self, context: Context) -> None:
        if context.model.size > 3:
            _descend_from_incumbent(context, self.neighbours, depth=1)


class ChainedLinKernighan(Heuristic):
    """Lin-Kernighan search, restarted again and again by local double-bridge kicks."""

    name = "chained_lk"
    problems = ("tsp",)

    kicks: NonNegativeInt | None = None
    """How many. By default one for each city, more in large instances, 60,000 at most."""
    neighbours: PositiveInt = 7
    """The edges from each city that a move may add."""
    depth: PositiveInt = 15
    """The most 3-opt steps in one move."""

    def start(self, context: Context) -> None:
        size = context.model.size
        if size > 3:
            search = _descend_from_incumbent(context, self.neighbours, self.depth)
            suited = min(size * (1 + size // 1500), _MOST_KICKS, _MOST_PLACES // size)
            run_chain(context, search, suited if self.kicks is None else self.kicks, _WALK_STEPS)


def _descend_from_incumbent(context: Context, neighbours: int, depth: int) -> TourSearch:
    model = context.model
    start = join_fragments(model) if context.incumbent is None else context.incumbent
    near = quadrant_neighbours(model.metric, neighbours)
    search = local_optimum(context, start, Candidates.from_neighbours(model.metric, near), depth)
    submit_merged(context, search.tour.cities)
    return search
