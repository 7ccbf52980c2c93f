"""The check of blossom inequalities: x(E(W)) + x(F) ≤ ⌊(b(W) + |F|) / 2⌋.

Twice the left side is at most the degrees of the handle W, plus x(F) ≤ |F| for the teeth F that
leave it. The witness is the size of the handle, its nodes, and the keys of the teeth.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import CutCheck, Integers, Keys, Sparse, find_keys
from facetd_plugins.generic.proof.exact import integers, require
from facetd_plugins.graphs.proof.edges import Sets, counted


class BlossomCheck(CutCheck):
    family = "blossom"
    problems = ("matching", "max-weight-matching")

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        size, numbers = self.instance.size, integers(data)
        require(len(numbers) > 0 and 0 < numbers[0] < len(numbers), "the blossom has no handle")
        handle, teeth = set(numbers[1 : 1 + numbers[0]]), set(numbers[1 + numbers[0] :])
        require(1 + len(handle) + len(teeth) == len(numbers), "a node or a tooth is repeated")
        require(0 <= min(handle) <= max(handle) < size, "the handle holds an unknown node")
        for tail, head in (divmod(tooth, 1 << 32) for tooth in teeth):
            require(0 <= tail < head < size, "a tooth is no edge")
            require((tail in handle) != (head in handle), "a tooth does not leave the handle")
        limit = (int(self.instance.degrees[list(handle)].sum()) + len(teeth)) // 2
        require(rhs >= limit, f"the blossom allows {rhs:g}, and its witness justifies {limit}")

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        inside = self._handles(witnesses).incidences(keys, np.logical_and)
        parts = inside, _teeth(witnesses, keys)
        entries = np.concatenate([cuts * len(keys) + positions for cuts, positions in parts])
        return counted(entries, len(witnesses), len(keys), 1.0)

    def largest(self, data: NDArray[Any]) -> int:
        return 1

    def weighted_sum(
        self, witnesses: Sequence[NDArray[Any]], weights: Integers, keys: Keys
    ) -> Integers:
        sums = self._handles(witnesses).at_edges(weights, keys)
        cuts, positions = _teeth(witnesses, keys)
        np.add.at(sums, positions, weights[cuts])
        return sums

    def _handles(self, witnesses: Sequence[NDArray[Any]]) -> Sets:
        handles = [data[1 : 1 + int(data[0])] for data in witnesses]
        return Sets(self.instance.size, np.array(list(map(len, handles)), np.int64), handles)


def _teeth(witnesses: Sequence[NDArray[Any]], keys: Keys) -> tuple[Integers, Integers]:
    """The cut and the position of each tooth that is among `keys`."""
    teeth = [data[1 + int(data[0]) :] for data in witnesses]
    cuts = np.repeat(np.arange(len(teeth)), np.array(list(map(len, teeth)), np.int64))
    positions, found = find_keys(keys, np.concatenate([np.empty(0, np.int64), *teeth]))
    return cuts[found], positions[found]
