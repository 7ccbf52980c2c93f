import numpy as np
from scipy.sparse import coo_array, csgraph

from facetd.api import LinearCut, Separator, hookimpl
from facetd_plugins.graphs import edge_ends, edge_keys


class OddHandles(Separator):
    """x(E(H)) + x(T) ≤ |H| + (|T| − 1) / 2, for an odd set T of edges that leave the cities H."""

    name = "odd_handles"
    problems = ("tsp",)

    def separate(self, point, context):
        (tails, heads), split, size = edge_ends(point.keys), point.fractional(), point.model.size
        graph = coo_array((point.values[split], (tails[split], heads[split])), (size, size))
        parts = csgraph.connected_components(graph, directed=False)[1]
        for part in np.unique(parts[tails[split]]):
            handle = np.flatnonzero(parts == part)
            leaving = (parts[tails] == part) != (parts[heads] == part)
            teeth = point.keys[leaving & (point.values > 0.5)]
            if len(teeth) % 2:
                inside = edge_keys(*handle[np.array(np.triu_indices(len(handle), 1))])
                yield LinearCut(np.append(inside, teeth), 1, len(handle) + len(teeth) // 2)


@hookimpl
def facetd_separators():
    return [OddHandles]
