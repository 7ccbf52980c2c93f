"""The columns of Grötschel and Holland's tables 4.2 and 4.3.

An LP solution is either separated, or integral, or priced. The last two reach only the model, so
a reducer puts one in its place that counts them.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from facetd.api import Context, Cut, Duals, Keys, Point, Reducer, Reduction, distinct
from facetd_plugins.matching.model import PROBLEMS, MatchingModel


class GrotschelHollandCounters(Reducer):
    """Count what Grötschel and Holland's tables do. It reduces nothing.

    VAR is the edges used, LP the LPs solved, C the cuts, HC those from `odd_components`, MF the
    maximum flows, and SP the pricings of the whole graph.
    """

    name = "grotschel_holland_counters"
    problems = PROBLEMS

    def reduce(self, context: Context) -> Reduction | None:
        if isinstance(context.model, _CountingModel):
            return None
        for name in ("VAR", "LP", "C", "HC", "MF", "SP"):
            context.count(name, 0)
        return Reduction(_CountingModel(context), lambda same: same, lambda same: same)


def count_separation(
    point: Point, context: Context, cuts: Iterable[Cut], *, flows: int | None = None
) -> None:
    """Count a separator's call, if the strategy asks for that. A heuristic one has no `flows`."""
    if not isinstance(context.model, _CountingModel):
        return
    context.model.note_lp()
    # Several tiers may find the same cut at one point.
    counted = point.derived(_counted_cuts)
    new = set(cuts) - counted
    counted |= new
    context.count("C", len(new))
    if flows is None:
        context.count("HC", len(new))
    else:
        context.count("MF", flows)


def _counted_cuts(point: Point) -> set[Cut]:
    return set()


class _CountingModel(MatchingModel):
    """It lists no edges, so that all pricing comes through `screen`."""

    def __init__(self, context: Context) -> None:
        vars(self).update(vars(context.model))
        self._context = context
        self._used = np.empty(0, np.int64)
        self._last: Any = None

    def keys(self) -> None:
        return None

    def enforce(self, point: Point) -> Iterable[Cut]:
        self.note_lp()
        return ()

    def screen(self, duals: Duals, threshold: float) -> Iterable[Keys]:
        if threshold == 0:  # Other thresholds are for fixing.
            self.note_lp()
            self._context.count("SP")
        return [self.edges] if self.metric is None else super().screen(duals, threshold)

    def note_lp(self) -> None:
        """Count the current LP, unless it has been."""
        lp = self._context.lp
        keys, lower, upper, _ = lp.domain()
        current = list(lp.cuts()), keys.tobytes(), lower.tobytes(), upper.tobytes()
        if current != self._last:
            used = distinct(self._used, keys)
            self._context.count("LP")
            self._context.count("VAR", len(used) - len(self._used))
            self._last, self._used = current, used
