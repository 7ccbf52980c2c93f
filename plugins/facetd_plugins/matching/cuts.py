"""Blossom inequalities (Edmonds, 1965).

Add the degree rows of a handle W and the bounds x ≤ 1 of some teeth F, which are edges that leave
it; halve, and round down:  x(E(W)) + x(F) ≤ ⌊(b(W) + |F|) / 2⌋.  With all degrees 1 no teeth are
needed, and this is the odd set inequality, (2.3) of Grötschel and Holland.
"""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from facetd.api import Cut, Indices, Keys, Sparse, kernel, pack_cuts
from facetd_plugins.graphs.edges import edge_ends


class Blossom(Cut):
    """Its data is its witness: the size of the handle, the handle, and the keys of the teeth."""

    __slots__ = ()
    family = "blossom"

    @classmethod
    def of(cls, degrees: Keys, handle: Indices, teeth: Keys) -> Self:
        data = np.concatenate([[len(handle)], np.sort(handle), np.sort(teeth)], dtype=np.int64)
        return cls(data, (int(degrees[handle].sum()) + len(teeth)) // 2)

    @property
    def handle(self) -> Keys:
        return self.data[1 : 1 + self.data[0]]

    @property
    def teeth(self) -> Keys:
        return self.data[1 + self.data[0] :]

    @classmethod
    def matrix(cls, model: Any, cuts: Sequence[Self], keys: Keys) -> Sparse:
        if not cuts:
            return Sparse.empty()
        firsts = keys.searchsorted(np.arange(model.size + 1) << 32)
        marks, starts = np.full(model.size, -1, np.int32), np.zeros(len(cuts) + 1, np.int64)
        given = *pack_cuts(cuts), firsts, edge_ends(keys)[1]
        _list_edges(*given, marks, starts, np.empty(0, np.int32))
        indices = np.empty(starts[-1], np.int32)
        _list_edges(*given, marks, starts, indices)
        return Sparse(starts, indices, np.ones(len(indices)))


@kernel(allocates=False)
def _list_edges(
    offsets: Keys,
    data: Keys,
    firsts: Keys,
    heads: Indices,
    marks: Indices,
    starts: Keys,
    indices: Indices,
) -> None:
    """Fill `starts`, and `indices` unless it is empty. The edges from `v` begin at `firsts[v]`."""
    count = 0
    for cut in range(len(offsets) - 1):
        begin = offsets[cut] + 1
        middle = begin + data[begin - 1]
        for entry in range(begin, middle):
            marks[data[entry]] = cut
        for entry in range(begin, offsets[cut + 1]):
            tail, tooth_head = data[entry], -1
            if entry >= middle:
                tail, tooth_head = data[entry] >> 32, data[entry] & 0xFFFFFFFF
            for edge in range(firsts[tail], firsts[tail + 1]):
                if heads[edge] == tooth_head or (entry < middle and marks[heads[edge]] == cut):
                    if len(indices):
                        indices[count] = edge
                    count += 1
        starts[cut + 1] = count
