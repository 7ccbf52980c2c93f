"""The steps of a pivot that the dual and the primal method share."""

from facetd.api import kernel
from facetd.engine.lp.simplex.factor import (
    ETAS,
    TINY,
    Factor,
    replace_column,
    solve_backward,
    solve_forward,
)
from facetd.engine.lp.simplex.refresh import column_product, merit
from facetd.engine.lp.simplex.state import (
    DONE,
    STALE,
    UNSTABLE,
    Lines,
    SimplexMatrix,
    SimplexVariables,
    Work,
)

_NEGLIGIBLE = 1e-11
_LEAST_WEIGHT = 1e-4


@kernel(inline=True, allocates=False)
def invert_row(factor: Factor, work: Work, row: int) -> float:
    """Compute a row of B⁻¹, and return its squared norm."""
    inverse = work.inverse_row
    for other in range(len(inverse)):
        inverse[other] = 0.0
    inverse[row] = 1.0
    solve_backward(factor, inverse, factor.places[row] + 0)
    count = 0
    for other in range(len(inverse) - 1):
        work.candidates[count] = other
        count += abs(inverse[other]) > TINY
    work.candidates[count] = len(inverse)
    norm = 0.0
    for place in range(count):
        norm += inverse[work.candidates[place]] ** 2
    return norm


@kernel(allocates=False)
def price_row(matrix: SimplexMatrix, variables: SimplexVariables, work: Work) -> int:
    """After `invert_row`: list the pivot row over the variables that can move. Returns its size."""
    rows, inverse, dense, directions = (
        matrix.rows,
        work.inverse_row,
        work.dense,
        variables.directions,
    )
    members, entries, support = work.members, work.entries, work.candidates
    listed, count, nonzeros, effort = matrix.listed, 0, 0, 0
    while support[nonzeros] < len(inverse):
        row = support[nonzeros]
        nonzeros += 1
        work.sides[row].edge = inverse[row]
        effort += rows.starts[row + 1] + 0 - rows.starts[row]
        members[count], entries[count] = len(dense) + row, inverse[row]
        count += directions[len(dense) + row] != 0
    work.progress[0].touched_rows += nonzeros
    if effort > work.progress[0].column_effort * len(listed):
        for column in listed:
            if directions[column]:
                value = column_product(matrix.columns, column, inverse)
                members[count], entries[count] = column, value
                count += abs(value) > _NEGLIGIBLE
        return count
    for place in range(nonzeros):
        row = support[place]
        times = inverse[row]
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            dense[rows.indices[entry]] += times * rows.values[entry]
    if 2 * effort > len(listed):
        for place in range(len(listed)):
            column, value, dense[place] = listed[place], dense[place], 0.0
            members[count], entries[count] = column, value
            count += (abs(value) > _NEGLIGIBLE) & (directions[column] != 0)
        return count
    for place in range(nonzeros):
        for entry in range(rows.starts[support[place]], rows.starts[support[place] + 1]):
            touched = rows.indices[entry]
            value, dense[touched] = dense[touched], 0.0
            members[count], entries[count] = listed[touched], value
            count += (abs(value) > _NEGLIGIBLE) & (directions[listed[touched]] != 0)
    return count


@kernel(inline=True, allocates=False)
def solve_column(columns: Lines, variable: int, factor: Factor, work: Work) -> None:
    first_slack = len(columns.starts) - 1
    if variable >= first_slack:
        work.sides[variable - first_slack].column = 1.0
    else:
        for entry in range(columns.starts[variable], columns.starts[variable + 1]):
            work.sides[columns.indices[entry]].column = columns.values[entry]
    solve_forward(factor, work.sides, work.spike)


@kernel(inline=True, allocates=False)
def follow_column(
    variables: SimplexVariables, work: Work, step: float, pivot: float, norm: float
) -> None:
    """Move the basic values, update the weights (Forrest and Goldfarb, 1992), clear the sides."""
    rows, count = work.candidates, 0
    for row in range(len(variables.basic)):
        side = work.sides[row]
        moves = abs(side.column) + abs(side.shift) > TINY
        rows[count] = row
        count += moves
        side.column, side.edge = side.column * moves, side.edge * moves
        side.shift *= moves
    work.progress[0].touched_rows += count
    reciprocal = 1 / pivot
    for place in range(count):
        side, variable = work.sides[rows[place]], variables.basic[rows[place]]
        variables.values[variable] -= side.shift + step * side.column
        ratio = side.column * reciprocal
        weight = variables.weights[variable] + ratio * (ratio * norm - 2 * side.edge)
        variables.weights[variable] = max(weight, _LEAST_WEIGHT)
        work.merits[rows[place]] = merit(variables, variable)
        side.column = side.edge = side.shift = 0.0


@kernel(allocates=False)
def exchange(
    variables: SimplexVariables,
    factor: Factor,
    work: Work,
    row: int,
    place: int,
    count: int,
    to_lower: bool,
) -> int:
    """After `solve_column`: the member at `place` of the pivot row's `count` enters the basis."""
    entering, leaving = work.members[place] + 0, variables.basic[row]
    pivot, norm = work.sides[row].column, variables.weights[leaving]
    error = abs(pivot - work.entries[place]) / abs(pivot)
    if not error < (1e-7 if factor.counts[ETAS] else 1e-4):
        for other in range(len(work.sides)):
            side = work.sides[other]
            side.column = side.edge = side.shift = 0.0
        return UNSTABLE

    reduced = variables.reduced_costs
    dual_step = reduced[entering] / work.entries[place]
    for member in range(count):
        reduced[work.members[member]] -= dual_step * work.entries[member]
    reduced[leaving] = -dual_step

    lower, upper = variables.lower[leaving], variables.upper[leaving]
    bound = lower if to_lower else upper
    distance = variables.values[leaving] - work.sides[row].shift - bound
    work.progress[0].objective += dual_step * distance
    work.progress[0].pivots += 1
    follow_column(variables, work, distance / pivot, pivot, norm)
    variables.values[leaving], variables.weights[leaving] = bound, norm
    variables.values[entering] += distance / pivot
    variables.weights[entering] = max(norm / pivot**2, _LEAST_WEIGHT)
    variables.directions[leaving] = 0 if lower == upper else 1 if to_lower else -1
    variables.directions[entering], variables.basic[row] = 0, entering
    variables.is_basic[leaving], variables.is_basic[entering] = False, True
    work.merits[row] = merit(variables, entering)
    return DONE if replace_column(factor, row, work.spike, pivot) else STALE
