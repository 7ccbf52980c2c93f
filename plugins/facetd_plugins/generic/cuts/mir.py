"""Mixed-integer roundings of short sums of base rows (Marchand and Wolsey, 2001).

From each row, add rows that eliminate the continuous variable farthest from its bounds, until a
rounding is violated. A variable bound such as `x ≤ u·z` is one more row to add, whose slack takes
the place of `x`; that yields the flow cover inequalities.
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Floats, Keys, Point, Sparse, kernel
from facetd_plugins.generic.cuts.combination import Combination, add_equation, add_term, clear
from facetd_plugins.generic.cuts.families import GeneralCut, MirCut
from facetd_plugins.generic.cuts.rounding import CutBuffer, add_best_rounding
from facetd_plugins.generic.cuts.system import GeneralSeparator, System, base_system
from facetd_plugins.generic.matrices import lines_of

_MOST_WORK = 1_000_000


class _Guide(NamedTuple):
    """What steers the choice of rows."""

    columns: Sparse
    slacks: Floats
    """Of the rows; infinite for variable bounds, which eliminate nothing."""
    bound_rows: Keys
    """Each variable's nearest variable bound, or −1 if a plain bound is nearer."""
    bound_entries: Floats
    """Its coefficient in that row."""
    distances: Floats
    """From the nearest bound of either kind; 0 for integers."""
    plain_distances: Floats


class Mir(GeneralSeparator):
    """Mixed-integer rounding cuts from sums of rows, with flow covers among them."""

    name = "mir"

    max_rows: PositiveInt = 6
    """The most rows in a sum, apart from variable bounds."""
    max_support: PositiveInt = 500
    """The most variables in a cut."""

    def separate(self, point: Point, context: Context) -> list[GeneralCut]:
        if (system := base_system(point, context)) is None:
            return []
        guide = _guide(system)
        order = context.rng.permutation(np.flatnonzero(np.isfinite(guide.slacks)))
        starts = order[np.argsort(guide.slacks[order] > 1e-6, kind="stable")]
        buffer = CutBuffer.empty(5 * self.max_cuts, min(self.max_support, len(system.keys)))
        scratch = Combination.over(system), Combination.over(system), Combination.over(system)
        _aggregate(system, guide, starts, self.max_rows, scratch, buffer)
        return buffer.best(MirCut, system.keys, self.max_cuts)


def _guide(system: System) -> _Guide:
    rows, size = system.rows, len(system.keys)
    gaps = np.maximum(np.minimum(system.values - system.lower, system.upper - system.values), 0)
    plain, slacks = np.where(system.integer, 0, gaps)[:size], gaps[size:]
    lines, free = lines_of(rows), (system.lower < system.upper)[rows.indices]
    continuous = free & ~system.integer[rows.indices]
    is_bound = np.bincount(lines[free], minlength=rows.lines) == 2
    is_bound &= np.bincount(lines[continuous], minlength=rows.lines) == 1
    entries = np.flatnonzero(continuous & is_bound[lines])
    reach = slacks[lines[entries]] / np.abs(rows.values[entries])
    order = np.argsort(reach, kind="stable")
    order = order[reach[order] <= plain[rows.indices[entries[order]]] + 1e-9]
    variables, first = np.unique(rows.indices[entries[order]], return_index=True)
    nearest = entries[order[first]]
    bound_rows, bound_entries, distances = np.full(size, -1), np.ones(size), plain.copy()
    bound_rows[variables], bound_entries[variables] = lines[nearest], rows.values[nearest]
    distances[variables] = reach[order[first]]
    columns = rows.transposed(size)
    slacks = np.where(is_bound, np.inf, slacks)
    return _Guide(columns, slacks, bound_rows, bound_entries, distances, plain)


@kernel
def _aggregate(
    system: System,
    guide: _Guide,
    starts: Keys,
    most_rows: int,
    scratch: tuple[Combination, Combination, Combination],
    buffer: CutBuffer,
) -> None:
    total, substituted, cut = scratch
    work = 0
    for start in starts:
        clear(total)
        row, factor = start, 1.0
        for _ in range(most_rows):
            add_equation(total, system, row, factor)
            work += total.size[0]
            found = False
            for sign in (1.0, -1.0, 0.0):
                ties = _substitute(system, guide, total, sign, substituted)
                found |= add_best_rounding(system, substituted, cut, buffer)
                if not ties:
                    break
            row, factor = _next_row(guide, total)
            if found or row < 0:
                break
        if work > _MOST_WORK:
            break


@kernel(allocates=False)
def _substitute(
    system: System, guide: _Guide, total: Combination, sign: float, result: Combination
) -> bool:
    """Copy `total` with variable bounds added, and say whether plain ones were ever as near.

    Where they are, the variable bound is used if the coefficient does not have this `sign`.
    """
    clear(result)
    ties = False
    for variable in total.members[: total.size[0]]:
        coefficient = total.coefficients[variable]
        add_term(result, np.int64(variable), coefficient, total.errors[variable])
        if variable < len(system.keys) and guide.bound_rows[variable] >= 0 and coefficient != 0:
            tie = guide.plain_distances[variable] <= guide.distances[variable] + 1e-9
            ties |= tie
            if not tie or coefficient * sign <= 0:
                factor = -coefficient / guide.bound_entries[variable]
                add_equation(result, system, guide.bound_rows[variable], factor)
    return ties


@kernel(allocates=False)
def _next_row(guide: _Guide, total: Combination) -> tuple[int, float]:
    """The tightest unused row of the variable farthest from its bounds, and its multiplier."""
    columns, size = guide.columns, len(guide.distances)
    best, factor, farthest = -1, 0.0, 1e-6
    for variable in total.members[: total.size[0]]:
        coefficient = total.coefficients[variable]
        if variable >= size or abs(coefficient) < 1e-9 or guide.distances[variable] <= farthest:
            continue
        least = math.inf
        for entry in range(columns.starts[variable], columns.starts[variable + 1]):
            row, value = columns.indices[entry], columns.values[entry]
            slack = guide.slacks[row] / abs(value)
            useful = slack < min(least, guide.distances[variable])
            if useful and not total.listed[size + row] and 1e-4 < abs(coefficient / value) < 1e4:
                best, factor, least = row, -coefficient / value, slack
                farthest = guide.distances[variable]
    return best, factor
