"""From candidate handles to violated blossoms: weighing, uncrossing and the choice of teeth.

Some optimal dual solution is laminar. A handle that crosses a tight one is mostly a poor copy of
their union or difference, and an LP that is fed such copies needs thousands of rounds. Cuts are
submodular, so one of the four corners of two crossing handles is violated too, and replaces the
new one (compare Chandrasekaran, Végh and Vempala, 2016).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Cut, Floats, Indices, Keys, Point, kernel, pack_cuts
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.matching.cuts import Blossom

ZERO = 1e-9
VIOLATED = 1 - 2e-4
"""A blossom's left-hand side exceeds its limit by half of what its cut lacks of 1."""
_TIGHT = 1 + 1e-6

_IN_HANDLE, _IN_TIGHT, _IN_BOTH = 1, 2, 3
# Each part of two crossing sets is a bit mask over those three sides.
_HANDLE = 1 << _IN_HANDLE | 1 << _IN_BOTH
_PARTS = (_HANDLE | 1 << _IN_TIGHT, 1 << _IN_HANDLE, 1 << _IN_TIGHT, 1 << _IN_BOTH, _HANDLE)
"""The union, the two differences and the intersection, and last the handle as it was."""


class MatchingSupport(NamedTuple):
    graph: Graph
    """The edges with a positive value, each with its weight in a cut."""
    lists: Adjacency
    """The same edges with their values."""
    slacks: Floats
    degrees: Keys


class _Scratch(NamedTuple):
    inside: Bools
    """False between calls."""
    teeth: Keys
    """The ends of the teeth of the handle that was weighed last."""
    handle: Indices
    corner: Indices
    sides: Indices
    """Which of two crossing sets each node is in; zero between calls."""


def support_of(point: Point) -> MatchingSupport:
    model, positive = point.model, point.values > ZERO
    graph = Graph(int(model.size), *edge_ends(point.keys[positive]), point.values[positive])
    may_be_tooth = np.minimum(model.degrees[graph.tails], model.degrees[graph.heads]) > 1
    weights = np.where(may_be_tooth, np.clip(1 - graph.weights, 0, graph.weights), graph.weights)
    slacks = np.maximum(model.degrees - graph.degrees(), 0.0)
    return MatchingSupport(graph.weighted(weights), adjacency(graph), slacks, model.degrees)


def violated_blossoms(point: Point, handles: NodeSets, lp_cuts: Sequence[Cut]) -> list[Cut]:
    """A blossom for each handle that has a violated one, uncrossed with the tight `lp_cuts`."""
    model, support = point.model, point.derived(support_of)
    scratch = _Scratch(
        np.zeros(model.size, np.bool_),
        np.empty((len(support.lists.targets), 2), np.int64),
        *np.zeros((3, model.size), np.int32),
    )
    handles = _lighter(support, handles.take(handles.sizes > 1), VIOLATED, scratch)
    if not len(handles.members):
        return []
    tight = _lighter(support, _handles_of(lp_cuts), _TIGHT, scratch)
    tight = tight.take(np.argsort(-tight.sizes, kind="stable"))
    cuts: list[Cut] = []
    for handle in handles.split():
        scratch.handle[: len(handle)] = handle
        size = _uncross(support, tight, len(handle), scratch)
        handle = scratch.handle[:size]
        count = _weigh(support, handle, scratch)[1]
        # Where the degrees are met exactly both shores give one face, and the smaller is sparser.
        if model.is_perfect and model.size < 2 * size < 2 * model.size:
            handle = np.delete(np.arange(model.size, dtype=np.int32), handle)
        cuts.append(Blossom.of(model.degrees, handle, edge_keys(*scratch.teeth[:count].T)))
    return list(dict.fromkeys(cuts))


def _handles_of(cuts: Sequence[Cut]) -> NodeSets:
    blossoms = [cut for cut in cuts if isinstance(cut, Blossom)]
    if not blossoms:
        return NodeSets.of([])
    offsets, data = pack_cuts(blossoms)
    return NodeSets.from_ranges(data.astype(np.int32), offsets[:-1] + 1, data[offsets[:-1]])


def _lighter(support: MatchingSupport, sets: NodeSets, limit: float, scratch: _Scratch) -> NodeSets:
    weights = np.empty(len(sets.starts) - 1)
    _weigh_all(support, sets, scratch, weights)
    return sets.take(weights < limit)


@kernel(allocates=False)
def _weigh_all(support: MatchingSupport, sets: NodeSets, scratch: _Scratch, out: Floats) -> None:
    for index in range(len(out)):
        members = sets.members[sets.starts[index] : sets.starts[index + 1]]
        out[index] = _weigh(support, members, scratch)[0]


@kernel(allocates=False)
def _uncross(support: MatchingSupport, tight: NodeSets, size: int, scratch: _Scratch) -> int:
    """Replace `scratch.handle[:size]` by a violated corner with each tight set that it crosses.

    Returns the new size.
    """
    nodes, corner, sides = scratch.handle, scratch.corner, scratch.sides
    for place in range(size):
        sides[nodes[place]] = _IN_HANDLE
    for index in range(len(tight.starts) - 1):
        other = tight.members[tight.starts[index] : tight.starts[index + 1]]
        shared = 0
        for node in other:
            shared += sides[node] == _IN_HANDLE
        if shared == 0 or shared == size or shared == len(other):
            continue
        union = size
        for node in other:
            if sides[node] == 0:
                nodes[union] = node
                union += 1
            sides[node] += _IN_TIGHT
        for part in _PARTS:
            size = 0
            for place in range(union):
                if part >> sides[nodes[place]] & 1:
                    corner[size] = nodes[place]
                    size += 1
            if part == _HANDLE or _weigh(support, corner[:size], scratch)[0] < VIOLATED:
                break
        for place in range(union):
            sides[nodes[place]] = 0
        for place in range(size):
            nodes[place], sides[corner[place]] = corner[place], _IN_HANDLE
    for place in range(size):
        sides[nodes[place]] = 0
    return size


@kernel(allocates=False)
def _weigh(support: MatchingSupport, members: Indices, scratch: _Scratch) -> tuple[float, int]:
    """The weight of a handle's cut with its best teeth, and their number if it is below 1.

    The best teeth are the edges above 1/2, with the one nearest 1/2 changed if the parity is wrong.
    """
    starts, targets, values, _ = support.lists
    degrees, inside, teeth = support.degrees, scratch.inside, scratch.teeth
    for node in members:
        inside[node] = True
    weight, total, count = 0.0, 0, 0
    change, changed_node, changed_other, changed_place = np.inf, 0, 0, -1
    for node in members:
        weight += support.slacks[node]
        total += degrees[node]
        for arc in range(starts[node], starts[node + 1]):
            other, value = targets[arc], values[arc]
            if inside[other]:
                continue
            if min(degrees[node], degrees[other]) <= 1:
                weight += value
                continue
            weight += min(value, 1.0 - value)
            if abs(1.0 - 2.0 * value) < change:
                change, changed_node, changed_other = abs(1.0 - 2.0 * value), node, other
                changed_place = count if value > 0.5 else -1
            if value > 0.5:
                teeth[count, 0], teeth[count, 1] = node, other
                count += 1
    for node in members:
        inside[node] = False
    if (total + count) % 2:
        return weight, count
    if change < 1.0 and changed_place < 0:
        teeth[count, 0], teeth[count, 1] = changed_node, changed_other
        count += 1
    elif change < 1.0:
        count -= 1
        teeth[changed_place, 0], teeth[changed_place, 1] = teeth[count, 0], teeth[count, 1]
    return weight + change, count
