"""Values, reduced costs and bounds computed from the basis, free of the updates' errors."""

import math

from facetd.api import Floats, kernel
from facetd.engine.lp.simplex.factor import Factor, solve_backward, solve_forward
from facetd.engine.lp.simplex.state import (
    DUAL_TOLERANCE,
    PRIMAL_TOLERANCE,
    Lines,
    SimplexMatrix,
    SimplexVariables,
    Work,
)

_LARGE_ERROR = 1e-5
"""A smaller reduced cost of the wrong sign is not worth moving a slack far away for."""
_FARTHEST_BOUND = 1e6
_COLUMN_OVERHEAD = 12
"""The cost of starting on a column, in entries."""


@kernel(inline=True, allocates=False)
def column_product(columns: Lines, variable: int, vector: Floats) -> float:
    first_slack = len(columns.starts) - 1
    if variable >= first_slack:
        return vector[variable - first_slack]
    total = 0.0
    for entry in range(columns.starts[variable], columns.starts[variable + 1]):
        total += columns.values[entry] * vector[columns.indices[entry]]
    return total


@kernel(inline=True, allocates=False)
def note_shift(columns: Lines, variable: int, distance: float, work: Work) -> None:
    """Add a nonbasic variable's move to the right-hand side that the basic ones must follow."""
    first_slack = len(columns.starts) - 1
    if variable >= first_slack:
        work.sides[variable - first_slack].shift += distance
    else:
        for entry in range(columns.starts[variable], columns.starts[variable + 1]):
            work.sides[columns.indices[entry]].shift += distance * columns.values[entry]


@kernel(inline=True, allocates=False)
def merit(variables: SimplexVariables, variable: int) -> float:
    value = variables.values[variable]
    violation = max(variables.lower[variable] - value, value - variables.upper[variable])
    violation = violation if violation > PRIMAL_TOLERANCE else 0.0
    return violation * violation / variables.weights[variable]


@kernel(inline=True, allocates=False)
def _box_slack(rows: Lines, variables: SimplexVariables, slack: int, row: int) -> None:
    """Replace an infinite bound by one that the columns' bounds keep the slack clear of."""
    least, most = -1.0, 1.0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        value, column = -rows.values[entry], rows.indices[entry]
        if value != 0:
            ends = value * variables.lower[column], value * variables.upper[column]
            least, most = least + min(ends[0], ends[1]), most + max(ends[0], ends[1])
    lower, upper = variables.lower[slack], variables.upper[slack]
    if lower == -math.inf and abs(least) < _FARTHEST_BOUND:
        variables.lower[slack] = min(least, upper - 1)
    if upper == math.inf and abs(most) < _FARTHEST_BOUND:
        variables.upper[slack] = max(most, lower + 1)


@kernel(allocates=False)
def refresh_duals(
    matrix: SimplexMatrix, variables: SimplexVariables, factor: Factor, work: Work, repair: bool
) -> None:
    """Leave the duals in `work.inverse_row`, and put each nonbasic variable at a bound.

    `repair` makes the basis dual feasible: by the choice of bound, or else by shifting the cost.
    """
    columns, duals, progress = matrix.columns, work.inverse_row, work.progress[0]
    for row in range(len(variables.basic)):
        duals[row] = variables.costs[variables.basic[row]]
    solve_backward(factor, duals, len(duals) * 0)
    count, effort = len(columns.starts) - 1, 0
    for variable in range(len(variables.costs)):
        lower, upper = variables.lower[variable], variables.upper[variable]
        if variables.is_basic[variable] or lower == upper:
            variables.directions[variable], variables.values[variable] = 0, lower
            continue
        reduced = variables.costs[variable] - column_product(columns, variable, duals)
        direction = -1 if variables.directions[variable] < 0 else 1
        if repair and direction * reduced < -DUAL_TOLERANCE:
            direction = -direction
            if variable >= count and abs(reduced) > _LARGE_ERROR:
                _box_slack(matrix.rows, variables, variable, variable - count)
                lower, upper = variables.lower[variable], variables.upper[variable]
        value = lower if direction > 0 else upper
        wrong = False
        if math.isinf(value):
            direction, value = -direction, upper if direction > 0 else lower
            wrong = direction * reduced < -DUAL_TOLERANCE
            if math.isinf(value):
                value, wrong, progress.has_free = 0.0, abs(reduced) > DUAL_TOLERANCE, True
                direction = -1 if reduced > 0 else 1
        if repair and wrong:
            variables.costs[variable] -= reduced
            reduced, progress.costs_changed = 0.0, True
        variables.directions[variable], variables.values[variable] = direction, value
        variables.reduced_costs[variable] = reduced
        if variable < count:
            effort += _COLUMN_OVERHEAD + columns.starts[variable + 1] - columns.starts[variable]
    progress.column_effort = effort / max(count, 1)


@kernel(allocates=False)
def refresh_values(columns: Lines, variables: SimplexVariables, factor: Factor, work: Work) -> bool:
    """Compute the basic values and the objective. Whether all are within their bounds."""
    values, objective, feasible = variables.values, 0.0, True
    for variable in range(len(values)):
        if values[variable] != 0 and not variables.is_basic[variable]:
            note_shift(columns, variable, values[variable], work)
            objective += variables.costs[variable] * values[variable]
    solve_forward(factor, work.sides, work.spike)
    for row in range(len(variables.basic)):
        variable = variables.basic[row]
        values[variable], work.sides[row].shift = -work.sides[row].shift, 0.0
        objective += variables.costs[variable] * values[variable]
        work.merits[row] = merit(variables, variable)
        feasible &= work.merits[row] == 0
    work.progress[0].objective = objective
    return feasible


@kernel(allocates=False)
def dual_bound(columns: Lines, variables: SimplexVariables, costs: Floats, duals: Floats) -> float:
    """The Lagrangian bound, after setting the duals to zero that need an infinite limit."""
    first_slack, bound = len(columns.starts) - 1, 0.0
    for variable in range(len(costs) - 1, -1, -1):
        lower, upper = variables.lower[variable], variables.upper[variable]
        if lower == 0 and upper == 0:
            continue
        reduced = costs[variable] - column_product(columns, variable, duals)
        value = lower if reduced > 0 else upper
        if not math.isinf(value):
            bound += reduced * value
        elif variable >= first_slack:
            duals[variable - first_slack] = 0.0
        elif abs(reduced) > DUAL_TOLERANCE:
            return -math.inf
    return bound
