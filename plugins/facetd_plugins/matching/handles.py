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


class Support(NamedTuple):
    weighed: Graph
    """The edges with a positive value, each with its weight in a cut."""
    lists: Adjacency
    """The same edges with their values."""
    slacks: Floats
    degrees: Keys


def support_of(point: Point) -> Support:
    model, positive = point.model, point.values > ZERO
    graph = Graph(int(model.size), *edge_ends(point.keys[positive]), point.values[positive])
    may_be_tooth = np.minimum(model.degrees[graph.tails], model.degrees[graph.heads]) > 1
    weights = np.where(may_be_tooth, np.clip(1 - graph.weights, 0, graph.weights), graph.weights)
    slacks = np.maximum(model.degrees - graph.degrees(), 0.0)
    return Support(graph.weighted(weights), adjacency(graph), slacks, model.degrees)


def violated_blossoms(point: Point, handles: NodeSets, lp_cuts: Sequence[Cut]) -> list[Cut]:
    """A blossom for each handle that has a violated one, uncrossed with the tight `lp_cuts`."""
    model, support = point.model, point.derived(support_of)
    inside, teeth = np.zeros(model.size, np.bool_), np.empty((len(support.lists.targets), 2), "i8")
    handles = _lighter(support, handles.take(handles.sizes > 1), VIOLATED, inside, teeth)
    if not len(handles.members):
        return []
    tight = _lighter(support, _handles_of(lp_cuts), _TIGHT, inside, teeth)
    tight = tight.take(np.argsort(-tight.sizes, kind="stable"))
    nodes, corner = np.empty((2, model.size), np.int32)
    sides = np.zeros(model.size, np.int32)
    cuts: list[Cut] = []
    for handle in handles.split():
        nodes[: len(handle)] = handle
        size = _uncross(support, tight, nodes, len(handle), corner, sides, inside, teeth)
        handle = nodes[:size]
        count = _weigh(support, handle, inside, teeth)[1]
        # Where the degrees are met exactly both shores give one face, and the smaller is sparser.
        if model.is_perfect and model.size < 2 * size < 2 * model.size:
            handle = np.delete(np.arange(model.size, dtype=np.int32), handle)
        cuts.append(Blossom.of(model.degrees, handle, edge_keys(*teeth[:count].T)))
    return list(dict.fromkeys(cuts))


def _handles_of(cuts: Sequence[Cut]) -> NodeSets:
    blossoms = [cut for cut in cuts if isinstance(cut, Blossom)]
    if not blossoms:
        return NodeSets.of([])
    offsets, data = pack_cuts(blossoms)
    return NodeSets.from_ranges(data.astype(np.int32), offsets[:-1] + 1, data[offsets[:-1]])


def _lighter(
    support: Support, sets: NodeSets, limit: float, inside: Bools, teeth: Keys
) -> NodeSets:
    weights = np.empty(len(sets.starts) - 1)
    _weigh_all(support, sets, inside, teeth, weights)
    return sets.take(weights < limit)


@kernel(allocates=False)
def _weigh_all(support: Support, sets: NodeSets, inside: Bools, teeth: Keys, out: Floats) -> None:
    for index in range(len(out)):
        members = sets.members[sets.starts[index] : sets.starts[index + 1]]
        out[index] = _weigh(support, members, inside, teeth)[0]


@kernel(allocates=False)
def _uncross(
    support: Support,
    tight: NodeSets,
    nodes: Indices,
    size: int,
    corner: Indices,
    sides: Indices,
    inside: Bools,
    teeth: Keys,
) -> int:
    """Replace the handle `nodes[:size]` by a violated corner with each tight set that it crosses.

    Returns the new size. `sides` has bit 0 for the handle and bit 1 for the tight set, and is zero
    before and after.
    """
    for place in range(size):
        sides[nodes[place]] = 1
    for index in range(len(tight.starts) - 1):
        other = tight.members[tight.starts[index] : tight.starts[index + 1]]
        shared = 0
        for node in other:
            shared += sides[node]
        if shared == 0 or shared == size or shared == len(other):
            continue
        union = size
        for node in other:
            if sides[node] == 0:
                nodes[union] = node
                union += 1
            sides[node] += 2
        # The union, the two differences and the intersection, and last the handle as it was.
        for attempt in range(5):
            wanted, size = (0, 1, 2, 3, 1)[attempt], 0
            for place in range(union):
                side = sides[nodes[place]]
                if attempt == 0 or side == wanted or (attempt == 4 and side == 3):
                    corner[size] = nodes[place]
                    size += 1
            if attempt == 4 or _weigh(support, corner[:size], inside, teeth)[0] < VIOLATED:
                break
        for place in range(union):
            sides[nodes[place]] = 0
        for place in range(size):
            nodes[place], sides[corner[place]] = corner[place], 1
    for place in range(size):
        sides[nodes[place]] = 0
    return size


@kernel(allocates=False)
def _weigh(support: Support, members: Indices, inside: Bools, teeth: Keys) -> tuple[float, int]:
    """The weight of a handle's cut with its best `teeth`, and their number if it is below 1.

    The best teeth are the edges above 1/2, with the one nearest 1/2 changed if the parity is wrong.
    """
    starts, targets, values, _ = support.lists
    degrees = support.degrees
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
