"""Diving: round a variable, solve the LP again, and go on until the point is integral."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from facetd.api import (
    Bounds,
    Context,
    Heuristic,
    Keys,
    LpSolution,
    Model,
    Point,
    ScratchLp,
    find_keys,
)
from facetd_plugins.generic.submitting import submit_rounded

Rule = Literal["up", "nearest", "vector_length", "guided"]

_SOLVE_PIVOTS = 10
"""What a solve is charged beyond its pivots, so that budgets also end dives that need none."""
_PRICED_PER_PIVOT = 100
"""Pricing so many variables counts as a pivot against further dives."""


@dataclass
class _Account:
    """The LP solutions that the search has had, and the pivots that dives have been charged."""

    points: int = 0
    spent: int = 0


def _accounts(model: Model) -> dict[tuple[str, Rule], _Account]:
    """By the heuristic's name and rule."""
    return {}


class Diving(Heuristic):
    """Follow one path down from an LP solution, in a copy of the LP.

    It dives at the first fractional point, and again whenever the search has paid off the last.
    """

    name = "diving"

    rule: Rule = "nearest"
    """`up` raises the variable that is closest to its ceiling; `nearest` rounds the one that is
    closest to an integer; `vector_length` rounds against the objective where that costs least for
    each row of the column; `guided` rounds towards the incumbent."""
    backtracks: NonNegativeInt = 5
    """How often a dive may take back its latest rounding and go the other way."""
    pivots: NonNegativeInt = 10_000
    """The most that one dive may take."""
    pivots_per_lp: NonNegativeFloat = 10.0
    """What each LP solution of the search earns for further dives."""
    reserve: PositiveInt = 20_000
    """Beyond the LP's columns, a dive uses at most this many variables, by reduced cost."""

    def exploit(self, point: Point, context: Context) -> None:
        account = context.derived(_accounts).setdefault((self.name, self.rule), _Account())
        account.points += self.every
        if account.spent <= self.pivots_per_lp * account.points:
            account.spent += self._dive(context.lp.scratch(self._reserve(context)), context)

    def _reserve(self, context: Context) -> Keys | None:
        domain = context.lp.domain()
        if len(domain.keys) <= self.reserve:
            return None
        costs = np.where(domain.upper > 0, context.lp.solution().reduced_costs, math.inf)
        return domain.keys[np.argpartition(costs, self.reserve)[: self.reserve]]

    def _dive(self, lp: ScratchLp, context: Context) -> int:
        """Returns the pivots that it is charged."""
        path = Bounds.of([])
        untried: list[tuple[Bounds, Bounds]] = []  # A path, and the other way on from it.
        backtracks, spent, solves = self.backtracks, 0, 0
        while spent <= self.pivots and not context.should_stop():
            solution = lp.solve(path, pivots=self.pivots - spent)
            solves += 1
            spent = lp.iterations + _SOLVE_PIVOTS * solves
            if solution is not None and solution.point.fractional().any():
                first, second = self.roundings(solution, context)
                if context.cutoff < math.inf:
                    path = _joined(path, _too_costly(solution, path, context))
                untried = [*untried, (path, second)][-1 - backtracks :]
                path = _joined(path, first)
                continue
            if solution is not None:
                submit_rounded(solution.point, context)
            if not backtracks or not untried:
                break
            path, backtracks = _joined(*untried.pop()), backtracks - 1
        priced = min(len(context.lp.domain().keys), self.reserve)
        return spent + solves * priced // _PRICED_PER_PIVOT

    def roundings(self, solution: LpSolution, context: Context) -> tuple[Bounds, Bounds]:
        """The two ways to round the rule's variable, the preferred one first."""
        point = solution.point
        model, fractional = context.model, point.fractional()
        keys, values = point.keys[fractional], point.values[fractional]
        parts = values - np.floor(values)
        up = parts >= 0.5
        weights = np.ones(len(keys))
        if self.rule == "up":
            up[:] = True
        elif self.rule == "vector_length":
            costs = model.variables(keys).costs
            up = (costs >= 0) == (model.sense == "min")
            weights = (np.abs(costs) + 1e-9) / (np.diff(model.columns(keys).starts) + 1)
        elif self.rule == "guided" and context.incumbent is not None:
            up = Point(model, *model.encode(context.incumbent)).values_of(keys) > values
        best = int(np.argmin(weights * np.where(up, 1 - parts, parts)))
        raised = Bounds.of(keys[best], lower=math.ceil(values[best]))
        lowered = Bounds.of(keys[best], upper=math.floor(values[best]))
        return (raised, lowered) if up[best] else (lowered, raised)


def _joined(one: Bounds, other: Bounds) -> Bounds:
    return Bounds._make(map(np.concatenate, zip(one, other, strict=True)))


def _too_costly(solution: LpSolution, path: Bounds, context: Context) -> Bounds:
    """Hold at zero the integer variables whose reduced cost passes the gap."""
    costly = solution.reduced_costs > context.cutoff - solution.point.objective + 1e-6
    places, listed = find_keys(solution.keys, path.keys[path.upper <= 0])
    costly[places[listed]] = False
    keys = solution.keys[costly]
    keys = keys[context.model.variables(keys).integer & (solution.point.values_of(keys) == 0)]
    return Bounds.of(keys, upper=0.0)
