"""Separation of cycle inequalities: triangles, cycles near each node, and all cycles."""

from collections.abc import Iterable

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Cut, Floats, Indices, Point, Separator, kernel
from facetd_plugins.max_cut.cuts import MIN_VIOLATION, Literals, cycle_cuts
from facetd_plugins.max_cut.cycles import exact_cycles
from facetd_plugins.max_cut.nearby import nearby_cycles
from facetd_plugins.max_cut.network import CycleNetwork, node_slices

_STEPS_PER_SLICE = 20_000_000
_STEPS_PER_LITERAL = 20
"""The work of keeping a literal of a cycle, which limits the memory of a slice."""


class _CycleSeparator(Separator):
    problems = ("max-cut",)

    max_cuts: PositiveInt = 1000
    """The most cuts from one point."""

    def _deepest(self, batches: Iterable[Literals], point: Point, context: Context) -> list[Cut]:
        found = []
        for batch in batches:
            found.append(batch)
            if context.should_stop():
                return []
        return cycle_cuts(found, point.derived(_values), self.max_cuts)


class Triangles(_CycleSeparator):
    """The most violated triangle inequality of each edge."""

    name = "triangles"

    weighted: bool = False
    """Whether a violation counts times the size of the triangle's lightest weight."""

    def provable(self) -> Separator:
        """With no reducer to contract the heavy edges, the LP must attend to them first."""
        return self.model_copy(update={"weighted": True})

    def separate(self, point: Point, context: Context) -> list[Cut]:
        network, values = point.model.network, point.derived(_values)
        marks = np.full(point.model.graph.size, -1, np.int32)
        degree = int(np.diff(network.starts).max())
        sizes = np.abs(point.model.graph.weights) if self.weighted else np.ones(len(values))

        def batch(first: int, last: int) -> Literals:
            room = network.starts[last] - network.starts[first]
            literals, gains = np.empty(3 * room, np.int32), np.empty(room)
            count = _triangles(network, values, sizes, first, last, marks, literals, gains)
            # Ties are the rule, and the first few nodes must not get all the cuts.
            shaken = gains[:count] * (1 - 1e-6 * context.rng.random(count))
            order = np.argsort(-shaken)[: self.max_cuts]
            starts = np.arange(0, 3 * len(order) + 1, 3, dtype=np.int32)
            return Literals(starts, literals.reshape(-1, 3)[order].ravel())

        slices = node_slices(network, max(1, _STEPS_PER_SLICE // degree))
        return self._deepest((batch(*nodes) for nodes in slices), point, context)


class NearbyCycles(_CycleSeparator):
    """Chordless cycles from a bounded search around each node."""

    name = "nearby_cycles"

    reach: PositiveInt = 50
    """The most nodes that one search settles."""
    cycles_per_node: PositiveInt = 4
    """The most cycles through one node."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        network, values, size = point.model.network, point.derived(_values), point.model.graph.size
        reach = min(self.reach, size)
        sources = context.rng.permutation(size).astype(np.int32)
        searching = reach * min(size, reach * (1 + len(network.edges) // size))
        keeping = _STEPS_PER_LITERAL * reach * self.cycles_per_node
        step = max(1, _STEPS_PER_SLICE // max(searching, keeping))
        batches = (
            nearby_cycles(
                network, values, sources[first : first + step], reach, self.cycles_per_node
            )
            for first in range(0, size, step)
        )
        return self._deepest(batches, point, context)


class ExactCycles(_CycleSeparator):
    """Exact separation of cycle inequalities (Barahona and Mahjoub), with chordless cycles."""

    name = "exact_cycles"

    def separate(self, point: Point, context: Context) -> list[Cut]:
        batches = exact_cycles(point.model.graph, point.model.network, point.derived(_values))
        return self._deepest(batches, point, context)


def _values(point: Point) -> Floats:
    return point.model.spread(point.keys, point.values)


@kernel(allocates=False)
def _triangles(
    network: CycleNetwork,
    values: Floats,
    sizes: Floats,
    first: int,
    last: int,
    marks: Indices,
    literals: Indices,
    gains: Floats,
) -> int:
    """For each edge at these nodes, its best triangle if one is violated. Returns their number.

    An edge is left to its end of higher degree, so that the other end's shorter list is scanned.
    """
    starts, targets, _, edges = network
    count = 0
    for node in range(first, last):
        degree = starts[node + 1] - starts[node]
        for arc in range(starts[node], starts[node + 1]):
            marks[targets[arc]] = edges[arc]
        for arc in range(starts[node], starts[node + 1]):
            other, a = targets[arc], values[edges[arc]]
            if (starts[other + 1] - starts[other], other) > (degree, node):
                continue
            best = 0.0
            for onward in range(starts[other], starts[other + 1]):
                back = marks[targets[onward]]
                if back < 0:
                    continue
                b, c = values[edges[onward]], values[back]
                # The other two literals differ if this edge's is even, and agree if it is odd.
                even, odd = a + 1 - abs(b - c), 2 - a - abs(b + c - 1)
                violation = 1 - min(even, odd)
                if violation <= MIN_VIOLATION:
                    continue
                gain = violation * min(sizes[edges[arc]], min(sizes[edges[onward]], sizes[back]))
                if gain > best:
                    best = gains[count] = gain
                    second = b + c > 1 if odd < even else b > c
                    literals[3 * count] = 2 * edges[arc] + (odd < even)
                    literals[3 * count + 1] = 2 * edges[onward] + second
                    literals[3 * count + 2] = 2 * back + (second == (odd < even))
            count += best > 0
        for arc in range(starts[node], starts[node + 1]):
            marks[targets[arc]] = -1
    return count
