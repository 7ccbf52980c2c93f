"""Each limit of a base row as a knapsack `Σ w·y ≤ c` over literals, with positive weights.

Literal `2j` is the binary variable at position `j`, and `2j + 1` is its complement. All other
variables are put at the bound that leaves most room.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, Keys, Sparse
from facetd_plugins.generic.cuts.system import TOLERANCE, System
from facetd_plugins.generic.matrices import lines_of


class Knapsacks(NamedTuple):
    """Of `m` rows, line `r` has the upper limit of row `r`, and line `m + r` its lower limit."""

    items: Sparse
    """Empty for a limit that no 0-1 point passes."""
    capacities: Floats
    """Widened by more than any rounding error in a sum of weights."""
    values: Floats
    """Of the literals."""


def knapsacks_of(system: System) -> Knapsacks:
    rows, size, count = system.rows, len(system.keys), 2 * system.rows.lines
    limits = np.append(system.upper[size:], -system.lower[size:])
    lines = np.append(lines_of(rows), lines_of(rows) + rows.lines)
    kept = np.isfinite(limits)[lines]
    lines, columns = lines[kept], np.tile(rows.indices, 2)[kept]
    entries = np.append(rows.values, -rows.values)[kept]
    least = entries * np.where(entries > 0, system.lower[columns], system.upper[columns])
    binary = (system.integer & (system.lower == 0) & (system.upper == 1))[columns]
    weights = np.abs(entries) * binary
    magnitudes = np.abs(limits) + np.bincount(lines, np.abs(least) + weights, count)
    capacities = limits - np.bincount(lines, least, count) + TOLERANCE + 1e-9 * magnitudes
    binding = (np.bincount(lines, weights, count) > capacities) & (capacities >= 0)
    kept = binary & binding[lines]
    literals = (2 * columns + (entries < 0))[kept].astype(np.int32)
    items = Sparse(lines[kept].searchsorted(np.arange(count + 1)), literals, weights[kept])
    values = np.column_stack([system.values[:size], 1 - system.values[:size]]).ravel()
    return Knapsacks(items, capacities, values)


def ordered(knapsacks: Knapsacks, rank: Floats) -> Knapsacks:
    """With the items of each line by increasing `rank`, and the heaviest first among equals."""
    starts, literals, weights = items = knapsacks.items
    order = np.lexsort((-weights, rank, lines_of(items)))
    return knapsacks._replace(items=Sparse(starts, literals[order], weights[order]))


def over_variables(
    keys: Keys, literals: Indices, weights: Floats, rhs: float
) -> tuple[Keys, Floats, float]:
    """An inequality over literals, in terms of their variables."""
    negated = literals % 2 == 1
    return keys[literals // 2], np.where(negated, -weights, weights), rhs - weights[negated].sum()
