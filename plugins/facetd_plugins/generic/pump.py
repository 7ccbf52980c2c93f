"""The feasibility pump (Fischetti, Glover and Lodi, 2005).

It rounds an LP solution, finds the LP solution nearest to the rounding, and goes on until the two
meet. The objective has a fading say in the distance (Achterberg and Berthold, 2007).
"""

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Bools, Bounds, Context, Domain, Floats, Heuristic, Point
from facetd_plugins.generic.backoff import Backoff
from facetd_plugins.generic.submitting import submit_rounded

_FADING = 0.8
"""What is left of the objective's weight after a round."""
_FEWEST_FLIPS, _MOST_FLIPS = 5, 19


class _Schedule(Backoff):
    growth, wait = 4, 100


class FeasibilityPump(Heuristic):
    """Looks for a first solution: at the first fractional point, and then ever more rarely."""

    name = "feasibility_pump"

    rounds: PositiveInt = 40
    """The most LPs for one attempt."""
    pivots: NonNegativeInt = 10_000
    """The most for one attempt."""

    def exploit(self, point: Point, context: Context) -> None:
        if context.derived(_Schedule).is_due(context):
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
            target = np.rint(values) * integer + 0.0  # The sum turns −0 into the bytes of 0.
            if target.tobytes() in seen:
                _flip(target, values, integer, context.rng)
                np.clip(target, domain.lower, domain.upper, out=target, where=integer)
            seen.add(target.tobytes())
            distance, sides = _distance(target, values, integer, domain)
            weight = _FADING**turn
            solution = lp.solve(
                sides,
                costs=(1 - weight) * distance + weight * costs,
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


def _distance(
    target: Floats, values: Floats, integer: Bools, domain: Domain
) -> tuple[Floats, Bounds]:
    """The distance from the target as costs, and the bounds within which it is linear.

    A variable whose target is between its bounds stays on the side where it is now, and is left
    alone if it is at the target.
    """
    keys, lower, upper, _ = domain
    above = (target <= lower) | ((values > target) & (target < upper))
    inner = (lower < target) & (target < upper)
    counted = integer & (~inner | (np.abs(values - target) > 1e-6))
    sides = Bounds(keys, np.where(above, target, -np.inf), np.where(above, np.inf, target))
    costs = np.where(above, 1.0, -1.0) * counted
    return costs, Bounds._make(part[inner & counted] for part in sides)


def _flip(target: Floats, values: Floats, integer: Bools, rng: np.random.Generator) -> None:
    """Leave a cycle: round some of the variables that are furthest off the other way."""
    distances = np.abs(values - target) * integer
    chosen = np.argsort(-distances * rng.uniform(0.5, 1.0, len(target)))
    chosen = chosen[: rng.integers(_FEWEST_FLIPS, _MOST_FLIPS + 1)]
    chosen = chosen[distances[chosen] > 1e-6]
    target[chosen] += np.sign(values - target)[chosen]
