"""The LP as the kernels see it: A x + s = 0 with bounds on x and s, the slacks numbered last."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, Floats, Keys, Sparse
from facetd.engine.lp.simplex.factor import Unsigned
from facetd.engine.lp.simplex.sides import Sides, zero_sides

PRIMAL_TOLERANCE = 1e-7
DUAL_TOLERANCE = 1e-7

DONE, PAUSED, STALE, CUT_OFF, NO_PIVOT, UNSTABLE = range(6)
"""Why a run of pivots has ended. After STALE and UNSTABLE the factor is of no use."""


class Lines(NamedTuple):
    """A `Sparse` with unsigned indices."""

    starts: Unsigned
    indices: Unsigned
    values: Floats

    @staticmethod
    def of(matrix: Sparse) -> "Lines":
        return Lines(matrix.starts.astype(np.uint32), matrix.indices.view(np.uint32), matrix.values)


class SimplexMatrix(NamedTuple):
    rows: Lines
    """Their indices are places in `listed`."""
    columns: Lines
    listed: Unsigned
    """The columns that are priced."""


class SimplexVariables(NamedTuple):
    costs: Floats
    """With their perturbations and shifts."""
    lower: Floats
    upper: Floats
    values: Floats
    reduced_costs: Floats
    """Kept only for variables that have a direction."""
    weights: Floats
    """Of a basic variable, the squared norm of its row of B⁻¹."""
    directions: NDArray[np.int8]
    """In which a variable may leave its bound: 1 or −1, and 0 if it is basic or fixed."""
    is_basic: Bools
    basic: Keys
    """The variable of each row."""


PROGRESS = np.dtype(
    [
        ("objective", np.float64),
        ("pivots", np.int64),
        ("touched_rows", np.int64),
        ("degenerate", np.int64),
        ("perturbation", np.float64),
        ("column_effort", np.float64),
        ("costs_changed", np.bool_),
        ("perturbed", np.bool_),
        ("has_free", np.bool_),
    ],
    align=True,
)


class Work(NamedTuple):
    progress: NDArray[np.void]
    """One record of type `PROGRESS`."""
    merits: Floats
    """For each row, the squared violation of its variable's bounds over its weight."""
    inverse_row: Floats
    sides: Sides
    spike: Floats
    dense: Floats
    """For each column; zero between pivots."""
    members: Unsigned
    """The variables with an entry in the pivot row."""
    entries: Floats
    candidates: Unsigned
    """Places in `members`."""
    devex: Floats
    """The primal method's weights."""

    @staticmethod
    def sized(rows: int, columns: int) -> "Work":
        size = rows + columns + 1
        return Work(
            np.zeros(1, PROGRESS),
            np.zeros(rows),
            np.zeros(rows + 1),
            zero_sides(rows + 1),
            np.empty(rows),
            np.zeros(columns),
            np.empty(size, np.uint32),
            np.empty(size),
            np.empty(size, np.uint32),
            np.empty(size),
        )
