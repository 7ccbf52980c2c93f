"""Checked knapsacks from the numbers that readers and users supply."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import NonNegativeFloat

from facetd.api import Floats, Indices, InputError, Keys, Model, Problem
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels, real_array
from facetd_plugins.knapsack.model import KnapsackModel

_EXACT_LIMIT = 2.0**53
_LARGEST_DECIMAL_PROFIT = 1e11
"""In units of the last decimal. In a larger total, rounding could blur one such unit."""
_MOST_DECIMALS = 9


class Knapsack(Problem):
    """The most profitable items that together weigh no more than the capacity."""

    name = "knapsack"

    capacity: NonNegativeFloat | None = None
    """In place of the instance's own, or for a table that states none."""

    def build(
        self,
        profits: ArrayLike,
        weights: ArrayLike,
        capacity: float,
        *,
        labels: Sequence[Any] | None = None,
    ) -> KnapsackModel:
        """From a profit and a weight for each item. Weights may not be negative."""
        items = Axis("items")
        profits = real_array(items.rows(profits, "profits"), "profits", (None,))
        labels = items.names(labels)
        return checked_model(
            profits,
            real_array(items.rows(weights, "weights"), "weights", (len(profits),)),
            float(real_array(capacity, "capacity", ())),
            checked_labels(labels, len(profits), "items"),
        )

    def configure(self, model: KnapsackModel) -> KnapsackModel:
        if self.capacity is None:
            if model.lacks_capacity is not None:
                raise model.lacks_capacity
            return model
        weights = np.asarray(model.given[0], np.float64)
        loaded = checked_model(model.profits, weights, self.capacity, model.labels)
        loaded.objective_unit = model.objective_unit
        return loaded

    def small_instance(self, rng: np.random.Generator) -> Model:
        weights = rng.integers(5, 40, 11)
        return self.build(weights + rng.integers(0, 9, 11), weights, int(weights.sum()) // 2)

    def samples(self) -> Iterable[Model]:
        weights = np.random.default_rng(1).integers(100, 1000, 30)
        yield self.build(weights + weights % 97, weights, int(weights.sum()) // 2)


def checked_model(
    profits: Floats,
    weights: Floats,
    capacity: float,
    labels: Sequence[Any] | None = None,
    lines: Indices | None = None,
) -> KnapsackModel:
    if not 0 <= capacity < math.inf:
        raise InputError(f"the capacity is {capacity:g}", "Give a number that is not negative.")
    if (weights < 0).any():
        item = int((weights < 0).argmax())
        raise InputError(
            f"item {labels[item] if labels else item + 1} weighs {weights[item]:g}",
            "Give weights that are not negative.",
            line=None if lines is None else int(lines[item]),
        )
    for name, numbers in (("profits", profits), ("weights", weights)):
        with np.errstate(over="ignore"):
            total = np.abs(numbers).sum()
        if total >= _EXACT_LIMIT:
            raise InputError(
                f"the {name} add up to {total:.3g}, and totals are exact only below 2^53 (9.0e15)",
                "Use a larger unit.",
            )
    scale = _decimal_scale(profits, _LARGEST_DECIMAL_PROFIT)
    divisor = np.gcd.reduce(np.rint(profits * scale).astype(np.int64)) or 1
    granularity = float(divisor / scale) if scale else 0.0
    return KnapsackModel(
        profits,
        *_in_units(weights, capacity),
        granularity=granularity,
        labels=labels,
        given=(weights, capacity),
    )


def _decimal_scale(numbers: Floats, largest_total: float) -> float:
    """The least power of ten that makes all numbers whole, or 0."""
    for digits in range(_MOST_DECIMALS + 1):
        whole = np.rint(numbers * (scale := 10.0**digits))
        if (whole / scale == numbers).all() and (not digits or np.abs(whole).sum() < largest_total):
            return scale
    return 0.0


def _in_units(weights: Floats, capacity: float) -> tuple[Keys, int]:
    """Decimals count as written. Other weights are cut to 60 bits of their total."""
    fits = weights <= capacity
    weights = np.where(fits, weights, 0)
    capacity = min(capacity, 2 * weights.sum())
    if scale := _decimal_scale(weights, _EXACT_LIMIT / 8):
        room = round(capacity * scale)
        units, room = np.rint(weights * scale), room - (room / scale > capacity)
    else:
        bits = 60 - math.frexp(weights.sum())[1]
        # Half a unit in the last place of each number is in doubt.
        units, room = np.ldexp(weights, bits), int(math.ldexp(capacity, bits) * (1 + 2.0**-51))
    return np.where(fits, units.astype(np.int64), room + 1), int(room)
