"""Blocks: the maximal subgraphs that no single node disconnects (Hopcroft and Tarjan)."""

import numpy as np

from facetd.api import Indices, kernel
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency
from facetd_plugins.graphs.node_sets import NodeSets


def blocks(graph: Graph) -> NodeSets:
    """The nodes of each block that has an edge. A cut node is in several."""
    found = NodeSets(np.zeros(graph.size + 1, np.int64), np.empty(2 * graph.size, np.int32))
    count = _find_blocks(adjacency(graph), np.zeros((5, graph.size), np.int32), found)
    return NodeSets(found.starts[: count + 1], found.members[: found.starts[count]])


@kernel(allocates=False)
def _find_blocks(lists: Adjacency, scratch: Indices, found: NodeSets) -> int:
    numbers, lows, cursors = scratch[0], scratch[1], scratch[2]
    path, pending = scratch[3], scratch[4]
    clock = count = filled = 0
    for root in range(len(numbers)):
        if numbers[root]:
            continue
        path[0] = root
        depth = waiting = 0
        while depth >= 0:
            node = path[depth]
            if numbers[node] == 0:
                clock += 1
                numbers[node] = lows[node] = clock
                cursors[node], pending[waiting] = lists.starts[node], node
                waiting += 1
            if cursors[node] < lists.starts[node + 1]:
                target = lists.targets[cursors[node]]
                cursors[node] += 1
                if numbers[target]:
                    lows[node] = min(lows[node], numbers[target])
                else:
                    depth += 1
                    path[depth] = target
                continue
            depth -= 1
            if depth < 0:
                break
            parent = path[depth]
            lows[parent] = min(lows[parent], lows[node])
            if lows[node] >= numbers[parent]:
                while numbers[pending[waiting - 1]] >= numbers[node]:
                    waiting -= 1
                    found.members[filled] = pending[waiting]
                    filled += 1
                found.members[filled] = parent
                filled += 1
                count += 1
                found.starts[count] = filled
    return count
