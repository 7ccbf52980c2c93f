"""The feasibility pump (Fischetti, Glover and Lodi, 2005).

It rounds an LP solution, finds the LP solution nearest to the rounding, and goes on until the two
meet. The objective has a fading say in the distance (Achterberg and Berthold, 2007).
"""

from dataclasses import dataclass

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Bools, Bounds, Context, Floats, Heuristic, Model, Point
from facetd_plugins.generic.diving import submit_rounded

_FADING = 0.8
_FLIPS = 10


@dataclass
class _Turns:
    model: Model
    points: int = 0
    due: int = 1


class FeasibilityPump(Heuristic):
    """Looks for a first solution: at the first fractional point, and then ever more rarely."""

    name = "feasibility_pump"

    rounds: PositiveInt = 40
    """The most LPs for one attempt."""
    pivots: NonNegativeInt = 10_000
    """The most for one attempt."""

    def exploit(self, point: Point, context: Context) -> None:
        turns = context.derived(_Turns)
        turns.points += 1
        if context.cutoff == np.inf and turns.points >= turns.due:
            turns.due = 4 * turns.points + 100
            self._pump(point, context)

    def _pump(self, point: Point, context: Context) -> None:
        model, lp, domain = context.model, context.lp.scratch(), context.lp.domain()
        keys, variables = domain.keys, model.variables(domain.keys)
        integer = variables.integer & (domain.lower < domain.upper)
        costs = variables.costs * (1 if model.sense == "min" else -1)
        costs = costs * np.sqrt(integer.sum()) / (np.linalg.norm(costs) or 1.0)
        seen: set[bytes] = set()
        for turn in range(1, self.rounds + 1):
            values = point.values_of(keys)
            target = np.rint(values) * integer + 0.0
            if target.tobytes() in seen:
                _flip(target, values, integer, context.rng)
                np.clip(target, domain.lower, domain.upper, out=target, where=integer)
            seen.add(target.tobytes())
            # The distance is linear on the side of the target where the variable is now.
            above = (target <= domain.lower) | ((values > target) & (target < domain.upper))
            above, below = integer & above, integer & ~above
            inner = integer & (domain.lower < target) & (target < domain.upper)
            side = Bounds(keys, np.where(above, target, -np.inf), np.where(below, target, np.inf))
            pulled = ~inner | (np.abs(values - target) > 1e-6)
            weight = _FADING**turn
            solution = lp.solve(
                Bounds(*(part[inner & pulled] for part in side)),
                costs=(1 - weight) * (above * 1.0 - below) * pulled + weight * costs,
                pivots=max(self.pivots - lp.iterations, 0),
            )
            if solution is None:
                return
            point = solution.point
            if not point.fractional().any():
                whole = np.rint(point.values_of(keys[integer]))
                polished = lp.solve(Bounds(keys[integer], whole, whole), pivots=self.pivots)
                submit_rounded((polished or solution).point, context)
                return


def _flip(target: Floats, values: Floats, integer: Bools, rng: np.random.Generator) -> None:
    """Leave a cycle: round some of the variables that are furthest off the other way."""
    distances = np.abs(values - target) * integer
    chosen = np.argsort(-distances * rng.uniform(0.5, 1.0, len(target)))
    chosen = chosen[: rng.integers(_FLIPS // 2, 2 * _FLIPS)]
    chosen = chosen[distances[chosen] > 1e-6]
    target[chosen] += np.sign(values - target)[chosen]
