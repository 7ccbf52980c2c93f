"""The default method: shortest augmenting paths over a few candidates for each row.

Where the paths turn out long, an auction with ε-scaling first brings the prices near their optimum.
"""

import copy

import numpy as np
from pydantic import Field

from facetd.api import Context, Floats, Indices, Relaxation, RootPlan
from facetd_plugins.assignment.auction import bid
from facetd_plugins.assignment.model import AssignmentModel
from facetd_plugins.assignment.paths import Partial, Search, augment, dense_path, tighten
from facetd_plugins.assignment.scanning import Core

SLICE = 50_000_000
"""The work between two looks at the clock, in entries of the matrix."""

_SCALING = 4.0
_BIDS_PER_ROW = 12
_FINEST_STEP = 2.0**-12


class SparseCore(Relaxation):
    """Shortest augmenting paths on a core that is priced as needed, after an auction if hard."""

    name = "sparse_core"
    problems = ("assignment",)

    candidates: int = Field(24, ge=4, le=96)
    """The most columns that a row of a dense matrix keeps at hand."""

    def plan(self, context: Context) -> RootPlan:
        model: AssignmentModel = context.model
        is_square = model.height == model.width
        prices = -model.costs.column_minima if is_square else np.zeros(model.width)
        core, state = model.costs.core(self.candidates), Partial.empty(model.height, prices)
        _tighten(core, state, context)
        # An auction would leave prices on the columns that stay free, so it needs a square.
        if is_square and not context.should_stop() and not _try_paths(core, state, context):
            estimate = copy.deepcopy(state)
            if _estimate_prices(core, estimate, context):
                state = estimate
            elif len(core.matrix):
                core.floors[:] = -np.inf
            _tighten(core, state, context)
        _augment(core, state, context, np.inf)
        return conclude(context, state.column_of, state.prices)


def conclude(context: Context, column_of: Indices, prices: Floats) -> RootPlan:
    """Any prices give a bound, so a method that was stopped ends in the same way."""
    model: AssignmentModel = context.model
    solution = model.completed(column_of)
    context.submit(solution)
    if model.height < model.width:
        prices = prices - prices.min()
    return RootPlan(core=model.encode(solution)[0], certificate=prices)


def _tighten(core: Core, state: Partial, context: Context) -> None:
    rows = len(state.column_of)
    step = max(SLICE // len(state.prices), 1) if len(core.matrix) else rows
    for first in range(0, rows, step):
        if not context.should_stop():
            tighten(core, state, first, min(first + step, rows))


def _try_paths(core: Core, state: Partial, context: Context) -> bool:
    """Whether paths alone finish the job, at a fraction of what an auction would cost."""
    if not len(core.matrix):
        return _augment(core, state, context, 100 * len(core.costs))
    first = core.starts[:-1]
    tied = core.costs[first] + state.prices[core.columns[first]] == core.floors
    if tied.mean() < 0.5:
        return _augment(core, state, context, 2 * core.matrix.size)
    # Rows have more best columns than the core holds, and whole rows find the free ones sooner.
    _augment(core, state, context, core.matrix.size / 8)
    budget = 20 * core.matrix.size
    for row in np.flatnonzero(state.column_of < 0).tolist():
        if budget <= 0 or context.should_stop():
            return False
        budget -= dense_path(core.matrix, core.sign, state, row)
    return True


def _augment(core: Core, state: Partial, context: Context, budget: float) -> bool:
    search = Search.of(len(state.column_of), len(state.prices))
    while state.column_of.min() < 0:
        if budget <= 0 or context.should_stop():
            return False
        budget -= augment(core, state, search, int(min(budget, SLICE)))
    return True


def _estimate_prices(core: Core, state: Partial, context: Context) -> bool:
    """ε starts at the spread of a row's candidates, grows until a phase ends soon, then shrinks.

    Fails where forbidden pairs keep the bidding going at any ε, or drive prices so high that
    rounding would spoil the proof.
    """
    if context.should_stop():
        return False
    costs = context.model.costs
    rows, integral = len(state.column_of), costs.integral
    epsilon = spread = _spread(core, state.prices)
    finest = max(spread * _FINEST_STEP, 2.0**-6 * integral)
    while not _phase(core, state, context, epsilon, _BIDS_PER_ROW * rows):
        if epsilon > costs.largest:
            return False
        epsilon *= _SCALING
    while epsilon > finest and not context.should_stop():
        epsilon /= _SCALING
        state.column_of[:] = state.row_of[:] = -1
        _phase(core, state, context, epsilon, 8 * _BIDS_PER_ROW * rows)
    if integral:  # Whole prices keep all that follows exact.
        np.ceil(state.prices, out=state.prices)
        np.floor(core.floors, out=core.floors)
    return bool(state.prices.max() <= min(8 * rows * costs.largest, 2.0**51))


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
