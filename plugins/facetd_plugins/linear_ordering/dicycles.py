"""3-dicycle inequalities: of "a before b", "b before c" and "c before a", at most two hold.

An order has no cycle, so they are valid; and a choice for each pair that meets them all is an order
(Grötschel, Jünger and Reinelt). They are separated exactly, by looking at all triples in O(n³).
"""

from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from pydantic import PositiveInt

from facetd.api import (
    Context,
    Cut,
    Floats,
    Indices,
    Keys,
    Point,
    Separator,
    Sparse,
    find_keys,
    kernel,
    pack_cuts,
)

_DEPTHS = (0.45, 0.3, 0.2, 0.12, 0.05, 1e-5)
"""Each sweep takes the cuts that are violated by more than one of these."""
_SLICE = 100_000_000
"""The triples between two looks at the clock."""
_ENOUGH_TIGHT = 20
"""If so many violated cuts are tight at the incumbent, no others are returned: only those are
needed to prove it optimal."""


class Dicycle(Cut):
    """`data` is the three items in the order of the cycle, the lowest first."""

    __slots__ = ()
    family = "dicycle"

    @classmethod
    def many(cls, cycles: Indices | Keys) -> list[Self]:
        """One cut for each row of three different items."""
        turns = (cycles.argmin(axis=1)[:, None] + np.arange(3)) % 3
        turned = np.take_along_axis(cycles, turns, axis=1).astype(np.int32)
        # Each arc that descends is one minus a variable, and the last arc always does.
        return list(map(cls, turned, (turned[:, 1] < turned[:, 2]).tolist()))

    @classmethod
    def matrix(cls, model: Any, cuts: Sequence[Self], keys: Keys) -> Sparse:
        if len(cuts) == 0:
            return Sparse.empty()
        tails = pack_cuts(cuts)[1].astype(np.int64)
        heads = tails.reshape(-1, 3)[:, [1, 2, 0]].ravel()
        pairs = np.minimum(tails, heads) * model.size + np.maximum(tails, heads)
        positions, found = find_keys(keys, pairs)
        kept = np.flatnonzero(found)
        starts = kept.searchsorted(np.arange(0, len(tails) + 1, 3))
        signs = np.where(tails < heads, 1.0, -1.0)
        return Sparse(starts, positions[kept].astype(np.int32), signs[kept])


class DicycleSeparator(Separator):
    """The most violated 3-dicycle inequalities, spread over the pairs. It finds one if any is."""

    name = "dicycles"
    problems = ("linear-ordering",)

    max_cuts: PositiveInt = 4000
    """The most cuts from one point."""
    max_overlap: PositiveInt = 4
    """The most cuts from one point that share a pair of items."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        items = context.rng.permutation(point.model.size)
        before = point.derived(precedences)
        limits = self.max_cuts, self.max_overlap, context.should_stop
        if context.incumbent is not None:
            # Halfway to an order, a cut that has slack there is no longer violated.
            places = np.argsort(context.incumbent)
            cuts = violated_dicycles((before + (places[:, None] < places)) / 2, items, *limits)
            if len(cuts) >= min(_ENOUGH_TIGHT, self.max_cuts):
                return cuts
        return violated_dicycles(before, items, *limits)


def precedences(point: Point) -> Floats:
    """For every i and j, how far the point puts i before j."""
    size = point.model.size
    upper = np.zeros((size, size))
    upper.ravel()[point.keys] = point.values
    return upper + np.tril(1 - upper.T, -1)


def violated_dicycles(
    before: Floats,
    items: Keys,
    most: int,
    overlap: int,
    should_stop: Callable[[], bool] = lambda: False,
    depths: Sequence[float] = _DEPTHS,
) -> list[Cut]:
    """Up to `most`, of which `overlap` may share a pair. Triples come in the order of `items`."""
    size = len(items)
    before = np.ascontiguousarray(before[np.ix_(items, items)])
    room = np.full((size, size), min(overlap, size), np.int32)
    cycles = np.empty((min(most, min(overlap, size) * size * size // 6), 3), np.int32)
    count, ceiling, step = 0, np.inf, max(1, _SLICE // size**2)
    for depth in depths:
        for first in range(0, size, step):
            if count < len(cycles) and not should_stop():
                rows = first, min(size, first + step)
                count = _sweep(before, room, rows, (depth, ceiling), cycles, count)
        ceiling = depth
    return [*Dicycle.many(items[cycles[:count]])]


@kernel(allocates=False)
def _sweep(
    before: Floats,
    room: Indices,
    rows: tuple[int, int],
    depths: tuple[float, float],
    cycles: Indices,
    count: int,
) -> int:
    """Append the cycles that start in `rows` and whose violation is between the `depths`.

    `room` is how many more cycles may use each pair.
    """
    size = len(before)
    for a in range(rows[0], rows[1]):
        for b in range(a + 1, size):
            if room[a, b] == 0:
                continue
            for c in range(b + 1, size):
                forward = before[a, b] + before[b, c] - before[a, c]
                violation = abs(forward - 0.5) - 0.5
                if depths[0] < violation <= depths[1] and room[a, c] and room[b, c]:
                    cycles[count, 0] = a
                    cycles[count, 1], cycles[count, 2] = (b, c) if forward > 0.5 else (c, b)
                    count += 1
                    if count == len(cycles):
                        return count
                    room[a, b] -= 1
                    room[a, c] -= 1
                    room[b, c] -= 1
                    if room[a, b] == 0:
                        break
    return count
