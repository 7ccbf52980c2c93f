"""The cuts of set problems (Eső, section 2.3). Each family's data is a witness of its validity.

Two columns *conflict* if they share a partition or packing row. Cuts that rest on conflicts list
their columns, and give all others zero. Roundings list rows, and so reach every column.
"""

from collections.abc import Sequence
from typing import ClassVar, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Cut, Floats, Indices, Keys, Point, Sparse, find_keys, kernel, pack_cuts
from facetd_plugins.set_partitioning.incidence import Incidence, transposed

LEAST_VIOLATION = 1e-4
"""Separators pass over a cut that is violated by less."""


class SetMatrix(Protocol):
    """What the cuts need of their model."""

    by_column: Incidence
    row_count: int


class _ColumnSum(Cut):
    """The sum of the columns in `data`."""

    __slots__ = ()

    @classmethod
    def matrix(cls, model: SetMatrix, cuts: Sequence[Self], keys: Keys) -> Sparse:
        starts, columns = pack_cuts(cuts)
        return _listed(starts, columns, np.ones(len(columns)), keys)


class Clique(_ColumnSum):
    """At most one of some columns that conflict in pairs. `data` lists them in increasing order."""

    __slots__ = ()
    family = "clique"

    def __init__(self, columns: ArrayLike) -> None:
        super().__init__(np.sort(np.asarray(columns, np.int64)), 1)


class OddCycle(_ColumnSum):
    """At most (k − 1)/2 of the k columns in `data`, each in conflict with the next, in a ring."""

    __slots__ = ()
    family = "odd_cycle"

    def __init__(self, ring: Keys) -> None:
        super().__init__(_canonical(ring), len(ring) // 2)


class _LiftedRing(Cut):
    """`data` is a list of pairs: (k, 0), the ring's k columns each with 1, and then the hubs with
    their coefficients, in the order of lifting.

    A hub's coefficient is `rhs` less the most that the columns before it can add up to, without a
    conflict among themselves or with the hub.
    """

    __slots__ = ()

    def __init__(self, ring: Keys, hubs: Keys, weights: Keys, rhs: int) -> None:
        columns = np.concatenate([[len(ring)], _canonical(ring), hubs])
        coefficients = np.concatenate([[0], np.ones(len(ring), np.int64), weights])
        super().__init__(np.column_stack([columns, coefficients]).ravel(), rhs)

    @classmethod
    def matrix(cls, model: SetMatrix, cuts: Sequence[Self], keys: Keys) -> Sparse:
        starts, data = pack_cuts(cuts)
        return _listed(starts // 2, data[0::2], data[1::2].astype(np.float64), keys)


class LiftedHole(_LiftedRing):
    """Neighbours in the odd ring conflict, and `rhs` is (k − 1)/2."""

    __slots__ = ()
    family = "lifted_hole"


class LiftedAntihole(_LiftedRing):
    """All but neighbours in the odd ring conflict, k is at least 5, and `rhs` is 2."""

    __slots__ = ()
    family = "lifted_antihole"


class Rounding(Cut):
    """Half the sum of the rows in `data`, each times `sign`, with both sides rounded down."""

    __slots__ = ()
    sign: ClassVar[int]

    def __init__(self, rows: ArrayLike) -> None:
        distinct = np.unique(np.asarray(rows, np.int32))
        super().__init__(distinct, self.sign * len(distinct) // 2)

    @classmethod
    def matrix(cls, model: SetMatrix, cuts: Sequence[Self], keys: Keys) -> Sparse:
        row_cuts = transposed(Incidence(*pack_cuts(cuts)), model.row_count)
        signs = np.array([cut.sign for cut in cuts], np.int32)
        return _rounded(model.by_column, row_cuts, signs, keys)


class PackingRounding(Rounding):
    """Σ ⌊a_j/2⌋·x_j ≤ ⌊k/2⌋, where column j has a_j of k partition or packing rows."""

    __slots__ = ()
    family = "packing_rounding"
    sign = 1


class CoverRounding(Rounding):
    """Σ ⌈a_j/2⌉·x_j ≥ ⌈k/2⌉, negated, where column j has a_j of k partition or covering rows."""

    __slots__ = ()
    family = "cover_rounding"
    sign = -1


def left_sides(cuts: Sequence[Cut], point: Point) -> Floats:
    """Of one or more cuts of one family."""
    rows = cuts[0].matrix(point.model, cuts, point.keys)
    running = np.concatenate([[0.0], np.cumsum(rows.values * point.values[rows.indices])])
    return np.diff(running[rows.starts])


def _canonical(ring: Keys) -> Keys:
    """The same array wherever the ring starts and whichever way it runs."""
    first = int(ring.argmin())
    step = 1 if ring[(first + 1) % len(ring)] < ring[first - 1] else -1
    return ring[(first + step * np.arange(len(ring))) % len(ring)]


def _listed(starts: Keys, columns: Keys, weights: Floats, keys: Keys) -> Sparse:
    positions, found = find_keys(keys, columns)
    kept = np.flatnonzero(found & (weights != 0))
    return Sparse(kept.searchsorted(starts), positions[kept].astype(np.int32), weights[kept])


@kernel
def _rounded(by_column: Incidence, row_cuts: Incidence, signs: Indices, keys: Keys) -> Sparse:
    """The first pass counts each cut's nonzeros, and the second writes them."""
    starts = np.zeros(len(signs) + 2, np.int64)
    sums, touched = np.zeros(len(signs), np.int64), np.empty(len(signs), np.int64)
    indices, values = np.empty(0, np.int32), np.empty(0)
    for writing in range(2):
        for position in range(len(keys)):
            count = 0
            key = keys[position]
            for entry in range(by_column.starts[key], by_column.starts[key + 1]):
                row = by_column.members[entry]
                for place in range(row_cuts.starts[row], row_cuts.starts[row + 1]):
                    cut = row_cuts.members[place]
                    if sums[cut] == 0:
                        touched[count] = cut
                        count += 1
                    sums[cut] += signs[cut]
            for i in range(count):
                cut = touched[i]
                coefficient, sums[cut] = sums[cut] >> 1, 0
                if coefficient and writing:
                    indices[starts[cut + 1]], values[starts[cut + 1]] = position, coefficient
                    starts[cut + 1] += 1
                elif coefficient:
                    starts[cut + 2] += 1
        if not writing:
            for cut in range(len(signs)):
                starts[cut + 2] += starts[cut + 1]
            indices, values = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    return Sparse(starts[:-1], indices, values)
