"""A primal method with Devex weights, for the few pivots left when the true costs are back."""

import math

from facetd.api import kernel
from facetd.engine.lp.simplex.factor import Factor
from facetd.engine.lp.simplex.pivot import (
    exchange,
    follow_column,
    invert_row,
    price_row,
    solve_column,
)
from facetd.engine.lp.simplex.state import (
    DONE,
    DUAL_TOLERANCE,
    NO_PIVOT,
    PAUSED,
    PRIMAL_TOLERANCE,
    SimplexMatrix,
    SimplexVariables,
    Work,
)

_SMALLEST_PIVOT = 1e-8


@kernel(inline=True, allocates=False)
def _choose_column(variables: SimplexVariables, work: Work) -> int:
    entering, best, has_free = -1, 0.0, work.progress[0].has_free
    lower, upper = variables.lower, variables.upper
    for variable in range(len(lower)):
        rate = variables.directions[variable] * variables.reduced_costs[variable]
        if has_free and rate > 0 and lower[variable] == -math.inf and upper[variable] == math.inf:
            rate, variables.directions[variable] = -rate, -variables.directions[variable]
        if rate < -DUAL_TOLERANCE and rate * rate > best * work.devex[variable]:
            entering, best = variable, rate * rate / work.devex[variable]
    return entering


@kernel(inline=True, allocates=False)
def _update_devex(work: Work, leaving: int, entering: int, pivot: float, count: int) -> None:
    devex, scale = work.devex, min(work.devex[entering] / pivot**2, 1e12)
    for place in range(count):
        variable = work.members[place]
        devex[variable] = max(devex[variable], scale * work.entries[place] ** 2)
    devex[leaving] = max(scale, 1.0)


@kernel(inline=True, allocates=False)
def _room(variables: SimplexVariables, row: int, fall: float) -> float:
    variable = variables.basic[row]
    if fall > 0:
        return variables.values[variable] - variables.lower[variable]
    return variables.upper[variable] - variables.values[variable]


@kernel(inline=True, allocates=False)
def _ratio_test(variables: SimplexVariables, work: Work, direction: int, span: float) -> int:
    """The row with the largest pivot among those that block first; −1 if none does in `span`."""
    reach = math.inf
    for row in range(len(variables.basic)):
        fall = direction * work.sides[row].column
        if abs(fall) > _SMALLEST_PIVOT:
            room = max(_room(variables, row, fall) + 0.5 * PRIMAL_TOLERANCE, 1e-12)
            reach = min(reach, room / abs(fall))
    chosen, largest = -1, _SMALLEST_PIVOT
    if reach < span:
        for row in range(len(variables.basic)):
            fall = direction * work.sides[row].column
            if abs(fall) > largest and _room(variables, row, fall) <= reach * abs(fall):
                chosen, largest = row, abs(fall)
    return chosen


@kernel(allocates=False)
def primal_pivots(
    matrix: SimplexMatrix, variables: SimplexVariables, factor: Factor, work: Work, end: int
) -> int:
    """Pivot until the reduced costs have the right signs, or the count of pivots is `end`."""
    progress = work.progress[0]
    while progress.pivots < end:
        entering = _choose_column(variables, work)
        if entering < 0:
            return DONE
        direction = variables.directions[entering] + 0
        lower, upper = variables.lower[entering], variables.upper[entering]
        solve_column(matrix.columns, entering, factor, work)
        row = _ratio_test(variables, work, direction, upper - lower)
        flips = row < 0 and upper - lower < math.inf
        to_lower = row >= 0 and direction * work.sides[row].column > 0
        follow_column(variables, work, direction * (upper - lower) if flips else 0.0, math.inf, 0.0)
        if flips:
            variables.values[entering] = upper if direction > 0 else lower
            variables.directions[entering] = -direction
            progress.pivots += 1
            continue
        if row < 0:
            return NO_PIVOT
        variables.weights[variables.basic[row]] = invert_row(factor, work, row)
        count, place = price_row(matrix, variables, work), 0
        while place < count and work.members[place] != entering:
            place += 1
        if place == count:  # `exchange` refuses an entry of zero.
            work.members[place], work.entries[place] = entering, 0.0
        solve_column(matrix.columns, entering, factor, work)  # Again, now with the edge.
        _update_devex(work, variables.basic[row], entering, work.sides[row].column, count)
        outcome = exchange(variables, factor, work, row, place, count, to_lower)
        if outcome != DONE:
            return outcome
    return PAUSED
