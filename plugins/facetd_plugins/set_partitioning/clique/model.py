"""A heaviest clique takes at most one node from each stable set."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from facetd.api import GraphDrawing, InputError, InvalidSolutionError, Keys, find_keys, inert_cell
from facetd_plugins.generic.formats.spreadsheet import csv_text
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.placement import MOST_ON_CIRCLE, circle
from facetd_plugins.set_partitioning.building import check_total
from facetd_plugins.set_partitioning.clique.core import needed_nodes
from facetd_plugins.set_partitioning.clique.stable_sets import colouring_bound, stable_cover
from facetd_plugins.set_partitioning.incidence import transposed
from facetd_plugins.set_partitioning.kinds import PACKING
from facetd_plugins.set_partitioning.model import SetModel

MOST_NODES = 5000


class CliqueModel(SetModel):
    """Column `j` is node `nodes[j]` of the graph. The other nodes are not needed."""

    def __init__(self, graph: EdgeList) -> None:
        size = len(graph.labels)
        weights = np.ones(size) if graph.node_weights is None else graph.node_weights
        check_total(weights)
        proper = graph.tails != graph.heads
        tails, heads = graph.tails[proper], graph.heads[proper]
        self._edges = np.sort(edge_keys(tails, heads))
        self.graph = graph
        self.nodes, greedy, self.node_orders = needed_nodes(weights, tails, heads)
        self.greedy_clique = self.nodes.searchsorted(np.sort(greedy))
        count = len(self.nodes)
        if count > MOST_NODES:
            raise _too_large(f"{count:,} nodes are left, and the limit is {MOST_NODES:,}")
        (tails_at, has_tail), (heads_at, has_head) = (
            find_keys(self.nodes, ends.astype(np.int64)) for ends in (tails, heads)
        )
        ends = tails_at[has_tail & has_head], heads_at[has_tail & has_head]
        self._apart = ~np.eye(count, dtype=np.bool_)
        self._apart[ends] = self._apart[ends[::-1]] = False
        rows = stable_cover(self._apart)
        if rows is None:
            raise _too_large(f"the {count:,} nodes that are left need too many constraints")
        super().__init__(
            "max-clique",
            weights[self.nodes],
            transposed(rows, count),
            np.full(len(rows.sizes), PACKING, np.int8),
            sense="max",
            column_labels=[graph.labels[node] for node in self.nodes.tolist()],
        )

    def verify(self, solution: Keys) -> float:
        weight = super().verify(solution)
        nodes = self.nodes[np.asarray(solution, np.int64)]
        first, second = np.triu_indices(len(nodes), 1)
        joined = find_keys(self._edges, edge_keys(nodes[first], nodes[second]))[1]
        if not joined.all():
            a, b = (self.column_labels[solution[end[joined.argmin()]]] for end in (first, second))
            raise InvalidSolutionError(f"no edge joins the nodes {a} and {b}")
        return weight

    def describe(self, solution: Keys) -> dict[str, Any]:
        return {"nodes": super().describe(solution)["columns"]}

    def interpret(self, description: Mapping[str, Any]) -> Keys:
        return super().interpret({"columns": description["nodes"]})

    def files(self, solution: Keys) -> dict[str, str]:
        lines = (
            (inert_cell(self.column_labels[column]), f"{self.costs[column]:.16g}")
            for column in sorted(solution.tolist())
        )
        return {"clique.csv": csv_text(["node", "weight"], lines)}

    def drawing(self, solution: Keys) -> GraphDrawing:
        graph, clique = self.graph, self.nodes[solution]
        caption = f"The clique has {len(clique):,} of the {len(graph.labels):,} nodes."
        if len(graph.labels) <= MOST_ON_CIRCLE:
            labels, edges = graph.labels, np.column_stack([graph.tails, graph.heads])
        else:
            labels, edges = [graph.labels[node] for node in clique], np.empty((0, 2), np.int32)
            clique, caption = np.arange(len(clique)), f"{caption} The others are not drawn."
        return GraphDrawing(
            positions=circle(len(labels)),
            links=clique[np.column_stack(np.triu_indices(len(clique), 1))],
            faint_links=edges,
            marked=clique,
            labels=labels,
            caption=caption,
        )

    def quick_bound(self) -> float:
        order = np.lexsort((self._apart.sum(axis=1), -self.costs))
        bound = colouring_bound(self._apart, self.costs, order)
        return bound if self.granularity else math.nextafter(bound * (1 + 1e-11), math.inf)


def _too_large(reason: str) -> InputError:
    return InputError(
        f"the graph is too large: without the nodes that no best clique needs, {reason}",
        "Solve its parts, or the neighbourhoods of its nodes, one at a time.",
    )
