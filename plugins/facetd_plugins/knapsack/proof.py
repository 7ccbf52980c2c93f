"""What the checker of proofs knows about the knapsack."""

import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import CutCheck, Floats, Keys, ProofError, Sparse, Variables
from facetd_plugins.generic.cuts.proof import GeneralCheck
from facetd_plugins.generic.proof.binary_program import BinaryProgram
from facetd_plugins.generic.proof.exact import (
    as_integers,
    exact_sum,
    integer_type,
    labelled,
    no_integer_between,
)

_MOST_WORK = 20_000_000
_LOSS_UNITS = 2**60
_LARGEST_ENTRY_BITS = 24
"""The scale of the model's row, to which the engine's duals refer."""


class ExactKnapsack(BinaryProgram):
    """The row is the model's, in whole units. It is confirmed against the weights as given."""

    problems = ("knapsack",)
    sense = "max"
    limits_its_work = True
    """`dual_bound` may give up where the model's would not, so a proof run must ask it."""

    def __init__(self, model: Any) -> None:
        self._labels, self.units, self.room = model.labels, model.weights, int(model.capacity)
        weights, capacity = model.given
        self._weights = list(map(_as_written, weights.tolist()))
        self._capacity = _as_written(capacity)
        self.fits = np.array([weight <= self._capacity for weight in self._weights], np.bool_)
        self._check_units()
        # Where a float cannot hold the units, the row is rounded so as to admit more.
        scale = 2.0 ** min(0, _LARGEST_ENTRY_BITS - int(self.units.max(initial=0)).bit_length())
        entries, limit = self.units.astype(np.float64), float(self.room)
        entries = np.where(entries.astype(np.int64) > self.units, np.nextafter(entries, 0), entries)
        limit = limit if limit >= self.room else math.nextafter(limit, math.inf)
        variables = Variables.binary(model.profits)._replace(upper=self.fits.astype(np.float64))
        matrix = Sparse.from_dense(scale * entries[:, None])
        self.offset = Fraction(model.offset)
        self.define(variables, matrix, np.array([-math.inf]), np.array([scale * limit]))

    def _check_units(self) -> None:
        """Every load that fits has at most `room` units."""
        units = self.units[self.fits].tolist()
        pairs = set(zip(units, itertools.compress(self._weights, self.fits), strict=True))
        if self.units.min(initial=0) < 0 or any(w < 0 or (u and not w) for u, w in pairs):
            raise ProofError("the model's units do not stand for the weights")
        rate = max((Fraction(u, w) for u, w in pairs if u), default=Fraction(0))
        if self.room < min(math.floor(rate * self._capacity), sum(units)):
            raise ProofError("the model's capacity rules out a load that may fit")

    def value(self, description: Mapping[str, Any]) -> Fraction:
        items = labelled(self._labels, description["items"])
        excess = sum(self._weights[item] for item in items.tolist()) - self._capacity
        if excess > 0 and any(weight.denominator > 1 for weight in self._weights):
            # The last digits of weights such as 1/3 are in doubt.
            total = sum(itertools.compress(self._weights, self.fits))
            excess -= Fraction(self._capacity, 2**50) + Fraction(len(items) * total, 2**58)
        if excess > 0 or sum(self.units[items].tolist()) > self.room:
            raise ProofError("the solution's items weigh more than the capacity")
        return self.value_at(items)

    def evident_bound(self) -> Fraction | None:
        useful = self.fits & (self.box.costs > 0)
        all_fit = sum(self.units[useful].tolist()) <= self.room
        return self.offset + exact_sum(self.box.costs[useful]) if all_fit else None

    def most_items(self) -> int:
        loads = itertools.accumulate(np.sort(self.units[self.fits]).tolist())
        return sum(load <= self.room for load in loads)

    def dual_arrays(self, certificate: Floats) -> Mapping[str, NDArray[Any]]:
        return {"prices": certificate}

    def dual_bound(self, arrays: Mapping[str, NDArray[Any]]) -> Fraction:
        """From a price of weight, a price of an item, and a value that a load has to beat."""
        given = arrays.get("prices", np.empty(0))
        if given.dtype != np.float64 or len(given) != 3 or not np.isfinite(given).all():
            raise ProofError("the prices are not three numbers")
        if given[0] < 0:
            raise ProofError("the price of weight is negative")
        useful = self.fits & (self.box.costs > 0)
        profits, unit = as_integers(self.box.costs[useful])
        prices = Fraction(given[0]) / unit, Fraction(given[1]) / unit
        step = math.gcd(*profits) or 1
        # The least value that beats the given one, in the unit of `profits`.
        goal = (Fraction(given[2]) / unit // step + 1) * step
        if prices[1] >= 0:
            count = self.most_items()
        else:
            sums = itertools.accumulate(sorted(profits, reverse=True), initial=0)
            count = sum(total < goal for total in sums)
        best = _best_load(profits, self.units[useful].tolist(), self.room, prices, count, goal)
        return self.offset + max(best // step * step, goal - step) * unit


def _as_written(number: float) -> int | Fraction:
    """The shortest decimal that the float stands for."""
    return int(number) if number == int(number) else Fraction(repr(float(number)))


def _best_load(
    profits: list[int],
    weights: list[int],
    room: int,
    prices: tuple[Fraction, Fraction],
    count: int,
    goal: int,
) -> int:
    """A limit on the loads that are worth at least `goal`.

    With the prices λ and μ, an item's margin is `p − λ·w − μ`. Such a load is worth at most
    `λ·room + μ·count` plus the positive margins, less the size of each margin that it goes against.
    Loads are built item by item; one is dropped once those losses put the goal out of reach, or if
    another is as light and as profitable.
    """
    scale = math.lcm(prices[0].denominator, prices[1].denominator)
    per_weight, per_item = (int(price * scale) for price in prices)
    margins = [scale * p - per_weight * w - per_item for p, w in zip(profits, weights, strict=True)]
    ceiling = per_weight * room + per_item * count + sum(m for m in margins if m > 0)
    gap = ceiling - scale * goal
    packed = [item for item, margin in enumerate(margins) if margin > gap]
    room -= sum(weights[item] for item in packed)
    if gap < 0 or room < 0:
        return goal - 1
    loads, losses = np.zeros(1, np.int64), np.zeros(1, np.int64)
    values: NDArray[Any] = np.array([sum(profits[i] for i in packed)], integer_type(sum(profits)))
    undecided, work = [item for item, margin in enumerate(margins) if abs(margin) <= gap], 0
    for item in sorted(undecided, key=lambda item: -abs(margins[item])):
        if (work := work + len(loads)) > _MOST_WORK:
            return ceiling // scale
        # Losses count in shares of the gap, rounded down.
        loss = abs(margins[item]) * _LOSS_UNITS // max(gap, 1)
        without, within = (loss, 0) if margins[item] > 0 else (0, loss)
        loads = np.append(loads, loads + weights[item])
        values = np.append(values, values + profits[item])
        losses = np.append(losses + without, losses + within)
        kept = np.flatnonzero((loads <= room) & (losses <= _LOSS_UNITS))
        kept = kept[loads[kept].argsort(kind="stable")]
        richest = np.maximum.accumulate(values[kept])
        kept = np.append(kept[:1], kept[1:][richest[1:] > richest[:-1]])
        kept = kept[np.diff(loads[kept], append=room + 1) > 0]
        loads, values, losses = loads[kept], values[kept], losses[kept]
    return max([goal - 1, *values[-1:].tolist()])


class CardinalityCheck(CutCheck):
    """One more of the lightest items would not fit. A least number of items is never proven."""

    family = "cardinality"
    problems = ("knapsack",)
    screens = True

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        if data.tolist() != [1] or not self.instance.most_items() <= rhs:
            raise ProofError("some load that fits violates it")

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        return Sparse.from_dense(np.ones((len(witnesses), len(keys))))

    def has_gap(self, data: NDArray[Any], at_most: float, at_least: float) -> bool:
        return no_integer_between(at_most, at_least)


class OverloadCheck(GeneralCheck):
    """The model's own cut: some items are together too heavy, so not all are packed."""

    family = "linear"
    problems = ("knapsack",)

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        cut, _ = self.read(data)
        load = sum(self.instance.units[list(cut)].tolist())
        if set(cut.values()) != {1} or load <= self.instance.room or not len(cut) - 1 <= rhs:
            raise ProofError("it does not just rule out a load that is too heavy")
