"""What the engine asks of an LP solver. Its answers are checked, so they may be inexact."""

import enum
import math
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, Floats, Indices, Sparse

AT_LOWER, BASIC, AT_UPPER = 0, 1, 2
Statuses = NDArray[np.int8]

NO_LIMIT = 2**31 - 1


class LpStatus(enum.Enum):
    OPTIMAL = enum.auto()
    BEYOND_CUTOFF = enum.auto()
    INFEASIBLE = enum.auto()
    UNBOUNDED = enum.auto()
    ITERATION_LIMIT = enum.auto()
    INTERRUPTED = enum.auto()
    FAILED = enum.auto()


class LpSolver(Protocol):
    """A minimising LP that is changed and solved again many times."""

    iterations: int

    def add_rows(self, lower: Floats, upper: Floats, rows: Sparse) -> None: ...

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, columns: Sparse) -> None: ...

    def delete_rows(self, rows: Indices) -> None: ...

    def delete_columns(self, columns: Indices) -> None: ...

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None: ...

    def set_costs(self, costs: Floats) -> None: ...

    def solve(
        self,
        seconds: float,
        cutoff: float = math.inf,
        iterations: int = NO_LIMIT,
        *,
        barrier: bool = False,
    ) -> LpStatus:
        """Run the dual simplex method, from the basis or else from the barrier method's point."""

    def solve_afresh(self, seconds: float) -> LpStatus:
        """Solve without the basis, after numerical trouble."""

    def objective(self) -> float: ...

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals."""

    def basic(self) -> tuple[Bools, Bools]:
        """Which columns and which rows are basic."""

    def set_basis(self, columns: Statuses, rows: Statuses) -> None:
        """Any number of variables may be called basic."""

    def saved_basis(self) -> Any: ...

    def restore_basis(self, saved: Any) -> None:
        """The LP must have the rows and columns that it had when the basis was saved."""

    def ray(self) -> Floats | None:
        """Multipliers that show the LP infeasible, if the last solve has left some."""

    def elastic_ray(self, seconds: float) -> Floats:
        """The duals of minimising the rows' total violation: a slower ray that always exists."""
