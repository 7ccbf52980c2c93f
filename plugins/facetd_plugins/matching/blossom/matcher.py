"""A best matching of a graph that may grow between searches."""

from collections.abc import Callable

import numpy as np

from facetd.api import Floats, Indices, Keys
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.matching.blossom.certificate import BlossomDuals
from facetd_plugins.matching.blossom.forest import NOW, ODD, TREES, mates_of, new_forest
from facetd_plugins.matching.blossom.starts import (
    admit_edges,
    cost_lists,
    match_greedily,
    plant_trees,
)
from facetd_plugins.matching.blossom.trees import DUAL_LIMIT, OVERFLOWED, PAUSED, search


class Matcher:
    """Minimises the weights times `factor`, rounded down to even numbers."""

    def __init__(self, size: int, factor: float, perfect: bool) -> None:
        self.factor, self.perfect = factor, perfect
        self.keys, self._costs = np.empty(0, np.int64), np.empty(0, np.int64)
        self._forest = new_forest(size)

    def extend(self, keys: Keys, weights: Floats, should_stop: Callable[[], bool]) -> int:
        """Add edges, and search on from the last matching. Returns how the search ended.

        Edges after the first ones must violate the duals.
        """
        forest, is_first = self._forest, len(self.keys) == 0
        costs = np.floor(self.factor * weights).astype(np.int64) & ~1
        self.keys, self._costs = np.append(self.keys, keys), np.append(self._costs, costs)
        graph = cost_lists(len(forest.vertices), *edge_ends(self.keys), self._costs, self.perfect)
        if is_first:
            match_greedily(forest.vertices, forest.nodes, graph)
            # None is violated, but the call lets any instance warm the kernel up.
            keys, costs = keys[:0], costs[:0]
        admit_edges(forest, *edge_ends(keys), costs)
        plant_trees(forest)
        while (outcome := search(forest, graph)) == PAUSED and not should_stop():
            pass
        return OVERFLOWED if np.abs(self._potentials()).max() > DUAL_LIMIT else outcome

    def mates(self) -> Indices:
        """Each node's mate, or a negative number."""
        return mates_of(self._forest)

    def certificate(self) -> BlossomDuals:
        """The duals, which are feasible for the edges so far even if the search was stopped."""
        vertices, nodes, registers = self._forest[:3]
        size, sizes = len(vertices), nodes["size"]
        used = np.flatnonzero(sizes)
        used = used[np.argsort(sizes[used], kind="stable")]
        numbers = np.full(len(nodes) + 1, -1, np.int32)
        numbers[used] = np.arange(len(used))
        parents, blossoms = numbers[nodes["parent"][used]], used[size:]
        rates = np.where(parents[size:] < 0, vertices["rate"][nodes["leader"][blossoms]], 0)
        duals = nodes["dual"][blossoms] + rates.astype(np.int64) * registers[NOW]
        return BlossomDuals(abs(self.factor), self._potentials(), parents, duals)

    def tutte_set(self) -> tuple[Keys, int]:
        """After a search that is stuck: nodes, and how many odd components their removal leaves."""
        vertices = self._forest.vertices
        odd = np.flatnonzero(vertices["rate"][vertices["leader"]] == ODD)
        return odd, len(odd) + int(self._forest.registers[TREES])

    def _potentials(self) -> Keys:
        vertices, now = self._forest.vertices, self._forest.registers[NOW]
        groups = vertices["offset"] + vertices["rate"].astype(np.int64) * now
        return np.asarray(vertices["potential"] + groups[vertices["leader"]])
