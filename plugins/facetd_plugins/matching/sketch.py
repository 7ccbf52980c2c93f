"""The support graph for cuts by hand, with odd sets."""

import numpy as np

from facetd.api import CutTool, Indices, Point, Sketch
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.sketching import EdgeNames
from facetd_plugins.matching.cuts import Blossom
from facetd_plugins.matching.view import MatchingView


def matching_sketch(model: MatchingView, point: Point) -> Sketch:
    def key(tail: int, head: int) -> int | None:
        keys = edge_keys([tail], [head])
        return int(keys[0]) if model.has_edges(keys)[0] else None

    names = EdgeNames(model.labels, key)
    odd_set = CutTool(
        name="Odd set",
        help="Select an odd number k of nodes. At most (k − 1)/2 pairs lie among them. "
        "With other degrees than 1, the best teeth are added.",
        build=lambda sets: _blossom(model, point, sets[0]),
    )
    placement = model.placement()
    return Sketch(
        labels=names.labels,
        positions=placement and placement.positions,
        edges=np.column_stack(edge_ends(point.keys)),
        edge_keys=point.keys,
        tools=[odd_set],
        name_of=lambda key: names.name(*divmod(key, 1 << 32)),
        key_of=names.key_of,
    )


def _blossom(model: MatchingView, point: Point, handle: Indices) -> Blossom:
    tails, heads = edge_ends(point.keys)
    leaving = (np.isin(tails, handle) != np.isin(heads, handle)) & (model.degrees != 1).any()
    keys, values = point.keys[leaving], point.values[leaving]
    teeth = values > 0.5
    if (model.degrees[handle].sum() + teeth.sum()) % 2 == 0:
        if not len(keys):
            raise ValueError("the degrees of the nodes must add up to an odd number")
        teeth[np.abs(values - 0.5).argmin()] ^= True
    return Blossom.of(model.degrees, handle, keys[teeth])
