"""Bound propagation.

In a row a·x ≤ b, the slack is b less the least value that the bounds allow a·x. No variable can
move further from its best limit than the slack pays for. A pass costs the row's length.
"""

import math

import numpy as np

from facetd.api import (
    Bools,
    Bounds,
    Context,
    Domain,
    Floats,
    InfeasibleError,
    Keys,
    Model,
    Reducer,
    kernel,
)
from facetd_plugins.generic.inequalities import Inequalities, inequalities

_TOLERANCE = 1e-7
"""A row that is missed by less bars no integer value, and proves nothing infeasible."""
_EPSILON = 2.0**-52
_PROGRESS = 0.05
"""The least share of a range worth taking off, so that two rows cannot trade tiny steps."""
_INTEGER_PROGRESS = _PROGRESS**2
_NARROWEST = 1e-4
"""The least range that a continuous variable is left with, unless it is fixed."""
_FARTHEST = 1e9
"""A bound beyond this does the LP more harm than good."""
_PASSES = 10
"""How often one call may read the whole matrix."""


class _State:
    def __init__(self, model: Model) -> None:
        self.system = inequalities(model)
        self.settled: tuple[Floats, Floats] | None = None
        """Bounds from which nothing more followed. Only rows that differ from them need a look."""


class Propagation(Reducer):
    """Tightens bounds from the base rows and the cutoff, in any model that lists its variables."""

    name = "propagation"

    def tighten(self, domain: Domain, context: Context) -> Bounds | None:
        state, model = context.derived(_State), context.model
        if (system := state.system) is None:
            return None
        offset = model.offset if model.sense == "min" else -model.offset
        limit = context.cutoff - offset + 4 * _EPSILON * (abs(context.cutoff) + abs(offset))
        lower, upper = system.box(domain)
        if state.settled is None:
            changed = np.arange(len(lower))
        else:
            changed = ((lower != state.settled[0]) | (upper != state.settled[1])).nonzero()[0]
            if not len(changed) and limit == system.limits[-1]:
                return None
        system.limits[-1] = limit
        new_lower, new_upper = lower.copy(), upper.copy()
        if propagate(system, new_lower, new_upper, changed) < 0:
            raise InfeasibleError("a row cannot be met within the bounds")
        # Narrowing a continuous variable only makes the LP more degenerate.
        useful = system.integer | (new_lower == new_upper) | np.isinf(upper - lower)
        moved = (useful & ((new_lower != lower) | (new_upper != upper))).nonzero()[0]
        lower[moved], upper[moved] = new_lower[moved], new_upper[moved]
        state.settled = lower, upper
        return Bounds(system.keys[moved], lower[moved], upper[moved]) if len(moved) else None


@kernel
def propagate(system: Inequalities, lower: Floats, upper: Floats, changed: Keys) -> int:
    """Tighten in place, starting from the objective and the rows of the `changed` variables.

    Returns the number of entries read, or −1 if there is no solution.
    """
    columns, count = system.columns, len(system.limits)
    queue, queued = np.empty(count, np.int64), np.zeros(count, np.bool_)
    queue[0], queued[count - 1] = count - 1, True
    tail = 1
    for moved in changed:
        for entry in range(columns.starts[moved], columns.starts[moved + 1]):
            touched = columns.indices[entry]
            if not queued[touched]:
                queue[tail], queued[touched] = touched, True
                tail += 1
    return _tighten_queued_rows(system, lower, upper, queue, queued, tail)


@kernel(allocates=False)
def _tighten_queued_rows(
    system: Inequalities, lower: Floats, upper: Floats, queue: Keys, queued: Bools, tail: int
) -> int:
    """`queue` is a ring. A row joins it when a new bound raises its least value."""
    rows, columns, count = system.rows, system.columns, len(system.limits)
    head = work = 0
    while head < tail and work <= _PASSES * len(rows.values):
        row = queue[head % count]
        head, queued[row] = head + 1, False
        if math.isinf(system.limits[row]):
            continue
        work += rows.starts[row + 1] - rows.starts[row]
        slack, error, unbounded = _slack(system, row, lower, upper)
        if unbounded == 0 and slack + error < -_TOLERANCE:
            return -1
        if unbounded > 1:
            continue
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            j, weight = rows.indices[entry], rows.values[entry]
            near, far = (lower[j], upper[j]) if weight > 0 else (-upper[j], -lower[j])
            if math.isinf(near) != (unbounded == 1):
                continue
            limit = _farthest(near, far, abs(weight), slack, error, system.integer[j])
            if limit == far:
                continue
            if weight > 0:
                upper[j] = limit
            else:
                lower[j] = 0.0 - limit
            for place in range(columns.starts[j], columns.starts[j + 1]):
                other = columns.indices[place]
                if not queued[other] and (columns.values[place] > 0) != (weight > 0):
                    queue[tail % count], queued[other] = other, True
                    tail += 1
    return work


@kernel(allocates=False)
def _slack(
    system: Inequalities, row: int, lower: Floats, upper: Floats
) -> tuple[float, float, int]:
    """The slack over the finite terms, a limit on its error, and the number of other terms."""
    rows, slack = system.rows, system.limits[row]
    size, terms, unbounded = abs(slack), 4, 0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        j, weight = rows.indices[entry], rows.values[entry]
        term = weight * (lower[j] if weight > 0 else upper[j])
        if math.isinf(term):
            unbounded += 1
        elif term != 0:
            slack, size, terms = slack - term, size + abs(term), terms + 1
    return slack, terms * _EPSILON * size, unbounded


@kernel(allocates=False)
def _farthest(
    near: float, far: float, weight: float, slack: float, error: float, integer: bool
) -> float:
    """The new upper bound of a variable in [near, far] with a positive weight, or else `far`."""
    if near == far or weight * (far - near) <= slack:
        return far
    start = 0.0 if math.isinf(near) else near
    limit, doubt = start + slack / weight, error / weight
    if integer:
        limit = np.floor(limit + doubt + _TOLERANCE / weight)
    elif doubt < 1e-11 and abs(limit - np.rint(limit)) <= doubt:
        limit = np.rint(limit)  # Decimal data is no more exact than this.
    else:
        limit += doubt
    limit = max(limit, near)
    if limit >= far or abs(limit) > _FARTHEST:
        return far
    if limit == near or math.isinf(far):
        return limit
    span = max(abs(far), 1.0) if math.isinf(near) else far - near
    if integer:
        return limit if far - limit >= _INTEGER_PROGRESS * span else far
    return limit if far - limit >= _PROGRESS * span and limit - near > _NARROWEST else far
