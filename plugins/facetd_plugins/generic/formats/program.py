"""A mixed-integer program as a record that belongs to no problem."""

from typing import Literal, NamedTuple

from facetd.api import Bools, Floats, Keys, Sparse

NEGLIGIBLE_ENTRY = 1e-12
"""An LP takes such an entry for zero, and may then be unable to find the optimum."""


class Indicators(NamedTuple):
    """Each of `rows` lies within `lower` and `upper` whenever its binary column has its value."""

    rows: Keys
    columns: Keys
    values: Floats
    lower: Floats
    upper: Floats
    lines: Keys
    """Where the file states each."""


class SemiContinuous(NamedTuple):
    """Each of `columns` is zero, or within `lower` and `upper`, which leave zero out."""

    columns: Keys
    lower: Floats
    upper: Floats
    lines: Keys


class OrderedSets(NamedTuple):
    """Special ordered sets. All nonzeros of a set of type k are among k neighbours in it."""

    types: Keys
    starts: Keys
    columns: Keys
    """Set `i` is `columns[starts[i]:starts[i + 1]]`, in the order of its weights."""
    lines: Keys


class Logic(NamedTuple):
    """The constraints that are not linear."""

    indicators: Indicators
    semi_continuous: SemiContinuous
    sets: OrderedSets


class Program(NamedTuple):
    """Optimise `offset + costs·x` with `row_lower ≤ Ax ≤ row_upper` and `lower ≤ x ≤ upper`."""

    sense: Literal["min", "max"]
    offset: float
    costs: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    columns: Sparse
    """Of `A`, with no zeros."""
    row_lower: Floats
    row_upper: Floats
    column_names: list[str]
    row_names: list[str]
    logic: Logic | None = None
    """Further constraints. The other fields relax them: an indicator's row is free, and the
    bounds of a semi-continuous variable include zero."""
