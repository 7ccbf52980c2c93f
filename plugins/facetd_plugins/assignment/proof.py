"""What `facetd verify` trusts about assignments.

Given a price p for each column, an assignment costs at least Σ min (c[i, j] + p[j]) − Σ p: it
takes each row once, and each column at most once. Where columns may stay free, that needs p ≥ 0.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import ExactInstance, Floats, Integers, Keys, Sparse, Variables, find_keys
from facetd_plugins.generic.proof.exact import (
    are_whole,
    exact_sum,
    floored,
    labelled,
    permutation,
    require,
)
from facetd_plugins.graphs.proof.edges import BATCH, in_batches, two_ones

_BITS = 58
_BLOCK = 1 << 15


class ExactCostTable:
    """The costs times `sign`, from a matrix in which infinity forbids a pair."""

    def __init__(self, matrix: NDArray[Any], sign: float) -> None:
        self.numbers, self.sign = matrix, sign
        self.height, self.width = matrix.shape

    def batches(self) -> Iterable[Keys]:
        step = max(BATCH // self.width, 1)
        for first in range(0, self.height, step):
            allowed = np.flatnonzero(np.isfinite(self.numbers[first : first + step]))
            if len(allowed):
                yield first * self.width + allowed

    def at(self, keys: Keys) -> Floats:
        return self._signed(self.numbers[np.divmod(keys, self.width)])

    def blocks(self) -> Iterable[tuple[Floats, Integers | slice, Integers]]:
        """Some rows at a time: their costs, the columns of those, and where each row starts."""
        step = max(_BLOCK // self.width, 1)
        for first in range(0, self.height, step):
            costs = self._signed(self.numbers[first : first + step])
            yield costs, slice(None), np.arange(0, costs.size, self.width)

    def _signed(self, numbers: NDArray[Any]) -> Floats:
        costs: Floats = np.multiply(numbers, self.sign, dtype=np.float64, order="C")
        costs[costs == -np.inf] = np.inf
        return costs


class ExactCostList:
    """The same from a list of the allowed pairs. Of a pair given twice the better cost counts."""

    def __init__(self, pairs: Any, shape: tuple[int, int], sign: float) -> None:
        self.height, self.width = shape
        finite = np.isfinite(pairs.costs)
        keys = (pairs.rows.astype(np.int64) * self.width + pairs.columns)[finite]
        self.keys, slots = np.unique(keys, return_inverse=True)
        self.numbers = np.full(len(self.keys), np.inf)
        np.minimum.at(self.numbers, slots, sign * pairs.costs[finite])

    def batches(self) -> Iterable[Keys]:
        return in_batches(self.keys)

    def at(self, keys: Keys) -> Floats:
        positions, found = find_keys(self.keys, keys)
        return np.append(self.numbers, np.inf)[np.where(found, positions, -1)]

    def blocks(self) -> Iterable[tuple[Floats, Integers | slice, Integers]]:
        # A forbidden entry at the start of each row keeps it from being empty.
        firsts = self.keys.searchsorted(np.arange(self.height) * self.width)
        columns = np.insert(self.keys % self.width, firsts, 0)
        yield np.insert(self.numbers, firsts, np.inf), columns, firsts + np.arange(self.height)


def price_bound(costs: ExactCostTable | ExactCostList, prices: NDArray[Any]) -> Fraction | float:
    """The least total cost that the prices allow; infinite if some row has no pair."""
    require(
        prices.dtype == np.float64 and prices.shape == (costs.width,),
        "the duals need one price for each column",
    )
    largest = float(np.abs(prices).max())
    require(largest < 2.0**_BITS, "a price is too large, or no number")
    require(costs.height == costs.width or prices.min() >= 0, "a free column's price is negative")
    total = -exact_sum(prices)
    for block, columns, starts in costs.blocks():
        cheapest = np.minimum.reduceat(block.ravel(), starts)
        if np.isinf(cheapest).any():
            return math.inf
        # Rounding down and capping only lower the minima. The cap is too high to be one.
        size = max(largest, float(np.abs(cheapest).max()), 2.0**-900)
        exponent = _BITS - math.frexp(size)[1]
        sums = floored(np.minimum(block, 4 * size), exponent) + floored(prices, exponent)[columns]
        total += sum(np.minimum.reduceat(sums.ravel(), starts).tolist()) / Fraction(2) ** exponent
    return total


class ExactAssignment(ExactInstance):
    """The rows are the smaller side. The pair (i, j) has the key i · width + j."""

    problems = ("assignment",)

    def __init__(self, model: Any) -> None:
        self.labels, self.transposed, self.sense = model.labels, model.transposed, model.sense
        self.height, self.width = map(len, self.labels)
        self.sign = 1 if self.sense == "min" else -1
        self._given = model.costs.given

    @cached_property
    def costs(self) -> ExactCostTable | ExactCostList:
        if isinstance(self._given, np.ndarray):
            return ExactCostTable(self._given, self.sign)
        return ExactCostList(self._given, (self.height, self.width), self.sign)

    @cached_property
    def granularity(self) -> Fraction:  # type: ignore[override]
        step = max(BATCH // self.width, 1) if isinstance(self.costs, ExactCostTable) else BATCH
        numbers = self.costs.numbers
        firsts = range(0, len(numbers), step)
        return Fraction(all(are_whole(numbers[first : first + step]) for first in firsts))

    def batches(self) -> Iterable[Keys]:
        return self.costs.batches()

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self.sign * self.costs.at(keys))

    def row_bounds(self) -> tuple[Floats, Floats]:
        lower = np.append(np.ones(self.height), np.full(self.width, self.height == self.width))
        return lower, np.ones(len(lower))

    def columns(self, keys: Keys) -> Sparse:
        return two_ones(keys // self.width, self.height + keys % self.width)

    def value(self, description: Mapping[str, Any]) -> Fraction:
        pairs = [(b, a) if self.transposed else (a, b) for a, b in description["pairs"]]
        rows = permutation(self.labels[0], (row for row, _ in pairs), "one of the smaller side")
        columns = labelled(self.labels[1], (column for _, column in pairs))
        require(np.bincount(columns).max() == 1, "two pairs overlap")
        costs = self.costs.at(rows * self.width + columns)
        require(np.isfinite(costs).all(), "a forbidden pair is assigned")
        return self.sign * exact_sum(costs)

    def dual_arrays(self, certificate: Floats) -> Mapping[str, NDArray[Any]]:
        return {"prices": np.asarray(certificate, np.float64)}

    def dual_bound(self, arrays: Mapping[str, NDArray[Any]]) -> Fraction | float:
        require(set(arrays) == {"prices"}, "the duals of an assignment are its prices")
        return self.sign * price_bound(self.costs, arrays["prices"])
