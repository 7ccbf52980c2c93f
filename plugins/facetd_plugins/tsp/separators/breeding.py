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
from facetd_plugins.tsp.multicomb import HANDLE_MASK, HANDLES_IN, MAX_HANDLES

_SLACK_TOOTH = 2.05
"""A tooth with a lighter cut is not worth sharing."""

COPY, JOIN, UNITE, INTERSECT, SUBTRACT, BORROW = range(6)
"""The ways to breed: copy a handle, with another way through the slack teeth; keep the handles of
both parents; combine a handle of each in one of three ways; or take the second parent's teeth."""
WAYS = np.array([COPY, JOIN, JOIN, UNITE, INTERSECT, SUBTRACT, BORROW])
"""Drawn with equal chances."""


class _Scratch(NamedTuple):
    cuts: Floats
    """Round each tooth of the first parent."""
    across: Floats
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
    handles = HANDLES_IN[np.bitwise_or.reduce(parents, axis=1) & HANDLE_MASK]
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
    """Try for a child with each row of random `draws`, and count the children."""
    filled = 0
    for draw in draws:
        first_draw, handle_draw, tooth_draw, way_draw = draw[0], draw[1], draw[2], draw[3]
        first, way = first_draw % len(parents), WAYS[way_draw % len(WAYS)]
        parent, child, free = parents[first], children[filled], handles[first]
        adds_handles = way in (COPY, JOIN)
        if adds_handles and free == MAX_HANDLES:
            continue
        bit = handle_draw % free
        lightest = _SLACK_TOOTH if adds_handles else 0.0
        anchor = _anchor(graph, parent, bit, lightest, tooth_draw, scratch)
        if anchor < 0:
            continue
        if way == COPY:
            _copy_handle(parent, bit, free, anchor, tooth_draw, scratch, child)
            filled += 1
            continue
        # The second parent is the next one that also has the anchor in a tooth.
        for step in range(len(parents)):
            second = (handle_draw + step) % len(parents)
            fits = way != JOIN or free + handles[second] <= MAX_HANDLES
            if second != first and parents[second, anchor] > HANDLE_MASK and fits:
                other_bit = (first_draw >> 16) % handles[second]
                merge = tooth_draw & 1 if way != BORROW else 0
                _mix_teeth(parent, parents[second], way, merge, scratch.picks, child)
                _mix_handles(parent, parents[second], way, bit, other_bit, free, child)
                filled += 1
                break
    return filled


@kernel(allocates=False)
def _anchor(
    graph: Graph, places: Indices, bit: int, lightest: float, draw: int, scratch: _Scratch
) -> int:
    """Fill in `scratch`, and draw a node of a tooth that is heavier than `lightest`, or give −1."""
    cuts, across, picks, counts = scratch
    for node in range(graph.size + 2):
        cuts[node], across[node], picks[node], counts[node] = 0.0, 0.0, -1, 0
    for edge in range(len(graph.tails)):
        tail, head = np.uint32(graph.tails[edge]), np.uint32(graph.heads[edge])
        differ, weight = places[tail] ^ places[head], graph.weights[edge]
        if differ > HANDLE_MASK:
            cuts[places[tail] >> MAX_HANDLES] += weight
            cuts[places[head] >> MAX_HANDLES] += weight
        if differ >> bit & 1:
            across[tail] += weight
            across[head] += weight
    anchor, best = -1, 0.0
    for node in range(graph.size):
        tooth = places[node] >> MAX_HANDLES
        if tooth and cuts[tooth] > lightest:
            counts[2 * tooth + (places[node] >> bit & 1)] += 1
            # A hash of the node and the draw, from 1 to 1024.
            chance = ((node + 1) * (draw | 1) * 0x2545F491 >> 20 & 1023) + 1
            if chance * (cuts[tooth] - 1) > best:
                anchor, best = node, chance * (cuts[tooth] - 1)
    return widen(anchor)


@kernel(allocates=False)
def _copy_handle(
    parent: Indices, bit: int, free: int, anchor: int, draw: int, scratch: _Scratch, child: Indices
) -> None:
    """Copy the handle `bit` to the bit `free`, and let the two differ by a node in most teeth."""
    picks = scratch.picks
    for node in range(len(child)):
        tooth, inside = parent[node] >> MAX_HANDLES, parent[node] >> bit & 1
        child[node] = parent[node] | inside << free
        if scratch.counts[2 * tooth + inside] > 1 and (
            picks[tooth] < 0
            or node == anchor
            or scratch.across[node] > scratch.across[picks[tooth]]
        ):
            picks[tooth] = node
    for tooth in range(1, len(child) // 2 + 1):
        node = picks[tooth]
        # Two of the draw's 30 bits choose three teeth in four.
        if node >= 0 and (node == anchor or draw >> (tooth % 15 * 2) & 3):
            # The old handle shrinks and the copy grows, so that they are nested.
            child[node] = child[node] & ~(1 << bit) | 1 << free


@kernel(allocates=False)
def _mix_handles(
    first: Indices, second: Indices, way: int, bit: int, other_bit: int, free: int, child: Indices
) -> None:
    """Give `child` the handles of `first`, whose `bit` is combined with `other_bit` of `second`.

    To `JOIN` them, all those of `second` are put from the bit `free` on instead.
    """
    for node in range(len(child)):
        pattern, inside = first[node] & HANDLE_MASK, second[node] >> other_bit & 1
        if way == JOIN:
            pattern |= (second[node] & HANDLE_MASK) << free
        elif way == UNITE:
            pattern |= inside << bit
        elif (way == INTERSECT and not inside) or (way == SUBTRACT and inside):
            pattern &= ~(1 << bit)
        child[node] |= pattern


@kernel(allocates=False)
def _mix_teeth(
    first: Indices, second: Indices, way: int, merge: int, picks: Indices, child: Indices
) -> None:
    """Give `child` the teeth of both parents. Those that meet may `merge`."""
    teeth = 0
    for node in range(len(child)):
        teeth = max(teeth, first[node] >> MAX_HANDLES)
        if merge and first[node] > HANDLE_MASK:
            picks[second[node] >> MAX_HANDLES] = first[node] >> MAX_HANDLES
    for node in range(len(child)):
        tooth, other = first[node] >> MAX_HANDLES, second[node] >> MAX_HANDLES
        if other and (tooth == 0 or way == BORROW):
            tooth = picks[other] if picks[other] > 0 else teeth + other
        child[node] = tooth << MAX_HANDLES
