"""A model while it shrinks, and the way back from its solutions."""

import numpy as np

from facetd.api import Bools, InfeasibleError, InvalidSolutionError, Keys, Reduction, kernel
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.model import SetModel, SideRows
from facetd_plugins.set_partitioning.reductions.matrix import (
    FREE,
    MERGED,
    ONE,
    Meter,
    ReducedMatrix,
    Trades,
)
from facetd_plugins.set_partitioning.reductions.propagation import propagate

_ROUNDING = 4e-16


class ReductionScratch:
    """Rules mark `matrix`; `settle` draws the consequences and makes `model` the rest.

    A merged column goes by the original number of its leader. With `exact`, rules must keep every
    solution and the columns as they are.
    """

    def __init__(
        self, original: SetModel, columns: Keys | None, meter: Meter, *, exact: bool = False
    ) -> None:
        self.original, self.meter = original, meter
        self.model = original if columns is None else original.with_columns(columns)
        self.columns = original.keys() if columns is None else columns
        self.rows = np.arange(original.row_count)
        self.matrix = ReducedMatrix.of(self.model)
        self.ones = np.empty(0, np.int64)
        # A rounded sum of side coefficients could fall on the wrong side of a limit.
        self.may_add_columns = not exact and not self.model.side.inexact().any()
        self._merges: list[tuple[Keys, Keys]] = []
        self._trades: list[tuple[Keys, Keys]] = []

    @property
    def is_marked(self) -> bool:
        return bool(self.matrix.states.any() or not self.matrix.active.all())

    @property
    def has_merged(self) -> bool:
        return bool(self._merges)

    def settle(self, *, singletons: bool) -> None:
        propagate(self.matrix, singletons, lambda row: self.original.row_labels[self.rows[row]])
        if self.is_marked:
            self.adopt(self.matrix)

    def adopt(self, matrix: ReducedMatrix) -> None:
        """Go on from marks whose consequences have been drawn already."""
        self.matrix = matrix
        self._compress(np.full(self.model.column_count, -1))

    def merge(self, partners: Keys) -> None:
        """Join each column with its partner, where that is not -1."""
        leaders = np.flatnonzero(partners >= 0)
        if len(leaders):
            self._merges.append((self.columns[leaders], self.columns[partners[leaders]]))
            self.matrix.states[partners[leaders]] = MERGED
            self._compress(partners)

    def record(self, trades: Trades) -> None:
        places = np.flatnonzero(trades.substitutes >= 0)
        removed = self.model.by_column.starts.searchsorted(places, "right") - 1
        self._trades.append((self.columns[removed], self.columns[trades.substitutes[places]]))

    def _compress(self, partners: Keys) -> None:
        model, matrix = self.model, self.matrix
        kept, ones = np.flatnonzero(matrix.states == FREE), np.flatnonzero(matrix.states == ONE)
        partners = partners[kept]
        leaders = np.flatnonzero(partners >= 0)
        costs, side = model.costs[kept], model.side.coefficients[kept]
        costs[leaders] += model.costs[partners[leaders]]
        side[leaders] += model.side.coefficients[partners[leaders]]
        self.model = SetModel(
            model.problem,
            costs,
            _gather(model.by_column, kept, partners, matrix.active),
            matrix.kinds[matrix.active],
            sense=model.sense,
            side=_shifted(model.side, ones)._replace(coefficients=side),
            offset=model.offset + float(model.costs[ones].sum()),
        )
        self.ones = np.concatenate([self.ones, self.columns[ones]])
        self.columns, self.rows = self.columns[kept], self.rows[matrix.active]
        self.matrix = ReducedMatrix.of(self.model)
        self.meter.left -= 3 * len(model.by_column.members)

    def reduction(self) -> Reduction:
        model, original = self.model, self.original
        if model is original:
            return Reduction(model, np.copy, np.copy)
        if not model.column_count and ((model.side.lower > 0) | (model.side.upper < 0)).any():
            raise InfeasibleError("the columns that the rows call for violate a side constraint")
        if model.row_count == original.row_count:
            model.row_labels = original.row_labels
        else:
            model.row_labels = [original.row_labels[row] for row in self.rows.tolist()]
        return Reduction(model, self._lift, self._project)

    def _lift(self, solution: Keys) -> Keys:
        chosen = np.zeros(self.original.column_count, np.bool_)
        chosen[self.columns[np.asarray(solution, np.int64)]] = chosen[self.ones] = True
        for leaders, partners in reversed(self._merges):
            chosen[partners] = chosen[leaders]
        return np.flatnonzero(chosen)

    def _project(self, solution: Keys) -> Keys | None:
        chosen = np.zeros(self.original.column_count, np.bool_)
        chosen[solution] = True
        for removed, substitutes in self._trades:
            # A substitute may have been traded in turn, later in the same pass.
            while (hit := chosen[removed]).any():
                chosen[removed] = False
                chosen[substitutes[hit]] = True
        projected = np.flatnonzero(chosen[self.columns])
        try:
            self.model.verify(projected)
        except InvalidSolutionError:
            return None
        costs = self.original.minimised_costs
        before, after = costs[solution], costs[self._lift(projected)]
        doubt = _ROUNDING * len(before) * np.abs(before).sum()
        return projected if after.sum() <= before.sum() + doubt else None


def _shifted(side: SideRows, ones: Keys) -> SideRows:
    """The limits that are left by the columns at one, widened by any rounding error."""
    if not len(ones) or not len(side.lower):
        return side
    terms = side.coefficients[ones]
    total, size = terms.sum(axis=0), len(ones) * np.abs(terms).sum(axis=0)
    error = _ROUNDING * side.inexact()
    error *= size > 0
    limits = np.array([side.lower, side.upper])
    doubt = error * (size + np.where(np.isfinite(limits), np.abs(limits), 0))
    return side._replace(lower=side.lower - total - doubt[0], upper=side.upper - total + doubt[1])


@kernel
def _gather(by_column: Incidence, kept: Keys, partners: Keys, active: Bools) -> Incidence:
    """The kept columns, each joined with its partner, over the active rows."""
    numbers, count = np.empty(len(active), np.int32), 0
    for row in range(len(active)):
        numbers[row] = count
        count += active[row]
    old_starts, old = by_column
    starts, members = np.zeros(len(kept) + 1, np.int64), np.empty(len(old), np.int32)
    filled = 0
    for i in range(len(kept)):
        entry, end = old_starts[kept[i]], old_starts[kept[i] + 1]
        other = other_end = 0
        if partners[i] >= 0:
            other, other_end = old_starts[partners[i]], old_starts[partners[i] + 1]
        while entry < end or other < other_end:
            if other == other_end or (entry < end and old[entry] <= old[other]):
                row = old[entry]
                entry += 1
                if other < other_end and old[other] == row:
                    other += 1
            else:
                row = old[other]
                other += 1
            if active[row]:
                members[filled] = numbers[row]
                filled += 1
        starts[i + 1] = filled
    return Incidence(starts, members[:filled])
