"""Choose columns of a 0-1 matrix so that each row is covered exactly, at most or at least once."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import (
    Bools,
    Drawing,
    Floats,
    GridDrawing,
    InfeasibleError,
    InvalidSolutionError,
    Keys,
    Model,
    Point,
    Sketch,
    Sparse,
    Variables,
    inert_cell,
    kernel,
)
from facetd_plugins.generic.formats.spreadsheet import csv_text
from facetd_plugins.set_partitioning.incidence import Incidence, take, transposed
from facetd_plugins.set_partitioning.kinds import (
    COVERING,
    PACKING,
)

_ROUNDING = 1e-15
"""Relative to a decimal number, more than it loses by being held in binary and added once."""
_MOST_CANCELLATION = 2.0**24
"""In units of the least cost. The rounding of such a number is far below the tolerance."""


class SideRows(NamedTuple):
    """Other linear constraints, `lower ≤ x·coefficients ≤ upper`, with a dense line per column."""

    coefficients: Floats
    lower: Floats
    upper: Floats

    @staticmethod
    def none(columns: int) -> "SideRows":
        return SideRows(np.zeros((columns, 0)), np.empty(0), np.empty(0))

    def inexact(self) -> Bools:
        """The rows in which a sum of coefficients may be rounded."""
        terms = self.coefficients
        return (terms != np.rint(terms)).any(axis=0) | (np.abs(terms).sum(axis=0) >= 2.0**53)


class SetModel(Model):
    """A variable's key is its column. A solution is the increasing array of the chosen columns.

    The base rows are the rows of `by_column`, each of one of three `kinds`, and then `side`.
    """

    def __init__(
        self,
        problem: str,
        costs: Floats,
        by_column: Incidence,
        kinds: NDArray[np.int8],
        *,
        sense: Literal["min", "max"] = "min",
        side: SideRows | None = None,
        offset: float = 0.0,
        column_labels: Sequence[Any] | None = None,
        row_labels: Sequence[Any] | None = None,
    ) -> None:
        self.problem, self.sense, self.offset = problem, sense, offset
        self.costs, self.by_column, self.kinds = costs, by_column, kinds
        self.column_count, self.row_count = len(costs), len(kinds)
        self.side = side or SideRows.none(len(costs))
        self.column_labels = range(1, len(costs) + 1) if column_labels is None else column_labels
        self.row_labels = range(1, len(kinds) + 1) if row_labels is None else row_labels
        self.granularity = _granularity(costs)

    @functools.cached_property
    def by_row(self) -> Incidence:
        return transposed(self.by_column, self.row_count)

    @functools.cached_property
    def minimised_costs(self) -> Floats:
        return self.costs if self.sense == "min" else -self.costs

    @property
    def has_side_rows(self) -> bool:
        return len(self.side.lower) > 0

    def is_reducible(self) -> bool:
        """Whether costs add up exactly, or with errors far below the size of any objective.

        That fails where large real costs of both signs could cancel, and leave only small ones.
        """
        if self.granularity:
            return True
        terms = np.append(self.costs, self.offset)
        unit = np.abs(self.costs[self.costs != 0]).min(initial=1)
        return bool(min(terms.max(), -terms.min()) < _MOST_CANCELLATION * unit)

    def keys(self) -> Keys:
        return np.arange(self.column_count)

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self.costs[keys])

    def row_bounds(self) -> tuple[Floats, Floats]:
        lower = np.where(self.kinds == PACKING, -math.inf, 1.0)
        upper = np.where(self.kinds == COVERING, math.inf, 1.0)
        least, most = self.side.lower - self._side_doubt, self.side.upper + self._side_doubt
        return np.concatenate([lower, least]), np.concatenate([upper, most])

    @functools.cached_property
    def _side_doubt(self) -> Floats:
        """In binary 1.1 + 2.2 exceeds 3.3, and no bound may rest on that."""
        terms = self.side.coefficients
        return _ROUNDING * np.abs(terms).sum(axis=0) * (terms != np.rint(terms)).any(axis=0)

    def columns(self, keys: Keys) -> Sparse:
        return _columns(self.by_column, self.side.coefficients, self.row_count, keys)

    def sketch(self, point: Point) -> Sketch:
        from facetd_plugins.set_partitioning.sketch import intersection_sketch

        return intersection_sketch(point)

    def decode(self, keys: Keys, values: Floats) -> Keys:
        return keys[values > 0.5]

    def encode(self, solution: Keys) -> tuple[Keys, Floats]:
        return np.sort(np.asarray(solution, np.int64)), np.ones(len(solution))

    def verify(self, solution: Keys) -> float:
        chosen = np.asarray(solution)
        if chosen.ndim != 1 or (len(chosen) and chosen.dtype.kind not in "iu"):
            raise InvalidSolutionError("a solution is an array of column numbers")
        chosen = chosen.astype(np.int64)
        if (
            len(np.unique(chosen)) < len(chosen)
            or ((chosen < 0) | (chosen >= self.column_count)).any()
        ):
            raise InvalidSolutionError(
                f"columns must differ, and count from 0 to {self.column_count - 1}"
            )
        covers = np.bincount(take(self.by_column, chosen).members, minlength=self.row_count)
        wrong = np.where(
            covers == 0, self.kinds != PACKING, (covers > 1) & (self.kinds != COVERING)
        )
        if wrong.any():
            row = int(wrong.argmax())
            raise InvalidSolutionError(f"row {self.row_labels[row]} is covered {covers[row]} times")
        if self.has_side_rows:
            terms = self.side.coefficients[chosen]
            total = np.array([math.fsum(row) for row in terms.T.tolist()])
            doubt = _ROUNDING * len(chosen) * np.abs(terms).sum(axis=0)
            doubt *= (terms != np.rint(terms)).any(axis=0)
            if ((total < self.side.lower - doubt) | (total > self.side.upper + doubt)).any():
                raise InvalidSolutionError("a side constraint is violated")
        return math.fsum([self.offset, *self.costs[chosen].tolist()])

    def describe(self, solution: Keys) -> dict[str, Any]:
        return {"columns": [self.column_labels[column] for column in sorted(solution.tolist())]}

    def interpret(self, description: Mapping[str, Any]) -> Keys:
        columns = {str(label): column for column, label in enumerate(self.column_labels)}
        try:
            return np.array(
                sorted(columns[str(label)] for label in description["columns"]), np.int64
            )
        except KeyError as error:
            raise InvalidSolutionError(
                f"the solution has no columns, or no column {error}"
            ) from None

    def files(self, solution: Keys) -> dict[str, str]:
        def line(column: int) -> list[Any]:
            starts, members = self.by_column
            rows = members[starts[column] : starts[column + 1]].tolist()
            labels = (inert_cell(self.row_labels[row]) for row in rows)
            return [inert_cell(self.column_labels[column]), f"{self.costs[column]:.16g}", *labels]

        lines = map(line, sorted(solution.tolist()))
        return {"columns.csv": csv_text(["column", "cost", "rows"], lines)}

    def drawing(self, solution: Keys) -> Drawing:
        """A line for each chosen column, by its first row, as in a schedule."""
        starts, members = self.by_column
        firsts = np.full(len(solution), self.row_count)
        filled = starts[solution + 1] > starts[solution]
        firsts[filled] = members[starts[solution[filled]]]
        chosen = solution[np.argsort(firsts, kind="stable")].astype(np.int64)
        covered = take(self.by_column, chosen)
        lines = np.repeat(np.arange(len(chosen)), covered.sizes)
        return GridDrawing(
            row_labels=[self.column_labels[column] for column in chosen.tolist()],
            column_labels=self.row_labels,
            marked=np.column_stack([lines, covered.members]),
            caption=f"Each line is a chosen column, with the rows that it covers: "
            f"{len(chosen):,} of {self.column_count:,} columns.",
        )

    def evident_solution(self) -> Keys | None:
        empty = np.flatnonzero(np.isinf(self._least_shares) & (self.kinds != PACKING))
        if len(empty):
            others = f", and nor are {len(empty) - 1} more" if len(empty) > 1 else ""
            raise InfeasibleError(f"row {self.row_labels[int(empty[0])]} is in no column{others}")
        if self.column_count == 0:
            if ((self.side.lower > 0) | (self.side.upper < 0)).any():
                raise InfeasibleError("no column is left to meet a side constraint")
        elif self.row_count or self.has_side_rows:
            return None
        return np.flatnonzero(self.minimised_costs < 0)

    def share_prices(self) -> Floats:
        """Duals: each row's cheapest share of a column, or 0 if that has the wrong sign."""
        prices = np.where(np.isinf(self._least_shares), 0.0, self._least_shares)
        prices[np.where(prices > 0, self.kinds == PACKING, self.kinds == COVERING)] = 0.0
        return prices

    def quick_bound(self) -> float:
        """The Lagrangian bound when each row is priced at its cheapest share of a column."""
        prices = self.share_prices()
        negative = _negative_reduced_costs(self.by_column, self.minimised_costs, prices)
        unpriced = float(np.minimum(self.minimised_costs, 0).sum())
        doubt = 1e-9 * (np.abs(prices).sum() - negative - unpriced) + _ROUNDING * abs(self.offset)
        bound = float(max(prices.sum() + negative, unpriced) - doubt)
        return self.offset + (bound if self.sense == "min" else -bound)

    @functools.cached_property
    def _least_shares(self) -> Floats:
        return _least_cost_per_row(self.by_column, self.minimised_costs, self.row_count)

    def with_columns(self, columns: Keys) -> "SetModel":
        """The same rows over these increasing columns; its solution `s` is `columns[s]` here."""
        return SetModel(
            self.problem,
            self.costs[columns],
            take(self.by_column, columns),
            self.kinds,
            sense=self.sense,
            side=self.side._replace(coefficients=self.side.coefficients[columns]),
            offset=self.offset,
            row_labels=self.row_labels,
        )


def _granularity(costs: Floats) -> float:
    if not np.array_equal(costs, np.rint(costs)):
        return 0.0
    whole = costs.astype(np.int64)
    # A few costs nearly always settle it.
    return 1.0 if np.gcd.reduce(whole[:64]) == 1 else float(np.gcd.reduce(whole) or 1)


@kernel
def _least_cost_per_row(matrix: Incidence, costs: Floats, row_count: int) -> Floats:
    """Each row's least cost per row among its columns; infinite for a row in none."""
    shares = np.full(row_count, np.inf)
    for column, cost in enumerate(costs):
        first, end = matrix.starts[column], matrix.starts[column + 1]
        share = cost / max(end - first, 1)
        for entry in range(first, end):
            shares[matrix.members[entry]] = min(shares[matrix.members[entry]], share)
    return shares


@kernel
def _negative_reduced_costs(matrix: Incidence, costs: Floats, prices: Floats) -> float:
    """The sum of the negative reduced costs, each lowered by more than its rounding error."""
    total = 0.0
    for column, cost in enumerate(costs):
        reduced = cost - 1e-10 * abs(cost)
        for entry in range(matrix.starts[column], matrix.starts[column + 1]):
            price = prices[matrix.members[entry]]
            reduced -= price + 1e-10 * abs(price)
        total += min(reduced, 0.0)
    return total


@kernel
def _columns(matrix: Incidence, side: Floats, first_side_row: int, keys: Keys) -> Sparse:
    room = len(keys) * side.shape[1]
    for key in keys:
        room += matrix.starts[key + 1] - matrix.starts[key]
    starts = np.zeros(len(keys) + 1, np.int64)
    rows, values = np.empty(room, np.int32), np.empty(room)
    filled = 0
    for i, key in enumerate(keys):
        for entry in range(matrix.starts[key], matrix.starts[key + 1]):
            rows[filled], values[filled] = matrix.members[entry], 1.0
            filled += 1
        for row in range(side.shape[1]):
            if side[key, row] != 0:
                rows[filled], values[filled] = first_side_row + row, side[key, row]
                filled += 1
        starts[i + 1] = filled
    return Sparse(starts, rows[:filled], values[:filled])
