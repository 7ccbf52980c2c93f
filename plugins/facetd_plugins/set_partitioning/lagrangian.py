"""Near-optimal row duals without an LP, to tell the columns that matter from the rest.

This is Barahona and Anbil's volume algorithm: a subgradient ascent along a running average of the
subgradients. It works on a core of columns that grows between rounds. Side rows are left
out, and nothing here is taken for a bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, Context, Floats, Keys, distinct, kernel
from facetd_plugins.set_partitioning.incidence import Incidence, line_sums, take
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING
from facetd_plugins.set_partitioning.model import SetModel

_STEPS_PER_ROUND = 40
_CORE_PER_ROW = 8
_MOST_BLEND = 0.3
_PATIENCE = 10
"""So many trials without a better value shorten the step."""
_LONGER, _SHORTER = 1.5, 0.66
_LEAST_STEP, _FIRST_STEP, _MOST_STEP = 1e-4, 0.1, 2.0
_TARGET = 0.1
"""How far the target value lies above the best, as a share of the duals' total size."""


class _Ascent(NamedTuple):
    duals: Floats
    """The best so far."""
    direction: Floats
    step: Floats
    """One number: the share of the way to the target value that a step aims for."""


@dataclass
class _Progress:
    model: SetModel
    rounds: int = 0

    def __post_init__(self) -> None:
        model = self.model
        self.ascent = _Ascent(
            model.share_prices(), np.ones(model.row_count), np.full(1, _FIRST_STEP)
        )
        self.core: Keys = np.empty(0, np.int64)


def lagrangian_duals(context: Context, rounds: int) -> Floats:
    """The duals after at least so many rounds. Components share the rounds that have been run."""
    model, progress = context.model, context.derived(_Progress)
    costs, ascent = model.minimised_costs, progress.ascent
    while progress.rounds < rounds and not context.should_stop():
        cheapest = cheapest_per_row(model, reduced_costs(model, ascent.duals), _CORE_PER_ROW)
        core = progress.core = distinct(progress.core, cheapest)
        # The core alone may let the duals run away, so a round moves none by more than this.
        reach = float(np.abs(ascent.duals).sum()) / max(model.row_count, 1) or 1.0
        _ascend(take(model.by_column, core), costs[core], model.kinds, ascent, reach)
        progress.rounds += 1
    return ascent.duals.copy()


def reduced_costs(model: SetModel, duals: Floats) -> Floats:
    return model.minimised_costs - line_sums(model.by_column, duals)


def cheapest_per_row(model: SetModel, scores: Floats, count: int) -> Keys:
    """The columns that are among the `count` of lowest score in one of their rows."""
    return np.flatnonzero(_cheapest_per_row(model.by_column, scores, model.row_count, count))


@kernel
def _cheapest_per_row(columns: Incidence, scores: Floats, rows: int, count: int) -> Bools:
    best = np.full((rows, count), -1, np.int64)
    worst = np.full(rows, np.inf)
    # No row takes a score of `highest` or more. Updating it costs a pass, so that is done rarely.
    highest, stale = np.inf, 0
    for column in range(len(scores)):
        score = scores[column]
        if score >= highest:
            continue
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            row = columns.members[entry]
            if score < worst[row]:
                place = count - 1
                while place and (best[row, place - 1] < 0 or scores[best[row, place - 1]] > score):
                    best[row, place] = best[row, place - 1]
                    place -= 1
                best[row, place] = column
                if best[row, count - 1] >= 0:
                    worst[row] = scores[best[row, count - 1]]
        stale += 1
        if stale > rows:
            highest, stale = -np.inf, 0
            for row in range(rows):
                highest = max(highest, worst[row])
    chosen = np.zeros(len(scores), np.bool_)
    for row in range(rows):
        for place in range(count):
            if best[row, place] >= 0:
                chosen[best[row, place]] = True
    return chosen


@kernel(inline=True)
def _signed(dual: float, kind: int) -> float:
    return 0.0 if (kind == PACKING and dual > 0) or (kind == COVERING and dual < 0) else dual


@kernel(allocates=False)
def _evaluate(columns: Incidence, costs: Floats, duals: Floats, subgradient: Floats) -> float:
    """The Lagrangian function at `duals`. It fills in `subgradient`."""
    value = 0.0
    for row in range(len(duals)):
        value += duals[row]
        subgradient[row] = 1.0
    for column in range(len(costs)):
        cost = costs[column]
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            cost -= duals[np.uint32(columns.members[np.uint64(entry)])]
        if cost < 0:
            value += cost
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                subgradient[columns.members[entry]] -= 1.0
    return value


@kernel(inline=True)
def _shortest_blend(direction: Floats, subgradient: Floats) -> float:
    """The subgradient's share in the shortest average of the two, within limits."""
    along, length = 0.0, 1e-9
    for row in range(len(direction)):
        along += direction[row] * (direction[row] - subgradient[row])
        length += (direction[row] - subgradient[row]) ** 2
    return max(_MOST_BLEND / 10, min(along / length, _MOST_BLEND))


@kernel
def _ascend(
    columns: Incidence, costs: Floats, kinds: NDArray[np.int8], ascent: _Ascent, reach: float
) -> None:
    duals, direction, step = ascent
    rows = len(duals)
    trial, subgradient, centre = np.empty(rows), np.empty(rows), np.empty(rows)
    for row in range(rows):
        centre[row] = duals[row]
    best = _evaluate(columns, costs, duals, subgradient)
    failures = 0
    for _ in range(_STEPS_PER_ROUND):
        norm, blend = 0.0, _shortest_blend(direction, subgradient)
        for row in range(rows):
            direction[row] += blend * (subgradient[row] - direction[row])
            if duals[row] != 0 or _signed(direction[row], kinds[row]) != 0:
                norm += direction[row] ** 2
        length = step[0] * _TARGET * reach * rows / max(norm, 1.0)
        for row in range(rows):
            move = duals[row] + length * direction[row] - centre[row]
            trial[row] = _signed(centre[row] + max(-reach, min(move, reach)), kinds[row])
        value = _evaluate(columns, costs, trial, subgradient)
        if value > best:
            best, failures, agreement = value, 0, 0.0
            for row in range(rows):
                duals[row] = trial[row]
                agreement += direction[row] * subgradient[row]
            if agreement >= 0:
                step[0] = min(_MOST_STEP, _LONGER * step[0])
        else:
            failures += 1
            if failures % _PATIENCE == 0:
                step[0] = max(_LEAST_STEP, _SHORTER * step[0])
