"""What `facetd verify` trusts about linear orders."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import CutCheck, ExactInstance, Floats, Keys, Sparse, Variables
from facetd_plugins.generic.proof.exact import are_whole, exact_sum, integers, permutation, require
from facetd_plugins.graphs.proof.edges import pairs_below, written_out


class ExactOrdering(ExactInstance):
    """For i < j, the variable i · size + j says whether i comes before j. There are no rows."""

    problems = ("linear-ordering",)
    sense = "max"

    def __init__(self, model: Any) -> None:
        self.labels, self.size, self.weights = model.labels, len(model.labels), model.weights
        self.offset = exact_sum(self.weights[np.tril_indices(self.size, -1)])
        self.granularity = Fraction(are_whole(self.weights))

    def batches(self) -> Iterable[Keys]:
        return (i * self.size + j for i, j in pairs_below(np.full(self.size, self.size)))

    def variables(self, keys: Keys) -> Variables:
        i, j = np.divmod(keys, self.size)
        earned, lost = self.weights[i, j], self.weights[j, i]
        gains = earned - lost
        # Undoing the subtraction against the term of larger size is exact (Dekker, 1971).
        too_low = np.where(abs(earned) >= abs(lost), earned - gains > lost, earned > gains + lost)
        # Too high a gain only weakens a bound.
        return Variables.binary(np.where(too_low, np.nextafter(gains, np.inf), gains))

    def row_bounds(self) -> tuple[Floats, Floats]:
        return np.empty(0), np.empty(0)

    def columns(self, keys: Keys) -> Sparse:
        return Sparse.empty(len(keys))

    def value(self, description: Mapping[str, Any]) -> Fraction:
        order = permutation(self.labels, description["order"], "item")
        earlier, later = np.triu_indices(self.size, 1)
        return exact_sum(self.weights[order[earlier], order[later]])

    def evident_bound(self) -> Fraction | None:
        """Each pair earns at most its larger weight."""
        if self.size > 2 and (self.weights != self.weights.T).any():
            return None
        return exact_sum(np.triu(np.maximum(self.weights, self.weights.T), 1))


class DicycleCheck(CutCheck):
    """Of "a before b", "b before c" and "c before a", at most two hold. The witness is a, b, c.

    For a > b, "a before b" is one minus a variable, and that one moves to the right-hand side.
    """

    family = "dicycle"
    problems = ("linear-ordering",)

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        items = integers(data)
        require(len(items) == len(set(items)) == 3, "a dicycle has three different items")
        require(0 <= min(items) <= max(items) < self.instance.size, "an item is unknown")
        a, b, c = items
        require(rhs >= 2 - (a > b) - (b > c) - (c > a), "the dicycle's right-hand side is too low")

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        tails = np.array(witnesses, np.int64).reshape(-1, 3)
        heads = np.roll(tails, -1, axis=1)
        pairs = np.minimum(tails, heads) * self.instance.size + np.maximum(tails, heads)
        signs = np.where(tails < heads, 1.0, -1.0)
        return written_out(np.full(len(tails), 3), pairs.ravel(), signs.ravel(), keys)
