"""The variables that may be nonzero at a node, in blocks, and their reduced costs."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, CutCheck, ExactInstance, Floats, Integers, Keys, ProofError, find_keys
from facetd.proof.exact import Exact

_FEW = 20_000
"""With at most so many variables, the coefficients of cuts are written out and kept."""
_NOT_WORTH_SHRINKING = 2000
"""A block of at most so many variables keeps its table."""
_CUTS_AT_ONCE = 50
"""Of those that are written out over many variables, to limit memory."""


class FamilyCuts(NamedTuple):
    """Those of one family in a step."""

    check: CutCheck
    numbers: list[int]
    witnesses: list[NDArray[Any]]
    weights: Exact


class Multipliers(NamedTuple):
    """Those of a step, as in `facetd.api.Duals`."""

    cost_factor: int
    rows: Exact
    cuts: list[FamilyCuts]


class VariableTable:
    """The data of some variables, which the nodes of a subtree share."""

    def __init__(self, instance: ExactInstance, keys: Keys, costs: Floats) -> None:
        self.instance, self.keys, self.costs = instance, keys, costs
        self._lines: dict[int, tuple[NDArray[Any], Floats]] = {}

    @functools.cached_property
    def _columns(self) -> tuple[Keys, NDArray[Any], Exact]:
        starts, rows, values = self.instance.columns(self.keys)
        return np.repeat(np.arange(len(self.keys)), np.diff(starts)), rows, Exact.of(values)

    def reduced_costs(self, multipliers: Multipliers) -> Exact:
        size, (owners, rows, values) = len(self.keys), self._columns
        reduced = Exact.of(self.costs * multipliers.cost_factor)
        reduced -= (values * multipliers.rows[rows]).sums(owners, size)
        for cuts in multipliers.cuts:
            for part in self._summed(cuts):
                reduced -= part
        return reduced

    def _summed(self, cuts: FamilyCuts) -> Iterator[Exact]:
        """Parts that add up to Σ weight·coefficients."""
        check, numbers, witnesses, weights = cuts
        if len(self.keys) <= _FEW:
            yield self._from_lines(cuts, self._lines)
        elif None in (sizes := [check.largest(witness) for witness in witnesses]):
            for first in range(0, len(numbers), _CUTS_AT_ONCE):
                some = slice(first, first + _CUTS_AT_ONCE)
                yield self._from_lines(
                    FamilyCuts(check, numbers[some], witnesses[some], weights[some]), {}
                )
        else:
            yield from self._by_digits(cuts, sum(max(int(size or 0), 1) for size in sizes))

    def _from_lines(self, cuts: FamilyCuts, lines: dict[int, tuple[NDArray[Any], Floats]]) -> Exact:
        check, numbers, witnesses, weights = cuts
        if new := [place for place, number in enumerate(numbers) if number not in lines]:
            starts, slots, values = check.matrix([witnesses[place] for place in new], self.keys)
            for place, first, end in zip(new, starts[:-1], starts[1:], strict=True):
                lines[numbers[place]] = slots[first:end], values[first:end]
        positions, coefficients = zip(*(lines[number] for number in numbers), strict=True)
        owners = np.repeat(np.arange(len(numbers)), list(map(len, positions)))
        terms = Exact.of(np.concatenate(coefficients)) * weights[owners]
        return terms.sums(np.concatenate(positions), len(self.keys))

    def _by_digits(self, cuts: FamilyCuts, total_size: int) -> Iterator[Exact]:
        """The weights are cut into digits that are small enough for `weighted_sum`."""
        if (width := 52 - total_size.bit_length()) < 1:
            yield self._from_lines(cuts, {})
            return
        sizes, signs = np.abs(cuts.weights.whole), np.where(cuts.weights.whole < 0, -1, 1)
        for low in range(0, cuts.weights.limit.bit_length(), width):
            digits = (sizes >> low & (1 << width) - 1).astype(np.int64) * signs
            sums = cuts.check.weighted_sum(cuts.witnesses, digits, self.keys)
            place_value = Exact(np.array([1 << low], object), cuts.weights.shift)
            yield Exact.of(sums) * place_value


class Block(NamedTuple):
    """The variables of a table, with their bounds at one node."""

    table: VariableTable
    lower: Integers
    upper: Integers

    def least(self, reduced: Exact) -> Exact:
        """The nonzero terms of the least value of Σ reduced·x."""
        best = np.where(reduced.whole > 0, self.lower, self.upper)
        nonzero = np.flatnonzero(best)
        return reduced[nonzero] * Exact(best[nonzero])

    def within(self, reduced: Exact, room: int) -> Block:
        """Without the values that alone add more than `room`, in the units of `reduced.whole`."""
        sizes = np.abs(reduced.whole)
        lower, upper = self.lower.copy(), self.upper.copy()
        reach = np.where(sizes > room, 0, upper - lower)
        if len(wide := np.flatnonzero((reach > 1) & (sizes > 0))):
            reach[wide] = np.minimum(room // sizes[wide].astype(object), reach[wide])
        np.copyto(upper, self.lower + reach, where=reduced.whole > 0)
        np.copyto(lower, self.upper - reach, where=reduced.whole < 0)
        return Block(self.table, lower, upper)

    def alive(self) -> Bools:
        return (self.lower != 0) | (self.upper != 0)

    def shrunk(self) -> Block:
        """Without the variables that are zero, if that is worth making a new table."""
        alive, table = self.alive(), self.table
        if len(alive) <= _NOT_WORTH_SHRINKING or 2 * np.count_nonzero(alive) > len(alive):
            return self
        table = VariableTable(table.instance, table.keys[alive], table.costs[alive])
        return Block(table, self.lower[alive], self.upper[alive])


Domain = Iterable[Block]
"""It can be gone through again and again. A variable that is in no block is zero."""


class RootDomain:
    """It keeps nothing, since there may be too many variables for that."""

    def __init__(self, instance: ExactInstance) -> None:
        self._instance = instance

    def __iter__(self) -> Iterator[Block]:
        for keys in filter(len, self._instance.batches()):
            costs, lower, upper, integer = self._instance.variables(keys)
            if not (integer.all() and lower.min() >= -(2**53) and upper.max() <= 2**53):
                raise ProofError("a variable is not an integer with finite bounds")
            limits = np.ceil(lower).astype(np.int64), np.floor(upper).astype(np.int64)
            yield Block(VariableTable(self._instance, keys, np.asarray(costs, np.float64)), *limits)


def gathered(blocks: Sequence[Block]) -> Sequence[Block]:
    """One block in place of several, once they are small."""
    blocks = [block for block in blocks if len(block.lower)]
    if len(blocks) < 2 or sum(len(block.lower) for block in blocks) > _FEW:
        return blocks
    parts = ((table.keys, table.costs, lower, upper) for table, lower, upper in blocks)
    keys, costs, lower, upper = map(np.concatenate, zip(*parts, strict=True))
    return [Block(VariableTable(blocks[0].table.instance, keys, costs), lower, upper)]


def is_empty(domain: Domain) -> bool:
    return any((block.lower > block.upper).any() for block in domain)


def nonzero_among(domain: Domain, keys: Keys) -> Keys:
    """Those of `keys` that are variables which may be nonzero, in increasing order."""
    found = [np.empty(0, np.int64)]
    for block in domain:
        positions, present = find_keys(block.table.keys, keys)
        positions = positions[present]
        found.append(block.table.keys[positions[block.alive()[positions]]])
    return np.unique(np.concatenate(found))


def restricted(domain: Domain, keys: Keys, least: int, most: int) -> Domain | None:
    """The part where all of `keys` are from `least` to `most`; None if there is none."""
    blocks, absent = [], np.ones(len(keys), np.bool_)
    for table, lower, upper in domain:
        positions, present = find_keys(table.keys, keys)
        positions, lower, upper = positions[present], lower.copy(), upper.copy()
        lower[positions] = np.maximum(lower[positions], least)
        upper[positions] = np.minimum(upper[positions], most)
        absent &= ~present
        blocks.append(Block(table, lower, upper))
    return None if is_empty(blocks) or (absent.any() and not least <= 0 <= most) else blocks
