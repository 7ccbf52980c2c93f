"""Follow-on branching (Ryan and Foster; Eső, section 5.3.6).

Take two rows that may be covered at most once. A solution has either a column with both, and then
none with just one of them, or no column with both. So one child drops the columns with just one
of the rows, and the other those with both.
"""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from facetd.api import Bools, Brancher, Branching, Context, Floats, Keys, Point, find_keys, kernel
from facetd_plugins.set_partitioning.branching.exclusion import columns_of, without
from facetd_plugins.set_partitioning.incidence import line_sums
from facetd_plugins.set_partitioning.kinds import COVERING, SET_PROBLEMS
from facetd_plugins.set_partitioning.support import Support, support

_MOST_PAIRS = 500_000
_MOST_REPEATS = 50
"""How many pairs are looked at for each distinct one that is wanted."""
_LEAST_DROPPED = 5e-7
"""Less than this is rounding error, and not the value of a fractional column."""


class RowPairs(NamedTuple):
    """Each array has a line for each pair: for its two rows, or for its two children."""

    rows: Keys
    dropped: Floats
    """The value of the columns that the child drops: first together, then apart."""
    impact: Floats
    """The same, with each column weighed by the number of fractional columns in its rows."""
    signatures: Floats
    """Equal for pairs that drop the same fractional columns."""

    def distinct(self, order: Keys, count: int) -> list[int]:
        """The first pairs of `order` that split the point in different ways."""
        head = order[: _MOST_REPEATS * count]
        firsts = np.unique(self.signatures[head].round(9), return_index=True)[1]
        return head[np.sort(firsts)[:count]].tolist()


def row_pairs(point: Point) -> RowPairs:
    """The pairs of rows both of whose children exclude the point."""
    nodes = point.derived(support)
    usable = (point.model.kinds != COVERING) & (nodes.by_row.sizes > 0)
    reach = line_sums(nodes.by_node, nodes.by_row.sizes.astype(np.float64) - 1)
    # Irregular numbers, whose sums tell sets of nodes apart.
    marks = np.sin(np.arange(1.0, len(reach) + 1) ** 2)
    weights = np.column_stack([nodes.values, nodes.values * reach, marks])
    room = min(int((nodes.by_node.sizes**2).sum()) // 2, _MOST_PAIRS)
    rows, sums = _pairs(nodes, usable, weights, room)
    return RowPairs(rows, sums[:, 0], sums[:, 1], sums[:, 2] @ np.array([1, np.pi]))


def on_rows(rows: Keys, context: Context) -> Branching:
    domain = context.lp.domain()
    first, second = (columns_of(context.model, row, domain) for row in rows.tolist())
    shared = find_keys(second, first)[1]
    single = np.concatenate([first[~shared], second[~find_keys(first, second)[1]]])
    return Branching((without(single), without(first[shared])))


class FollowOn(Brancher):
    """Branches on whether one column covers both of two rows."""

    name = "follow_on"
    problems = SET_PROBLEMS

    rank: Literal["impact", "duals"] = "impact"
    """By how much of the point both children undo, or by the rows' duals as in the thesis."""
    min_shared: float = Field(0.0, ge=0, le=1)
    """The least total value of the columns with both rows."""
    max_shared: float = Field(1.0, ge=0, le=1)
    """The greatest such value."""

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        pairs = point.derived(row_pairs)
        shared = pairs.dropped[:, 1]
        fit = np.flatnonzero((shared >= self.min_shared) & (shared <= self.max_shared))
        if self.rank == "duals":
            merits = np.abs(context.lp.solution().row_duals)[pairs.rows[fit]].max(axis=1)
        else:
            merits = pairs.impact[fit].prod(axis=1)
        best = pairs.distinct(fit[np.argsort(-merits, kind="stable")], count)
        return [on_rows(pairs.rows[pair], context) for pair in best]


@kernel
def _pairs(nodes: Support, usable: Bools, weights: Floats, room: int) -> tuple[Keys, Floats]:
    """For each pair and kind of weight, the sums over the nodes with one row and with both."""
    by_row, by_node, kinds = nodes.by_row, nodes.by_node, weights.shape[1]
    totals, shared = np.zeros((len(usable), kinds)), np.zeros((len(usable), kinds))
    rows, sums = np.empty((room, 2), np.int64), np.empty((room, kinds, 2))
    partners = np.empty(len(usable), np.int64)
    found = 0
    for row in range(len(usable)):
        if not usable[row]:
            continue
        count = 0
        for node in by_row.members[by_row.starts[row] : by_row.starts[row + 1]]:
            for kind in range(kinds):
                totals[row, kind] += weights[node, kind]
            for other in by_node.members[by_node.starts[node] : by_node.starts[node + 1]]:
                if other < row and usable[other]:
                    if shared[other, 0] == 0:
                        partners[count] = other
                        count += 1
                    for kind in range(kinds):
                        shared[other, kind] += weights[node, kind]
        for other in partners[:count]:
            single = totals[row, 0] + totals[other, 0] - 2 * shared[other, 0]
            if found < room and single > _LEAST_DROPPED:
                rows[found, 0], rows[found, 1] = other, row
                for kind in range(kinds):
                    both = shared[other, kind]
                    sums[found, kind, 0] = totals[row, kind] + totals[other, kind] - 2 * both
                    sums[found, kind, 1] = both
                found += 1
            for kind in range(kinds):
                shared[other, kind] = 0
    return rows[:found], sums[:found]
