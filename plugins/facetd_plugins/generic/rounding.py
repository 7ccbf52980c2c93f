"""Rounding an LP solution, with no further LP.

A variable is rounded the way that fewer rows lock. Shifts of single variables then mend the rows
that are missed, and finally use up slack where that lowers the cost (1-opt).
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import NonNegativeInt

from facetd.api import Context, Floats, Heuristic, Keys, Model, Point, kernel
from facetd_plugins.generic.inequalities import Inequalities, inequalities
from facetd_plugins.generic.submitting import submit_rounded

_TOLERANCE = 1e-9
_TENURE = 5
"""A variable that has been shifted rests for so many shifts."""
_FAILURES_PER_SKIP = 10
"""For each so many failures in a row, one more LP solution is passed over between attempts."""


class _Trial(NamedTuple):
    values: Floats
    lower: Floats
    upper: Floats
    costs: Floats
    slacks: Floats


class _Record:
    def __init__(self, model: Model) -> None:
        self.failures = self.skipped = 0


class RoundingHeuristic(Heuristic):
    """Rounds by locks, and shifts single variables. It runs less often the longer it fails."""

    name = "rounding"

    shifts: NonNegativeInt = 50
    """The most shifts that mend rows, beyond one for each fractional variable."""

    def exploit(self, point: Point, context: Context) -> None:
        record, model = context.derived(_Record), context.model
        record.skipped += 1
        if _FAILURES_PER_SKIP * record.skipped <= record.failures:
            return
        if (system := context.derived(inequalities)) is None:
            return
        record.skipped, record.failures = 0, record.failures + 1
        sign = 1.0 if model.sense == "min" else -1.0
        costs, values = sign * model.variables(system.keys).costs, point.values_of(system.keys)
        trial = _Trial(values, *system.box(context.lp.global_domain()), costs, system.limits.copy())
        _round(system, trial)
        if not _mend(system, trial, self.shifts + int(point.fractional().sum())):
            return
        _improve(system, trial, np.argsort(-np.abs(costs), kind="stable"))
        better = costs @ values + sign * model.offset <= context.cutoff
        if better and submit_rounded(Point(model, system.keys, values), context):
            record.failures = 0


@kernel(allocates=False)
def _shift(system: Inequalities, trial: _Trial, j: int, step: float) -> None:
    columns = system.columns
    trial.values[j] += step
    for entry in range(columns.starts[j], columns.starts[j + 1]):
        trial.slacks[columns.indices[entry]] -= step * columns.values[entry]


@kernel(allocates=False)
def _round(system: Inequalities, trial: _Trial) -> None:
    """Round the values, and take them off the slacks, which start as the limits."""
    columns = system.columns
    for j in range(len(trial.values)):
        value, trial.values[j] = trial.values[j], 0.0
        if system.integer[j] and abs(value - np.rint(value)) > 1e-6:
            net_down_locks = 0
            for entry in range(columns.starts[j], columns.starts[j + 1]):
                if columns.indices[entry] < len(system.limits) - 1:
                    net_down_locks += 1 if columns.values[entry] < 0 else -1
            value += 0.5 * ((net_down_locks > 0) - (net_down_locks < 0))
        if value != 0:
            _shift(system, trial, j, np.rint(value) if system.integer[j] else value)


@kernel
def _mend(system: Inequalities, trial: _Trial, shifts: int) -> bool:
    """Shift the variable of the worst row that leaves least missed. Whether all rows hold."""
    rows, columns, slacks = system.rows, system.columns, trial.slacks
    rests_until = np.zeros(len(trial.values), np.int64)
    for turn in range(shifts + 1):
        row = 0
        for other in range(len(slacks)):
            if slacks[other] < slacks[row]:
                row = other
        if slacks[row] >= -_TOLERANCE:
            return True
        best, best_step, least = -1, 0.0, (math.inf, math.inf)
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            j, step = int(rows.indices[entry]), slacks[row] / rows.values[entry]
            if system.integer[j]:
                step = np.ceil(step - _TOLERANCE) if step > 0 else np.floor(step + _TOLERANCE)
            value = trial.values[j]
            step = min(max(step, trial.lower[j] - value), trial.upper[j] - value)
            if step == 0 or rests_until[j] > turn:
                continue
            harm = 0.0
            for place in range(columns.starts[j], columns.starts[j + 1]):
                slack = slacks[columns.indices[place]]
                harm += min(slack, 0.0) - min(slack - step * columns.values[place], 0.0)
            if (harm, step * trial.costs[j]) < least:
                best, best_step, least = j, step, (harm, step * trial.costs[j])
        if best < 0:
            break
        _shift(system, trial, best, best_step)
        rests_until[best] = turn + _TENURE
    return False


@kernel(allocates=False)
def _improve(system: Inequalities, trial: _Trial, order: Keys) -> None:
    """Move each variable, by falling size of cost, as far as the slacks allow."""
    columns = system.columns
    for j in order:
        if trial.costs[j] == 0:
            break
        direction = -1.0 if trial.costs[j] > 0 else 1.0
        room = (
            trial.upper[j] - trial.values[j] if direction > 0 else trial.values[j] - trial.lower[j]
        )
        for entry in range(columns.starts[j], columns.starts[j + 1]):
            use = direction * columns.values[entry]
            if use > 0:
                room = min(room, trial.slacks[columns.indices[entry]] / use)
        if system.integer[j]:
            room = np.floor(room + _TOLERANCE)
        if 0 < room < math.inf:
            _shift(system, trial, j, direction * room)
