"""The support graph for cuts by hand, with subtours and combs."""

from collections.abc import Callable

import numpy as np

from facetd.api import Bools, CutTool, Indices, Keys, Point, Sketch
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.sketching import EdgeNames
from facetd_plugins.tsp.cuts import Comb, Subtour
from facetd_plugins.tsp.round_trip import RoundTrip
from facetd_plugins.tsp.support import ZERO


def tour_sketch(model: RoundTrip, has_edges: Callable[[Keys], Bools], point: Point) -> Sketch:
    def key(tail: int, head: int) -> int | None:
        keys = edge_keys([tail], [head])
        return int(keys[0]) if has_edges(keys)[0] else None

    keys = point.keys[point.values > ZERO]
    names = EdgeNames(model.labels, key)
    placement = model.placement()
    return Sketch(
        labels=names.labels,
        positions=placement and placement.positions,
        edges=np.column_stack(edge_ends(keys)),
        edge_keys=keys,
        tools=tour_tools(model.size, lambda cities: cities),
        name_of=lambda key: names.name(*divmod(key, 1 << 32)),
        key_of=names.key_of,
    )


def tour_tools(size: int, nodes_of: Callable[[Indices], Indices]) -> list[CutTool]:
    """`nodes_of` gives those of some cities, in the model's graph of `size` nodes."""
    return [
        CutTool(
            name="Subtour",
            help="Select some cities. A tour crosses the border of the set at least twice.",
            sets=("cities",),
            build=lambda sets: Subtour(size, nodes_of(sets[0])),
        ),
        CutTool(
            name="Comb",
            help="Select a handle and an odd number k ≥ 3 of disjoint teeth, each partly in the "
            "handle. A tour crosses their borders at least 3k + 1 times.",
            sets=("handle", "tooth"),
            repeats=True,
            build=lambda sets: Comb(size, nodes_of(sets[0]), map(nodes_of, sets[1:])),
        ),
    ]
