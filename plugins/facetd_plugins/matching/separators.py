"""Finding violated blossoms (Grötschel and Holland, box 7).

With s the slacks of the degree rows, the blossom on W and F is violated if b(W) + |F| is odd and
s(W) + x(δ(W) − F) + Σ_F (1 − x) < 1. So a handle is a light cut when each edge weighs the less of
x and 1 − x and the slacks are edges to a node of their own. An edge with an end of degree 1 never
needs to be a tooth, and weighs x. Some cut of the Gomory-Hu tree is the handle of a most violated
blossom (Padberg and Rao, 1982; with teeth, Letchford, Reinelt and Theis, 2008).
"""

from collections.abc import Iterable
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from facetd.api import Bools, Context, Cut, Floats, Keys, Point, Separator, kernel
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.cut_tree import growing_cut_tree
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.matching.counters import note_lp
from facetd_plugins.matching.cuts import Blossom
from facetd_plugins.matching.model import PROBLEMS

_ZERO = 1e-9
_VIOLATED = 1 - 2e-4
"""A blossom's left-hand side exceeds its limit by half of what its cut lacks of 1."""


class OddComponents(Separator):
    """Blossoms whose handles are components of the support graph (boxes 7.1 and 7.2)."""

    name = "odd_components"
    problems = PROBLEMS

    epsilon: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Edges that weigh less than this are left out first."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        note_lp(context)
        graph = point.derived(_support).weighed
        strong = graph.only(graph.weights > max(self.epsilon - _ZERO, _ZERO))
        cuts = _blossoms(point, NodeSets.from_labels(components(strong)[1]))
        context.count("HC", _count_new(cuts, point, context))
        return cuts


class PadbergRao(Separator):
    """Blossoms from a cut tree (box 7.3). It finds one if any is violated."""

    name = "padberg_rao"
    problems = PROBLEMS

    early_exit: bool = True
    """Stop growing the tree once it shows a violated blossom."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        note_lp(context)
        cuts: dict[Cut, None] = {}
        for tree, flows in growing_cut_tree(_with_slack_node(point), _VIOLATED):
            context.count("MF", flows)
            light = tree.weights < _VIOLATED
            light[0] = False  # The slack node is a root, so no other shore holds it.
            starts, members = tree.shores(light)
            cuts |= dict.fromkeys(_blossoms(point, NodeSets(starts, members - 1)))
            if (cuts and self.early_exit) or context.should_stop():
                break
        _count_new(cuts, point, context)
        return list(cuts)


def _count_new(cuts: Iterable[Cut], point: Point, context: Context) -> int:
    """Several tiers may find the same cut at one point."""
    found = point.derived(_found)
    new = set(cuts) - found
    found |= new
    context.count("C", len(new))
    return len(new)


def _found(point: Point) -> set[Cut]:
    return set()


class _Support(NamedTuple):
    weighed: Graph
    """The edges with a positive value, each with its weight in a cut."""
    lists: Adjacency
    """The same edges with their values."""
    slacks: Floats


def _support(point: Point) -> _Support:
    model, positive = point.model, point.values > _ZERO
    graph = Graph(int(model.size), *edge_ends(point.keys[positive]), point.values[positive])
    may_be_tooth = np.minimum(model.degrees[graph.tails], model.degrees[graph.heads]) > 1
    weights = np.where(may_be_tooth, np.clip(1 - graph.weights, 0, graph.weights), graph.weights)
    slacks = np.maximum(model.degrees - graph.degrees(), 0.0)
    return _Support(graph.weighted(weights), adjacency(graph), slacks)


def _with_slack_node(point: Point) -> Graph:
    """Node 0 takes the slacks, and the others count from 1."""
    graph, _, slacks = point.derived(_support)
    loose = np.flatnonzero(slacks > _ZERO).astype(np.int32)
    joined = Graph(
        graph.size + 1,
        np.concatenate([graph.tails + 1, np.zeros_like(loose)]),
        np.concatenate([graph.heads + 1, loose + 1]),
        np.concatenate([graph.weights, slacks[loose]]),
    )
    # The ends of an edge of value 1 that both have degree 1 need no flow, and no more does a node
    # with nothing but slack. Alone they are harmless, since `_blossoms` weighs each handle anew.
    wanted = np.append(1, point.model.degrees)
    alone = np.maximum(wanted[joined.tails], wanted[joined.heads]) == 1
    return joined.only((joined.weights > _ZERO) & ~(alone & (joined.weights > 1 - _ZERO)))


def _blossoms(point: Point, handles: NodeSets) -> list[Cut]:
    """The most violated blossom on each handle that has one."""
    model, support = point.model, point.derived(_support)
    handles = handles.take(handles.sizes > 1)
    lists, inside = support.lists, np.zeros(model.size, np.bool_)
    teeth = np.empty((len(lists.targets), 2), np.int64)
    cuts: list[Cut] = []
    index = 0
    while True:
        index, count = _next_violated(support, model.degrees, handles, index, inside, teeth)
        if index == len(handles.starts) - 1:
            return list(dict.fromkeys(cuts))
        handle = handles.members[handles.starts[index] : handles.starts[index + 1]]
        # Where the degrees are met exactly both shores give one face, and the smaller is sparser.
        if model.is_perfect and model.size < 2 * len(handle) < 2 * model.size:
            handle = np.setdiff1d(np.arange(model.size), handle).astype(np.int32)
        cuts.append(Blossom.of(model.degrees, handle, edge_keys(*teeth[:count].T)))
        index += 1


@kernel(allocates=False)
def _next_violated(
    support: _Support, degrees: Keys, handles: NodeSets, first: int, inside: Bools, teeth: Keys
) -> tuple[int, int]:
    """The first handle from `first` on with a violated blossom, and the number of its `teeth`.

    The best teeth are the edges above 1/2, with the one nearest 1/2 changed if the parity is wrong.
    """
    starts, targets, values, _ = support.lists
    for index in range(first, len(handles.starts) - 1):
        members = handles.members[handles.starts[index] : handles.starts[index + 1]]
        for node in members:
            inside[node] = True
        weight, total, count = 0.0, 0, 0
        change, changed_node, changed_other, changed_place = 1.0, 0, 0, 0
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
        is_even = (total + count) % 2 == 0
        if weight + is_even * change >= _VIOLATED:
            continue
        if is_even and changed_place < 0:
            teeth[count, 0], teeth[count, 1] = changed_node, changed_other
            count += 1
        elif is_even:
            count -= 1
            teeth[changed_place, 0], teeth[changed_place, 1] = teeth[count, 0], teeth[count, 1]
        return index, count
    return len(handles.starts) - 1, 0
