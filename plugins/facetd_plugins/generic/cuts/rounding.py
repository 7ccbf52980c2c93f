"""Mixed-integer rounding of a sum of rows (Marchand and Wolsey, 2001), safe in floating point.

Measure each variable from one of its bounds, so that `Σ a·y ≤ b` with `y ≥ 0`. With `f` the
fractional part of `b`, every solution has

    Σ_integer (⌊a⌋ + max(0, a − ⌊a⌋ − f) / (1 − f))·y + Σ_continuous min(0, a) / (1 − f)·y ≤ ⌊b⌋.

Only an upper bound on `b` is used. No coefficient moves faster than `1 / (1 − f)` times `a`,
which bounds its error, and those errors are at last paid for with the variables' bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Indices, Keys, Sparse, kernel
from facetd_plugins.generic.cuts.combination import (
    ROUNDOFF,
    Combination,
    add_entries,
    add_term,
    clear,
)
from facetd_plugins.generic.cuts.families import GeneralCut
from facetd_plugins.generic.cuts.system import System

_MIN_FRACTION = 0.001
_MIN_EFFICACY = 1e-4
_MAX_DYNAMISM = 1e6
"""The ratio of a cut's largest coefficient to its smallest."""
_LARGEST_SIDE = 1e9
_MOST_DIVISORS = 8


class _Shifted(NamedTuple):
    """The terms `a·y` of the inequality that is rounded."""

    variables: Indices
    coefficients: Floats
    distances: Floats
    """The values of `y`."""
    from_upper: Bools
    integer: Bools


class CutBuffer(NamedTuple):
    """Room for cuts. The first `size[0]` lines are filled."""

    rows: Sparse
    sides: Floats
    efficacies: Floats
    size: Keys
    max_support: int

    @staticmethod
    def empty(cuts: int, max_support: int) -> "CutBuffer":
        room = cuts * max_support
        rows = Sparse(np.zeros(cuts + 1, np.int64), np.empty(room, np.int32), np.empty(room))
        return CutBuffer(rows, np.empty(cuts), np.empty(cuts), np.zeros(1, np.int64), max_support)

    def best(self, family: type[GeneralCut], keys: Keys, most: int) -> list[GeneralCut]:
        starts, indices, values = self.rows
        # Cuts of equal efficacy are nearly always one cut, reached from several rows.
        _, lines = np.unique(-self.efficacies[: self.size[0]].round(10), return_index=True)
        spans = ((slice(starts[line], starts[line + 1]), line) for line in lines[:most])
        return [family.of(keys[indices[s]], values[s], self.sides[line]) for s, line in spans]


@kernel
def add_best_rounding(
    system: System, total: Combination, cut: Combination, buffer: CutBuffer
) -> bool:
    """Add the best rounding of `total = 0` to the buffer, if it is violated and well scaled."""
    size = total.size[0]
    terms = _Shifted(
        np.empty(size, np.int32),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.bool_),
        np.empty(size, np.bool_),
    )
    count = _shift(system, total, terms)
    if count <= 0 or buffer.size[0] == len(buffer.sides):
        return False
    side = _side(system, total, terms, count)[0]
    scale, efficacy = _best_scale(terms, count, side)
    if scale == 0:
        return False
    # An integer between its bounds may do better when measured from the other one.
    for i in range(count):
        if terms.integer[i] and terms.distances[i] > 1e-6:
            span = system.upper[terms.variables[i]] - system.lower[terms.variables[i]]
            if span < math.inf:
                moved = side - terms.coefficients[i] * span
                _complement(terms, i, span)
                trial = _efficacy(terms, count, moved, scale)
                if trial > efficacy + 1e-9:
                    side, efficacy = moved, trial
                else:
                    _complement(terms, i, span)
    if efficacy < _MIN_EFFICACY:
        return False
    return _store(system, cut, _round(system, total, terms, count, scale, cut), buffer)


@kernel(allocates=False)
def _shift(system: System, total: Combination, terms: _Shifted) -> int:
    """Measure from the nearer bounds. The number of terms, or −1 if a variable has no bound."""
    count = 0
    for variable in total.members[: total.size[0]]:
        coefficient, value = total.coefficients[variable], system.values[variable]
        lower, upper = system.lower[variable], system.upper[variable]
        if lower == upper or (coefficient == 0 and total.errors[variable] == 0):
            continue
        if lower == -math.inf and upper == math.inf:
            return -1
        from_upper = upper - value < value - lower
        terms.variables[count], terms.from_upper[count] = variable, from_upper
        terms.coefficients[count] = -coefficient if from_upper else coefficient
        terms.distances[count] = upper - value if from_upper else value - lower
        terms.integer[count] = system.integer[variable]
        count += 1
    return count


@kernel(allocates=False)
def _complement(terms: _Shifted, i: int, span: float) -> None:
    terms.from_upper[i] = not terms.from_upper[i]
    terms.coefficients[i], terms.distances[i] = -terms.coefficients[i], span - terms.distances[i]


@kernel(allocates=False)
def _side(system: System, total: Combination, terms: _Shifted, count: int) -> tuple[float, float]:
    """`b`, and a bound on its error."""
    side, error, i = 0.0, 0.0, 0
    for variable in total.members[: total.size[0]]:
        bound = system.lower[variable]
        if i < count and terms.variables[i] == variable:
            bound = system.upper[variable] if terms.from_upper[i] else bound
            i += 1
        elif bound != system.upper[variable]:
            continue
        if bound != 0:
            term = total.coefficients[variable] * bound
            side -= term
            error += total.errors[variable] * abs(bound) + ROUNDOFF * (abs(term) + abs(side))
    return side, error


@kernel(allocates=False)
def _rounded(coefficient: float, integer: bool, fraction: float) -> float:
    if not integer:
        return min(coefficient, 0.0) / (1 - fraction)
    whole = np.floor(coefficient)
    return whole + max(coefficient - whole - fraction, 0.0) / (1 - fraction)


@kernel(allocates=False)
def _efficacy(terms: _Shifted, count: int, side: float, scale: float) -> float:
    whole = np.floor(side * scale)
    fraction = side * scale - whole
    if not _MIN_FRACTION < fraction < 1 - _MIN_FRACTION or abs(whole) > _LARGEST_SIDE:
        return -math.inf
    violation, norm = -whole, 1e-12
    for i in range(count):
        weight = _rounded(terms.coefficients[i] * scale, terms.integer[i], fraction)
        violation += weight * terms.distances[i]
        norm += weight * weight
    return violation / math.sqrt(norm)


@kernel(allocates=False)
def _best_scale(terms: _Shifted, count: int, side: float) -> tuple[float, float]:
    """Divide by the coefficient of an integer that is off its bounds, then try halving that."""
    best, efficacy, tried, last = 0.0, -math.inf, 0, 0.0
    for i in range(count):
        size = abs(terms.coefficients[i])
        if terms.integer[i] and terms.distances[i] > 1e-6 and size > 1e-6 and size != last:
            for scale in (1 / size, -1 / size):
                trial = _efficacy(terms, count, side, scale)
                if trial > efficacy:
                    best, efficacy = scale, trial
            tried, last = tried + 1, size
            if tried == _MOST_DIVISORS:
                break
    for scale in (2 * best, 4 * best, 8 * best):
        trial = _efficacy(terms, count, side, scale)
        if trial > efficacy + 1e-9:
            best, efficacy = scale, trial
    return best, efficacy


@kernel(allocates=False)
def _round(
    system: System, total: Combination, terms: _Shifted, count: int, scale: float, cut: Combination
) -> float:
    """Write the rounded inequality over the model's variables into `cut`; return its side."""
    side, error = _side(system, total, terms, count)
    side = side * scale + (error + ROUNDOFF * abs(side)) * abs(scale)
    rhs = np.floor(side)
    fraction = side - rhs
    if not _MIN_FRACTION < fraction < 1 - _MIN_FRACTION:
        return math.inf
    clear(cut)
    for i in range(count):
        variable, scaled = np.int64(terms.variables[i]), terms.coefficients[i] * scale
        error = total.errors[variable] * abs(scale) + ROUNDOFF * abs(scaled)
        # Where the rounding function is flat, the error has no effect.
        if terms.integer[i]:
            flat = error <= scaled - np.floor(scaled) < fraction - error - ROUNDOFF
            error += ROUNDOFF
        else:
            flat = scaled >= error
        weight = _rounded(scaled, terms.integer[i], fraction)
        error = 0.0 if flat else (error + ROUNDOFF * abs(weight)) / (1 - fraction)
        if weight == 0 and error == 0:
            continue
        bound = system.lower[variable]
        if terms.from_upper[i]:
            weight, bound = -weight, system.upper[variable]
        rhs += weight * bound
        rhs += error * abs(bound) + ROUNDOFF * (abs(weight * bound) + abs(rhs))
        if variable < len(system.keys):
            add_term(cut, variable, weight, error)
        else:
            add_entries(cut, system, variable - len(system.keys), weight, error)
    return rhs


@kernel(allocates=False)
def _store(system: System, cut: Combination, rhs: float, buffer: CutBuffer) -> bool:
    """Relax the cut until it has no errors and no small coefficients, and keep it if it is good."""
    largest = 0.0
    for variable in cut.members[: cut.size[0]]:
        if system.lower[variable] < system.upper[variable]:
            largest = max(largest, abs(cut.coefficients[variable]))
    if largest < 1e-9 or rhs == math.inf:
        return False
    rows, line, smallest = buffer.rows, buffer.size[0], largest / _MAX_DYNAMISM
    unit = 2.0 ** -np.floor(np.log2(largest))
    filled, activity, norm = rows.starts[line], 0.0, 0.0
    for variable in cut.members[: cut.size[0]]:
        given, error = cut.coefficients[variable], cut.errors[variable]
        lower, upper = system.lower[variable], system.upper[variable]
        if given == 0 and error == 0:
            continue
        error += ROUNDOFF * abs(given)
        weight = 0.0 if abs(given) < smallest or lower == upper else given
        if upper == math.inf and weight > given - error:
            weight = min(given - 2 * error, -smallest) if weight == 0 else given - 2 * error
        elif lower == -math.inf and weight < given + error:
            weight = max(given + 2 * error, smallest) if weight == 0 else given + 2 * error
        # The most that (weight − exact coefficient)·x can be.
        low, high, cost = weight - given - error, weight - given + error, -math.inf
        for change in (low, high):
            cost = max(cost, change * (upper if change > 0 else lower) if change else 0.0)
        rhs += cost
        rhs += ROUNDOFF * (abs(cost) + abs(rhs))
        if weight != 0:
            if filled - rows.starts[line] == buffer.max_support:
                return False
            rows.indices[filled], rows.values[filled] = variable, weight * unit
            activity += weight * system.values[variable]
            norm += weight * weight
            filled += 1
    efficacy = (activity - rhs) / math.sqrt(norm)
    if not (efficacy > _MIN_EFFICACY and abs(rhs * unit) < _LARGEST_SIDE):
        return False
    rows.starts[line + 1], buffer.sides[line] = filled, rhs * unit
    buffer.efficacies[line] = efficacy
    buffer.size[0] += 1
    return True
