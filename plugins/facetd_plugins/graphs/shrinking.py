"""Shrinking sets of nodes to single nodes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.components import find_root
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency, widen
from facetd_plugins.graphs.node_sets import NodeSets


class Shrunk(NamedTuple):
    """A graph without parallel edges, whose node `labels[v]` stands for the original node `v`."""

    graph: Graph
    labels: Indices

    def groups(self) -> NodeSets:
        """The original nodes of each node."""
        return NodeSets.from_labels(self.labels)

    def then(self, further: Shrunk) -> Shrunk:
        """A shrinking of `self.graph`, as one of the original."""
        return Shrunk(further.graph, further.labels[self.labels])


class MergeRule(NamedTuple):
    """When two neighbours merge. A set is light if its cut weighs at most `ceiling`.

    Their union must be light, and neither's own cut may weigh less than `floor`.
    """

    ceiling: float
    floor: float = -math.inf


class _Groups(NamedTuple):
    """Merged nodes in a union-find forest. Each root has a linked list of arcs."""

    parents: Indices
    degrees: Floats
    firsts: Indices
    lasts: Indices
    following: Indices
    slots: Indices
    """While a list is tidied, its arc to each node; otherwise −1."""


def shrink(graph: Graph, rule: MergeRule, credits: Indices, order: Indices | None = None) -> Shrunk:
    """Merge neighbours by `rule`, visiting the nodes in `order`, until no more can merge.

    While the node being visited has `credits`, it spends one to merge with the neighbour that makes
    the lightest union. After that it merges only if a third node makes a light set with the two.
    """
    lists = adjacency(graph)
    nodes = np.arange(graph.size, dtype=np.int32)
    groups = _Groups(
        nodes.copy(),
        graph.degrees(),
        np.where(lists.starts[:-1] < lists.starts[1:], lists.starts[:-1], np.int32(-1)),
        lists.starts[1:] - 1,
        np.arange(1, len(lists.targets) + 1, dtype=np.int32),
        np.full_like(nodes, -1),
    )
    groups.following[groups.lasts[groups.firsts >= 0]] = -1
    _merge_all(lists, groups, rule, credits.copy(), nodes if order is None else order)
    room = len(graph.tails)
    left = Graph(0, np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
    size, edges = _read_off(lists, groups, nodes, left)
    return Shrunk(Graph(size, left.tails[:edges], left.heads[:edges], left.weights[:edges]), nodes)


@kernel(allocates=False)
def _merge_all(
    lists: Adjacency, groups: _Groups, rule: MergeRule, credits: Indices, order: Indices
) -> None:
    parents, degrees, firsts, lasts, following, _ = groups
    changed = True
    while changed:
        changed = False
        for node in order:
            while parents[node] == node and degrees[node] >= rule.floor:
                arc = _partner(lists, groups, rule, credits, widen(node))
                if arc < 0:
                    break
                other = lists.targets[arc]
                parents[other] = node
                degrees[node] += degrees[other] - 2 * lists.weights[arc]
                following[lasts[node]], lasts[node] = firsts[other], lasts[other]
                changed = True


@kernel(allocates=False)
def _partner(
    lists: Adjacency, groups: _Groups, rule: MergeRule, credits: Indices, node: int
) -> int:
    """The arc along which `node` merges next, or −1."""
    _tidy(lists, groups, node)
    best, lightest = -1, np.inf
    arc = widen(groups.firsts[node])
    while arc >= 0:
        other = widen(lists.targets[arc])
        union = groups.degrees[node] + groups.degrees[other] - 2 * lists.weights[arc]
        if union <= rule.ceiling and groups.degrees[other] >= rule.floor:
            if credits[node] <= 0:
                if _lightest_third(lists, groups, node, other) + union <= rule.ceiling:
                    return arc
            elif union < lightest:
                best, lightest = arc, union
        arc = groups.following[arc]
    if best >= 0:
        credits[node] -= 1
    return best


@kernel(allocates=False)
def _lightest_third(lists: Adjacency, groups: _Groups, node: int, other: int) -> float:
    """The least that a neighbour adds to the cut of two nodes, of which `node` is tidy."""
    _tidy(lists, groups, other)
    least = np.inf
    for end in (node, other):
        arc = groups.firsts[end]
        while arc >= 0:
            third, weight = lists.targets[arc], lists.weights[arc]
            if third != node and third != other:
                if groups.slots[third] >= 0:
                    weight += lists.weights[groups.slots[third]]
                groups.slots[third] = arc if end == node else -1
                least = min(least, groups.degrees[third] - 2 * weight)
            arc = groups.following[arc]
    _clear_slots(lists, groups, node)
    return least


@kernel(allocates=False)
def _tidy(lists: Adjacency, groups: _Groups, node: int) -> None:
    """Point a root's arcs at roots, drop loops, and add up parallel arcs."""
    arc, last = groups.firsts[node], -1
    groups.firsts[node] = -1
    while arc >= 0:
        target = find_root(groups.parents, widen(lists.targets[arc]))
        if groups.slots[target] >= 0:
            lists.weights[groups.slots[target]] += lists.weights[arc]
        elif target != node:
            lists.targets[arc], groups.slots[target] = target, arc
            if last < 0:
                groups.firsts[node] = arc
            else:
                groups.following[last] = arc
            last = arc
        arc = groups.following[arc]
    if last >= 0:
        groups.following[last], groups.lasts[node] = -1, last
    _clear_slots(lists, groups, node)


@kernel(inline=True, allocates=False)
def _clear_slots(lists: Adjacency, groups: _Groups, node: int) -> None:
    arc = groups.firsts[node]
    while arc >= 0:
        groups.slots[lists.targets[arc]] = -1
        arc = groups.following[arc]


@kernel(allocates=False)
def _read_off(lists: Adjacency, groups: _Groups, labels: Indices, left: Graph) -> tuple[int, int]:
    """Number the groups and write the edges between them. Returns how many there are of each."""
    size = edges = 0
    for node in range(len(labels)):
        if groups.parents[node] != node:
            continue
        labels[node] = size
        size += 1
        _tidy(lists, groups, node)
        arc = groups.firsts[node]
        while arc >= 0:
            if lists.targets[arc] < node:
                left.tails[edges], left.heads[edges] = labels[lists.targets[arc]], labels[node]
                left.weights[edges] = lists.weights[arc]
                edges += 1
            arc = groups.following[arc]
    for node in range(len(labels)):
        labels[node] = labels[find_root(groups.parents, node)]
    return size, edges
