"""Families of node sets, stored end to end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Indices


class NodeSets(NamedTuple):
    """Set `i` is `members[starts[i]:starts[i + 1]]`."""

    starts: NDArray[np.int64]
    members: Indices

    @property
    def sizes(self) -> NDArray[np.int64]:
        return self.starts[1:] - self.starts[:-1]

    @property
    def owners(self) -> NDArray[np.int64]:
        """The set of each entry of `members`."""
        return np.repeat(np.arange(len(self.starts) - 1), self.sizes)

    @staticmethod
    def of(sets: Sequence[Indices]) -> NodeSets:
        sizes = np.fromiter(map(len, sets), np.int64, len(sets))
        return NodeSets(_offsets(sizes), np.concatenate([np.empty(0, np.int32), *sets]))

    @staticmethod
    def from_labels(labels: Indices) -> NodeSets:
        """Set `i` holds the nodes with the label `i`, in increasing order."""
        return NodeSets(_offsets(np.bincount(labels)), labels.argsort(kind="stable").astype("i4"))

    @staticmethod
    def from_ranges(order: Indices, firsts: NDArray, sizes: NDArray) -> NodeSets:
        """Set `i` is the run of `sizes[i]` entries of `order` from `firsts[i]`."""
        starts = _offsets(sizes)
        return NodeSets(
            starts, order[np.repeat(firsts - starts[:-1], sizes) + np.arange(starts[-1])]
        )

    @staticmethod
    def join(families: Sequence[NodeSets]) -> NodeSets:
        return NodeSets(
            _offsets(np.concatenate([family.sizes for family in families])),
            np.concatenate([family.members for family in families]),
        )

    def take(self, chosen: NDArray) -> NodeSets:
        """The sets that an index array or a mask picks."""
        return NodeSets.from_ranges(self.members, self.starts[:-1][chosen], self.sizes[chosen])

    def distinct(self) -> NodeSets:
        """The sets without repeats. They are told apart by 64-bit hashes."""
        running = _offsets(scramble(self.members))[self.starts]
        return self.take(np.sort(np.unique(np.diff(running), return_index=True)[1]))

    def expand(self, groups: NodeSets) -> NodeSets:
        """The sets with each member `v` replaced by the members of group `v`."""
        listed = groups.take(self.members)
        return NodeSets(listed.starts[self.starts], listed.members)

    def split(self) -> list[Indices]:
        return np.split(self.members, self.starts[1:])[:-1]


def scramble(numbers: NDArray) -> NDArray[np.int64]:
    """A hash of each number, fit to be added up into the hash of a set."""
    mixed = (numbers.astype(np.int64) + 1) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ mixed >> 31) * 0x5851F42D4C957F2D
    return mixed ^ mixed >> 29


def _offsets(sizes: NDArray) -> NDArray[np.int64]:
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts
