"""A first solution, row by row, with the scores of Caprara, Fischetti and Toth."""

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeInt

from facetd.api import Bools, Context, Floats, Heuristic, InvalidSolutionError, Keys, kernel
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING, SET_PROBLEMS
from facetd_plugins.set_partitioning.lagrangian import lagrangian_duals, reduced_costs
from facetd_plugins.set_partitioning.model import SetModel


class Greedy(Heuristic):
    """Give each uncovered row its best column that still fits, then add those that pay.

    It always finds a cover or a packing unless side rows object, and a partition with luck.
    """

    name = "greedy"
    problems = SET_PROBLEMS

    rounds: NonNegativeInt = 0
    """Of Lagrangian ascent, whose duals guide the choice."""

    def start(self, context: Context) -> Keys | None:
        return greedy_solution(context.model, lagrangian_duals(context, self.rounds))


def greedy_solution(model: SetModel, duals: Floats) -> Keys | None:
    costs, columns = model.minimised_costs, model.by_column
    rows = np.argsort(model.by_row.sizes, kind="stable")
    scores = reduced_costs(model, duals)
    chosen = _cover_rows(columns, model.by_row, model.kinds, rows, duals, scores)
    paying, costly = np.flatnonzero(costs < 0), np.flatnonzero(chosen & (costs > 0))
    paying = paying[np.argsort(scores[paying], kind="stable")]
    costly = costly[np.argsort(-costs[costly], kind="stable")]
    _flip_where_allowed(columns, model.kinds, chosen, np.concatenate([paying, costly]), costs)
    solution = np.flatnonzero(chosen)
    try:
        model.verify(solution)
    except InvalidSolutionError:
        return None
    return solution


@kernel
def _cover_rows(
    columns: Incidence,
    rows: Incidence,
    kinds: NDArray[np.int8],
    order: Keys,
    duals: Floats,
    scores: Floats,
) -> Bools:
    """`scores` start as reduced costs, and come to count the duals of uncovered rows alone."""
    chosen, covered = np.zeros(len(scores), np.bool_), np.zeros(len(kinds), np.bool_)
    lost = np.zeros(len(scores), np.int32)
    for row in order:
        if covered[row] or kinds[row] == PACKING:
            continue
        best, lowest = -1, np.inf
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            column = rows.members[entry]
            new = columns.starts[column + 1] - columns.starts[column] - lost[column]
            score = scores[column] / new if scores[column] > 0 else scores[column] * new
            if score < lowest:
                best, lowest = column, score
        if best < 0:
            break
        chosen[best] = True
        for place in range(columns.starts[best], columns.starts[best + 1]):
            met = columns.members[place]
            if not covered[met]:
                covered[met] = True
                change = duals[met] if kinds[met] == COVERING else np.inf
                for entry in range(rows.starts[met], rows.starts[met + 1]):
                    scores[rows.members[entry]] += change
                    lost[rows.members[entry]] += 1
    return chosen


@kernel
def _flip_where_allowed(
    columns: Incidence, kinds: NDArray[np.int8], chosen: Bools, order: Keys, costs: Floats
) -> None:
    """Add the columns of `order` that pay and drop the others, as far as the rows allow."""
    covers = np.zeros(len(kinds), np.int64)
    for column in range(len(chosen)):
        if chosen[column]:
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                covers[columns.members[entry]] += 1
    for column in order:
        wanted = costs[column] < 0
        allowed, change = chosen[column] != wanted, 1 if wanted else -1
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            row = columns.members[entry]
            after = covers[row] + change
            if (after > 1 and kinds[row] != COVERING) or (after < 1 and kinds[row] != PACKING):
                allowed = False
        if allowed:
            chosen[column] = wanted
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                covers[columns.members[entry]] += change
