"""The rows as equations `a·x − s = 0`, in which each row's activity `s` is one more variable."""

from typing import Any, NamedTuple

import numpy as np
from pydantic import PositiveInt

from facetd.api import Bools, Context, Domain, Floats, Keys, Point, Separator, Sparse
from facetd_plugins.generic.matrices import from_scipy, lines_of, to_scipy

Position = int | np.int64
"""Kernels widen 32-bit indices before a call, so that the callee is compiled only once."""

TOLERANCE = 1e-6
"""A point may pass a row's limit by this much and still count as a solution."""
_MOST_VARIABLES = 200_000
_LARGEST_INTEGER = 2.0**31
_PROPAGATION_ROUNDS = 5


class System(NamedTuple):
    """The arrays after `rows` cover the variables of `keys`, and then the rows' activities."""

    keys: Keys
    rows: Sparse
    lower: Floats
    upper: Floats
    integer: Bools
    values: Floats


class GeneralSeparator(Separator):
    """Works from the rows and the global bounds alone."""

    uses_fixings = True

    max_cuts: PositiveInt = 100
    """The most cuts from one point."""


class WitnessedSeparator(GeneralSeparator):
    """Its cuts say which rows they come from, so that a proof can have them."""

    fixings: bool = True
    """Use the bounds that the search has fixed. If not, the model alone implies each cut."""

    def provable(self) -> Separator:
        return self.model_copy(update={"fixings": False})


class _Base:
    """The base rows over a list of keys, and the bounds that they imply."""

    def __init__(self, model: Any, keys: Keys) -> None:
        self.keys, self.variables = keys, model.variables(keys)
        self.limits = tuple(np.asarray(limit, np.float64) for limit in model.row_bounds())
        columns = to_scipy(Sparse(*model.columns(keys)), len(self.limits[0]))
        matrix = columns.T.tocsr().astype(np.float64, copy=False)
        matrix.eliminate_zeros()
        self.rows = from_scipy(matrix)
        self.implied = _implied_bounds(self.rows, self.limits, self.variables)


def _bases(model: Any) -> dict[bool, _Base]:
    """By the option `fixings`."""
    return {}


def base_system(point: Point, context: Context, fixings: bool = True) -> System | None:
    """The base rows, or None while some variables are not listed or if there are too many."""
    domain, bases = context.lp.global_domain(), context.derived(_bases)
    base = bases.get(fixings)
    if fixings:
        keys = domain.keys if domain.complete else None
    else:
        keys = context.model.keys() if base is None else base.keys
    if keys is None or not 0 < len(keys) <= _MOST_VARIABLES:
        return None
    if base is None or not np.array_equal(base.keys, keys):
        base = bases[fixings] = _Base(context.model, keys)
    lower, upper = base.variables.lower, base.variables.upper
    if fixings:
        lower = np.where(np.isfinite(domain.lower), domain.lower, base.implied[0])
        upper = np.where(np.isfinite(domain.upper), domain.upper, base.implied[1])
    integer = np.asarray(base.variables.integer, np.bool_)
    return make_system(
        Domain(keys, lower, upper, True), integer, point.values_of(keys), base.rows, base.limits
    )


def make_system(
    domain: Domain, integer: Bools, values: Floats, rows: Sparse, limits: tuple[Floats, ...]
) -> System:
    """The activity of a row of integers is an integer too."""
    lines, entries = lines_of(rows), rows.values
    whole = integer[rows.indices] & (entries == np.rint(entries))
    whole &= np.abs(entries) < _LARGEST_INTEGER
    integer = np.append(integer, np.bincount(lines[~whole], minlength=rows.lines) == 0)
    lower, upper = np.append(domain.lower, limits[0]), np.append(domain.upper, limits[1])
    return System(
        domain.keys,
        rows,
        np.where(integer, np.ceil(lower - TOLERANCE), lower),
        np.where(integer, np.floor(upper + TOLERANCE), upper),
        integer,
        np.append(values, np.bincount(lines, entries * values[rows.indices], rows.lines)),
    )


def _implied_bounds(
    rows: Sparse, limits: tuple[Floats, ...], variables: Any
) -> tuple[Floats, Floats]:
    """Finite bounds in place of infinite ones, which would leave rounding errors unbounded."""
    lower, upper = np.array(variables.lower, np.float64), np.array(variables.upper, np.float64)
    lines, columns = lines_of(rows), rows.indices
    for _ in range(_PROPAGATION_ROUNDS):
        if np.isfinite(lower).all() and np.isfinite(upper).all():
            break
        for entries, limit in ((rows.values, limits[1]), (-rows.values, -limits[0])):
            least = entries * np.where(entries > 0, lower[columns], upper[columns])
            unbounded = np.isinf(least)
            least[unbounded] = 0
            size = np.abs(limit) + np.bincount(lines, np.abs(least), rows.lines)
            room = limit - np.bincount(lines, least, rows.lines) + TOLERANCE + 1e-9 * size
            bound = (room[lines] + least) / entries
            usable = np.bincount(lines, unbounded, rows.lines)[lines] == unbounded
            usable &= np.abs(bound) < _LARGEST_INTEGER
            above, below = usable & (entries > 0), usable & (entries < 0)
            np.minimum.at(upper, columns[above], bound[above])
            np.maximum.at(lower, columns[below], bound[below])
    return lower, upper
