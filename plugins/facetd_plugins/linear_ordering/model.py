"""The projected formulation (Grötschel, Jünger and Reinelt): a variable for each pair i < j.

It is 1 if i comes before j. There are no base rows: the 3-dicycle inequalities define an order.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from facetd.api import (
    Cut,
    Floats,
    GridDrawing,
    Indices,
    InputError,
    InvalidSolutionError,
    Keys,
    Model,
    Point,
    Sketch,
    Sparse,
    Variables,
    inert_cell,
)
from facetd_plugins.generic.arrays import checked_labels
from facetd_plugins.generic.formats.spreadsheet import csv_text
from facetd_plugins.generic.names import subscripted
from facetd_plugins.generic.sums import differences_rounded_up, sum_towards
from facetd_plugins.linear_ordering.dicycles import precedences, violated_dicycles

_MOST_ENFORCED = 4000


class OrderingModel(Model):
    """A solution is the array of the items, counted from 0, from first to last.

    It earns `weights[i, j]` wherever i comes before j. The pair i < j has the key i · size + j.
    """

    problem = "linear-ordering"
    sense = "max"

    def __init__(self, weights: Floats, labels: Sequence[Any] | None = None) -> None:
        if weights.ndim != 2 or weights.shape[0] != weights.shape[1] or weights.size == 0:
            raise InputError(
                f"the weights have the shape {weights.shape}",
                "Give a square matrix with at least one row.",
            )
        self.size = len(weights)
        self.labels = checked_labels(labels, self.size, "items") or range(1, self.size + 1)
        self.weights = np.array(weights, np.float64, order="C")
        np.fill_diagonal(self.weights, 0.0)
        self._check_weights()
        self.gains = np.ascontiguousarray(self.weights - self.weights.T)
        """What i before j earns more than j before i."""
        self.granularity = float((self.weights == np.rint(self.weights)).all())
        # Here and in `variables`, rounding up keeps bounds valid where large weights cancel.
        below = self.weights[np.tri(self.size, k=-1, dtype=np.bool_)]
        self.offset = float(below.sum()) if self.granularity else sum_towards(below.tolist(), 1)

    def _total(self, weights: Floats) -> float:
        """Integers add up exactly. In a plain sum of others, large ones could drown the rest."""
        return float(weights.sum()) if self.granularity else math.fsum(weights[weights != 0])

    def _check_weights(self) -> None:
        if not np.isfinite(self.weights).all():
            i, j = np.argwhere(~np.isfinite(self.weights))[0]
            raise InputError(
                f"the weight of {self.labels[i]} before {self.labels[j]} is {self.weights[i, j]}",
                "Give a finite number.",
            )
        if not np.abs(self.weights).sum() < 2.0**53:
            raise InputError(
                "the weights add up to 2^53 (9.007e15) or more, beyond which sums are not exact",
                "Use a larger unit.",
            )

    def keys(self) -> Keys:
        return np.flatnonzero(~np.tri(self.size, dtype=np.bool_))

    def variables(self, keys: Keys) -> Variables:
        if self.granularity:
            return Variables.binary(self.gains.ravel()[keys])
        i, j = np.divmod(keys, self.size)
        return Variables.binary(differences_rounded_up(self.weights[i, j], self.weights[j, i]))

    def row_bounds(self) -> tuple[Floats, Floats]:
        return np.empty(0), np.empty(0)

    def columns(self, keys: Keys) -> Sparse:
        return Sparse.empty(len(keys))

    def enforce(self, point: Point) -> Iterable[Cut]:
        # A tournament is transitive if, and only if, no two items have equally many wins.
        before = np.rint(point.derived(precedences))
        if len(np.unique(before.sum(axis=1))) == self.size:
            return []
        return violated_dicycles(before, np.arange(self.size), _MOST_ENFORCED, 1, depths=[0.5])

    def sketch(self, point: Point) -> Sketch:
        return Sketch(
            name_of=lambda key: subscripted(
                self.labels[key // self.size], self.labels[key % self.size]
            )
        )

    def decode(self, keys: Keys, values: Floats) -> Indices:
        wins = precedences(Point(self, keys, values)).sum(axis=1)
        return np.argsort(-wins, kind="stable").astype(np.int32)

    def encode(self, solution: Indices) -> tuple[Keys, Floats]:
        places = np.argsort(solution)
        keys = np.flatnonzero(np.triu(places[:, None] < places))
        return keys, np.ones(len(keys))

    def verify(self, solution: Indices) -> float:
        order = np.asarray(solution)
        is_list = order.ndim == 1 and order.dtype.kind in "iu"
        if not is_list or not np.array_equal(np.sort(order), np.arange(self.size)):
            raise InvalidSolutionError(f"an order has each integer from 0 to {self.size - 1} once")
        return self._total(np.triu(self.weights[np.ix_(order, order)]))

    def quick_bound(self) -> float:
        """Each pair earns at most its larger weight."""
        bound = self._total(np.triu(np.maximum(self.weights, self.weights.T)))
        return bound if self.granularity else math.nextafter(bound, math.inf)

    def evident_solution(self) -> Indices | None:
        if self.size > 2 and self.gains.any():
            return None
        return np.argsort(-self.gains.sum(axis=1), kind="stable").astype(np.int32)

    def describe(self, solution: Indices) -> dict[str, Any]:
        return {"order": [self.labels[item] for item in solution]}

    def interpret(self, description: Mapping[str, Any]) -> Indices:
        items = {str(label): item for item, label in enumerate(self.labels)}
        try:
            return np.array([items[str(label)] for label in description["order"]], np.int32)
        except KeyError as error:
            raise InvalidSolutionError(f"the solution has no order, or no item {error}") from None

    def drawing(self, solution: Indices) -> GridDrawing:
        weights, order = self.weights[np.ix_(solution, solution)], self.describe(solution)["order"]
        np.fill_diagonal(weights, np.nan)
        return GridDrawing(
            row_labels=order,
            column_labels=order,
            values=weights,
            caption="The items from first to last, with the weight of each row before each column. "
            "The order earns all that is above the diagonal. Darker is larger.",
        )

    def files(self, solution: Indices) -> dict[str, str]:
        ranked = enumerate(map(inert_cell, self.describe(solution)["order"]), 1)
        return {"order.csv": csv_text(["rank", "item"], ranked)}
