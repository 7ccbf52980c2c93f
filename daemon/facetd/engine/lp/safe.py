"""Bounds that hold in spite of rounding (Neumaier and Shcherbina, 2004).

For any multipliers y of the rows L ≤ Ax ≤ U, and the reduced costs r = c − Aᵀy,

    c·x ≥ Σ min(yᵢLᵢ, yᵢUᵢ) + Σ min(rⱼlⱼ, rⱼuⱼ).

Nothing is asked of y, so an LP solver's error can weaken the bound but never falsify it. The LP's
own columns are summed in double-double arithmetic, which keeps integer optima provable when
totals come near 2^53. The many other variables get plain arithmetic and an error bound.
"""

import math
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Keys, Sparse, kernel

UNIT_ROUNDOFF = 2.0**-53
_SPLITTER = 2.0**27 + 1
_DOUBLE_DOUBLE_ERROR = 2.0**-80
"""Relative to the terms' total size; it covers 2^24 operations on one sum."""
_NEGLIGIBLE = 1e-9


class Columns(NamedTuple):
    costs: Floats
    lower: Floats
    upper: Floats
    base: Sparse
    reach: Floats
    """How far from zero a variable is taken to go where it has no limit."""


class DualRows(NamedTuple):
    """The base rows and then the cuts; `cuts` has the lines of the latter."""

    duals: Floats
    lower: Floats
    upper: Floats
    cuts: Sparse


@kernel(inline=True, allocates=False)
def _add_product(high: float, low: float, a: float, b: float) -> tuple[float, float]:
    """(high + low) + a·b, by Dekker's exact product and Knuth's exact sum."""
    product = a * b
    if abs(b) != 1.0:
        a_high = _SPLITTER * a - (_SPLITTER * a - a)
        b_high = _SPLITTER * b - (_SPLITTER * b - b)
        a_low, b_low = a - a_high, b - b_high
        low += a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
    total = high + product
    virtual = total - high
    return total, low + ((high - (total - virtual)) + (product - virtual))


@kernel
def _exact_reduced_costs(columns: Columns, rows: DualRows) -> tuple[Floats, Floats, Floats]:
    """The high and low parts, and the total size of the terms."""
    count = len(columns.costs)
    high, low, size = np.empty(count), np.empty(count), np.empty(count)
    base, cuts = columns.base, rows.cuts
    for j in range(count):
        total, error, magnitude = columns.costs[j], 0.0, abs(columns.costs[j])
        for entry in range(base.starts[j], base.starts[j + 1]):
            dual = rows.duals[base.indices[entry]]
            total, error = _add_product(total, error, -dual, base.values[entry])
            magnitude += abs(dual * base.values[entry])
        high[j], low[j], size[j] = total, error, magnitude
    first_cut = len(rows.duals) - (len(cuts.starts) - 1)
    for cut in range(len(cuts.starts) - 1):
        dual = rows.duals[first_cut + cut]
        if dual != 0:
            for entry in range(cuts.starts[cut], cuts.starts[cut + 1]):
                j = cuts.indices[entry]
                high[j], low[j] = _add_product(high[j], low[j], -dual, cuts.values[entry])
                size[j] += abs(dual * cuts.values[entry])
    return high, low, size


@kernel
def lagrangian_bound(columns: Columns, rows: DualRows, offset: float) -> tuple[float, Floats, bool]:
    """The bound over these columns, their reduced costs, and whether the bound is rigorous.

    It is not where a reduced cost that is zero but for rounding meets an infinite limit.
    """
    high, low, size = _exact_reduced_costs(columns, rows)
    total, error, magnitude = offset, 0.0, abs(offset)
    rigorous = True
    for i, dual in enumerate(rows.duals):
        if dual != 0:
            limit = rows.lower[i] if dual > 0 else rows.upper[i]
            total, error = _add_product(total, error, dual, limit)
            magnitude += abs(dual * limit)
    finite, neglected = True, 0.0
    for j in range(len(high)):
        reduced = high[j] + low[j]
        limit = columns.lower[j] if reduced > 0 else columns.upper[j]
        if math.isinf(limit):
            finite = finite and abs(reduced) <= _NEGLIGIBLE * (1 + size[j])
            rigorous = rigorous and reduced == 0
            neglected += abs(reduced) * columns.reach[j]
            reduced = 0.0
        elif limit != 0:
            total, error = _add_product(total, error, high[j], limit)
            total, error = _add_product(total, error, low[j], limit)
        for either in (columns.lower[j], columns.upper[j]):
            if not math.isinf(either):
                magnitude += size[j] * abs(either)
        high[j] = reduced
    bound = total + (error - _DOUBLE_DOUBLE_ERROR * magnitude - neglected)
    if not finite or math.isnan(bound):
        return -math.inf, high, rigorous
    return np.nextafter(bound, -math.inf), high, rigorous


@kernel
def reduced_costs_below(
    costs: Floats, base: Sparse, lines: Keys, duals: Floats, cuts: Sparse, weights: Floats
) -> Floats:
    """Lower estimates for the variables at `lines` of `base`; `costs` and `cuts` follow `lines`."""
    count = len(lines)
    reduced, size, terms = np.empty(count), np.empty(count), np.empty(count, np.int32)
    for j, line in enumerate(lines):
        total, magnitude = costs[j], abs(costs[j])
        for entry in range(base.starts[line], base.starts[line + 1]):
            term = duals[base.indices[entry]] * base.values[entry]
            total -= term
            magnitude += abs(term)
        reduced[j], size[j] = total, magnitude
        terms[j] = base.starts[line + 1] - base.starts[line]
    for cut, weight in enumerate(weights):
        for entry in range(cuts.starts[cut], cuts.starts[cut + 1]):
            j = cuts.indices[entry]
            reduced[j] -= weight * cuts.values[entry]
            size[j] += abs(weight * cuts.values[entry])
            terms[j] += 1
    for j in range(count):
        reduced[j] -= (terms[j] + 4) * 1.01 * UNIT_ROUNDOFF * size[j]
    return reduced


def lowered(bound: float, reduced_costs: Floats, upper: Floats) -> float:
    """`bound`, with variables in [0, upper] that it had left at zero."""
    negative = reduced_costs < 0
    if not negative.any():
        return bound
    loss = float(reduced_costs[negative] @ upper[negative])
    return math.nextafter(bound + loss * (1 + 1e-8), -math.inf)
