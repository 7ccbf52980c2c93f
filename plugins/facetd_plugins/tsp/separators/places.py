"""Batches of combs as arrays of places, the form in which separators work on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, kernel
from facetd_plugins.tsp.cuts import Places

_CELLS = 4_000_000
"""Combs times nodes in one array, which bounds the memory and the time of a step."""


class Combs(NamedTuple):
    """Combs on the nodes of some graph. A row with an infinite slack is to be ignored."""

    places: Places
    slacks: Floats

    @staticmethod
    def join(batches: Sequence[Combs]) -> Combs:
        places, slacks = zip(*batches, strict=True)
        return Combs(np.concatenate(places), np.concatenate(slacks))

    def best(self, below: float, count: int) -> Combs:
        """At most `count` with a slack under `below`, the most violated first.

        Of those that have the same handle and the same nodes in teeth, only the best is kept.
        """
        order = best_distinct(self.places, self.slacks, 1, below, count)
        return Combs(self.places[order], self.slacks[order])


def best_distinct(
    places: Places, slacks: Floats, shift: int, below: float, count: int
) -> NDArray[np.int64]:
    """`lowest`, but only one of the rows that agree in their `shift` handles and nodes in teeth."""
    order = lowest(slacks, below, len(slacks))
    table = np.zeros(2 << len(order).bit_length(), np.int64)
    return order[: _drop_repeats(places, shift, order, table, count)]


def lowest(slacks: Floats, below: float, count: int) -> NDArray[np.int64]:
    """The indices of at most `count` slacks under `below`, the lowest first."""
    return np.argsort(slacks, kind="stable")[: min(count, np.count_nonzero(slacks < below))]


def batch_size(nodes: int, wanted: int) -> int:
    """How many combs on so many nodes to treat at once."""
    return min(wanted, 1 + _CELLS // nodes)


@kernel(allocates=False)
def _drop_repeats(
    places: Places, shift: int, order: NDArray[np.int64], table: NDArray[np.int64], count: int
) -> int:
    """Move up to `count` rows with distinct hashes to the front of `order`, and count them.

    A handle hashes like its complement. The multipliers are arbitrary odd numbers that mix well.
    """
    kept, bits = 0, (1 << shift) - 1
    for row in order:
        if kept == count:
            break
        code, side = 1, places[row, 0]
        for node in range(places.shape[1]):
            place = places[row, node]
            code = (code + 2 * ((place ^ side) & bits) + (place > bits)) * 0x2545F4914F6CDD1D
        code = (code ^ code >> 29) * 0x5851F42D4C957F2D | 1
        slot = code >> 32 & len(table) - 1
        while table[slot] != 0 and table[slot] != code:
            slot = slot + 1 & len(table) - 1
        if table[slot] == 0:
            table[slot], order[kept] = code, row
            kept += 1
    return kept
