"""Diving that joins pairs of rows, which disturbs an LP solution less than fixing a column."""

import numpy as np
from pydantic import Field

from facetd.api import Bools, Bounds, Context, Keys, LpSolution, Point, kernel
from facetd_plugins.generic.diving import Diving
from facetd_plugins.set_partitioning.branching.follow_on import row_pairs
from facetd_plugins.set_partitioning.heuristics.exact_cover import is_enumerated
from facetd_plugins.set_partitioning.incidence import Incidence, take, transposed


class FollowOnDiving(Diving):
    """Have one column cover the two rows that share most of their value; backtrack to part them.

    `rule` decides only where no pair of rows is fractional.
    """

    name = "follow_on_diving"
    problems = ("set-partitioning",)

    join_threshold: float = Field(0.75, gt=0.5, le=1)
    """Other pairs that share this much are joined in the same step."""

    def exploit(self, point: Point, context: Context) -> None:
        if not is_enumerated(context):
            super().exploit(point, context)

    def roundings(self, solution: LpSolution, context: Context) -> tuple[Bounds, Bounds]:
        pairs = solution.point.derived(row_pairs)
        if not len(pairs.rows):
            return super().roundings(solution, context)
        model, keys, shared = context.model, solution.keys, pairs.dropped[:, 1]
        joined = shared >= self.join_threshold
        joined[best := int(shared.argmax())] = True
        by_row = transposed(take(model.by_column, keys), model.row_count)
        single = _columns_with(1, by_row, pairs.rows[joined].astype(np.int64), len(keys))
        both = _columns_with(2, by_row, pairs.rows[[best]].astype(np.int64), len(keys))
        return Bounds.of(keys[single], upper=0.0), Bounds.of(keys[both], upper=0.0)


@kernel
def _columns_with(count: int, by_row: Incidence, pairs: Keys, columns: int) -> Bools:
    """Which columns have just so many of the two rows of some pair."""
    found, counts = np.zeros(columns, np.bool_), np.zeros(columns, np.int8)
    for pair in range(len(pairs)):
        for row in (pairs[pair, 0], pairs[pair, 1]):
            for entry in range(by_row.starts[row], by_row.starts[row + 1]):
                counts[by_row.members[entry]] += 1
        for row in (pairs[pair, 0], pairs[pair, 1]):
            for entry in range(by_row.starts[row], by_row.starts[row + 1]):
                found[by_row.members[entry]] |= counts[by_row.members[entry]] == count
                counts[by_row.members[entry]] = 0
    return found
