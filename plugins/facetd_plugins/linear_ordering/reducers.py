"""Renumbering the items, and setting pairs by transitivity."""

import numpy as np

from facetd.api import (
    Bools,
    Bounds,
    Context,
    Domain,
    Heuristic,
    InfeasibleError,
    Reducer,
    Reduction,
    kernel,
)
from facetd_plugins.linear_ordering.heuristics import InsertionSearch
from facetd_plugins.linear_ordering.model import OrderingModel


class _Renumbered(OrderingModel):
    """A model that needs no further renumbering."""


class Renumbering(Reducer):
    """Numbers the items so that a good order has every variable at zero.

    Pairs that the LP is indifferent to then stay in that order and form no cycles, and most
    variables that get fixed are fixed to zero and leave the LP.
    """

    name = "renumbering"
    problems = ("linear-ordering",)

    heuristic: Heuristic = InsertionSearch()
    """Finds the order."""

    def reduce(self, context: Context) -> Reduction | None:
        model = context.model
        if isinstance(model, _Renumbered) or (order := self.heuristic.start(context)) is None:
            return None
        context.submit(order)
        old = np.array(order[::-1], np.int32)
        new = np.argsort(old).astype(np.int32)
        labels = [model.labels[item] for item in old]
        return Reduction(_Renumbered(model.weights[np.ix_(old, old)], labels), old.take, new.take)


class Transitivity(Reducer):
    """If a is set before b, and b before c, then a is set before c."""

    name = "transitivity"
    problems = ("linear-ordering",)

    def tighten(self, domain: Domain, context: Context) -> Bounds | None:
        size = context.model.size
        earlier, later = np.divmod(domain.keys, size)
        before = np.tri(size, k=-1, dtype=np.bool_) & bool(domain.complete)
        before[earlier, later] = domain.lower > 0.5
        before[later, earlier] = domain.upper < 0.5
        _close_transitively(before)
        if before.diagonal().any():
            label = context.model.labels[before.diagonal().argmax()]
            raise InfeasibleError(f"the pairs that are set put {label} before itself")
        ones = before[earlier, later]
        implied = (ones | before[later, earlier]) & (domain.lower < domain.upper)
        if not implied.any():
            return None
        return Bounds.of(domain.keys[implied], ones[implied], ones[implied])


@kernel(allocates=False)
def _close_transitively(before: Bools) -> None:
    """Warshall's transitive closure."""
    for middle in range(len(before)):
        onward = before[middle]
        for first in range(len(before)):
            if before[first, middle]:
                line = before[first]
                for last in range(len(line)):
                    line[last] |= onward[last]
