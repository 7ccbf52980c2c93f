"""Violated cycle inequalities, as odd cycles in a graph that has both literals of each edge."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Indices, kernel
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.odd_cycles import Cycles, odd_cycles
from facetd_plugins.max_cut.cuts import MIN_VIOLATION, Literals
from facetd_plugins.max_cut.network import CycleNetwork

_INTEGRAL = 1e-9
_LITERALS_PER_BATCH = 300_000
_LOOPS_PER_NODE = 4
"""Limits the cycles that single edges close within a tree."""
_TIE_BREAK = 1e-9
"""For each edge, so that of two equally violated cycles the shorter one is kept."""


class _Forest(NamedTuple):
    """Breadth-first trees of the edges whose values are integral."""

    roots: Indices
    parents: Indices
    literals: Indices
    """Of the edge to the parent: the one of length zero."""
    depths: Indices
    sides: Indices
    """The number of odd literals on the way from the root, modulo 2."""


class _Walk(NamedTuple):
    """Work space for going round one cycle."""

    places: Indices
    """Of each node on the cycle, or −1."""
    lengths: Floats
    """Of the literals before each place."""
    parities: Bools
    """Whether an odd number of those are odd."""


def exact_cycles(graph: Graph, network: CycleNetwork, values: Floats) -> Iterator[Literals]:
    """Chordless cycles, of which some are violated if any cycle is by more than a trifle.

    Trees of literals of length zero are contracted first, which keeps all distances. An edge
    within a tree closes a cycle at once, and the search is left with the fractional part.
    """
    forest = _Forest(*np.full((5, graph.size), -1, np.int32))
    _grow_forest(network, values, forest, np.empty(graph.size, np.int32))
    literals, lengths = _short_literals(values, 1 - MIN_VIOLATION)
    tails, heads = graph.tails[literals >> 1], graph.heads[literals >> 1]
    odd = (forest.sides[tails] ^ forest.sides[heads] ^ literals & 1).astype(np.bool_)
    inside = forest.roots[tails] == forest.roots[heads]

    def expanded(starts: Indices, chosen: Indices, backwards: Bools) -> Literals:
        ends = tails[chosen], heads[chosen]
        leaving, reaching = np.where(backwards, ends[::-1], ends)
        room = min(_LITERALS_PER_BATCH, len(chosen) * graph.size) + graph.size
        cycles = Cycles(np.zeros_like(starts), *np.empty((2, room), np.int32))
        count = _expand(Cycles(starts, leaving, literals[chosen]), reaching, forest, cycles)
        return chordless(network, values, cycles._replace(starts=cycles.starts[: count + 1]))

    loops = np.flatnonzero(inside & odd).astype(np.int32)
    loops = loops[np.argsort(lengths[loops], kind="stable")[: _LOOPS_PER_NODE * graph.size]]
    yield expanded(np.arange(len(loops) + 1, dtype=np.int32), loops, np.zeros(len(loops), np.bool_))
    between = np.flatnonzero(~inside).astype(np.int32)
    if len(between):
        ends = forest.roots[tails[between]], forest.roots[heads[between]]
        contracted = Graph(graph.size, *ends, lengths[between])
        for found in odd_cycles(contracted, odd[between], 1 - MIN_VIOLATION):
            backwards = contracted.tails[found.edges] != found.nodes
            yield expanded(found.starts, between[found.edges], backwards)


def chordless(network: CycleNetwork, values: Floats, cycles: Cycles) -> Literals:
    """Each cycle, cut short at chords until it has none. Its `edges` are literals.

    A chord splits an inequality into two that add up to it, so one is violated: we keep the more
    violated one. Only chordless cycles give facets.
    """
    result = Literals(np.zeros_like(cycles.starts), np.empty_like(cycles.edges))
    size = len(network.starts) - 1
    walk = _Walk(np.full(size, -1, np.int32), np.zeros(size + 1), np.zeros(size + 1, np.bool_))
    _drop_chords(network, values, cycles, walk, result)
    return Literals(result.starts, result.literals[: result.starts[-1]])


def _short_literals(values: Floats, limit: float) -> tuple[Indices, Floats]:
    lengths = np.column_stack([values, 1 - values]).ravel()
    literals = np.flatnonzero(lengths < limit).astype(np.int32)
    return literals, lengths[literals]


@kernel(allocates=False)
def _grow_forest(network: CycleNetwork, values: Floats, forest: _Forest, queue: Indices) -> None:
    for root in range(len(queue)):
        if forest.roots[root] >= 0:
            continue
        forest.roots[root] = queue[0] = root
        forest.depths[root] = forest.sides[root] = 0
        done, filled = 0, 1
        while done < filled:
            node = queue[done]
            done += 1
            for arc in range(network.starts[node], network.starts[node + 1]):
                target, edge = network.targets[arc], network.edges[arc]
                if forest.roots[target] < 0 and abs(values[edge] - 0.5) > 0.5 - _INTEGRAL:
                    odd = int(values[edge] > 0.5)
                    forest.roots[target], forest.parents[target] = root, node
                    forest.literals[target] = 2 * edge + odd
                    forest.depths[target] = forest.depths[node] + 1
                    forest.sides[target] = forest.sides[node] ^ odd
                    queue[filled] = target
                    filled += 1


@kernel(allocates=False)
def _expand(given: Cycles, reaching: Indices, forest: _Forest, out: Cycles) -> int:
    """Put in the tree paths between the edges, for as many cycles as there is room for."""
    filled = 0
    for cycle in range(len(given.starts) - 1):
        if filled + len(forest.roots) > len(out.nodes):
            return cycle
        first, last = given.starts[cycle], given.starts[cycle + 1]
        for i in range(first, last):
            out.nodes[filled], out.edges[filled] = given.nodes[i], given.edges[i]
            filled += 1
            node, goal = reaching[i], given.nodes[i + 1 if i + 1 < last else first]
            top, descent = goal, 0
            while node != top:
                if forest.depths[node] >= forest.depths[top]:
                    out.nodes[filled], out.edges[filled] = node, forest.literals[node]
                    filled += 1
                    node = forest.parents[node]
                else:
                    top = forest.parents[top]
                    descent += 1
            for place in range(filled + descent - 1, filled - 1, -1):
                out.nodes[place], out.edges[place] = forest.parents[goal], forest.literals[goal]
                goal = forest.parents[goal]
            filled += descent
        out.starts[cycle + 1] = filled
    return len(given.starts) - 1


@kernel(allocates=False)
def _drop_chords(
    network: CycleNetwork, values: Floats, cycles: Cycles, walk: _Walk, out: Literals
) -> None:
    places, lengths, parities = walk
    for cycle in range(len(cycles.starts) - 1):
        first, size = cycles.starts[cycle], cycles.starts[cycle + 1] - cycles.starts[cycle]
        nodes, literals = cycles.nodes[first:], cycles.edges[first:]
        while size > 3:
            for i in range(size):
                places[nodes[i]] = i
                lengths[i + 1] = lengths[i] + abs((literals[i] & 1) - values[literals[i] >> 1])
                parities[i + 1] = parities[i] != (literals[i] & 1)
            low, high, chord, is_inner = _best_chord(network, values, nodes[:size], walk)
            for i in range(size):
                places[nodes[i]] = -1
            if chord < 0:
                break
            if is_inner:
                literals[high] = chord
                source, place, size = low, 0, high - low + 1
            else:
                literals[low] = chord
                source, place, size = high, low + 1, size - (high - low - 1)
            for i in range(size - place):
                nodes[place + i], literals[place + i] = nodes[source + i], literals[source + i]
        for i in range(size):
            out.literals[out.starts[cycle] + i] = literals[i]
        out.starts[cycle + 1] = out.starts[cycle] + size


@kernel(inline=True, allocates=False)
def _best_chord(
    network: CycleNetwork, values: Floats, nodes: Indices, walk: _Walk
) -> tuple[int, int, int, bool]:
    """The places of its ends, its literal or −1, and whether to keep the part between the ends."""
    count, (places, lengths, parities) = len(nodes), walk
    best, chosen = np.inf, (0, 0, -1, False)
    for low in range(count - 2):
        for arc in range(network.starts[nodes[low]], network.starts[nodes[low] + 1]):
            high = int(places[network.targets[arc]])
            span = high - low
            if span < 2 or span == count - 1:
                continue
            edge, odd = network.edges[arc], int(parities[high] == parities[low])
            inner = lengths[high] - lengths[low] + abs(odd - values[edge])
            outer = lengths[count] + 1 - inner + _TIE_BREAK * (count - span)
            inner += _TIE_BREAK * span
            if inner < best:
                best, chosen = inner, (low, low + span, 2 * edge + odd, True)
            if outer < best:
                best, chosen = outer, (low, low + span, 2 * edge + 1 - odd, False)
    return chosen
