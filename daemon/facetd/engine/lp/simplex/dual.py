"""The dual method with steepest edge and bound flipping, after Koberstein's thesis (2005)."""

import math

import numpy as np

from facetd.api import kernel
from facetd.engine.lp.simplex.factor import Factor
from facetd.engine.lp.simplex.pivot import exchange, invert_row, price_row, solve_column
from facetd.engine.lp.simplex.refresh import merit, note_shift
from facetd.engine.lp.simplex.state import (
    CUT_OFF,
    DONE,
    DUAL_TOLERANCE,
    NO_PIVOT,
    PAUSED,
    PRIMAL_TOLERANCE,
    SimplexMatrix,
    SimplexVariables,
    Work,
)

_SMALLEST_PIVOT = 1e-8
_HARRIS = 0.5 * DUAL_TOLERANCE
_FEW_CANDIDATES = 16
_DEGENERATE_PIVOTS = 5
"""The costs are perturbed once a solve has made this many pivots that gain nothing."""


@kernel(inline=True, allocates=False)
def _choose_row(variables: SimplexVariables, factor: Factor, work: Work) -> int:
    """The row of the best merit, with its row of B⁻¹ computed; −1 if all are feasible."""
    # As integers they keep their order, and the search for the largest is vectorised.
    merits, bits = work.merits, work.merits.view(np.int64)
    while True:
        row, largest = 0, 0
        for other in range(len(bits)):
            largest = max(largest, bits[other])
        if largest == 0:
            return -1
        while bits[row] != largest:
            row += 1
        best = merits[row]
        # Weights are only guesses after a change to the LP, and this one is now known.
        variables.weights[variables.basic[row]] = invert_row(factor, work, row)
        merits[row] = merit(variables, variables.basic[row])
        if not merits[row] < 0.5 * best:
            return row


@kernel(inline=True, allocates=False)
def _list_candidates(
    variables: SimplexVariables, work: Work, count: int, sign: float, slope: float
) -> int:
    """List the members whose breakpoints the dual step may reach. Returns their number."""
    members, entries, candidates = work.members, work.entries, work.candidates
    directions, reduced = variables.directions, variables.reduced_costs
    if work.progress[0].has_free:
        for place in range(count):
            variable = members[place]
            if variables.lower[variable] == -math.inf and variables.upper[variable] == math.inf:
                directions[variable] = 1 if sign * entries[place] > 0 else -1
    listed = 0
    for place in range(count):
        candidates[listed] = place
        listed += sign * entries[place] * directions[members[place]] > _SMALLEST_PIVOT
    # No step passes a variable whose flip alone would use up the slope.
    reach, kept = math.inf, 0
    for position in range(listed):
        candidate = candidates[position]
        variable, size = members[candidate], abs(entries[candidate])
        room = directions[variable] * reduced[variable]
        if room <= reach * size:
            candidates[kept] = candidate
            kept += 1
            if size * (variables.upper[variable] - variables.lower[variable]) >= slope:
                reach = min(reach, (max(room, 0.0) + _HARRIS) / size)
    return kept


@kernel(inline=True, allocates=False)
def _narrow(
    variables: SimplexVariables, work: Work, end: int, slope: float
) -> tuple[int, int, float]:
    """Find the few candidates at which the slope runs out, by partitioning as in quickselect.

    Returns their range, and the slope that is left when all before them have flipped.
    """
    members, entries, candidates = work.members, work.entries, work.candidates
    directions, reduced = variables.directions, variables.reduced_costs
    start, failures = 0, 0
    while end - start > _FEW_CANDIDATES and failures < 4:
        place = candidates[end - 1 - (end - start) * failures // 4]
        room = max(directions[members[place]] * reduced[members[place]], 0.0)
        reach = (room + _HARRIS) / abs(entries[place]) * (1 + 1e-12)
        middle, used = start, 0.0
        for position in range(start, end):
            place = candidates[position]
            variable, size = members[place], abs(entries[place])
            if directions[variable] * reduced[variable] <= reach * size:
                candidates[position], candidates[middle] = candidates[middle], place
                middle += 1
                used += size * (variables.upper[variable] - variables.lower[variable])
        failures += middle == end or middle == start
        if slope - used > PRIMAL_TOLERANCE:
            start, slope = middle, slope - used
        else:
            end = middle
    return start, end, slope


@kernel(inline=True, allocates=False)
def _ratio_test(
    variables: SimplexVariables, work: Work, listed: int, slope: float
) -> tuple[int, int]:
    """Pass groups of nearly equal breakpoints (Harris, 1973) while the objective rises.

    Returns the entering member, or −1 if the rise never ends, and how many of the candidates,
    which are reordered, flip to their other bound.
    """
    members, entries, candidates = work.members, work.entries, work.candidates
    directions, reduced = variables.directions, variables.reduced_costs
    passed, listed, slope = _narrow(variables, work, listed, slope)
    chosen, flips, largest = -1, 0, 0.0
    while passed < listed and slope > PRIMAL_TOLERANCE:
        nearest = math.inf
        for position in range(passed, listed):
            variable = members[candidates[position]]
            room = max(directions[variable] * reduced[variable] + _HARRIS, 0.0)
            nearest = min(nearest, room / abs(entries[candidates[position]]))
        reach = nearest * (1 + 1e-12)
        first, best, best_size = passed, -1, 0.0
        for position in range(first, listed):
            place = candidates[position]
            variable, size = members[place], abs(entries[place])
            if not directions[variable] * reduced[variable] > reach * size:
                candidates[position], candidates[passed] = candidates[passed], place
                passed += 1
                slope -= size * (variables.upper[variable] - variables.lower[variable])
                if size > best_size:
                    best, best_size = place + 0, size
        largest = max(largest, best_size)
        if best_size >= 0.1 * min(largest, 1.0):
            chosen, flips = best, first
    return (-1 if slope > PRIMAL_TOLERANCE else chosen), flips


@kernel(inline=True, allocates=False)
def _perturb(variables: SimplexVariables, work: Work) -> None:
    """Move the nonbasic costs away from their breakpoints, each by its own small amount."""
    progress = work.progress[0]
    progress.perturbed = progress.costs_changed = True
    for variable in range(len(variables.costs)):
        if variables.upper[variable] == math.inf and variables.lower[variable] == -math.inf:
            continue
        spread = 1 + (variable * variable * 2654435761 >> 8 & 0xFFFF) / 0x10000
        change = progress.perturbation * spread * (1 + abs(variables.costs[variable]))
        change *= variables.directions[variable]
        variables.costs[variable] += change
        variables.reduced_costs[variable] += change
        progress.objective += change * variables.values[variable]


@kernel(allocates=False)
def dual_pivots(
    matrix: SimplexMatrix,
    variables: SimplexVariables,
    factor: Factor,
    work: Work,
    cutoff: float,
    end: int,
) -> int:
    """Pivot until the basis is feasible, or the count of pivots is `end`.

    NO_PIVOT leaves a ray in `work.inverse_row`.
    """
    progress, values = work.progress[0], variables.values
    while not progress.objective > cutoff:
        row = _choose_row(variables, factor, work)
        if row < 0:
            return DONE
        if progress.pivots >= end:
            return PAUSED
        if progress.degenerate >= _DEGENERATE_PIVOTS and not progress.perturbed:
            _perturb(variables, work)
        leaving = variables.basic[row]
        below = variables.lower[leaving] - values[leaving]
        slope = max(below, values[leaving] - variables.upper[leaving])
        sign = -1.0 if below > 0 else 1.0
        count = price_row(matrix, variables, work)
        listed = _list_candidates(variables, work, count, sign, slope)
        place, flips = _ratio_test(variables, work, listed, slope)
        if place < 0:
            for other in range(len(work.sides)):
                work.inverse_row[other] *= sign
                work.sides[other].edge = 0.0
            return NO_PIVOT

        for position in range(flips):
            variable = work.members[work.candidates[position]] + 0
            direction = variables.directions[variable]
            bound = variables.upper[variable] if direction > 0 else variables.lower[variable]
            note_shift(matrix.columns, variable, bound - values[variable], work)
            progress.objective += variables.reduced_costs[variable] * (bound - values[variable])
            values[variable], variables.directions[variable] = bound, -direction
        entering = work.members[place] + 0
        reduced = variables.reduced_costs[entering]
        room = variables.directions[entering] * reduced
        progress.degenerate += room < DUAL_TOLERANCE
        if room < 0:  # The step would go backwards.
            variables.costs[entering] -= reduced
            variables.reduced_costs[entering] = 0.0
            progress.objective -= reduced * values[entering]
            progress.costs_changed |= room < -1e-11
        solve_column(matrix.columns, entering, factor, work)
        outcome = exchange(variables, factor, work, row, place, count, below > 0)
        if outcome != DONE:
            return outcome
    return CUT_OFF
