"""Edmonds' primal-dual search, with an alternating tree at every exposed vertex at once.

All trees share one clock (Galil, Micali and Gabow, 1986), and an augmentation dissolves only the
trees that it joins (Kolmogorov, 2009). Every edge whose slack is shrinking has an end on the
agenda for no later than the time when it becomes tight. Costs are even and all roots start with
even potentials, so that time is always a whole number.
"""

from typing import Any, NamedTuple

from facetd.api import Indices, Keys, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.matching.blossom.forest import (
    EVEN,
    FREE,
    HEAP_SIZE,
    NONE,
    NOW,
    ODD,
    QUEUE_FRONT,
    QUEUE_SIZE,
    SINGLE,
    STAMP,
    TREES,
    WORK,
    Forest,
    advance,
    close_blossom,
    enqueue,
    open_blossom,
    potential,
    schedule,
    set_rate,
    top,
)

MATCHED, PAUSED, STUCK, OVERFLOWED = range(4)
DUAL_LIMIT = 1 << 58
NEVER = 1 << 62
_SLICE_WORK = 3_000_000
_EVENT_WORK = 8
"""What an entry of the agenda costs, where an arc costs 1."""
_HUB_DEGREE = 48


class CostLists(NamedTuple):
    """Adjacency lists with even costs, which are minimised."""

    starts: Keys
    heads: Indices
    costs: Keys
    perfect: bool
    """If not, no potential may pass zero, and a vertex whose potential is zero may stay single."""


@kernel(allocates=False)
def search(forest: Forest, graph: CostLists) -> int:
    """Work off one slice of the agenda, and say how things stand."""
    vertices, registers = forest.vertices, forest.registers
    registers[WORK] = 0
    while registers[TREES]:
        if registers[WORK] > _SLICE_WORK:
            return PAUSED
        if registers[QUEUE_SIZE]:
            front = registers[QUEUE_FRONT]
            due = widen(forest.queue[front])
            registers[QUEUE_FRONT] = front + 1 if front + 1 < len(forest.queue) else 0
            registers[QUEUE_SIZE] -= 1
            vertices[due].queued = False
        elif not registers[HEAP_SIZE]:
            return STUCK
        elif forest.heap[0, 0] > DUAL_LIMIT:
            return OVERFLOWED
        else:
            due = advance(forest)
        registers[WORK] += _EVENT_WORK
        node = forest.nodes[due]
        if due < len(vertices):
            if vertices[vertices[due].leader].rate != ODD:
                _scan(forest, graph, due)
        elif node.size and node.parent == NONE and vertices[node.leader].rate == ODD:
            if node.dual > registers[NOW]:
                schedule(forest, due, node.dual)
            else:
                _expand(forest, due)
    return MATCHED


@kernel(inline=True, allocates=False)
def _scan(forest: Forest, graph: CostLists, vertex: int) -> None:
    """Act on the tight edges at a vertex, and schedule it for the next that will be."""
    vertices, starts, now = forest.vertices, graph.starts, forest.registers[NOW]
    own, wait = potential(vertices, vertex, now), NEVER
    leader = vertices[vertex].leader
    rate = vertices[leader].rate
    degree = starts[vertex + 1] - starts[vertex]
    forest.registers[WORK] += degree
    if rate == EVEN and not graph.perfect:
        if own == 0:
            _augment(forest, vertex, SINGLE)
            rate = vertices[leader].rate
        else:
            wait = -own
    for arc in range(starts[vertex], starts[vertex + 1]):
        head = widen(graph.heads[arc])
        other = vertices[head]
        if other.leader == leader:
            continue
        group = vertices[other.leader]
        closing = rate + group.rate
        if closing <= 0:
            continue
        slack = graph.costs[arc] - own - other.potential - group.offset - group.rate * now
        if slack == 0:
            _use_edge(forest, vertex if rate else head, head if rate else vertex)
            leader = vertices[vertex].leader
            rate = vertices[leader].rate
        elif degree > _HUB_DEGREE and 2 * (starts[head + 1] - starts[head]) < degree:
            # A hub would otherwise be scanned once for each of its edges.
            schedule(forest, head, now + (slack >> (closing - 1)))
        else:
            wait = min(wait, slack >> (closing - 1))
    if wait != NEVER:
        schedule(forest, vertex, now + wait)


@kernel(allocates=False)
def _use_edge(forest: Forest, tail: int, head: int) -> None:
    """Grow, shrink or augment along a tight edge from an even node."""
    vertices, nodes = forest.vertices, forest.nodes
    near, far = top(vertices, tail), top(vertices, head)
    node = nodes[far]
    if vertices[node.leader].rate == EVEN:
        if node.tree == nodes[near].tree:
            _shrink(forest, tail, head)
        else:
            _augment(forest, tail, head)
            _augment(forest, head, tail)
    elif node.mate == SINGLE:
        node.base, node.mate = head, tail
        _augment(forest, tail, head)
    else:
        node.entry, node.source = head, tail
        _attach(forest, far, near, ODD)
        _attach(forest, top(vertices, widen(node.mate)), far, EVEN)


@kernel(allocates=False)
def _attach(forest: Forest, number: int, member: int, rate: int) -> None:
    """Put a free node into the tree of `member`."""
    node = forest.nodes[number]
    _join_ring(forest.nodes, number, member)
    set_rate(forest.vertices, node, rate, forest.registers[NOW])
    if rate == EVEN:
        enqueue(forest, node)
    elif node.size > 1:
        schedule(forest, number, node.dual)


@kernel(allocates=False)
def _join_ring(nodes: Any, number: int, member: int) -> None:
    node, other = nodes[number], nodes[member]
    node.tree, node.before, node.after = other.tree, member, other.after
    nodes[other.after].before = number
    other.after = number


@kernel(allocates=False)
def _detach(forest: Forest, node: Any) -> None:
    """Take a node out of its tree."""
    forest.nodes[node.before].after = node.after
    forest.nodes[node.after].before = node.before
    if forest.vertices[node.leader].rate == ODD:
        enqueue(forest, node)
    set_rate(forest.vertices, node, FREE, forest.registers[NOW])


@kernel(allocates=False)
def _augment(forest: Forest, vertex: int, mate: int) -> None:
    """Give an even vertex a new mate, flip the path to its root, and dissolve the tree."""
    vertices, nodes = forest.vertices, forest.nodes
    number = top(vertices, vertex)
    while True:
        node = nodes[number]
        former = widen(node.mate)
        node.base, node.mate = vertex, mate
        if former == NONE:
            break
        odd = nodes[top(vertices, former)]
        odd.base, odd.mate = odd.entry, odd.source
        vertex, mate = widen(odd.source), widen(odd.entry)
        number = top(vertices, vertex)
    while node.after != number:
        _detach(forest, nodes[node.after])
    _detach(forest, node)
    forest.registers[TREES] -= 1


@kernel(allocates=False)
def _shrink(forest: Forest, tail: int, head: int) -> None:
    """Shrink the cycle that an edge between two even nodes closes in their tree."""
    vertices, nodes = forest.vertices, forest.nodes
    forest.registers[STAMP] += 1
    stamp = forest.registers[STAMP]
    base, other = top(vertices, tail), top(vertices, head)
    while base == NONE or nodes[base].stamp != stamp:
        if base != NONE:
            nodes[base].stamp = stamp
            mate = widen(nodes[base].mate)
            base = NONE if mate == NONE else top(vertices, widen(nodes[top(vertices, mate)].source))
        base, other = other, base
    # The cycle runs from the base down to the tail, and from the head up again.
    node = nodes[top(vertices, tail)]
    node.sibling, node.link_from, node.link_to = top(vertices, head), tail, head
    for side in range(2):
        number = top(vertices, head if side else tail)
        while number != base:
            node = nodes[number]
            even = vertices[node.leader].rate == EVEN
            inside, outside = (node.base, node.mate) if even else (node.entry, node.source)
            above = top(vertices, widen(outside))
            if side:
                node.sibling, node.link_from, node.link_to = above, inside, outside
            else:
                upper = nodes[above]
                upper.sibling, upper.link_from, upper.link_to = number, outside, inside
            _detach(forest, node)
            number = above
    node, now = nodes[base], forest.registers[NOW]
    set_rate(vertices, node, FREE, now)
    blossom = close_blossom(forest, base)
    _join_ring(nodes, blossom, base)
    nodes[node.before].after, nodes[blossom].before = blossom, node.before
    set_rate(vertices, nodes[blossom], EVEN, now)


@kernel(allocates=False)
def _expand(forest: Forest, number: int) -> None:
    """Open an odd blossom: the even path from its entry to its base stays in the tree."""
    vertices, nodes, cycle = forest.vertices, forest.nodes, forest.cycle
    blossom = nodes[number]
    nodes[blossom.before].after, nodes[blossom.after].before = blossom.after, blossom.before
    set_rate(vertices, blossom, FREE, forest.registers[NOW])
    count = open_blossom(forest, number)
    entry, source = blossom.entry, blossom.source
    member, first, place = top(vertices, widen(source)), top(vertices, widen(entry)), 0
    while cycle[place] != first:
        place += 1
    step = 1 if place & 1 else -1
    while True:
        node = nodes[cycle[place]]
        node.entry, node.source = entry, source
        _attach(forest, widen(cycle[place]), member, ODD)
        if place == 0:
            break
        even = widen(cycle[place + step])
        _attach(forest, even, member, EVEN)
        place = (place + 2 * step) % count
        if step > 0:
            entry, source = nodes[even].link_to, nodes[even].link_from
        else:
            entry, source = nodes[cycle[place]].link_from, nodes[cycle[place]].link_to
    for place in range(count):
        node = nodes[cycle[place]]
        if vertices[node.leader].rate == FREE:
            enqueue(forest, node)
