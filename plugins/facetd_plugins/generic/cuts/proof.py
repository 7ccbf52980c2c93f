"""The checks of lifted covers, conflict cliques and {0, ½}-cuts, from the base rows alone.

A witness is a list of pairs, each an integer and the bits of a float: a variable's key with its
coefficient in the cut, or `−1 − r` with the multiplier of base row `r`. A positive multiplier
takes the row's upper limit, and a negative one its lower limit.
"""

import bisect
import functools
import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import CutCheck, ExactInstance, Floats, Keys, ProofError, Sparse
from facetd_plugins.generic.proof.binary_program import listed_matrix
from facetd_plugins.generic.proof.exact import as_integers, integer_type, no_integer_between

_LARGEST_COEFFICIENT = 2**40
_LARGEST_TABLE = 1_000_000


class _Inequality(NamedTuple):
    """`Σ terms[j]·x[j] ≤ limit` in integers: one limit of a base row, divided by `unit`."""

    terms: dict[int, int]
    limit: int
    unit: Fraction
    room: int
    """The limit, less the least that the left-hand side can be within the bounds."""


class _Rows:
    """The base rows of an instance. Variables are known by their place in `keys`."""

    def __init__(self, instance: ExactInstance) -> None:
        self.keys = np.concatenate([np.empty(0, np.int64), *instance.batches()])
        variables = instance.variables(self.keys)
        self.lower = [math.ceil(bound) for bound in variables.lower.tolist()]
        self.upper = [math.floor(bound) for bound in variables.upper.tolist()]
        self.limits, self.by_column = instance.row_bounds(), instance.columns(self.keys)
        starts, rows, values = self.by_column
        order = rows.argsort(kind="stable")
        self._starts = rows[order].searchsorted(np.arange(len(self.limits[0]) + 1))
        self._places = np.repeat(np.arange(len(self.keys)), np.diff(starts))[order]
        self._values = values[order]
        self.side = functools.cache(self._side)

    def _side(self, row: int, sign: int) -> _Inequality | None:
        """The row times `sign`, or None if it has no limit on that side."""
        limit = sign * float(self.limits[sign > 0][row])
        if limit == math.inf:
            return None
        span = slice(self._starts[row], self._starts[row + 1])
        entries, unit = as_integers(sign * self._values[span])
        terms = dict(zip(self._places[span].tolist(), entries, strict=True))
        least = sum(a * (self.lower[j] if a > 0 else self.upper[j]) for j, a in terms.items())
        whole = math.floor(Fraction(limit) / unit)
        return _Inequality(terms, whole, unit, whole - least)


def _parts(data: NDArray[Any]) -> tuple[Keys, Floats, Keys, Floats]:
    """The cut's keys and coefficients, and its rows and their multipliers."""
    keys, numbers = data[0::2], data[1::2].copy().view(np.float64)
    return keys[keys >= 0], numbers[keys >= 0], -1 - keys[keys < 0], numbers[keys < 0]


class GeneralCheck(CutCheck):
    """Of cuts that are written out, with integer coefficients."""

    # Separators round by tolerances of their own, which need not be those of the instance.
    screens = True

    @functools.cached_property
    def rows(self) -> _Rows:
        return _Rows(self.instance)

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        return listed_matrix([_parts(data)[:2] for data in witnesses], keys)

    def has_gap(self, data: NDArray[Any], at_most: float, at_least: float) -> bool:
        return no_integer_between(at_most, at_least)

    def read(self, data: NDArray[Any]) -> tuple[dict[int, int], list[tuple[_Inequality, Fraction]]]:
        """The cut's coefficients by place, and inequalities with positive multipliers."""
        if data.dtype != np.int64 or len(data) % 2 or not np.isfinite(data.view(float)[1::2]).all():
            raise ProofError("its witness is not a list of pairs of a key and a number")
        keys, weights, rows, multipliers = _parts(data)
        places = self.rows.keys.searchsorted(keys)
        if (np.diff(keys) <= 0).any() or (np.append(self.rows.keys, -1)[places] != keys).any():
            raise ProofError("its keys are not those of variables, in increasing order")
        if (weights != np.rint(weights)).any() or (np.abs(weights) > _LARGEST_COEFFICIENT).any():
            raise ProofError("its coefficients are not small integers")
        used = []
        for row, multiplier in zip(rows.tolist(), multipliers.tolist(), strict=True):
            known = row < len(self.rows.limits[0])
            side = self.rows.side(row, 1 if multiplier > 0 else -1) if known else None
            if side is None:
                raise ProofError(f"it uses a limit of row {row} that the instance does not have")
            used.append((side, abs(Fraction(multiplier)) * side.unit))
        return dict(zip(places.tolist(), map(int, weights.tolist()), strict=True)), used

    def side_over_literals(self, cut: dict[int, int], rhs: float) -> int:
        """The right-hand side once each `x` with a negative coefficient is written `1 − y`."""
        if not math.isfinite(rhs):
            raise ProofError("its right-hand side is not finite")
        if any((self.rows.lower[j], self.rows.upper[j]) != (0, 1) for j in cut):
            raise ProofError("not all its variables are binary")
        return math.floor(rhs) - sum(c for c in cut.values() if c < 0)


class CoverCheck(GeneralCheck):
    """No 0-1 point of one row exceeds the right-hand side, by dynamic programming."""

    family = "lifted_cover"

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        cut, used = self.read(data)
        if len(used) != 1:
            raise ProofError("a cover comes from exactly one row")
        row, goal = used[0][0], self.side_over_literals(cut, rhs) + 1
        if not 0 <= goal <= _LARGEST_TABLE:
            raise ProofError("its right-hand side is out of range")
        # The least room that the literals so far take up in reaching each left-hand side.
        full = max(row.room + 1, 0)
        least: NDArray[Any] = np.full(goal + 1, full, integer_type(full))
        least[0], sums = 0, np.arange(goal + 1)
        for j, coefficient in cut.items():
            weight = max(row.terms.get(j, 0) * (1 if coefficient > 0 else -1), 0)
            before = least[np.maximum(sums - abs(coefficient), 0)]
            least = np.minimum(least, before + min(weight, full))
        if least[goal] <= row.room:
            raise ProofError("a 0-1 point of its row violates it")


class ConflictCliqueCheck(GeneralCheck):
    """Every two of its literals overfill some base row."""

    family = "conflict_clique"

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        cut, _ = self.read(data)
        if any(abs(c) != 1 for c in cut.values()) or self.side_over_literals(cut, rhs) < 1:
            raise ProofError("it does not say that at most one of some literals is true")
        starts, rows, values = self.rows.by_column
        loads = defaultdict(list)
        for literal, (j, coefficient) in enumerate(cut.items()):
            span = slice(starts[j], starts[j + 1])
            for row, value in zip(rows[span].tolist(), values[span].tolist(), strict=True):
                sign = 1 if value * coefficient > 0 else -1
                if side := self.rows.side(row, sign):
                    loads[row, sign, side.room].append((abs(side.terms[j]), literal))
        # Sets of literals are the bits of integers.
        conflicts = [1 << literal for literal in range(len(cut))]
        for (_, _, room), load in loads.items():
            load.sort(reverse=True)
            heaviest = [0, *itertools.accumulate((1 << i for _, i in load), operator.or_)]
            falling = [-weight for weight, _ in load]
            for weight, literal in load:
                conflicts[literal] |= heaviest[bisect.bisect_left(falling, weight - room)]
        if any(found.bit_count() < len(cut) for found in conflicts):
            raise ProofError("two of its literals fit every row together")


class ZeroHalfCheck(GeneralCheck):
    """A sum of rows and bounds has its coefficients, and rounds down to its right-hand side."""

    family = "zero_half"

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        cut, used = self.read(data)
        scale = math.lcm(*(multiplier.denominator for _, multiplier in used))
        rest, limit = defaultdict(int, {j: scale * c for j, c in cut.items()}), 0
        for row, multiplier in used:
            times = int(multiplier * scale)
            limit += times * row.limit
            for j, entry in row.terms.items():
                rest[j] -= times * entry
        lower, upper = self.rows.lower, self.rows.upper
        limit += sum(c * (upper[j] if c > 0 else lower[j]) for j, c in rest.items())
        if not limit // scale <= rhs:
            raise ProofError(f"its rows give the right-hand side {limit // scale}, not {rhs:g}")
