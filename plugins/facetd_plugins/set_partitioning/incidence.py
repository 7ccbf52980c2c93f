"""Sparse 0-1 matrices, by columns or by rows, which need no array of values."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, Floats, Indices, Keys, Sparse, kernel

_NO_VALUES = np.empty(0)


class Incidence(NamedTuple):
    """A 0-1 matrix: line `i` has ones at the increasing `members[starts[i]:starts[i + 1]]`."""

    starts: NDArray[np.int64]
    members: Indices

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.starts)


def incidence_of_pairs(lines: Any, members: Any, line_count: int) -> Incidence:
    """Ones at these places, which may come in any order and more than once."""
    places = np.sort(np.asarray(lines, np.int64) << 32 | members)
    places = places[np.diff(places, prepend=-1) > 0]
    starts = places.searchsorted(np.arange(line_count + 1) << 32)
    return Incidence(starts, (places & 0xFFFFFFFF).astype(np.int32))


@kernel
def take(matrix: Incidence, lines: Keys) -> Incidence:
    starts = np.zeros(len(lines) + 1, np.int64)
    for i, line in enumerate(lines):
        starts[i + 1] = starts[i] + matrix.starts[line + 1] - matrix.starts[line]
    members = np.empty(starts[-1], np.int32)
    for i, line in enumerate(lines):
        for entry in range(starts[i + 1] - starts[i]):
            members[starts[i] + entry] = matrix.members[matrix.starts[line] + entry]
    return Incidence(starts, members)


def transposed(matrix: Incidence, width: int) -> Incidence:
    """The members of each new line are in order, even if those of `matrix` are not."""
    return Incidence(*Sparse(*matrix, _NO_VALUES).transposed(width)[:2])


@kernel
def line_sums(matrix: Incidence, weights: Floats) -> Floats:
    sums = np.empty(len(matrix.starts) - 1)
    for line in range(len(sums)):
        total = 0.0
        for entry in range(matrix.starts[line], matrix.starts[line + 1]):
            total += weights[np.uint32(matrix.members[entry])]
        sums[line] = total
    return sums


@kernel
def share_a_line(matrix: Incidence, usable: Bools, width: int) -> Bools:
    """A square table of which two different members are together in a `usable` line."""
    together = np.zeros((width, width), np.bool_)
    for line in range(len(usable)):
        if usable[line]:
            for first in range(matrix.starts[line], matrix.starts[line + 1]):
                for second in range(matrix.starts[line], matrix.starts[line + 1]):
                    together[matrix.members[first], matrix.members[second]] = first != second
    return together
