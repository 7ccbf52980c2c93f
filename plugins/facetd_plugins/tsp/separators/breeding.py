"""New starts for tightening, each made from one or two multicombs that are tight or nearly so.

Two tight combs that share a tooth T make a multicomb that is violated by x(δ(T)) − 2. And the cut
function is submodular, so the union and intersection of two handles weigh no more than the two.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import Graph, widen
from facetd_plugins.tsp.cuts import Places
from facetd_plugins.tsp.multicomb import BITS, COUNTS, HANDLES

SLACK_TOOTH = 2.05
"""A tooth with a lighter cut is not worth sharing."""

COPY, JOIN, UNITE, INTERSECT, SUBTRACT, BORROW = range(6)
"""The ways to breed: copy a handle, with another way through the slack teeth; keep the handles of
both parents; combine a handle of each in one of three ways; or take the second parent's teeth."""
WAYS = np.array([COPY, JOIN, JOIN, UNITE, INTERSECT, SUBTRACT, BORROW])


class _Scratch(NamedTuple):
    cuts: Floats
    """Round each tooth of the first parent."""
    pulls: Floats
    """Each node's weight across the chosen handle."""
    picks: Indices
    """For each tooth, a node or another tooth."""
    counts: Indices
    """Of each tooth's nodes outside and inside the chosen handle."""


def breed(graph: Graph, parents: Places, count: int, rng: np.random.Generator) -> Places:
    """Up to `count` rows of wide places, whose teeth have yet to be fitted."""
    children = np.empty((count if len(parents) else 0, graph.size), np.int32)
    room = graph.size + 2
    scratch = _Scratch(np.empty(room), np.empty(room), *np.empty((2, room), np.int32))
    handles = COUNTS[np.bitwise_or.reduce(parents, axis=1) & BITS]
    draws = rng.integers(1 << 30, size=(len(children), 4))
    return children[: _breed_all(graph, parents, handles, draws, scratch, children)]


@kernel(allocates=False)
def _breed_all(
    graph: Graph,
    parents: Places,
    handles: NDArray[np.int64],
    draws: NDArray[np.int64],
    scratch: _Scratch,
    children: Places,
) -> int:
    picks, filled = scratch.picks, 0
    for draw in draws:
        first, way = draw[0] % len(parents), WAYS[draw[3] % len(WAYS)]
        parent, child, free = parents[first], children[filled], handles[first]
        if free == HANDLES and way <= JOIN:
            continue
        bit = draw[1] % free
        lightest = SLACK_TOOTH if way <= JOIN else 0.0
        anchor = _anchor(graph, parent, bit, lightest, draw[2], scratch)
        if anchor < 0:
            continue

        if way == COPY:
            for node in range(graph.size):
                tooth, inside = parent[node] >> HANDLES, parent[node] >> bit & 1
                child[node] = parent[node] | inside << free
                if scratch.counts[2 * tooth + inside] > 1 and (
                    picks[tooth] < 0
                    or node == anchor
                    or scratch.pulls[node] > scratch.pulls[picks[tooth]]
                ):
                    picks[tooth] = node
            for tooth in range(1, graph.size // 2 + 1):
                node = picks[tooth]
                if node >= 0 and (node == anchor or draw[2] >> (tooth % 15 * 2) & 3):
                    # The old handle shrinks and the copy grows, so that they are nested.
                    child[node] = child[node] & ~(1 << bit) | 1 << free
            filled += 1
            continue

        for step in range(len(parents)):
            second = (draw[1] + step) % len(parents)
            fits = way != JOIN or free + handles[second] <= HANDLES
            if second != first and parents[second, anchor] > BITS and fits:
                theirs = (draw[0] >> 16) % handles[second]
                merge = draw[2] & 1 if way != BORROW else 0
                _mix_teeth(parent, parents[second], way, merge, picks, child)
                for node in range(graph.size):
                    mine, other = parent[node] & BITS, parents[second, node] & BITS
                    inside = other >> theirs & 1
                    if way == JOIN:
                        mine |= other << free
                    elif way == UNITE:
                        mine |= inside << bit
                    elif way != BORROW:
                        mine &= ~((inside ^ (way == INTERSECT)) << bit)
                    child[node] |= mine
                filled += 1
                break
    return filled


@kernel(allocates=False)
def _anchor(
    graph: Graph, places: Indices, bit: int, lightest: float, draw: int, scratch: _Scratch
) -> int:
    """Fill in `scratch`, and draw a node of a tooth that is heavier than `lightest`, or give −1."""
    cuts, pulls, picks, counts = scratch
    for node in range(graph.size + 2):
        cuts[node], pulls[node], picks[node], counts[node] = 0.0, 0.0, -1, 0
    for edge in range(len(graph.tails)):
        tail, head = np.uint32(graph.tails[edge]), np.uint32(graph.heads[edge])
        differ, weight = places[tail] ^ places[head], graph.weights[edge]
        if differ > BITS:
            cuts[places[tail] >> HANDLES] += weight
            cuts[places[head] >> HANDLES] += weight
        if differ >> bit & 1:
            pulls[tail] += weight
            pulls[head] += weight
    anchor, best = -1, 0.0
    for node in range(graph.size):
        tooth = places[node] >> HANDLES
        if tooth and cuts[tooth] > lightest:
            counts[2 * tooth + (places[node] >> bit & 1)] += 1
            luck = ((node + 1) * (draw | 1) * 0x2545F491 >> 20 & 1023) + 1
            if luck * (cuts[tooth] - 1) > best:
                anchor, best = node, luck * (cuts[tooth] - 1)
    return widen(anchor)


@kernel(allocates=False)
def _mix_teeth(
    first: Indices, second: Indices, way: int, merge: int, picks: Indices, child: Indices
) -> None:
    """Give `child` the teeth of both parents. Those that meet may `merge`."""
    teeth = 0
    for node in range(len(child)):
        teeth = max(teeth, first[node] >> HANDLES)
        if merge and first[node] > BITS:
            picks[second[node] >> HANDLES] = first[node] >> HANDLES
    for node in range(len(child)):
        tooth, other = first[node] >> HANDLES, second[node] >> HANDLES
        if other and (tooth == 0 or way == BORROW):
            tooth = picks[other] if picks[other] > 0 else teeth + other
        child[node] = tooth << HANDLES
