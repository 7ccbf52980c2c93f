"""The default method: shortest augmenting paths over a few candidates for each row.

Where the paths turn out long, an auction with ε-scaling first brings the prices near their optimum.
"""

import numpy as np
from pydantic import Field

from facetd.api import Context, Floats, Indices, Relaxation, RootPlan, distinct
from facetd_plugins.assignment.auction import bid
from facetd_plugins.assignment.model import AssignmentModel
from facetd_plugins.assignment.paths import (
    Partial,
    PathSearch,
    augment,
    dense_path,
    restore_slackness,
)
from facetd_plugins.assignment.scanning import Core, fill_in_column_order, in_place

_SLICE = 50_000_000
"""The work between two looks at the clock, in entries of the matrix."""
_BID_WORK = 100
"""That of a bid, apart from refilling its row."""
_FEW_LEVELS = 3
"""With so few different column minima, reduction makes the worst columns best for every row."""
_WIDEST_SQUARED = 4
"""The most columns for each row in a rectangle that is made square for an auction."""

# What paths may cost before an auction takes over, in passes over the costs.
_SPARSE_PASSES, _SQUARE_PASSES, _RECTANGLE_PASSES = 100, 2, 8
_TIED_CORE_PASSES, _TIED_DENSE_PASSES = 1 / 8, 20

_SCALING = 4.0
"""The ratio of one ε to the next."""
# The bids for each row in a phase: to see if ε suits, to give it a second chance, and once it does.
_PROBING_BIDS, _RETRYING_BIDS, _REFINING_BIDS = 2, 12, 96
# The last ε, as a share of the first, and the least that is of use with whole costs.
_FINEST_SHARE, _FINEST_FOR_INTEGERS = 2.0**-12, 2.0**-6


class SparseCore(Relaxation):
    """Shortest augmenting paths on a core that is priced as needed, after an auction if hard."""

    name = "sparse_core"
    problems = ("assignment",)

    candidates: int = Field(24, ge=4, le=96)
    """The most columns that a row of a dense matrix keeps at hand."""

    def plan(self, context: Context) -> RootPlan:
        model: AssignmentModel = context.model
        model.check_feasible()  # Or a path might never end.
        is_square = model.height == model.width
        reduces = is_square and len(distinct(model.costs.column_minima)) > _FEW_LEVELS
        prices = -model.costs.column_minima if reduces else np.zeros(model.width)
        core, state = model.costs.core(self.candidates), Partial.empty(model.height, prices)
        if np.isfortran(core.matrix):
            fill_in_column_order(core, prices)
        _restore_slackness(core, state, context)
        # An auction would leave prices on the columns that stay free, so it needs a square.
        can_square = core.is_dense and model.width <= _WIDEST_SQUARED * model.height
        if not context.should_stop() and not _try_paths(core, state, context):
            if not core.matrix.flags.c_contiguous:
                # Rows will be read many times over, which is several times slower with a stride.
                core = core._replace(matrix=in_place(np.ascontiguousarray(core.matrix)))
            if is_square or can_square:
                core, state = self._after_auction(core, state, context)
        _augment(core, state, context, np.inf)
        return conclude(context, state.column_of[: model.height], state.prices)

    def _after_auction(self, core: Core, state: Partial, context: Context) -> tuple[Core, Partial]:
        """If it fails, the paths go on from where they were."""
        height, width = len(state.column_of), len(state.prices)
        square, estimate = core, Partial.empty(width, state.prices.copy())
        estimate.column_of[:height], estimate.row_of[:] = state.column_of, state.row_of
        if height < width:
            square = Core.over(core.matrix, core.sign, width, self.candidates)
            _restore_slackness(square, estimate, context)
        if _estimate_prices(square, estimate, context):
            core, state = square, estimate
        elif core.is_dense:  # The floors were for the higher prices of the auction.
            core.floors[:] = -np.inf
        _restore_slackness(core, state, context)
        return core, state


def conclude(context: Context, column_of: Indices, prices: Floats) -> RootPlan:
    """Any prices give a bound, so a method that was stopped ends in the same way."""
    model: AssignmentModel = context.model
    solution = model.completed(column_of)
    context.submit(solution)
    if model.height < model.width:
        prices = prices - prices.min()
    return RootPlan(core=model.encode(solution)[0], certificate=prices)


def _restore_slackness(core: Core, state: Partial, context: Context) -> None:
    rows = len(state.column_of)
    step = max(_SLICE // len(state.prices), 1) if core.is_dense else rows
    for first in range(0, rows, step):
        if not context.should_stop():
            restore_slackness(core, state, first, min(first + step, rows))


def _try_paths(core: Core, state: Partial, context: Context) -> bool:
    """Whether paths alone finish the job, at a fraction of what an auction would cost."""
    if not core.is_dense:
        return _augment(core, state, context, _SPARSE_PASSES * len(core.costs))
    first, is_square = core.starts[:-1], len(state.prices) == len(core.matrix)
    tied = core.costs[first] + state.prices[core.columns[first]] == core.floors
    if tied.mean() < 0.5:
        passes = _SQUARE_PASSES if is_square else _RECTANGLE_PASSES
        return _augment(core, state, context, passes * core.matrix.size)
    # Rows have more best columns than the core holds, and whole rows find the free ones sooner.
    _augment(core, state, context, _TIED_CORE_PASSES * core.matrix.size)
    budget = _TIED_DENSE_PASSES * core.matrix.size
    for row in np.flatnonzero(state.column_of < 0).tolist():
        if budget <= 0 or context.should_stop():
            return False
        budget -= dense_path(core.matrix, core.sign, state, row)
    return True


def _augment(core: Core, state: Partial, context: Context, budget: float) -> bool:
    """Whether every row has a column within the budget."""
    search = PathSearch.of(len(state.column_of), len(state.prices))
    while state.column_of.min() < 0:
        if budget <= 0 or context.should_stop():
            return False
        budget -= augment(core, state, search, int(min(budget, _SLICE)))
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
    finest = max(spread * _FINEST_SHARE, _FINEST_FOR_INTEGERS * integral)
    while True:
        free = np.count_nonzero(state.column_of < 0)
        if _phase(core, state, context, epsilon, _PROBING_BIDS * rows):
            break
        # A price war in which hardly a row gets placed shows early that ε is far too small.
        stalled = np.count_nonzero(state.column_of < 0) > 0.75 * free > rows / 32
        if stalled and epsilon * _SCALING**2 < costs.largest:
            epsilon *= _SCALING**2
        elif _phase(core, state, context, epsilon, _RETRYING_BIDS * rows):
            break
        elif epsilon > costs.largest:
            return False
        else:
            epsilon *= _SCALING
    while epsilon > finest and not context.should_stop():
        epsilon /= _SCALING
        state.column_of[:] = state.row_of[:] = -1
        _phase(core, state, context, epsilon, _REFINING_BIDS * rows)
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
    gaps = gaps[gaps > 2.0**-40 * np.abs(first)]  # Smaller ones are ties but for rounding.
    typical = np.median(gaps) if len(gaps) else np.ptp(prices) / len(prices) or 1.0
    return float(2.0 ** np.ceil(np.log2(typical)))


def _phase(core: Core, state: Partial, context: Context, epsilon: float, bids: int) -> bool:
    """Whether the bidding is over: every row has a column, or the run is to stop."""
    context.count("auction_phases")
    step = max(_SLICE // (core.matrix.shape[1] + _BID_WORK), 1)
    while bids > 0 and state.column_of.min() < 0:
        if context.should_stop():
            return True
        bid(core, state, epsilon, min(bids, step))
        bids -= step
    return bool(state.column_of.min() >= 0)
