"""Diving that joins pairs of rows, which disturbs an LP solution less than fixing a column."""

import numpy as np
from pydantic import Field

from facetd.api import Bounds, Context, Keys, Point
from facetd_plugins.generic.diving import Diving
from facetd_plugins.set_partitioning.branching.follow_on import row_pairs
from facetd_plugins.set_partitioning.model import Incidence, take


class FollowOnDiving(Diving):
    """Have one column cover the two rows that share most of their value; backtrack to part them.

    `rule` decides only where no pair of rows is fractional.
    """

    name = "follow_on_diving"
    problems = ("set-partitioning",)

    sure: float = Field(0.75, gt=0.5, le=1)
    """Other pairs that share this much are joined in the same step."""

    def roundings(self, point: Point, context: Context) -> tuple[Bounds, Bounds]:
        pairs = point.derived(row_pairs)
        if not len(pairs.rows):
            return super().roundings(point, context)
        by_row, shared = context.model.by_row, pairs.dropped[:, 1]
        joined = shared >= self.sure
        joined[best := int(shared.argmax())] = True
        single = _columns_with(1, by_row, pairs.rows[joined])
        both = _columns_with(2, by_row, pairs.rows[[best]])
        return Bounds.of(single, upper=0.0), Bounds.of(both, upper=0.0)


def _columns_with(count: int, by_row: Incidence, pairs: Keys) -> Keys:
    """The columns that have just so many of the two rows of some pair."""
    lines = take(by_row, pairs.ravel())
    owners = np.repeat(np.arange(pairs.size) // 2, lines.sizes)
    codes, counts = np.unique(owners << 32 | lines.members, return_counts=True)
    return np.unique(codes[counts == count] & 0xFFFFFFFF)
