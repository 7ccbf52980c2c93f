"""Sums of multiples of rows, with a running bound on each coefficient's rounding error."""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Indices, Keys, kernel
from facetd_plugins.generic.cuts.system import Position, System

ROUNDOFF = 2.0**-50
"""Eight times the relative error of one operation, which also covers that of the bounds."""


class Combination(NamedTuple):
    """A sparse vector over the variables of a system. The exact one is within `errors` of it."""

    coefficients: Floats
    errors: Floats
    listed: Bools
    members: Indices
    size: Keys
    """Of the members, in its one element."""

    @staticmethod
    def over(system: System) -> "Combination":
        size = len(system.values)
        flags, members = np.zeros(size, np.bool_), np.empty(size, np.int32)
        return Combination(np.zeros(size), np.zeros(size), flags, members, np.zeros(1, np.int64))


@kernel(allocates=False)
def clear(total: Combination) -> None:
    for member in total.members[: total.size[0]]:
        total.coefficients[member], total.errors[member], total.listed[member] = 0.0, 0.0, False
    total.size[0] = 0


@kernel(allocates=False)
def add_term(total: Combination, variable: Position, term: float, error: float) -> None:
    if not total.listed[variable]:
        total.listed[variable] = True
        total.members[total.size[0]] = variable
        total.size[0] += 1
    before = total.coefficients[variable]
    after = before + term
    # Knuth's two-sum gives the exact error, so that what cancels exactly leaves no trace.
    taken = after - before
    total.errors[variable] += error + 2 * abs((before - (after - taken)) + (term - taken))
    total.coefficients[variable] = after


@kernel(allocates=False)
def add_entries(
    total: Combination, system: System, row: Position, factor: float, error: float
) -> None:
    """Add `a·x` times a factor that is known to within `error`."""
    rows = system.rows
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        value = rows.values[entry]
        doubt = error if abs(value) == 1 or abs(factor) == 1 else error + ROUNDOFF * abs(factor)
        add_term(total, np.int64(rows.indices[entry]), factor * value, doubt * abs(value))


@kernel(allocates=False)
def add_equation(total: Combination, system: System, row: Position, factor: float) -> None:
    add_entries(total, system, row, factor, 0.0)
    add_term(total, len(system.keys) + row, -factor, 0.0)
