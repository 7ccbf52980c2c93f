"""Gomory-Hu cut trees by Gusfield's method."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Indices, kernel
from facetd_plugins.graphs.blocks import blocks
from facetd_plugins.graphs.components import components
from facetd_plugins.graphs.flow import Network, push_flow
from facetd_plugins.graphs.graph import Graph, widen
from facetd_plugins.graphs.node_sets import NodeSets

SLICE = 30_000_000
"""Flows times edges between two looks at `should_stop`."""


class CutTree(NamedTuple):
    """A tree for each component of a graph.

    The nodes at and below `v` are a minimum cut between `v` and `parents[v]`, of weight
    `weights[v]`. A root has the parent −1, and its cut, the whole component, has the weight 0.
    """

    parents: Indices
    weights: Floats

    def shores(self, nodes: Bools) -> NodeSets:
        """The nodes at and below each of `nodes`."""
        order, firsts, sizes = self._preorder()
        return NodeSets.from_ranges(order, firsts[nodes], sizes[nodes])

    def _preorder(self) -> Indices:
        layout = np.zeros((5, len(self.parents)), np.int32)
        _lay_out(self.parents, layout)
        return layout[:3]


def cut_tree(
    graph: Graph, limit: float = math.inf, should_stop: Callable[[], bool] = lambda: False
) -> CutTree:
    """The cut tree as far as cuts lighter than `limit` go.

    A node that no such cut parts from its parent is a leaf of infinite weight, and so are the
    nodes that were left when `should_stop` said so.
    """
    tree, network, order = _start(graph)
    for index, nodes in enumerate(_slices(graph, order)):
        if index and should_stop():
            break
        _split_all(network, tree, nodes, float(limit))
    return tree


def growing_cut_tree(graph: Graph, limit: float) -> Iterator[tuple[CutTree, int]]:
    """`cut_tree` in stages, for a caller that may stop early, with the flows that each has taken.

    Each yield is the same tree, grown further.
    """
    tree, network, order = _start(graph)
    stages = _stages(order, tree.parents)
    yield tree, 0
    for stage in stages:
        for nodes in _slices(graph, stage):
            _split_all(network, tree, nodes, float(limit))
            yield tree, len(nodes)


def _stages(order: Indices, roots: Indices) -> list[Indices]:
    """The first has one node of each component, and each later one as many as all before it."""
    order = order[np.sort(np.unique(order, return_index=True)[1])]
    order = order[roots[order] >= 0]
    order = order[roots[order].argsort(kind="stable")]
    ranks_in_component = np.arange(len(order)) - roots[order].searchsorted(roots[order])
    stages = np.frexp(ranks_in_component)[1]
    return np.split(order[stages.argsort(kind="stable")], np.bincount(stages).cumsum()[:-1])


def _slices(graph: Graph, nodes: Indices) -> Iterator[Indices]:
    step = 1 + SLICE // (1 + len(graph.tails))
    return (nodes[first : first + step] for first in range(0, len(nodes), step))


def _start(graph: Graph) -> tuple[CutTree, Network, Indices]:
    """The tree before any flow, and the order in which to part the nodes."""
    _, labels = components(graph)
    roots = np.unique(labels, return_index=True)[1].astype(np.int32)
    tree = CutTree(roots[labels], np.full(graph.size, math.inf))
    tree.parents[roots], tree.weights[roots] = -1, 0.0
    # In this depth-first order each source is near the last, and can take over its flow.
    return tree, Network.of(graph), blocks(graph).members


@kernel(allocates=False)
def _split_all(network: Network, tree: CutTree, order: Indices, limit: float) -> None:
    """Part each node from its parent, taking those with the same parent one after another."""
    for first in range(len(order)):
        if not _is_waiting(network, tree, order[first]):
            continue
        sink = widen(tree.parents[order[first]])
        for arc in range(len(network.spare)):
            network.spare[arc] = network.lists.weights[arc]
        for node in range(len(network.sent)):
            network.sent[node] = 0.0
        for index in range(first, len(order)):
            source = order[index]
            if tree.parents[source] == sink and _is_waiting(network, tree, source):
                _split(network, tree, widen(source), sink, limit)


@kernel(inline=True, allocates=False)
def _is_waiting(network: Network, tree: CutTree, node: int) -> bool:
    return tree.weights[node] == np.inf and network.classes[node] == node


@kernel(allocates=False)
def _split(network: Network, tree: CutTree, source: int, sink: int, limit: float) -> None:
    parents, weights = tree
    flow, count = push_flow(network, source, sink, limit)
    if count == 0:
        # No later cut parts the two, so later flows may end at either.
        network.classes[source] = sink
        return
    weights[source] = flow
    above = parents[sink]
    for index in range(1, count):
        node = network.reached[index]
        if parents[node] == sink:
            parents[node] = source
        elif node == above:
            parents[source], parents[sink] = above, source
            weights[source], weights[sink] = weights[sink], flow


@kernel(allocates=False)
def _lay_out(parents: Indices, layout: Indices) -> None:
    """Fill in a preorder, each node's place in it and its subtree's size. Two rows are scratch."""
    order, firsts, sizes, waiting, upward = layout[0], layout[1], layout[2], layout[3], layout[4]
    for node in range(len(parents)):
        if parents[node] >= 0:
            waiting[parents[node]] += 1
    done = in_roots = 0
    for start in range(len(parents)):
        node = start
        while node >= 0 and waiting[node] == 0:
            waiting[node] = -1
            sizes[node] += 1
            upward[done] = node
            done += 1
            parent = parents[node]
            if parent >= 0:
                firsts[node] = 1 + sizes[parent]
                sizes[parent] += sizes[node]
                waiting[parent] -= 1
            else:
                firsts[node] = in_roots
                in_roots += sizes[node]
            node = parent
    for index in range(done - 1, -1, -1):
        node = upward[index]
        if parents[node] >= 0:
            firsts[node] += firsts[parents[node]]
        order[firsts[node]] = node
