"""What the rules read and write, and the meter of their work."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, Floats, Indices, kernel
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.kinds import COVERING
from facetd_plugins.set_partitioning.model import SetModel

FREE, ZERO, ONE, MERGED = range(4)
_SLICE = 50_000_000


class ReducedMatrix(NamedTuple):
    """A model's rows, and the marks that rules leave until it is next compressed.

    A row *needs* a column unless it is a packing row, and *limits* its columns unless it is a
    covering row. Two columns *clash* if they share a row that limits them.
    """

    by_column: Incidence
    by_row: Incidence
    kinds: NDArray[np.int8]
    states: NDArray[np.int8]
    """Of the columns."""
    active: Bools
    """False for a row that the others imply."""

    @staticmethod
    def of(model: SetModel) -> "ReducedMatrix":
        states, active = np.zeros(model.column_count, np.int8), np.ones(model.row_count, np.bool_)
        return ReducedMatrix(model.by_column, model.by_row, model.kinds.copy(), states, active)


class Trades(NamedTuple):
    """For rules that remove a column because others can take its place."""

    burdens: Floats
    """A line for each column: its minimised cost, and what it uses up of each side limit."""
    movable: Bools
    """Whether a column may stand in for another.

    One with covering rows only may be in the solution already. The trade then adds nothing, which
    must be no worse than adding it, so it may have no negative burden.
    """
    substitutes: Indices
    """Those of a removed column, in the places of its entries in `by_column`; otherwise -1."""

    @staticmethod
    def of(model: SetModel) -> "Trades":
        burdens = burdens_of(model)
        movable = np.asarray((burdens >= 0).all(axis=1))
        if not movable.all():
            movable |= has_row(model, model.kinds != COVERING)
        return Trades(burdens, movable, np.full(len(model.by_column.members), -1, np.int32))


def burdens_of(model: SetModel) -> Floats:
    coefficients, lower, upper = model.side
    limited = coefficients[:, upper < math.inf], -coefficients[:, lower > -math.inf]
    return np.ascontiguousarray(np.column_stack([model.minimised_costs, *limited]))


def has_row(model: SetModel, rows: Bools) -> Bools:
    """Which columns have any of these rows."""
    return signatures(model.by_column, rows) != 0


@dataclass
class Meter:
    """Work, in units of about one look at a matrix entry."""

    left: float = math.inf
    should_stop: Callable[[], bool] | None = None

    @property
    def is_spent(self) -> bool:
        return self.left <= 0 or (self.should_stop is not None and self.should_stop())

    def sweep(self, step: Callable[..., tuple[int, int]], count: int, *arguments: Any) -> None:
        """Go through `count` lines. `step(*arguments, first, budget)` gives (next line, work)."""
        line = 0
        while line < count and not self.is_spent:
            line, work = step(*arguments, line, math.ceil(min(self.left, _SLICE)))
            self.left -= work


@kernel
def signatures(by_column: Incidence, rows: Bools) -> NDArray[np.int64]:
    """Each column's ones among `rows`, folded into 64 bits: a subset has a subset of the bits."""
    folded = np.zeros(len(by_column.starts) - 1, np.int64)
    for column in range(len(folded)):
        for entry in range(by_column.starts[column], by_column.starts[column + 1]):
            row = by_column.members[entry]
            if rows[row]:
                folded[column] |= np.int64(1) << (row & 63)
    return folded
