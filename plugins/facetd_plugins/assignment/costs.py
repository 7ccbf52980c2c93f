"""Costs as the methods see them: with no more rows than columns, and minimised."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Keys, Sparse, find_keys
from facetd_plugins.assignment.scanning import (
    HAS_FRACTION,
    HAS_NAN,
    Core,
    Matrix,
    extremes,
    in_place,
    read_only,
    row_minima,
    survey,
)


class CostedPairs(NamedTuple):
    rows: Indices | Keys
    columns: Indices | Keys
    costs: Floats


class Costs(ABC):
    """The pair (row, column) has the key row · columns + column."""

    shape: tuple[int, int]
    sign: float
    """1 for costs and −1 for profits."""
    column_minima: Floats
    """Signed, and of a square only."""
    largest: float
    """The largest size of a finite cost."""
    integral: bool
    has_minus_infinity: bool
    """Matters when minimising, where it is refused. Any infinity counts as forbidden here."""

    @abstractmethod
    def opposite(self) -> "Costs":
        """The same numbers with the other sign."""

    @abstractmethod
    def at(self, keys: Keys) -> Floats:
        """Signed costs; infinite for forbidden pairs."""

    @abstractmethod
    def allowed(self) -> Keys:
        """The keys of the pairs that are not forbidden, in increasing order."""

    @abstractmethod
    def row_minima(self, prices: Floats) -> Floats:
        """Each row's lowest signed cost plus price."""

    @abstractmethod
    def dense(self) -> Floats:
        """All signed costs as a new matrix."""

    @abstractmethod
    def core(self, candidates: int) -> Core:
        """With room for so many candidates in each row, or with all pairs if they are listed."""


class DenseCosts(Costs):
    def __init__(self, matrix: Matrix, sign: float) -> None:
        self.given = self.matrix = in_place(matrix)
        self.shape, self.sign = (matrix.shape[0], matrix.shape[1]), sign
        self.has_minus_infinity = False
        # Column minima matter only in a square, and a square comes with its rows contiguous.
        lines = self.matrix.T if np.isfortran(self.matrix) else self.matrix
        if lines.dtype.kind == "i":
            low, high = lines[0].copy(), lines[0].copy()
            extremes(lines, low, high)
            self.column_minima = sign * (low if sign > 0 else high)
            self.largest, self.integral = max(-float(low.min()), float(high.max())), True
        else:
            self._survey(lines)

    def _survey(self, lines: Matrix) -> None:
        width = lines.shape[1]
        self.column_minima, largest = np.full(width, np.inf), np.zeros(width)
        flags = np.zeros(width, np.int64)
        survey(lines, self.sign, self.column_minima, largest, flags)
        found = int(np.bitwise_or.reduce(flags))
        if found & HAS_NAN:
            raise InputError("the costs hold NaN", "Write inf to forbid a pair.")
        if (self.column_minima == -np.inf).any():
            self.has_minus_infinity = self.sign > 0
            self.matrix = read_only(
                np.where(np.isinf(self.matrix), self.sign * np.inf, self.matrix)
            )
            self.column_minima = (
                self.matrix.min(axis=0) if self.sign > 0 else -self.matrix.max(axis=0)
            )
        self.largest, self.integral = float(largest.max()), not found & HAS_FRACTION

    def opposite(self) -> "DenseCosts":
        return DenseCosts(self.given, -self.sign)

    def at(self, keys: Keys) -> Floats:
        return self.sign * self.matrix[np.divmod(keys, self.shape[1])].astype(np.float64)

    def allowed(self) -> Keys:
        return np.flatnonzero(np.isfinite(self.matrix))

    def dense(self) -> Floats:
        return np.multiply(self.sign, self.matrix, dtype=np.float64, order="C")

    def row_minima(self, prices: Floats) -> Floats:
        return row_minima(self.matrix, self.sign, prices)

    def core(self, candidates: int) -> Core:
        return Core.over(self.matrix, self.sign, self.shape[0], candidates)


class SparseCosts(Costs):
    """Of a pair that is given twice the better cost counts."""

    def __init__(self, shape: tuple[int, int], pairs: CostedPairs, sign: float) -> None:
        rows, columns, costs = self.given = pairs
        if np.isnan(costs).any():
            raise InputError("the costs hold NaN", "Leave a pair out to forbid it.")
        self.has_minus_infinity = bool((costs == -np.inf).any())
        finite = np.isfinite(costs)
        keys, costs = (rows.astype(np.int64) * shape[1] + columns)[finite], sign * costs[finite]
        order = np.lexsort((costs, keys))
        order = order[np.diff(keys[order], prepend=-1) > 0]
        self.shape, self.sign, self._keys = shape, sign, keys[order]
        starts = self._keys.searchsorted(np.arange(shape[0] + 1) * shape[1])
        self._lines = Sparse(starts, (self._keys % shape[1]).astype(np.int32), costs[order])
        self.column_minima = np.full(shape[1], np.inf)
        np.minimum.at(self.column_minima, self._lines.indices, self._lines.values)
        self.largest = float(np.abs(costs).max(initial=0))
        self.integral = bool((costs == np.rint(costs)).all())

    def opposite(self) -> "SparseCosts":
        return SparseCosts(self.shape, self.given, -self.sign)

    def at(self, keys: Keys) -> Floats:
        positions, found = find_keys(self._keys, keys)
        costs = np.full(len(keys), np.inf)
        costs[found] = self._lines.values[positions[found]]
        return costs

    def allowed(self) -> Keys:
        return self._keys

    def dense(self) -> Floats:
        matrix = np.full(self.shape, np.inf)
        matrix.flat[self._keys] = self._lines.values
        return matrix

    def row_minima(self, prices: Floats) -> Floats:
        minima = np.full(self.shape[0], np.inf)
        values = self._lines.values + prices[self._lines.indices]
        np.minimum.at(minima, self._keys // self.shape[1], values)
        return minima

    def core(self, candidates: int) -> Core:
        starts, columns, costs = self._lines
        floors, none = np.full(self.shape[0], np.inf), np.empty(0)
        matrix = read_only(np.empty((0, 0)))
        return Core(matrix, self.sign, starts, starts[1:], columns, costs, floors, none, none)
