"""The assignment model. A solution gives each row of `Costs` its column.

A certificate is a price p for each column. With u[i] = min c[i, j] + p[j] no assignment costs less
than Σ u − Σ p, provided that p ≥ 0 where columns may stay free.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from facetd.api import (
    Duals,
    Floats,
    GridDrawing,
    Indices,
    InfeasibleError,
    InputError,
    InvalidSolutionError,
    Keys,
    Model,
    Sparse,
    Variables,
    inert_cell,
)
from facetd_plugins.assignment.costs import Costs, DenseCosts
from facetd_plugins.generic.formats.spreadsheet import csv_text

Labels = Sequence[Any]

_EXACT_LIMIT = 2.0**53
_LISTED_PAIRS = 1 << 20
_NAMES_SHOWN = 20
_MOST_SHADED = 60


class AssignmentModel(Model):
    """`labels` are those of the rows and columns of `costs`, which may be the input transposed."""

    problem = "assignment"

    def __init__(self, costs: Costs, labels: tuple[Labels, Labels], transposed: bool) -> None:
        self.costs, self.labels, self.transposed = costs, labels, transposed
        self.height, self.width = costs.shape
        self.sense = "min" if costs.sign > 0 else "max"
        self.granularity = float(costs.integral)
        self._last_duals: tuple[Floats, Floats] = (np.empty(0), np.empty(0))
        """The last prices that `dual_bound` was given, and the rows' least values at those."""
        if costs.largest * self.height >= _EXACT_LIMIT:
            raise InputError(
                f"{self.height} costs of up to {costs.largest:.6g} could add up to 2^53, "
                "beyond which sums are not exact",
                f"Keep costs within ±{(_EXACT_LIMIT - 1) // self.height:.0f}; inf forbids a pair.",
            )

    def keys(self) -> Keys | None:
        is_large = isinstance(self.costs, DenseCosts) and self.height * self.width > _LISTED_PAIRS
        return None if is_large else self.costs.allowed()

    def screen(self, duals: Duals, threshold: float) -> Iterable[Keys]:
        for start in range(0, self.height * self.width, _LISTED_PAIRS):
            keys = np.arange(start, min(start + _LISTED_PAIRS, self.height * self.width))
            keys = keys[np.isfinite(self.costs.at(keys))]
            if not duals.cuts:
                costs = duals.cost_factor * self.costs.sign * self.costs.at(keys)
                u, v = duals.rows[keys // self.width], duals.rows[self.height + keys % self.width]
                keys = keys[costs - u - v <= threshold + 1e-14 * (abs(costs) + abs(u) + abs(v))]
            yield keys

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self.costs.sign * self.costs.at(keys))

    def row_bounds(self) -> tuple[Floats, Floats]:
        upper = np.ones(self.height + self.width)
        lower = upper.copy()
        lower[self.height :] = self.height == self.width
        return lower, upper

    def columns(self, keys: Keys) -> Sparse:
        ends = np.column_stack([keys // self.width, self.height + keys % self.width])
        starts = 2 * np.arange(len(keys) + 1)
        return Sparse(starts, ends.ravel().astype(np.int32), np.ones(ends.size))

    def decode(self, keys: Keys, values: Floats) -> Indices:
        chosen, solution = keys[values > 0.5], np.full(self.height, -1, np.int32)
        solution[chosen // self.width] = chosen % self.width
        return solution

    def encode(self, solution: Indices) -> tuple[Keys, Floats]:
        return np.arange(self.height) * self.width + solution, np.ones(self.height)

    def verify(self, solution: Indices) -> float:
        solution = np.asarray(solution)
        if solution.shape != (self.height,) or solution.dtype.kind != "i":
            raise InvalidSolutionError(f"an assignment is an array of {self.height} integers")
        if solution.min() < 0 or solution.max() >= self.width:
            raise InvalidSolutionError("not all of the smaller side is assigned")
        if np.bincount(solution).max() > 1:
            raise InvalidSolutionError(f"a {self._sides[1]} is assigned twice")
        costs = self.costs.at(self.encode(solution)[0])
        if not np.isfinite(costs).all():
            raise InvalidSolutionError("a forbidden pair is assigned")
        return self.costs.sign * math.fsum(costs.tolist())

    def describe(self, solution: Indices) -> dict[str, Any]:
        return {"pairs": list(map(list, zip(*self._paired_labels(solution), strict=True)))}

    def _paired_labels(self, solution: Indices) -> tuple[Labels, Labels]:
        """The input's rows in their order, and the column of each."""
        solution, (rows, columns) = np.asarray(solution), self.labels
        if not self.transposed:
            return rows, [columns[j] for j in solution.tolist()]
        order = np.argsort(solution)
        return [columns[j] for j in solution[order].tolist()], [rows[i] for i in order.tolist()]

    def interpret(self, description: Mapping[str, Any]) -> Indices:
        rows, columns = ({label: k for k, label in enumerate(side)} for side in self.labels)
        solution = np.full(self.height, -1, np.int32)
        for pair in description["pairs"]:
            row, column = pair[::-1] if self.transposed else pair
            if row not in rows or column not in columns or solution[rows[row]] >= 0:
                raise InvalidSolutionError(f"the pair {pair} is unknown, or overlaps another")
            solution[rows[row]] = columns[column]
        return solution

    def files(self, solution: Indices) -> dict[str, str]:
        costs = self.variables(self.encode(solution)[0]).costs
        costs = costs[np.argsort(solution)] if self.transposed else costs
        shown = costs.astype(np.int64) if self.costs.integral else costs
        rows, columns = (map(inert_cell, side) for side in self._paired_labels(solution))
        pairs = zip(rows, columns, shown.tolist(), strict=True)
        return {"assignment.csv": csv_text(["row", "column", "cost"], pairs)}

    def drawing(self, solution: Indices) -> GridDrawing:
        rows, columns = self.labels
        cells, costs = np.column_stack([np.arange(self.height), solution]), None
        caption = "The assigned pairs are blue."
        if max(self.height, self.width) <= _MOST_SHADED:
            costs = self.variables(np.arange(self.height * self.width)).costs
            costs = costs.reshape(self.height, self.width)
            caption += " Of the others, darker is larger, and blank is forbidden."
        if self.transposed:
            rows, columns, cells = columns, rows, cells[:, ::-1]
            costs = None if costs is None else costs.T
        return GridDrawing(
            row_labels=rows, column_labels=columns, marked=cells, values=costs, caption=caption
        )

    def quick_bound(self) -> float | None:
        """Also the place where an infeasible instance is found out, before any method runs."""
        self.check_feasible()
        if self.height < self.width:
            return None
        total = math.fsum(self.costs.column_minima.tolist())
        return self.costs.sign * (total - math.ulp(total) * (not self.costs.integral))

    def dual_bound(self, certificate: Floats) -> float:
        prices = np.array(certificate, np.float64)
        if prices.shape != (self.width,) or not np.isfinite(prices).all():
            raise InvalidSolutionError("the duals need one finite price for each column")
        if self.height < self.width and prices.min() < 0:
            raise InvalidSolutionError("a column that may stay free has a negative price")
        minima = self.costs.row_minima(prices)
        self._last_duals = (prices, minima)
        bound = math.fsum(np.concatenate([minima, -prices]).tolist())
        whole = self.costs.integral and (prices == np.rint(prices)).all()
        if not whole or max(np.abs(minima).max(), abs(bound)) >= _EXACT_LIMIT:
            # Rounding is monotone, so each minimum is off by half a unit in its last place at most.
            bound -= 2.0**-51 * (float(np.abs(minima).sum()) + abs(bound))
        return self.costs.sign * bound

    def describe_duals(self, certificate: Floats) -> dict[str, Any]:
        prices, minima = self._last_duals
        if not np.array_equal(prices, certificate):
            minima = self.costs.row_minima(certificate)
        duals = [(self.costs.sign * side + 0.0).tolist() for side in (minima, -certificate)]
        return {f"{side}s": values for side, values in zip(self._sides, duals, strict=True)}

    def check_feasible(self) -> None:
        """Raises `InfeasibleError` if there is no assignment."""
        self.completed(np.full(self.height, -1, np.int32))

    def completed(self, partial: Indices) -> Indices:
        """A solution that keeps the pairs of `partial` if that is easy. Free rows have −1."""
        solution, free = partial.copy(), partial < 0
        unused = np.ones(self.width, np.bool_)
        unused[partial[~free]] = False
        for shift in (0, 1):  # The second try avoids a forbidden diagonal.
            solution[free] = np.roll(np.flatnonzero(unused), shift)[: free.sum()]
            if np.isfinite(self.costs.at(self.encode(solution)[0])).all():
                return solution
        return self._any_solution.copy()

    @property
    def _sides(self) -> tuple[str, str]:
        return ("column", "row") if self.transposed else ("row", "column")

    @cached_property
    def _any_solution(self) -> Indices:
        """A largest matching of the allowed pairs, by a unit flow."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        keys, height, source = self.costs.allowed(), self.height, self.height + self.width
        rows, columns = np.arange(height), np.arange(height, source)
        tails = np.r_[keys // self.width, np.full(height, source), columns].astype(np.int32)
        heads = np.r_[height + keys % self.width, rows, np.full(self.width, source + 1)]
        arcs = (np.ones(len(tails), np.int32), (tails, heads.astype(np.int32)))
        network = csr_array(arcs, shape=(source + 2, source + 2))
        result = maximum_flow(network, source, source + 1)
        if result.flow_value == height:
            return ((result.flow[:height] > 0).indices - height).astype(np.int32)
        residual = (network - result.flow) > 0
        free_row = int(residual[[source]].indices.min())
        reached = np.sort(breadth_first_order(residual[:source, :source], free_row)[0])
        raise InfeasibleError(
            self._shortage(reached[reached < height], reached[reached >= height] - height)
        )

    def _shortage(self, rows: Keys, columns: Keys) -> str:
        """The rows that an unassigned one reaches by alternating paths violate Hall's condition."""
        row, column = self._sides
        if len(columns) == 0:
            return f"{row} {self.labels[0][rows[0]]} has no allowed {column}"
        return (
            f"the {len(rows)} {row}s {_names(self.labels[0], rows)} compete for only "
            f"{len(columns)} {column}{'s' * (len(columns) > 1)}: {_names(self.labels[1], columns)}"
        )


def _names(labels: Labels, members: Keys) -> str:
    shown = ", ".join(str(labels[member]) for member in members[:_NAMES_SHOWN])
    rest = len(members) - _NAMES_SHOWN
    return f"{shown} and {rest} more" if rest > 0 else shown
