"""The bound changes that lead from the root to the current node, and how to undo them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from facetd.api import Bounds, Floats, Keys, kernel

_FIRST_ROOM = 256


class Box(NamedTuple):
    """A lower and an upper limit for each variable of a pool, by position."""

    lower: Floats
    upper: Floats

    def copy(self) -> "Box":
        return Box(self.lower.copy(), self.upper.copy())


class Trail:
    """A stack of levels. A level is one `Bounds`, and has an entry for each of its keys.

    Relatives in the tree hold the very same `Bounds` objects for the levels that they share. So a
    move to another node undoes only the levels below their common ancestor. The entries are flat
    arrays, which compiled code can work on too.
    """

    def __init__(self) -> None:
        self._levels: list[Bounds] = []
        self._starts = [0]
        """Where each level's entries start, and where the last one's end."""
        self._positions: Keys = np.empty(_FIRST_ROOM, np.int64)
        """Of each entry's variable, or −1 if the pool does not have it."""
        self._before = Box(np.empty(_FIRST_ROOM), np.empty(_FIRST_ROOM))

    def shared_depth(self, levels: Sequence[Bounds]) -> int:
        """How many of these levels, from the root down, are on the trail already."""
        for depth, (own, other) in enumerate(zip(self._levels, levels, strict=False)):
            if own is not other:
                return depth
        return min(len(self._levels), len(levels))

    def apply(self, positions: Keys, lower: Floats, upper: Floats, box: Box) -> bool:
        """Tighten `box`, and note what it was. Returns True if a variable has no value left.

        `close_levels` must follow, to say which levels the new entries belong to.
        """
        start = self._starts[-1]
        if (end := start + len(positions)) > len(self._positions):
            self._positions = np.resize(self._positions, 2 * end)
            self._before = Box(*(np.resize(limits, 2 * end) for limits in self._before))
        self._positions[start:end] = positions
        return _tighten(self._positions, start, lower, upper, *box, *self._before)

    def close_levels(self, levels: Sequence[Bounds]) -> None:
        for level in levels:
            self._levels.append(level)
            self._starts.append(self._starts[-1] + len(level.keys))

    def backtrack(self, depth: int, box: Box, global_box: Box) -> None:
        """Undo all but the first `depth` levels. What was fixed for good since then stays fixed."""
        if depth < len(self._levels):
            start, end = self._starts[depth], self._starts[-1]
            _undo(self._positions, start, end, *self._before, *box, *global_box)
            del self._levels[depth:], self._starts[depth + 1 :]

    def renumber(self, new_positions: Keys) -> None:
        """Follow a change of the pool. A variable that has left it has the new position −1."""
        used = self._positions[: self._starts[-1]]
        used[used >= 0] = new_positions[used[used >= 0]]


@kernel(allocates=False)
def _tighten(
    positions: Keys,
    start: int,
    lower: Floats,
    upper: Floats,
    box_lower: Floats,
    box_upper: Floats,
    lower_before: Floats,
    upper_before: Floats,
) -> bool:
    is_empty = False
    for change in range(len(lower)):
        entry = start + change
        at = positions[entry]
        if at >= 0:
            lower_before[entry], upper_before[entry] = box_lower[at], box_upper[at]
            box_lower[at] = max(box_lower[at], lower[change])
            box_upper[at] = min(box_upper[at], upper[change])
            is_empty |= box_lower[at] > box_upper[at]
    return is_empty


@kernel(allocates=False)
def _undo(
    positions: Keys,
    start: int,
    end: int,
    lower_before: Floats,
    upper_before: Floats,
    box_lower: Floats,
    box_upper: Floats,
    global_lower: Floats,
    global_upper: Floats,
) -> None:
    for entry in range(end - 1, start - 1, -1):
        at = positions[entry]
        if at >= 0:
            box_lower[at] = max(lower_before[entry], global_lower[at])
            box_upper[at] = min(upper_before[entry], global_upper[at])
