"""{0, ½}-cuts (Caprara and Fischetti, 1996), by elimination modulo 2 (Koster and others, 2009).

Add up integer rows and bounds so that every coefficient is even and the right-hand side is odd;
halve, and round down. The cut is violated if the slacks of what was added sum to less than 1.
All arithmetic is on integers that floating point holds exactly. A pivot costs the square of the
number of rows and columns, of which only the most promising take part.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Context, Floats, Point, kernel
from facetd_plugins.generic.cuts.families import ZeroHalfCut
from facetd_plugins.generic.cuts.system import System, WitnessedSeparator, base_system
from facetd_plugins.generic.matrices import to_scipy

Bits = NDArray[np.uint8]

_MOST_ROWS = 1000
_MOST_COLUMNS = 2000
_LARGEST_ROW = 2.0**40
_MAX_SLACK = 0.98


class ZeroHalf(WitnessedSeparator):
    """Halves of sums of base rows that have only integers, rounded down."""

    name = "zero_half"

    def separate(self, point: Point, context: Context) -> list[ZeroHalfCut]:
        if (system := base_system(point, context, self.fixings)) is None:
            return []
        size = len(system.keys)
        from_upper = system.upper - system.values < system.values - system.lower
        bounds = np.where(from_upper, system.upper, system.lower)
        slacks, signs = np.abs(system.values - bounds), np.where(from_upper, 1.0, -1.0)
        matrix = to_scipy(system.rows, size)
        exact = abs(matrix) @ (1 + np.abs(bounds[:size])) + np.abs(bounds[size:]) < _LARGEST_ROW
        rows = np.flatnonzero(system.integer[size:] & exact & (slacks[size:] < _MAX_SLACK))
        rows = context.rng.permutation(rows)
        rows = rows[np.argsort(slacks[size + rows].round(6), kind="stable")[:_MOST_ROWS]]
        matrix, bounds[np.isinf(bounds)] = matrix[rows], 0
        columns = np.unique(matrix.indices[matrix.data % 2 == 1])
        columns = columns[slacks[columns] > 1e-6]
        columns = columns[np.argsort(-slacks[columns], kind="stable")[:_MOST_COLUMNS]]
        odd = (bounds[size + rows] - matrix @ bounds[:size]) % 2
        parts = [matrix[:, columns].toarray() % 2 == 1, np.eye(len(rows), dtype=bool), odd == 1]
        bits = np.ascontiguousarray(np.column_stack(parts), np.uint8)
        costs = np.append(slacks[columns], slacks[size + rows])
        sums = _eliminate(bits, costs, len(columns), 5 * self.max_cuts)
        if not len(sums):
            return []
        return self._halve(system, matrix, rows, signs[size + rows] * sums, bounds, signs[:size])

    def _halve(
        self, system: System, matrix: Any, rows: Any, sums: Floats, bounds: Floats, signs: Floats
    ) -> list[ZeroHalfCut]:
        """The best cuts from `sums` of `rows`. `bounds`, with `signs`, make coefficients even."""
        from scipy.sparse import csr_array

        size = len(system.keys)
        halves = csr_array(sums) @ matrix
        added = halves.copy()
        added.data = halves.data % 2 * signs[halves.indices]
        sides = np.floor((sums @ bounds[size + rows] + added @ bounds[:size]) / 2)
        halves = (halves + added) / 2
        halves.eliminate_zeros()
        violations = halves @ system.values[:size] - sides
        efficacies = violations / np.sqrt(1e-9 + halves.power(2).sum(axis=1))
        lines = np.argsort(-efficacies, kind="stable")
        cuts = []
        for line in lines[violations[lines] > 1e-3][: self.max_cuts]:
            span, used = slice(*halves.indptr[line : line + 2]), np.flatnonzero(sums[line])
            used = used[rows[used].argsort()]
            keys, witness = system.keys[halves.indices[span]], (rows[used], sums[line, used] / 2)
            cuts.append(ZeroHalfCut.of(keys, halves.data[span], sides[line], witness))
        return cuts


@kernel
def _eliminate(bits: Bits, costs: Floats, columns: int, most: int) -> Bits:
    """The sets of rows that give violated cuts in the course of Gauss-Jordan elimination.

    A line of `bits` has its odd columns, the rows that it sums, and the parity of its side.
    """
    count, width = bits.shape
    sums, found = np.empty((most, count), np.uint8), 0
    changed, pivoted = np.ones(count, np.bool_), np.zeros(count, np.bool_)
    seen = np.empty(most)
    for column in range(columns + 1):
        for line in range(count):
            if changed[line] and bits[line, width - 1] and found < most:
                slack, signature = _slack_and_signature(bits[line], costs)
                fresh = slack <= _MAX_SLACK
                for earlier in range(found if fresh else 0):
                    fresh &= seen[earlier] != signature
                if fresh:
                    for row in range(count):
                        sums[found, row] = bits[line, columns + row]
                    seen[found] = signature
                    found += 1
            changed[line] = False
        if column == columns or found == most:
            break
        pivot = 0
        while pivot < count and (pivoted[pivot] or not bits[pivot, column]):
            pivot += 1
        if pivot < count:
            pivoted[pivot], source = True, bits[pivot]
            for line in range(count):
                if line != pivot and bits[line, column]:
                    changed[line], target = True, bits[line]
                    for place in range(width):
                        target[place] ^= source[place]
    return sums[:found]


@kernel(allocates=False)
def _slack_and_signature(line: Bits, costs: Floats) -> tuple[float, float]:
    """The slack of a sum, as far as `_MAX_SLACK`, and a number that tells it from other sums."""
    slack, signature = 0.0, 0.0
    for place in range(len(costs)):
        if line[place]:
            slack, signature = slack + costs[place], signature + np.sqrt(place + 0.5)
            if slack > _MAX_SLACK:
                break
    return slack, signature
