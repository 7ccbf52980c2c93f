"""When to look again for a first solution."""

import math
from typing import ClassVar

from facetd.api import Context, Model


class Backoff:
    """After an attempt at the n-th LP solution, the next is at number `growth`·n + `wait`.

    Each heuristic has a subclass, of which `Context.derived` keeps one instance.
    """

    growth: ClassVar[float]
    wait: ClassVar[int]

    def __init__(self, model: Model) -> None:
        self._points, self._due = 0, 1

    def is_due(self, context: Context) -> bool:
        """Count an LP solution, and say whether to try it. Never once there is a solution."""
        self._points += 1
        if context.cutoff < math.inf or self._points < self._due:
            return False
        self._due = int(self.growth * self._points) + self.wait
        return True
