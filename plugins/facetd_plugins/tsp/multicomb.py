"""Sums of combs that pay less than twice for a tooth that they share.

They include the path, star, clique-tree and bipartition inequalities of up to four handles.
"""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import NDArray

from facetd.api import Cut, Indices, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.tsp.cuts import Places, SetCut

HANDLES = 4
"""A wide place is a tooth's number, shifted by so many bits, and a bit for each handle."""
PATTERNS = 1 << HANDLES
BITS = PATTERNS - 1
COUNTS = np.array([pattern.bit_count() for pattern in range(PATTERNS)])
"""The number of handles in each pattern of bits."""
HANDLE, REPEAT = 0, -1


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

    @property
    def roles(self) -> Indices:
        return self.data[-self.data[0] :]

    @classmethod
    def many(cls, places: Places, served: Indices) -> list[Self]:
        """The distinct cuts of wide `places`, where tooth `t` of a row serves `served[row, t]`.

        The weights are the least that are valid. Raises `ValueError` if there are none.
        """
        places, served = (np.ascontiguousarray(each, np.int32) for each in (places, served))
        rows, size = places.shape
        if len(served) != rows or (rows and not 0 <= places.min() <= places.max()):
            raise ValueError("each row needs places from 0 up, and the handles that teeth serve")
        if rows and places.max() >> HANDLES >= served.shape[1]:
            raise ValueError("a tooth has no handles to serve")
        data = np.empty(rows * (HANDLES * (3 * size + 2) + 1), np.int32)
        starts, demands = np.zeros((2, rows + 1), np.int64)
        scratch = np.empty((5, served.shape[1] + HANDLES), np.int32)
        if not _write_all(places, served, scratch, data, starts, demands):
            raise ValueError(
                "a multicomb needs at least 3 teeth, and an odd number for each handle, "
                "each with cities inside and outside it"
            )
        return cls._from_packed(starts, data, demands[:-1])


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
        while weight * cuts < COUNTS[missed]:
            weight += 1
        missed = (missed - 1) & served
    return weight


@kernel(allocates=False)
def _write_all(
    all_places: Places,
    all_served: Indices,
    scratch: Indices,
    data: Indices,
    starts: NDArray[np.int64],
    demands: NDArray[np.int64],
) -> bool:
    """Write the cuts' data end to end, with teeth in the order of their lowest cities."""
    parts, sizes, order, weights, cursors = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    size = all_places.shape[1]
    for row in range(len(all_places)):
        places, served = all_places[row], all_served[row]
        for tooth in range(len(served)):
            parts[tooth] = sizes[tooth] = 0
        teeth = 0
        for city in range(size):
            tooth = places[city] >> HANDLES
            if tooth:
                order[teeth] = tooth
                teeth += sizes[tooth] == 0
                sizes[tooth] += 1
                parts[tooth] |= 1 << (places[city] & BITS)
        handles = odd = sets = 0
        for index in range(teeth):
            tooth = order[index]
            mine = served[tooth] & BITS
            weights[tooth] = tooth_weight(widen(parts[tooth]), widen(mine))
            if weights[tooth] == 0:
                return False
            handles |= mine
            odd ^= mine
            sets += weights[tooth]
            demands[row] += COUNTS[mine] + 2 * weights[tooth]
        if teeth < 3 or odd != handles:
            return False
        sets += COUNTS[handles]
        demands[row] += COUNTS[handles]

        data[starts[row]] = sets
        header = starts[row] + 1
        filled = header + sets
        for bit in range(HANDLES):
            if handles >> bit & 1:
                inside = 0
                for city in range(size):
                    inside += places[city] >> bit & 1
                side = 1 if 2 * inside + (places[0] >> bit & 1) <= size else 0
                data[header] = min(inside, size - inside)
                header += 1
                for city in range(size):
                    data[filled] = city
                    filled += places[city] >> bit & 1 == side
        for index in range(teeth):
            tooth = order[index]
            cursors[tooth] = filled
            for _ in range(weights[tooth]):
                data[header] = sizes[tooth]
                header += 1
                filled += sizes[tooth]
        for city in range(size):
            tooth = places[city] >> HANDLES
            if tooth:
                for copy in range(weights[tooth]):
                    data[cursors[tooth] + copy * sizes[tooth]] = city
                cursors[tooth] += 1
        for _ in range(COUNTS[handles]):
            data[filled] = HANDLE
            filled += 1
        for index in range(teeth):
            # Handles that no tooth serves are left out, so the bits close ranks.
            role = 0
            for bit in range(HANDLES):
                role |= (served[order[index]] >> bit & 1) << COUNTS[handles & (1 << bit) - 1]
            for copy in range(weights[order[index]]):
                data[filled] = REPEAT if copy else role
                filled += 1
        starts[row + 1] = filled
    return True
