"""Exact vectors of binary fractions.

Each operation first bounds its result with Python integers. It works in int64 if that bound fits,
and in Python integers otherwise, so nothing is ever rounded and nothing overflows.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import ProofError

_FITS = 2**62


def _typed(numbers: NDArray[Any], limit: int) -> NDArray[Any]:
    return numbers.astype(np.int64 if limit < _FITS else object, copy=False)


class Exact:
    """The numbers `whole / 2**shift`. No entry of `whole` is larger in size than `limit`."""

    __slots__ = ("limit", "shift", "whole")

    def __init__(self, whole: NDArray[Any], shift: int = 0, limit: int | None = None) -> None:
        if limit is None:
            limit = max(int(whole.max(initial=0)), -int(whole.min(initial=0)))
        # A limit of at least 1 makes that of a product cover both of its factors.
        self.whole, self.shift, self.limit = _typed(whole, limit), shift, max(limit, 1)

    @staticmethod
    def of(numbers: NDArray[Any]) -> Exact:
        if numbers.dtype.kind != "f":
            return Exact(numbers)
        numbers = numbers.astype(np.float64, copy=False)
        largest = max(numbers.max(initial=0), -numbers.min(initial=0))
        if not np.isfinite(largest):
            raise ProofError("a number is not finite")
        if largest < _FITS and ((whole := numbers.astype(np.int64)) == numbers).all():
            return Exact(whole, 0, int(largest))
        fractions, exponents = np.frexp(numbers)
        mantissas = np.ldexp(fractions, 53).astype(np.int64)
        lowest_bits = np.frexp(mantissas & -mantissas)[1] - 1 + exponents - 53
        shift = max(0, -int(lowest_bits[mantissas != 0].min()))
        if int(exponents[mantissas != 0].max()) + shift < 62:
            return Exact(np.ldexp(numbers, shift).astype(np.int64), shift)
        moves = np.maximum(exponents + shift, 0).astype(object)  # Only a zero needs the maximum.
        return Exact(mantissas.astype(object) << moves >> 53, shift)

    def __getitem__(self, index: Any) -> Exact:
        return Exact(self.whole[index], self.shift, self.limit)

    def _at(self, shift: int) -> Exact:
        if shift == self.shift:
            return self
        limit = self.limit << (shift - self.shift)
        return Exact(_typed(self.whole, limit) << (shift - self.shift), shift, limit)

    def __sub__(self, other: Exact) -> Exact:
        shift = max(self.shift, other.shift)
        left, right = self._at(shift), other._at(shift)
        limit = left.limit + right.limit
        return Exact(_typed(left.whole, limit) - _typed(right.whole, limit), shift, limit)

    def __mul__(self, other: Exact) -> Exact:
        limit = self.limit * other.limit
        product = _typed(self.whole, limit) * _typed(other.whole, limit)
        return Exact(product, self.shift + other.shift, limit)

    def sums(self, slots: NDArray[Any], size: int) -> Exact:
        """Each number added to its slot."""
        most = len(slots) if self.limit * len(slots) < _FITS else int(np.bincount(slots).max())
        terms = _typed(self.whole, self.limit * max(most, 1))
        totals = np.zeros(size, terms.dtype)
        np.add.at(totals, slots, terms)
        return Exact(totals, self.shift)

    def total(self) -> Fraction:
        terms = _typed(self.whole, self.limit * max(len(self.whole), 1))
        return Fraction(int(terms.sum()), 1 << self.shift)
