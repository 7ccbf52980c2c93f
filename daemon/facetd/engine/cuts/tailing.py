"""Tailing off: when more rounds of cuts no longer pay."""

import math

from facetd.engine.pipeline import LoopSettings

_WIDEST_GAP = 0.02
"""Of the LP value. A poor incumbent must not make real progress look small."""


class TailingOff:
    """The gains of one node's rounds. What pricing takes back is not held against them."""

    def __init__(self, settings: LoopSettings, depth: int) -> None:
        self._window = settings.tailing_rounds
        self._share = settings.tailing_tree if depth else settings.tailing_root
        self._most_rounds = settings.tree_rounds if depth else None
        self._gains: list[float] = []
        self._before_cuts: float | None = None
        self._enough = 0.0

    def cuts_added(self, objective: float) -> None:
        self._before_cuts = objective

    def solved(self, objective: float, cutoff: float) -> None:
        if self._before_cuts is not None:
            self._gains.append(max(0.0, objective - self._before_cuts))
            self._before_cuts = None
        gap = min(cutoff - objective, _WIDEST_GAP * abs(objective) or math.inf)
        self._enough = self._share * max(gap if gap < math.inf else 1.0, 1e-9)

    @property
    def slowing(self) -> bool:
        """Whether it is time to try every tier of separators."""
        return bool(self._gains) and self._gains[-1] < self._enough

    @property
    def over(self) -> bool:
        rounds = len(self._gains)
        if self._most_rounds is not None and rounds >= self._most_rounds:
            return True
        return rounds >= self._window and sum(self._gains[-self._window :]) < self._enough
