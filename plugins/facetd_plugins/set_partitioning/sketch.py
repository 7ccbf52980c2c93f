"""The fractional intersection graph for cuts by hand (Eső, section 6.3)."""

import numpy as np

from facetd.api import Cut, CutTool, Indices, Point, Sketch
from facetd_plugins.generic.names import subscripted
from facetd_plugins.graphs.sketching import ring_order
from facetd_plugins.set_partitioning.cuts import Clique, CoverRounding, OddCycle
from facetd_plugins.set_partitioning.incidence import take
from facetd_plugins.set_partitioning.kinds import COVERING
from facetd_plugins.set_partitioning.support import conflicts, overlaps, support

_MOST_COLUMNS = 120
"""Those of highest value. So many have fewer edges than the page can draw."""


class _Intersections:
    """Columns are joined if they conflict or, where all rows are covering rows, share one."""

    def __init__(self, point: Point) -> None:
        self.model = point.model
        self.covering = bool((self.model.kinds == COVERING).all())
        self.columns = point.derived(support).columns[:_MOST_COLUMNS]
        adjacent = point.derived(overlaps if self.covering else conflicts)
        self.adjacent = adjacent[:_MOST_COLUMNS, :_MOST_COLUMNS]
        self.labels = [str(self.model.column_labels[column]) for column in self.columns.tolist()]

    def clique(self, sets: list[Indices]) -> Cut:
        (nodes,) = sets
        if len(apart := np.argwhere(np.triu(~self.adjacent[np.ix_(nodes, nodes)], 1))):
            first, second = (self.labels[node] for node in nodes[apart[0]])
            raise ValueError(f"{first} and {second} are not joined")
        return Clique(self.columns[nodes])

    def odd_hole(self, sets: list[Indices]) -> Cut:
        (nodes,) = sets
        if len(nodes) % 2 == 0:
            raise ValueError("select an odd number of nodes")
        order = ring_order(self.adjacent[np.ix_(nodes, nodes)], [self.labels[n] for n in nodes])
        ring = self.columns[nodes[order]]
        if not self.covering:
            return OddCycle(ring)
        starts, members = take(self.model.by_column, ring)
        rows = np.split(members, starts[1:-1])
        return CoverRounding([np.intersect1d(rows[at - 1], rows[at])[0] for at in range(len(ring))])


def intersection_sketch(point: Point) -> Sketch:
    graph = _Intersections(point)
    hole = "Select an odd number k of columns along a cycle. " + (
        "The k rows that join them are added up, halved and rounded."
        if graph.covering
        else "At most (k − 1)/2 of them are chosen."
    )
    clique = "Select columns that are all joined to each other. At most one of them is chosen."
    tools = [
        CutTool(name="Clique", help=clique, sets=("columns",), build=graph.clique),
        CutTool(name="Odd hole", help=hole, sets=("columns",), build=graph.odd_hole),
    ]
    return Sketch(
        labels=graph.labels,
        edges=np.argwhere(np.triu(graph.adjacent)),
        node_keys=graph.columns,
        tools=tools[1:] if graph.covering else tools,
        name_of=lambda key: subscripted(point.model.column_labels[key]),
    )
