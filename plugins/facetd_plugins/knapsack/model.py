"""The 0-1 knapsack. A solution has a flag for each item.

Weights are held as whole numbers of a small unit, so that whether a load fits is decided exactly.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from facetd.api import (
    BarDrawing,
    Bools,
    Cut,
    Floats,
    InputError,
    InvalidSolutionError,
    Keys,
    LinearCut,
    Model,
    Point,
    Sketch,
    Sparse,
    Variables,
    inert_cell,
)
from facetd_plugins.generic.formats.spreadsheet import csv_text
from facetd_plugins.generic.names import subscripted
from facetd_plugins.knapsack.bounds import Items, prices_at
from facetd_plugins.knapsack.certificate import certified_bound

_LARGEST_ENTRY_BITS = 24
"""The LP's row is scaled by a power of two to have no larger entry."""


class KnapsackModel(Model):
    """Keys are the positions of the items."""

    problem = "knapsack"
    sense = "max"
    lacks_capacity: InputError | None = None
    """What to tell the user if the file states no capacity, and the problem's option gives none."""

    def __init__(
        self,
        profits: Floats,
        weights: Keys,
        capacity: int,
        *,
        granularity: float,
        offset: float = 0.0,
        labels: Sequence[Any] | None = None,
        given: tuple[Floats, float] | None = None,
    ) -> None:
        self.given = given or (weights, capacity)
        """The weights and the capacity in the input's own unit."""
        self.profits, self.granularity, self.offset = profits, granularity, offset
        self.labels = labels or range(1, len(profits) + 1)
        fits = weights <= capacity
        divisor = int(np.gcd.reduce(weights[fits])) or 1
        self.capacity = min(capacity, int(weights[fits].sum())) // divisor
        self.weights = np.where(fits, weights // divisor, self.capacity + 1)
        self.useful = fits & (profits > 0)
        """Some best load has no other items."""
        self.items = Items(profits[self.useful], self.weights[self.useful], self.capacity)
        bits = int(self.weights.max(initial=0)).bit_length()
        self._row_scale = 2.0 ** min(0, _LARGEST_ENTRY_BITS - bits)

    def load_of(self, chosen: Bools) -> Bools:
        """A flag for every item, from one for each of `items`."""
        packed = self.useful.copy()
        packed[self.useful] = chosen
        return packed

    def keys(self) -> Keys:
        return np.arange(len(self.profits))

    def variables(self, keys: Keys) -> Variables:
        upper = (self.weights[keys] <= self.capacity).astype(np.float64)
        return Variables.binary(self.profits[keys])._replace(upper=upper)

    def row_bounds(self) -> tuple[Floats, Floats]:
        return np.array([-math.inf]), np.array([self.capacity * self._row_scale])

    def columns(self, keys: Keys) -> Sparse:
        return Sparse.from_dense(self.weights[keys, None] * self._row_scale)

    def sketch(self, point: Point) -> Sketch:
        return Sketch(name_of=lambda key: subscripted(self.labels[key]))

    def decode(self, keys: Keys, values: Floats) -> Bools:
        packed = np.zeros(len(self.profits), np.bool_)
        packed[keys[values > 0.5]] = True
        return packed

    def encode(self, solution: Bools) -> tuple[Keys, Floats]:
        keys = np.flatnonzero(solution)
        return keys, np.ones(len(keys))

    def enforce(self, point: Point) -> Iterable[Cut]:
        """The LP's tolerance may let in a load that is a little too heavy."""
        keys = point.keys[point.values > 0.5]
        return [LinearCut(keys, 1, len(keys) - 1)] if not self._fits(keys) else []

    def _fits(self, items: Keys | Bools) -> bool:
        return sum(self.weights[items].tolist()) <= self.capacity

    def verify(self, solution: Bools) -> float:
        packed = np.asarray(solution)
        if packed.shape != self.profits.shape or packed.dtype != np.bool_:
            raise InvalidSolutionError(f"it must be an array of {len(self.profits)} booleans")
        if not self._fits(packed):
            raise InvalidSolutionError("its items weigh more than the capacity")
        return math.fsum([self.offset, *self.profits[packed].tolist()])

    def describe(self, solution: Bools) -> dict[str, Any]:
        return {"items": [self.labels[item] for item in np.flatnonzero(solution).tolist()]}

    def interpret(self, description: Mapping[str, Any]) -> Bools:
        names, items = list(map(str, self.labels)), set(map(str, description["items"]))
        if unknown := items.difference(names):
            raise InvalidSolutionError(f"there is no item {min(unknown)}")
        return np.array([name in items for name in names], np.bool_)

    def files(self, solution: Bools) -> dict[str, str]:
        rows = ([inert_cell(item)] for item in self.describe(solution)["items"])
        return {"items.csv": csv_text(["item"], rows)}

    def drawing(self, solution: Bools) -> BarDrawing:
        weights, capacity = self.given
        order = np.argsort(-self.profits / np.maximum(weights, 1e-100), kind="stable")
        return BarDrawing(
            values=self.profits[order],
            labels=[self.labels[item] for item in order.tolist()],
            faint=np.flatnonzero(~solution[order]),
            caption="The items' profits, in order of profit per weight. Blue ones are packed: "
            f"{solution.sum():,} of {len(order):,}, which weigh "
            f"{weights[solution].sum():,.10g} of the {capacity:,.10g} allowed.",
        )

    def quick_bound(self) -> float:
        bound = prices_at(self.items, 0.0, 0).bound + self.offset
        return math.nextafter(bound, math.inf)

    def dual_bound(self, certificate: Floats) -> float:
        bound = certified_bound(self.items, certificate)
        return math.nextafter(bound + self.offset, math.inf) if self.offset else bound

    def evident_solution(self) -> Bools | None:
        return self.useful.copy() if self._fits(self.useful) else None
