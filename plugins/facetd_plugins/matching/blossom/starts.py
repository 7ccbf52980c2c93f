"""Where a search starts: from a greedy matching, or from the last one after edges were added.

A new edge with negative slack is mended by lowering the duals around one end, from the outermost
blossom inwards, which exposes a few vertices (Ball and Derigs, 1983; Cook and Rohe, 1999).
"""

from typing import Any

import numpy as np

from facetd.api import Indices, Keys, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.matching.blossom.forest import (
    EVEN,
    HEAP_SIZE,
    NONE,
    NOW,
    TREES,
    Forest,
    enqueue,
    open_blossom,
    potential,
    set_rate,
    top,
)
from facetd_plugins.matching.blossom.trees import NEVER, CostLists


def cost_lists(size: int, tails: Indices, heads: Indices, costs: Keys, perfect: bool) -> CostLists:
    starts = np.zeros(size + 1, np.int64)
    starts[:-1] = np.bincount(tails, minlength=size) + np.bincount(heads, minlength=size)
    arcs = 2 * len(tails)
    graph = CostLists(
        np.cumsum(starts), np.empty(arcs, np.int32), np.empty(arcs, np.int64), perfect
    )
    _fill_lists(graph, tails, heads, costs)
    return graph


@kernel(allocates=False)
def _fill_lists(graph: CostLists, tails: Indices, heads: Indices, costs: Keys) -> None:
    for edge in range(len(tails) - 1, -1, -1):
        for tail, head in ((tails[edge], heads[edge]), (heads[edge], tails[edge])):
            graph.starts[tail] -= 1
            graph.heads[graph.starts[tail]], graph.costs[graph.starts[tail]] = head, costs[edge]


@kernel(allocates=False)
def match_greedily(vertices: Any, nodes: Any, graph: CostLists) -> None:
    """Start from half the cheapest edges, raise each potential in turn, and match tight edges."""
    starts, heads, costs, perfect = graph
    for vertex in range(len(vertices)):
        least = NEVER if perfect and starts[vertex] < starts[vertex + 1] else 0
        for arc in range(starts[vertex], starts[vertex + 1]):
            least = min(least, costs[arc] >> 1)
        vertices[vertex].potential = least
    for vertex in range(len(vertices)):
        if nodes[vertex].mate != NONE or starts[vertex] == starts[vertex + 1]:
            continue
        most, mate = NEVER if perfect else 0, NONE
        for arc in range(starts[vertex], starts[vertex + 1]):
            room = costs[arc] - vertices[heads[arc]].potential
            if room < most:
                most, mate = room, NONE
            if room == most and mate == NONE and nodes[heads[arc]].mate == NONE:
                mate = heads[arc]
        vertices[vertex].potential = most
        if mate != NONE:
            nodes[vertex].mate, nodes[mate].mate = mate, vertex


@kernel(allocates=False)
def admit_edges(forest: Forest, tails: Indices, heads: Indices, costs: Keys) -> None:
    """Make the duals of a finished search feasible for edges that they violate."""
    vertices, nodes, now = forest.vertices, forest.nodes, forest.registers[NOW]
    for edge in range(len(tails)):
        tail, head = widen(tails[edge]), widen(heads[edge])
        while True:
            near, far = top(vertices, tail), top(vertices, head)
            excess = potential(vertices, tail, now) + potential(vertices, head, now) - costs[edge]
            if near == far:
                excess = NEVER
            elif excess <= 0:
                break
            _lower(forest, near if nodes[near].size <= nodes[far].size else far, excess)


@kernel(allocates=False)
def _lower(forest: Forest, number: int, amount: int) -> None:
    """Lower a free node's dual by up to `amount`, and open a blossom that has less to give."""
    node = forest.nodes[number]
    step = min(amount, node.dual) if node.size > 1 else amount
    if step:
        node.dual -= step
        forest.vertices[node.leader].offset -= step
        if node.mate >= 0:
            forest.nodes[top(forest.vertices, widen(node.mate))].mate = NONE
        node.mate = NONE
    if step < amount:
        open_blossom(forest, number)


@kernel(allocates=False)
def plant_trees(forest: Forest) -> None:
    """Reset the clock, and make every exposed node a root with even potentials."""
    vertices, nodes, registers = forest.vertices, forest.nodes, forest.registers
    for slot in range(registers[HEAP_SIZE]):
        forest.slots[forest.heap[slot, 1]] = NONE
    registers[HEAP_SIZE] = registers[NOW] = 0
    now = registers[NOW]
    for vertex in range(len(vertices)):
        number = top(vertices, vertex)
        if nodes[number].mate != NONE or nodes[number].base != vertex:
            continue
        while potential(vertices, vertex, now) & 1:
            _lower(forest, number, widen(1))
            number = top(vertices, vertex)
        node = nodes[number]
        node.tree, node.before, node.after = vertex, number, number
        set_rate(vertices, node, EVEN, now)
        enqueue(forest, node)
        registers[TREES] += 1
