"""Bertsekas's auction over a core. It only estimates prices; exactness comes from the paths.

A free row takes its best column, and raises the price until that column is worse by ε than its
second best. Once no row is free, each is within ε of its best.
"""

import numpy as np

from facetd.api import kernel
from facetd_plugins.assignment.paths import Partial
from facetd_plugins.assignment.scanning import Core, refill

# Larger steps, which a row with one good column would take, cost the prices their precision.
_LARGEST_STEP = 64.0


@kernel(allocates=False)
def bid(core: Core, state: Partial, epsilon: float, bids: int) -> None:
    """Let free rows outbid others by `epsilon`, until none is left or the bids are used up."""
    prices = state.prices
    for first in range(len(state.column_of)):
        row = first if state.column_of[first] < 0 else -1
        while row >= 0 and bids > 0:
            best, second, column = np.inf, np.inf, -1
            for k in range(core.starts[row], core.ends[row]):
                value = core.costs[k] + prices[core.columns[k]]
                second = min(second, max(best, value))
                column = core.columns[k] if value < best else column
                best = min(best, value)
            floor = core.floors[row]
            if best > floor + 0.5 * epsilon:
                refill(core, prices, row)
                continue
            prices[column] += min(min(second, floor) - best, _LARGEST_STEP * epsilon) + epsilon
            outbid = state.row_of[column]
            state.column_of[row], state.row_of[column] = column, row
            if outbid >= 0:
                state.column_of[outbid] = -1
            row, bids = outbid, bids - 1
