"""Searches near an LP solution.

Without an incumbent, each integer variable keeps the values next to the LP's (RENS; Berthold,
2014). With one, those on which the two agree are fixed (RINS; Danna, Rothberg and Le Pape, 2005).
"""

import numpy as np
from pydantic import NonNegativeFloat, PositiveInt

from facetd.api import Context, Floats, Heuristic, Model, Point
from facetd_plugins.mip.presolve import within


class _Account:
    def __init__(self, model: Model) -> None:
        self.points = self.failures = 0


class Neighbourhoods(Heuristic):
    """Fixes most integer variables, and searches what is left with this strategy."""

    name = "neighbourhoods"
    problems = ("mip",)

    nodes: PositiveInt = 100
    """The most for one search."""
    fixed_share: NonNegativeFloat = 0.5
    """The least share of the integer variables that must be fixed."""
    interval: PositiveInt = 100
    """The LP solutions before a search; it doubles with each search in a row that fails."""

    def exploit(self, point: Point, context: Context) -> Floats | None:
        account, model = context.derived(_Account), context.model
        account.points += self.every
        if account.points < self.interval * 2**account.failures:
            return None
        program, values = model.program, point.values_of(model.keys())
        integer, lower, upper = program.integer, program.lower.copy(), program.upper.copy()
        if (incumbent := context.incumbent) is None:
            lower[integer] = np.floor(values[integer] + 1e-6)
            upper[integer] = np.ceil(values[integer] - 1e-6)
        else:
            agreed = integer & (np.abs(values - incumbent) < 1e-6)
            lower[agreed] = upper[agreed] = incumbent[agreed]
        if np.mean((lower == upper)[integer]) < self.fixed_share:
            account.points -= self.interval // 10  # Look again soon.
            return None
        reduction = within(model, lower, upper)
        found = context.search(reduction.model, self.nodes)
        account.points, account.failures = 0, account.failures + 1 if found is None else 0
        return None if found is None else reduction.lift(found)
