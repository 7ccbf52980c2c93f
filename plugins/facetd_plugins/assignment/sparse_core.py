"""The default method: shortest augmenting paths over a few candidates for each row.

Where the paths turn out long, an auction with ε-scaling first brings the prices near their optimum.
"""

import numpy as np
from pydantic import Field

from facetd.api import Context, Floats, Indices, Relaxation, RootPlan
from facetd_plugins.assignment.auction import bid
from facetd_plugins.assignment.model import AssignmentModel
from facetd_plugins.assignment.paths import Partial, Search, augment, dense_path, tighten
from facetd_plugins.assignment.scanning import Core, in_place

SLICE = 50_000_000
"""The work between two looks at the clock, in entries of the matrix."""

_SCALING = 4.0
_PROBE_PER_ROW = 2
_BIDS_PER_ROW = 12
_FINEST_STEP = 2.0**-12
_WIDEST_SQUARED = 4


class SparseCore(Relaxation):
    """Shortest augmenting paths on a core that is priced as needed, after an auction if hard."""

    name = "sparse_core"
    problems = ("assignment",)

    candidates: int = Field(24, ge=4, le=96)
    """The most columns that a row of a dense matrix keeps at hand."""

    def plan(self, context: Context) -> RootPlan:
        model: AssignmentModel = context.model
        # The paths need an assignment to exist. This raises `InfeasibleError` if none does.
        model.completed(np.full(model.height, -1, np.int32))
        is_square = model.height == model.width
        # With two or three levels, reduction would make the worst columns best for every row.
        reduces = is_square and len(np.unique(model.costs.column_minima)) > 3
        prices = -model.costs.column_minima if reduces else np.zeros(model.width)
        core, state = model.costs.core(self.candidates), Partial.empty(model.height, prices)
        _tighten(core, state, context)
        # An auction would leave prices on the columns that stay free, so it needs a square.
        can_square = len(core.matrix) and model.width <= _WIDEST_SQUARED * model.height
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
            _tighten(square, estimate, context)
        if _estimate_prices(square, estimate, context):
            core, state = square, estimate
        elif len(core.matrix):
            core.floors[:] = -np.inf
        _tighten(core, state, context)
        return core, state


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
    first, is_square = core.starts[:-1], len(state.prices) == len(core.matrix)
    tied = core.costs[first] + state.prices[core.columns[first]] == core.floors
    if tied.mean() < 0.5:
        return _augment(core, state, context, (2 if is_square else 8) * core.matrix.size)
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
    while True:
        free = np.count_nonzero(state.column_of < 0)
        if _phase(core, state, context, epsilon, _PROBE_PER_ROW * rows):
            break
        # A price war in which hardly a row gets placed shows early that ε is far too small.
        stalled = np.count_nonzero(state.column_of < 0) > 0.75 * free > rows / 32
        if stalled and epsilon * _SCALING**2 < costs.largest:
            epsilon *= _SCALING**2
        elif _phase(core, state, context, epsilon, _BIDS_PER_ROW * rows):
            break
        elif epsilon > costs.largest:
            return False
        else:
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
