"""Reductions of rows. Each keeps every solution, and returns the changed program.

Where floating point may be inexact, limits are widened by more than its error. A row of integers
is not: a variable might be fixed at a value that only the wider row allows.
"""

import numpy as np

from facetd.api import Bools, Floats, InfeasibleError, Sparse
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.generic.matrices import compressed, lines_of
from facetd_plugins.mip.model import FEASIBILITY, ROUNDING, MipModel


def sum_error(model: MipModel, terms: Floats, limits: Floats) -> Floats:
    """By row, a bound on the rounding error of its limit less the sum of its `terms`."""
    limits = np.where(np.isfinite(limits), limits, 0.0)
    sizes, counts = model.row_sums(np.abs(terms)), model.row_sums(terms != 0)
    whole = (model.row_sums(terms != np.rint(terms)) == 0) & (limits == np.rint(limits))
    exact = whole & (sizes < 2.0**53) & (np.abs(limits - model.row_sums(terms)) < 2.0**53)
    return np.where(exact | (counts == 0), 0, (counts + 4) * 2.0**-52 * (sizes + np.abs(limits)))


def round_limits(model: MipModel) -> Program:
    """Divide each row of integers by their common divisor, and round its limits inwards."""
    program = model.program
    starts, rows, values = program.columns
    whole = model.whole_rows & (model.row_sums(np.abs(values)) < 2.0**53)
    divisors = np.zeros(len(whole), np.int64)
    np.gcd.at(divisors, rows, np.where(whole[rows], values, 1).astype(np.int64))
    whole &= divisors > 0
    divisors[~whole] = 1
    lower = np.where(whole, np.ceil(program.row_lower - ROUNDING), program.row_lower) / divisors
    upper = np.where(whole, np.floor(program.row_upper + ROUNDING), program.row_upper) / divisors
    lower, upper = np.where(whole, np.ceil(lower), lower), np.where(whole, np.floor(upper), upper)
    if (empty := lower > upper).any():
        raise InfeasibleError(f"no integers meet row {program.row_names[empty.argmax()]}")
    columns = Sparse(starts, rows, values / divisors[rows])
    return program._replace(columns=columns, row_lower=lower, row_upper=upper)


def bound_singletons(model: MipModel) -> Program:
    """A row with one variable is a bound, and one with none is a check."""
    program = model.program
    _, rows, values = program.columns
    lengths = model.row_sums(np.ones(len(rows)))
    missed = np.maximum(program.row_lower, -program.row_upper) > FEASIBILITY
    if (missed := missed & (lengths == 0)).any():
        raise InfeasibleError(f"row {program.row_names[missed.argmax()]} cannot be met")
    single = lengths[rows] == 1
    rows, values, owners = rows[single], values[single], model.entry_columns[single]
    ends = np.sort([program.row_lower[rows] / values, program.row_upper[rows] / values], axis=0)
    # A quotient of integers rounds to the right integer, and their row allows no miss.
    doubt = np.where(model.whole_rows[rows], 0.0, 1e-15 * np.abs(ends))
    doubt += 0.5 * ROUNDING / np.maximum(np.abs(values), 1.0)
    rounded = np.ceil(ends[0] - doubt[0]), np.floor(ends[1] + doubt[1])
    ends = np.where(program.integer[owners], rounded, ends)
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, owners, ends[0])
    np.minimum.at(upper, owners, ends[1])
    # Where bounds cross, their rows stay, for the LP to judge within its tolerance.
    crossed = lower > upper
    spent = lengths <= 1
    spent[rows[crossed[owners]]] = False
    return program._replace(
        lower=np.where(crossed, program.lower, lower),
        upper=np.where(crossed, program.upper, upper),
        row_lower=np.where(spent, -np.inf, program.row_lower),
        row_upper=np.where(spent, np.inf, program.row_upper),
    )


def _greatest_terms(model: MipModel, values: Floats) -> Floats:
    program, owners = model.program, model.entry_columns
    return values * np.where(values > 0, program.upper[owners], program.lower[owners])


def drop_redundant_limits(model: MipModel) -> Program:
    """Those that the bounds keep by themselves. An equation stays whole."""
    program, values = model.program, model.program.columns.values
    below = model.row_sums(_greatest_terms(model, values)) <= program.row_upper
    above = model.row_sums(_greatest_terms(model, -values)) <= -program.row_lower
    loose = (program.row_lower < program.row_upper) | (below & above)
    return program._replace(
        row_lower=np.where(above & loose, -np.inf, program.row_lower),
        row_upper=np.where(below & loose, np.inf, program.row_upper),
    )


def tighten_coefficients(model: MipModel) -> Program:
    """If a·x ≤ b can be missed by at most d, no integer variable needs an entry beyond d.

    One step from its worst bound already makes the row hold (Crowder, Johnson and Padberg, 1983).
    """
    program, owners = model.program, model.entry_columns
    starts, rows, values = program.columns
    at_most, at_least = np.isneginf(program.row_lower), np.isposinf(program.row_upper)
    signs = np.where(at_most, 1.0, -1.0)
    limits = np.where(at_most, program.row_upper, -program.row_lower)
    terms = _greatest_terms(model, values * signs[rows])
    usable = (at_most != at_least) & (model.row_sums(np.isinf(terms)) == 0)
    terms = np.where(usable[rows], terms, 0.0)
    error = sum_error(model, terms, limits)
    excess = np.maximum(model.row_sums(terms) - limits + error, 1e-3)[rows]
    large = usable[rows] & program.integer[owners] & (np.abs(values) > 1.001 * excess)
    tightened = np.where(large, np.copysign(excess, values), values)
    drops = np.where(large, terms - _greatest_terms(model, tightened * signs[rows]), 0.0)
    changed = model.row_sums(large) > 0
    limits = limits - model.row_sums(drops) + 2 * error + sum_error(model, drops, limits)
    return program._replace(
        columns=Sparse(starts, rows, tightened),
        row_lower=np.where(changed & at_least, -limits, program.row_lower),
        row_upper=np.where(changed & at_most, limits, program.row_upper),
    )


def merge_duplicates(model: MipModel) -> Program:
    """Of rows that are equal but for their sign, the first takes over the limits of all."""
    program = model.program
    _, rows, values = program.columns
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    fingerprints = model.row_sums(values * np.sin(1.0 + model.entry_columns))
    _, firsts, groups = np.unique(np.abs(fingerprints), return_index=True, return_inverse=True)
    twins = firsts[groups]
    signs = np.where(fingerprints == fingerprints[twins], 1.0, -1.0)
    by_row = compressed(rows, model.entry_columns, values, len(lower))
    copies = np.flatnonzero(_equal_lines(by_row, twins, signs) & (twins != np.arange(len(twins))))
    ends = np.sort([signs[copies] * lower[copies], signs[copies] * upper[copies]], axis=0)
    np.maximum.at(lower, twins[copies], ends[0])
    np.minimum.at(upper, twins[copies], ends[1])
    lower[copies], upper[copies] = -np.inf, np.inf
    crossed = (lower > upper)[twins]
    return program._replace(
        row_lower=np.where(crossed, program.row_lower, lower),
        row_upper=np.where(crossed, program.row_upper, upper),
    )


def _equal_lines(matrix: Sparse, twins: np.ndarray, signs: Floats) -> Bools:
    """Which lines are their twin times their sign."""
    starts, indices, values = matrix
    lengths = np.diff(starts)
    alike = lengths == lengths[twins]
    lines = lines_of(matrix)
    places = np.arange(len(lines)) + np.where(alike, starts[twins] - starts[:-1], 0)[lines]
    differs = (indices != indices[places]) | (values != signs[lines] * values[places])
    return alike & (np.bincount(lines[differs], minlength=len(lengths)) == 0)
