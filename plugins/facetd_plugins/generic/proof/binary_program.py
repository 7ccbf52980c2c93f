"""For the checker of proofs: 0-1 programs that are written out, and cuts that list their keys."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import ExactInstance, Floats, Keys, ProofError, Sparse, Variables, find_keys
from facetd_plugins.generic.proof.exact import exact_sum

_BATCH = 1 << 20


class BinaryProgram(ExactInstance):
    """Keys count from 0, and every variable's bounds are 0 or 1."""

    def define(self, variables: Variables, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        """`matrix` has a line for each variable; `lower` and `upper` limit its rows."""
        self.box, self.matrix, self.limits = variables, matrix, (lower, upper)
        self.size = len(costs := variables.costs)
        # Beyond that the solver, in floats, cannot tell neighbouring totals apart.
        if (costs == np.rint(costs)).all() and np.abs(costs).sum() < 2.0**53:
            self.granularity = Fraction(int(np.gcd.reduce(costs.astype(np.int64))) or 1)

    def batches(self) -> Iterable[Keys]:
        return (np.arange(k, min(k + _BATCH, self.size)) for k in range(0, self.size, _BATCH))

    def variables(self, keys: Keys) -> Variables:
        costs, lower, upper, integer = self.box
        return Variables(costs[keys], lower[keys], upper[keys], integer[keys])

    def row_bounds(self) -> tuple[Floats, Floats]:
        return self.limits

    def columns(self, keys: Keys) -> Sparse:
        starts, rows, values = self.matrix
        sizes = starts[keys + 1] - starts[keys]
        new_starts = np.append(0, np.cumsum(sizes))
        entries = np.repeat(starts[keys] - new_starts[:-1], sizes) + np.arange(new_starts[-1])
        return Sparse(new_starts, rows[entries], values[entries])

    def value_at(self, ones: Keys) -> Fraction:
        """The objective of the point that is 1 at these keys, if it is feasible."""
        point = np.bincount(ones, minlength=self.size)
        if ((point < self.box.lower) | (point > self.box.upper)).any():
            raise ProofError("the solution repeats a variable, or puts one outside its bounds")
        _, rows, values = self.columns(ones)
        sums: list[int | Fraction] = [0] * len(self.limits[0])
        for row, value in zip(rows.tolist(), values.tolist(), strict=True):
            sums[row] += int(value) if value.is_integer() else Fraction(value)
        lower, upper = (limit.tolist() for limit in self.limits)
        for row, total in enumerate(sums):
            if not lower[row] <= total <= upper[row]:
                raise ProofError(f"the solution violates base row {row}, counting from 0")
        return self.offset + exact_sum(self.box.costs[ones])

    def evident_bound(self) -> Fraction | float | None:
        (lower, upper), sign = self.limits, 1 if self.sense == "min" else -1
        empty = np.bincount(self.matrix.indices, minlength=len(lower)) == 0
        if (empty & ((lower > 0) | (upper < 0))).any():
            return sign * math.inf
        if not empty.all():
            return None
        best = np.where(sign * self.box.costs < 0, self.box.upper, self.box.lower)
        return self.offset + exact_sum(self.box.costs[best == 1])


def listed_matrix(terms: Sequence[tuple[Keys, NDArray[Any]]], keys: Keys) -> Sparse:
    """A line over increasing `keys` for each list of distinct keys with their coefficients."""
    if not terms:
        return Sparse.empty(len(terms))
    listed, values = (np.concatenate(part) for part in zip(*terms, strict=True))
    places, found = find_keys(keys, listed)
    kept = np.flatnonzero(found & (values != 0))
    starts = kept.searchsorted(np.cumsum([0, *(len(part) for part, _ in terms)]))
    return Sparse(starts, places[kept].astype(np.int32), values[kept].astype(np.float64))
