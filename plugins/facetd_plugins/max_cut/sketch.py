"""The graph for cuts by hand, with cycles. Edges at zero are drawn too, as cycles need them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from facetd.api import Bools, CutTool, Indices, Keys, Point, Sketch, find_keys
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.sketching import EdgeNames, ring_order
from facetd_plugins.max_cut.cuts import CycleCut


def cut_sketch(graph: Graph, labels: Sequence[Any], point: Point) -> Sketch:
    pairs = edge_keys(graph.tails, graph.heads)

    def between(tails: Indices, heads: Indices) -> tuple[Keys, Bools]:
        return find_keys(pairs, edge_keys(tails, heads).ravel())

    def key(tail: int, head: int) -> int | None:
        edges, found = between(np.array([tail]), np.array([head]))
        return int(edges[0]) if found[0] else None

    def cycle(sets: list[Indices]) -> CycleCut:
        (nodes,) = sets
        adjacent = between(nodes[:, None], nodes)[1].reshape(len(nodes), -1)
        ring = nodes[ring_order(adjacent, [names.labels[node] for node in nodes])]
        edges = np.sort(between(ring, np.roll(ring, -1))[0])
        values = point.values_of(edges)
        odd = values > 0.5
        if odd.sum() % 2 == 0:
            odd[np.abs(values - 0.5).argmin()] ^= True
        return CycleCut((2 * edges + odd).astype(np.int32), odd.sum() - 1)

    names = EdgeNames(labels, key)
    advice = (
        "Select the nodes along a cycle. A cut has an even number of its edges, so it differs "
        "from every odd set of them. The nearest such set is chosen."
    )
    return Sketch(
        labels=names.labels,
        edges=np.column_stack([graph.tails, graph.heads]),
        edge_keys=np.arange(len(pairs)),
        tools=[CutTool(name="Cycle", help=advice, build=cycle)],
        name_of=lambda key: names.name(graph.tails[key], graph.heads[key]),
        key_of=names.key_of,
    )
