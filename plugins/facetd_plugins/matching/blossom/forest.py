"""The state of the blossom algorithm: nested blossoms, their duals, and the agenda of events.

A node is a vertex or a blossom; blossoms are numbered after the vertices. Every outermost node
has a rate at which its dual moves with the clock: even nodes of an alternating tree rise, odd ones
fall. So a dual change is just an advance of the clock.

The vertices of an outermost node form a group, whose leader holds what they have in common. A
blossom takes over the group of its largest child, so shrinking and opening touch only the others.
Only outermost nodes know their mates: the matching inside follows from where that edge ends.
"""

from typing import Any, NamedTuple

import numpy as np

from facetd.api import Indices, Keys, kernel
from facetd_plugins.graphs.graph import widen

ODD, FREE, EVEN = np.array([-1, 0, 1], np.int64)
NONE, SINGLE = np.array([-1, -2], np.int64)
"""In place of a mate: exposed, or left single at a potential of zero where that is allowed."""
NOW, TREES, HEAP_SIZE, QUEUE_FRONT, QUEUE_SIZE, SPARE, STAMP, WORK = range(8)
"""The registers. `SPARE` heads the list of unused blossoms, `STAMP` marks the nodes of one walk
towards the root, and `WORK` measures the current slice."""

_VERTEX = np.dtype(
    [
        ("potential", np.int64),  # Relative to the group's.
        ("leader", np.int32),
        ("next", np.int32),  # Each node's vertices are a stretch of this list.
        ("offset", np.int64),  # Of a leader: the group's potential at time zero,
        ("top", np.int32),  # its outermost node,
        ("rate", np.int8),  # and that node's rate.
        ("queued", np.bool_),
    ],
    align=True,
)
_NODE = np.dtype(
    [("dual", np.int64), ("stamp", np.int64)]
    + [
        (name, np.int32)
        for names in (
            ("leader", "first", "last", "size"),  # Its vertices; an unused blossom has none.
            ("parent", "child"),
            ("sibling", "link_from", "link_to"),  # The next node of the cycle, and the edge to it.
            ("base", "mate"),  # The ends of the matched edge.
            ("entry", "source"),  # The ends of an odd node's edge towards the root.
            ("tree", "before", "after"),  # The nodes of a tree form a ring.
        )
        for name in names
    ],
    align=True,
)


class Forest(NamedTuple):
    vertices: Any
    nodes: Any
    registers: Keys
    heap: Keys
    """Rows of a time and a node: a vertex to scan, or an odd blossom whose dual runs out."""
    slots: Indices
    """Each node's row in the heap."""
    queue: Indices
    """The vertices to scan before the clock moves."""
    cycle: Indices
    """The children of the blossom that was opened last, from its base on."""


def new_forest(size: int) -> Forest:
    """Exposed vertices with potentials of zero."""
    count = size + size // 2 + 1
    vertices, nodes = np.zeros(size, _VERTEX), np.zeros(count, _NODE)
    vertices["leader"] = vertices["top"] = np.arange(size)
    for name in ("leader", "first", "last", "base"):
        nodes[name][:size] = np.arange(size)
    nodes["size"][:size] = 1
    nodes["parent"] = nodes["mate"] = NONE
    nodes["sibling"] = np.arange(1, count + 1)
    registers = np.zeros(WORK + 1, np.int64)
    registers[SPARE] = size
    heap, slots = np.empty((count, 2), np.int64), np.full(count, NONE, np.int32)
    queue, cycle = np.empty((2, size + 1), np.int32)
    return Forest(vertices, nodes, registers, heap, slots, queue, cycle)


@kernel(allocates=False)
def top(vertices: Any, vertex: int) -> int:
    """The outermost node that holds a vertex."""
    return widen(vertices[vertices[vertex].leader].top)


@kernel(allocates=False)
def potential(vertices: Any, vertex: int, now: int) -> int:
    """The vertex's own dual plus those of the blossoms around it."""
    group = vertices[vertices[vertex].leader]
    return vertices[vertex].potential + group.offset + group.rate * now


@kernel(allocates=False)
def set_rate(vertices: Any, node: Any, rate: int, now: int) -> None:
    group = vertices[node.leader]
    shift = (group.rate - rate) * now
    group.offset += shift
    node.dual += shift
    group.rate = rate


@kernel(allocates=False)
def enqueue(forest: Forest, node: Any) -> None:
    """Have the vertices of a node scanned, as they must be whenever its rate goes up."""
    registers, queue, vertex = forest.registers, forest.queue, node.first
    for _ in range(node.size):
        record = forest.vertices[vertex]
        if not record.queued:
            record.queued = True
            place = registers[QUEUE_FRONT] + registers[QUEUE_SIZE]
            queue[place - len(queue) if place >= len(queue) else place] = vertex
            registers[QUEUE_SIZE] += 1
        vertex = record.next
    registers[WORK] += node.size


@kernel(allocates=False)
def schedule(forest: Forest, node: int, time: int) -> None:
    """Have a node looked at no later than `time`."""
    heap, slots = forest.heap, forest.slots
    slot = widen(slots[node])
    if slot == NONE:
        slot = forest.registers[HEAP_SIZE]
        forest.registers[HEAP_SIZE] += 1
    elif heap[slot, 0] <= time:
        return
    while slot and heap[(slot - 1) >> 2, 0] > time:
        above = (slot - 1) >> 2
        heap[slot, 0], heap[slot, 1] = heap[above, 0], heap[above, 1]
        slots[heap[slot, 1]] = slot
        slot = above
    heap[slot, 0], heap[slot, 1], slots[node] = time, node, slot


@kernel(allocates=False)
def advance(forest: Forest) -> int:
    """Move the clock to the first entry of the four-way heap, and take out its node."""
    heap, slots, registers = forest.heap, forest.slots, forest.registers
    registers[NOW], due = heap[0, 0], heap[0, 1]
    registers[HEAP_SIZE] -= 1
    size = registers[HEAP_SIZE]
    time, node, slot = heap[size, 0], heap[size, 1], 0
    while 4 * slot + 1 < size:
        below = 4 * slot + 1
        for other in range(below + 1, min(below + 4, size)):
            if heap[other, 0] < heap[below, 0]:
                below = other
        if heap[below, 0] >= time:
            break
        heap[slot, 0], heap[slot, 1] = heap[below, 0], heap[below, 1]
        slots[heap[slot, 1]] = slot
        slot = below
    heap[slot, 0], heap[slot, 1], slots[node] = time, node, slot
    slots[due] = NONE
    return int(due)


@kernel(allocates=False)
def close_blossom(forest: Forest, base: int) -> int:
    """Make a free blossom of the cycle of free siblings through `base`, with that node's mate."""
    vertices, nodes = forest.vertices, forest.nodes
    number = forest.registers[SPARE]
    blossom = nodes[number]
    forest.registers[SPARE] = blossom.sibling
    largest, child = base, widen(nodes[base].sibling)
    while child != base:
        if nodes[child].size > nodes[largest].size:
            largest = child
        child = widen(nodes[child].sibling)
    leader = nodes[largest].leader
    blossom.dual, blossom.parent, blossom.child, blossom.leader = 0, NONE, base, leader
    blossom.base, blossom.mate = nodes[base].base, nodes[base].mate
    blossom.first = nodes[base].first
    while child != base or not blossom.size:
        node = nodes[child]
        if blossom.size:
            vertices[blossom.last].next = node.first
        node.parent, blossom.last = number, node.last
        blossom.size += node.size
        if child != largest:
            shift, vertex = vertices[node.leader].offset - vertices[leader].offset, node.first
            for _ in range(node.size):
                vertices[vertex].potential += shift
                vertices[vertex].leader = leader
                vertex = vertices[vertex].next
        child = widen(node.sibling)
    vertices[leader].top = number
    return int(number)


@kernel(allocates=False)
def open_blossom(forest: Forest, number: int) -> int:
    """Replace a free blossom by its children, matched round the cycle. Returns how many."""
    vertices, nodes, cycle = forest.vertices, forest.nodes, forest.cycle
    blossom = nodes[number]
    child, count = blossom.child, 0
    while nodes[child].parent == number:
        node = nodes[child]
        group = vertices[node.leader]
        node.parent, group.top, group.rate = NONE, child, FREE
        if node.leader != blossom.leader:
            group.offset, vertex = vertices[blossom.leader].offset, node.first
            for _ in range(node.size):
                vertices[vertex].leader = node.leader
                vertex = vertices[vertex].next
        child, count = node.sibling, count + 1
    child = vertices[vertices[blossom.base].leader].top
    nodes[child].base, nodes[child].mate = blossom.base, blossom.mate
    for place in range(count):
        node = nodes[child]
        cycle[place], child = child, node.sibling
        if place & 1:
            node.base, node.mate = node.link_from, node.link_to
            nodes[child].base, nodes[child].mate = node.link_to, node.link_from
    blossom.size, blossom.sibling = 0, forest.registers[SPARE]
    forest.registers[SPARE] = number
    return count


def mates_of(forest: Forest) -> Indices:
    """Each vertex's mate, or a negative number."""
    mates = np.full(len(forest.vertices), NONE, np.int32)
    _match_inside(forest.nodes, mates, np.empty((len(forest.nodes), 2), np.int64))
    return mates


@kernel(allocates=False)
def _match_inside(nodes: Any, mates: Indices, stack: Keys) -> None:
    height = 0
    for number in range(len(nodes)):
        node = nodes[number]
        if node.size and node.parent == NONE:
            mates[node.base] = node.mate
            stack[height, 0], stack[height, 1] = number, node.base
            height += 1
    while height:
        height -= 1
        outer, inner = stack[height, 0], stack[height, 1]
        while inner != outer:
            child = nodes[inner].sibling
            while child != inner:
                node = nodes[child]
                mates[node.link_from], mates[node.link_to] = node.link_to, node.link_from
                stack[height, 0], stack[height, 1] = child, node.link_from
                stack[height + 1, 0], stack[height + 1, 1] = node.sibling, node.link_to
                height += 2
                child = nodes[node.sibling].sibling
            inner = widen(nodes[inner].parent)
