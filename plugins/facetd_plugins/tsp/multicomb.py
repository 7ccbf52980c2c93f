"""Sums of combs that pay less than twice for a tooth that they share.

They include the path, star, clique-tree and bipartition inequalities of up to four handles.
"""

from __future__ import annotations

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from facetd.api import Cut, Indices, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.tsp.cuts import Places, SetCut

MAX_HANDLES = 4
"""A wide place is a tooth's number, shifted by so many bits, and a bit for each handle."""
PATTERNS = 1 << MAX_HANDLES
"""A pattern is a set of handles, as bits."""
HANDLE_MASK = PATTERNS - 1
HANDLES_IN = np.array([pattern.bit_count() for pattern in range(PATTERNS)])
"""The number of handles in each pattern."""
HANDLE_ROLE, REPEAT_ROLE = 0, -1


def _renumbered(kept: int, pattern: int) -> int:
    bits = [bit for bit in range(MAX_HANDLES) if kept >> bit & 1]
    return sum((pattern >> bit & 1) << rank for rank, bit in enumerate(bits))


RENUMBERED = np.array(
    [[_renumbered(kept, pattern) for pattern in range(PATTERNS)] for kept in range(PATTERNS)]
)
"""At `[kept, pattern]`: the pattern once only the `kept` handles are left, numbered from 0."""


class Multicomb(SetCut):
    """Σ x(δ(H)) + Σ w(T) x(δ(T)) ≥ Σ (k(H) + 1) + 2 Σ w(T), for handles H and disjoint teeth T.

    Each of the three or more teeth serves some handles, and each handle is served by an odd
    number k(H) of teeth. Any m of the handles that T serves must cut it into at least
    1 + m / w(T) parts.

    Say that a tour misses H in T if no edge of it within T crosses H. If it passes through T in p
    paths, the handles that it misses there cut T into at most p parts, so there are at most
    w(T) (p − 1) of them, which is half of w(T) (x(δ(T)) − 2). And as x(δ(H)) is even, it is at
    least k(H) + 1 less twice the number of teeth in which H is missed. The sum is the inequality.

    The witness: `sets` are the handles and then the teeth, each w(T) times and never as its
    complement. `data` ends with a role for each set: 0 for a handle, for a tooth the handles that
    it serves as bits, and −1 for a repeat of the set before.
    """

    __slots__ = ()
    family = "multicomb"

    def __init__(self, places: Indices, served: Indices) -> None:
        (cut,) = self.many(np.array([places]), np.array([served]))
        Cut.__init__(self, cut.data, cut.rhs)

    @classmethod
    def many(cls, places: Places, served: Indices) -> list[Self]:
        """The distinct cuts of wide `places`, where tooth `t` of a row serves `served[row, t]`.

        The weights are the least that are valid. Raises `ValueError` if there are none.
        """
        places, served = (np.ascontiguousarray(each, np.int32) for each in (places, served))
        rows, size = places.shape
        if len(served) != rows or (rows and not 0 <= places.min() <= places.max()):
            raise ValueError("each row needs places from 0 up, and the handles that teeth serve")
        if rows and places.max() >> MAX_HANDLES >= served.shape[1]:
            raise ValueError("a tooth has no handles to serve")
        # A tooth weighs at most MAX_HANDLES, and a handle is stored as at most half the cities.
        data = np.empty(rows * (MAX_HANDLES * (3 * size + 2) + 1), np.int32)
        starts, demands = np.zeros((2, rows + 1), np.int64)
        teeth = _Teeth(*np.empty((len(_Teeth._fields), served.shape[1]), np.int32))
        if not _write_all(places, served, teeth, data, starts, demands):
            raise ValueError(
                "a multicomb needs at least 3 teeth, and an odd number for each handle, "
                "each with cities inside and outside it"
            )
        return cls._from_packed(starts, data, demands[:-1])


class _Teeth(NamedTuple):
    """Those of one cut. All arrays but `order` are indexed by the tooth's number."""

    order: Indices
    """The numbers of the teeth, by their lowest cities."""
    parts: Indices
    """See `tooth_weight`."""
    sizes: Indices
    weights: Indices
    cursors: Indices
    """Where the tooth's next city goes in the data."""


@kernel(allocates=False)
def tooth_weight(parts: int, served: int) -> int:
    """The least valid weight, or 0 if there is none. `parts` has a bit for each pattern of handles
    that some city of the tooth has."""
    weight, missed = 0, served
    while missed:
        seen, cuts, pattern = 0, -1, 0
        while parts >> pattern:
            if parts >> pattern & 1 and not seen >> (pattern & missed) & 1:
                seen |= 1 << (pattern & missed)
                cuts += 1
            pattern += 1
        if cuts < 1:
            return 0
        while weight * cuts < HANDLES_IN[missed]:
            weight += 1
        missed = (missed - 1) & served
    return weight


@kernel(allocates=False)
def _write_all(
    all_places: Places,
    all_served: Indices,
    teeth: _Teeth,
    data: Indices,
    starts: NDArray[np.int64],
    demands: NDArray[np.int64],
) -> bool:
    """Write the cuts' data end to end, and their demands. False if a row is not a multicomb."""
    for row in range(len(all_places)):
        places, served = all_places[row], all_served[row]
        count = _list_teeth(places, teeth)
        handles, with_odd_teeth, tooth_sets = widen(0), 0, 0
        for tooth in teeth.order[:count]:
            pattern = served[tooth] & HANDLE_MASK
            teeth.weights[tooth] = tooth_weight(widen(teeth.parts[tooth]), widen(pattern))
            if teeth.weights[tooth] == 0:
                return False
            handles |= pattern
            with_odd_teeth ^= pattern
            tooth_sets += teeth.weights[tooth]
            demands[row] += HANDLES_IN[pattern]
        if count < 3 or with_odd_teeth != handles:
            return False
        demands[row] += HANDLES_IN[handles] + 2 * tooth_sets

        cut, sets = data[starts[row] :], HANDLES_IN[handles] + tooth_sets
        cut[0] = sets
        filled = _write_handles(places, handles, cut)
        filled = _write_teeth(places, teeth, count, cut, 1 + HANDLES_IN[handles], filled)
        _write_roles(served, handles, teeth, count, cut[filled:])
        starts[row + 1] = starts[row] + filled + sets
    return True


@kernel(allocates=False)
def _list_teeth(places: Indices, teeth: _Teeth) -> int:
    """Fill in their order, parts and sizes, and count them."""
    for tooth in range(len(teeth.sizes)):
        teeth.parts[tooth] = teeth.sizes[tooth] = 0
    count = 0
    for place in places:
        tooth = place >> MAX_HANDLES
        if tooth:
            teeth.order[count] = tooth
            count += teeth.sizes[tooth] == 0
            teeth.sizes[tooth] += 1
            teeth.parts[tooth] |= 1 << (place & HANDLE_MASK)
    return count


@kernel(allocates=False)
def _write_handles(places: Indices, handles: int, cut: Indices) -> int:
    """Write the size and the cities of each handle's smaller shore. Returns where they end."""
    size, header, filled = len(places), 1, 1 + widen(cut[0])
    for bit in range(MAX_HANDLES):
        if handles >> bit & 1:
            inside = 0
            for city in range(size):
                inside += places[city] >> bit & 1
            side = 1 if 2 * inside + (places[0] >> bit & 1) <= size else 0
            cut[header] = min(inside, size - inside)
            header += 1
            for city in range(size):
                cut[filled] = city
                filled += places[city] >> bit & 1 == side
    return filled


@kernel(allocates=False)
def _write_teeth(
    places: Indices, teeth: _Teeth, count: int, cut: Indices, header: int, filled: int
) -> int:
    """Write their sizes from `header` on and their cities from `filled` on. Returns the end."""
    order, _, sizes, weights, cursors = teeth
    for tooth in order[:count]:
        cursors[tooth] = filled
        for _copy in range(weights[tooth]):
            cut[header] = sizes[tooth]
            header += 1
            filled += sizes[tooth]
    for city in range(len(places)):
        tooth = places[city] >> MAX_HANDLES
        if tooth:
            for copy in range(weights[tooth]):
                cut[cursors[tooth] + copy * sizes[tooth]] = city
            cursors[tooth] += 1
    return filled


@kernel(allocates=False)
def _write_roles(served: Indices, handles: int, teeth: _Teeth, count: int, roles: Indices) -> None:
    filled = HANDLES_IN[handles]
    for handle in range(filled):
        roles[handle] = HANDLE_ROLE
    for tooth in teeth.order[:count]:
        for copy in range(teeth.weights[tooth]):
            roles[filled] = (
                REPEAT_ROLE if copy else RENUMBERED[handles, served[tooth] & HANDLE_MASK]
            )
            filled += 1
