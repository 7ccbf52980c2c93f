"""Equivalent rows with fewer nonzeros (Jünger, Reinelt and Thienel, SEPARATE).

Adding a multiple of an equation does not change what a cut says. Only the LP solver sees the
result: bounds are computed from the cuts as they were given.
"""

import numpy as np

from facetd.api import Bools, Sparse, kernel


@kernel
def sparsest_multiples(
    cuts: Sparse, base_rows: Sparse, base_columns: Sparse, is_equation: Bools
) -> Sparse:
    """For each cut, how often to add each base row. A greedy descent in steps of ±1."""
    rows = len(is_equation)
    count = len(cuts.starts) - 1
    starts = np.zeros(count + 1, np.int64)
    # Every step removes a nonzero, which limits the number of rows that a cut uses.
    indices = np.empty(len(cuts.indices), np.int32)
    values = np.empty(len(cuts.indices))
    dense = np.zeros(len(base_columns.starts) - 1)
    multiple = np.zeros(rows)
    waiting = np.zeros(rows, np.bool_)
    stack = np.empty(rows, np.int32)
    filled = 0
    for cut in range(count):
        height = 0
        for entry in range(cuts.starts[cut], cuts.starts[cut + 1]):
            dense[cuts.indices[entry]] = cuts.values[entry]
            height = _wake(base_columns, cuts.indices[entry], waiting, stack, height)
        used = filled
        while height > 0:
            height -= 1
            row = stack[height]
            waiting[row] = False
            step = _best_step(base_rows, row, dense) if is_equation[row] else 0.0
            if step != 0:
                multiple[row] += step
                indices[used] = row
                used += 1
                for entry in range(base_rows.starts[row], base_rows.starts[row + 1]):
                    column = base_rows.indices[entry]
                    dense[column] += step * base_rows.values[entry]
                    height = _wake(base_columns, column, waiting, stack, height)
        for entry in range(cuts.starts[cut], cuts.starts[cut + 1]):
            dense[cuts.indices[entry]] = 0.0
        for place in range(starts[cut], used):
            row = indices[place]
            for entry in range(base_rows.starts[row], base_rows.starts[row + 1]):
                dense[base_rows.indices[entry]] = 0.0
            if multiple[row] != 0:
                indices[filled], values[filled] = row, multiple[row]
                multiple[row] = 0.0
                filled += 1
        starts[cut + 1] = filled
    return Sparse(starts, indices[:filled], values[:filled])


@kernel(inline=True, allocates=False)
def _wake(columns: Sparse, column: int, waiting: Bools, stack: np.ndarray, height: int) -> int:
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        row = columns.indices[entry]
        if not waiting[row]:
            waiting[row] = True
            stack[height] = row
            height += 1
    return height


@kernel(inline=True, allocates=False)
def _best_step(rows: Sparse, row: int, dense: np.ndarray) -> float:
    zeros = cancelled_by_adding = cancelled_by_subtracting = 0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        coefficient = dense[rows.indices[entry]]
        zeros += coefficient == 0
        cancelled_by_adding += coefficient == -rows.values[entry]
        cancelled_by_subtracting += coefficient == rows.values[entry]
    if max(cancelled_by_adding, cancelled_by_subtracting) <= zeros:
        return 0.0
    return 1.0 if cancelled_by_adding > cancelled_by_subtracting else -1.0
