"""The columns VAR, LP and SP of Grötschel and Holland's tables. The separators count the others.

An LP solution is either separated, or integral, or priced. The last two reach only the model, so
a reducer puts one in its place that counts them.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from facetd.api import Context, Cut, Duals, Keys, Point, Reducer, Reduction, distinct
from facetd_plugins.matching.model import PROBLEMS, MatchingModel


class PaperCounters(Reducer):
    """Report VAR (edges used), LP (LPs solved) and SP (pricings of the whole graph)."""

    name = "paper_counters"
    problems = PROBLEMS

    def reduce(self, context: Context) -> Reduction | None:
        if isinstance(context.model, _CountingModel):
            return None
        for name in ("VAR", "LP", "C", "HC", "MF", "SP"):
            context.count(name, 0)
        return Reduction(_CountingModel(context), lambda same: same, lambda same: same)


def note_lp(context: Context) -> None:
    """Count the current LP, if LPs are being counted and this one has not been."""
    if isinstance(context.model, _CountingModel):
        context.model.note_lp()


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
        lp = self._context.lp
        keys, lower, upper, _ = lp.domain()
        current = list(lp.cuts()), keys.tobytes(), lower.tobytes(), upper.tobytes()
        if current != self._last:
            used = distinct(self._used, keys)
            self._context.count("LP")
            self._context.count("VAR", len(used) - len(self._used))
            self._last, self._used = current, used
