"""The default method: shortest augmenting paths over a few candidates for each row.

Where the paths turn out long, an auction with ε-scaling first brings the prices near their optimum.
"""

import numpy as np
from pydantic import Field

from facetd.api import Context, Floats, Indices, Relaxation, RootPlan
from facetd_plugins.assignment.auction import bid
from facetd_plugins.assignment.model import AssignmentModel
from facetd_plugins.assignment.paths import Partial, Search, augment, tighten
from facetd_plugins.assignment.scanning import Core

SLICE = 50_000_000
"""The work between two looks at the clock, in entries of the matrix."""

_SCALING = 4.0
_BIDS_PER_ROW = 12
_FINEST_STEP = 2.0**-12
_MOST_PHASES = 60


class SparseCore(Relaxation):
    """Shortest augmenting paths on a core that is priced as needed, after an auction if hard."""

    name = "sparse_core"
    problems = ("assignment",)

    candidates: int = Field(32, ge=4, le=96)
    """The most columns that a row of a dense matrix keeps at hand."""

    def plan(self, context: Context) -> RootPlan:
        model: AssignmentModel = context.model
        is_square = model.height == model.width
        prices = -model.costs.column_minima if is_square else np.zeros(model.width)
        core, state = model.costs.core(self.candidates), Partial.empty(model.height, prices)
        # An auction would leave prices on the columns that stay free, so it needs a square.
        trial = 2 * model.height**2 if len(core.matrix) else 100 * len(core.costs)
        if not _assign(core, state, context, trial if is_square else np.inf) and is_square:
            _estimate_prices(core, state, context)
            _assign(core, state, context, np.inf)
        return conclude(context, state.column_of, prices)


def conclude(context: Context, column_of: Indices, prices: Floats) -> RootPlan:
    """Any prices give a bound, so a method that was stopped ends in the same way."""
    model: AssignmentModel = context.model
    solution = model.completed(column_of)
    context.submit(solution)
    if model.height < model.width:
        prices = prices - prices.min()
    return RootPlan(core=model.encode(solution)[0], certificate=prices)


def _assign(core: Core, state: Partial, context: Context, budget: float) -> bool:
    rows, columns = len(state.column_of), len(state.prices)
    step = max(SLICE // columns, 1) if len(core.matrix) else rows
    for first in range(0, rows, step):
        if context.should_stop():
            return False
        tighten(core, state, first, min(first + step, rows))
    search = Search.of(rows, columns)
    while state.column_of.min() < 0:
        if budget <= 0 or context.should_stop():
            return False
        budget -= augment(core, state, search, int(min(budget, SLICE)))
    return True


def _estimate_prices(core: Core, state: Partial, context: Context) -> None:
    """ε starts at the spread of a row's candidates, grows until a phase ends soon, then shrinks."""
    if context.should_stop():
        return
    rows, integral = len(state.column_of), context.model.costs.integral
    epsilon = spread = _spread(core, state.prices)
    finest = max(spread * _FINEST_STEP, 2.0**-6 * integral)
    for _ in range(_MOST_PHASES):
        if _phase(core, state, context, epsilon, _BIDS_PER_ROW * rows):
            break
        epsilon *= _SCALING
    while epsilon > finest and not context.should_stop():
        epsilon /= _SCALING
        state.column_of[:] = state.row_of[:] = -1
        _phase(core, state, context, epsilon, 8 * _BIDS_PER_ROW * rows)
    if integral:  # Whole prices keep all that follows exact.
        np.ceil(state.prices, out=state.prices)
        np.floor(core.floors, out=core.floors)


def _spread(core: Core, prices: Floats) -> float:
    """The typical difference between a row's first and last candidate, as a power of two."""
    first, last = (
        core.costs[ends] + prices[core.columns[ends]] for ends in (core.starts[:-1], core.ends - 1)
    )
    gaps = np.abs(last - first)
    gaps = gaps[gaps > 2.0**-40 * np.abs(first)]
    typical = np.median(gaps) if len(gaps) else np.ptp(prices) / len(prices) or 1.0
    return float(2.0 ** np.ceil(np.log2(typical)))


def _phase(core: Core, state: Partial, context: Context, epsilon: float, bids: int) -> bool:
    context.count("auction_phases")
    step = max(SLICE // (core.matrix.shape[1] + 100), 1)
    while bids > 0 and state.column_of.min() < 0:
        if context.should_stop():
            return True
        bid(core, state, epsilon, min(bids, step))
        bids -= step
    return bool(state.column_of.min() >= 0)
