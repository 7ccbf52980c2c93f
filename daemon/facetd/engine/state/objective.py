"""Arithmetic on the minimised objective: cutoffs, rounded bounds and gaps."""

import math
from dataclasses import dataclass

from facetd.api import Model


@dataclass
class Objective:
    sign: float
    offset: float
    granularity: float
    tolerance: float
    """For values that are not on a grid."""
    unit: float = 0.0
    """The tolerance is relative to at least this, so that an optimum of zero can be proven."""
    is_dropped: bool = False
    """Set once the LP is known to be unbounded: any solution then shows that the model is too."""

    @staticmethod
    def of(model: Model, tolerance: float) -> "Objective":
        sign, granularity = sign_of(model), float(model.granularity)
        return Objective(sign, sign * model.offset, granularity, tolerance)

    def is_exact(self, value: float) -> bool:
        """Whether floats of this size tell the points of the grid apart."""
        limit = 2**53 * min(self.granularity, 1)
        return self.granularity > 0 and (math.isinf(value) or abs(value) <= limit)

    def doubt(self, value: float) -> float:
        """How far rounding may have moved a value off the grid. Integers are exact."""
        if self.granularity.is_integer() and self.offset.is_integer():
            return 0.0
        return min(1e-6 * self.granularity + 1e-12 * abs(value), 0.5 * self.granularity)

    def cutoff(self, incumbent: float) -> float:
        """The highest value that improves on the incumbent. A higher bound prunes."""
        if math.isinf(incumbent):
            return math.inf
        if self.is_exact(incumbent):
            return incumbent - self.granularity + self.doubt(incumbent)
        margin = self.tolerance * max(abs(incumbent), self.unit)
        return min(incumbent - margin, math.nextafter(incumbent, -math.inf))

    def rounded(self, bound: float) -> float:
        """The lowest value at or above `bound` that a solution can have."""
        if not self.granularity or math.isinf(bound):
            return bound
        steps = math.ceil((bound - self.offset - self.doubt(bound)) / self.granularity)
        return self.offset + steps * self.granularity

    def shown(self, value: float) -> float | None:
        """A minimised value as the user sees it, in the model's own sense."""
        return None if math.isinf(value) else self.sign * value + 0.0


def sign_of(model: Model) -> float:
    """The factor that turns the model's objective into the minimised one, and back."""
    return 1.0 if model.sense == "min" else -1.0


def relative_gap(incumbent: float, bound: float) -> float | None:
    if math.isinf(incumbent) or math.isinf(bound):
        return None
    if bound >= incumbent:
        return 0.0
    return (incumbent - bound) / (abs(incumbent) or abs(bound))
