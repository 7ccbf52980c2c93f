"""A 0-1 variable for each edge, and no base rows: cycle inequalities alone define the cuts."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from facetd.api import (
    Bools,
    Cut,
    Drawing,
    Floats,
    GraphDrawing,
    GridDrawing,
    InputError,
    InvalidSolutionError,
    Keys,
    Model,
    Point,
    Sketch,
    Sparse,
    Variables,
    inert_cell,
)
from facetd_plugins.generic.formats.spreadsheet import csv_text
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.placement import MOST_ON_CIRCLE
from facetd_plugins.max_cut.cuts import cycle_cuts
from facetd_plugins.max_cut.cycles import exact_cycles
from facetd_plugins.max_cut.network import CycleNetwork, network_of
from facetd_plugins.max_cut.parity import join

_LARGEST_TOTAL = 2.0**50
"""Reductions halve and add weights, which must stay exact."""
_MOST_CANCELLATION = 1e6
"""Real weights are added up only if their sizes total less than so many times some cut."""
_MOST_ENFORCED = 4000


class MaxCutModel(Model):
    """Key `e` is edge `e` of `graph`. A solution says of each node which shore it is on."""

    problem = "max-cut"
    sense = "max"

    def __init__(
        self, graph: Graph, offset: float = 0.0, labels: Sequence[Any] | None = None
    ) -> None:
        """Loops are dropped, parallel edges add up, and edges that weigh nothing are dropped."""
        proper = graph.only(graph.tails != graph.heads)
        pairs, slots = np.unique(edge_keys(proper.tails, proper.heads), return_inverse=True)
        weights = _totals(slots, proper.weights, len(pairs))
        self.graph = Graph(graph.size, *edge_ends(pairs), weights).only(weights != 0)
        self.offset = float(offset)
        self.labels = range(1, graph.size + 1) if labels is None else labels

    @staticmethod
    def of(edges: EdgeList) -> "MaxCutModel":
        weights = np.ones(len(edges.tails)) if edges.weights is None else edges.weights
        if not np.abs(weights / _LARGEST_TOTAL).sum() <= 1:
            raise InputError(
                "the sizes of the weights add up to more than 2^50, or one is not a number",
                "Give finite weights, in a larger unit.",
            )
        graph = Graph(len(edges.labels), edges.tails, edges.heads, weights)
        return MaxCutModel(graph, labels=edges.labels)

    @functools.cached_property
    def granularity(self) -> float:  # type: ignore[override]
        """A cut is its nodes' degrees less twice the edges among them, so those give the step."""
        doubled = 2 * self.graph.weights
        if (doubled != np.rint(doubled)).any():
            return 0.0
        steps = np.concatenate([2 * doubled, 2 * self.graph.degrees()]).astype(np.int64)
        return float(np.gcd.reduce(steps)) / 2 or 1.0

    @functools.cached_property
    def network(self) -> CycleNetwork:
        return network_of(self.graph)

    def is_reducible(self) -> bool:
        """Whether weights can be added up exactly, or with errors far below the optimum's size."""
        if self.granularity:
            return True
        some_cut = self.offset + float(self.graph.degrees().max(initial=0))
        return float(np.abs(self.graph.weights).sum()) < _MOST_CANCELLATION * some_cut

    def crossing(self, sides: Bools) -> Bools:
        return sides[self.graph.tails] != sides[self.graph.heads]

    def gains(self, sides: Bools) -> Floats:
        return gains_of_moves(self.graph, sides)

    def spread(self, keys: Keys, values: Floats) -> Floats:
        """A value for every edge."""
        dense = np.zeros(len(self.graph.tails))
        dense[keys] = np.clip(values, 0, 1)
        return dense

    def keys(self) -> Keys:
        return np.arange(len(self.graph.tails))

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self.graph.weights[keys])

    def row_bounds(self) -> tuple[Floats, Floats]:
        return np.empty(0), np.empty(0)

    def columns(self, keys: Keys) -> Sparse:
        return Sparse.empty(len(keys))

    def enforce(self, point: Point) -> Iterable[Cut]:
        values = np.rint(self.spread(point.keys, point.values))
        return cycle_cuts(
            list(exact_cycles(self.graph, self.network, values)), values, _MOST_ENFORCED
        )

    def sketch(self, point: Point) -> Sketch:
        from facetd_plugins.max_cut.sketch import cut_sketch

        return cut_sketch(self.graph, self.labels, point)

    def decode(self, keys: Keys, values: Floats) -> Bools:
        return join(self.graph, self.keys(), self.spread(keys, values) > 0.5).sides

    def encode(self, solution: Bools) -> tuple[Keys, Floats]:
        keys = np.flatnonzero(self.crossing(np.asarray(solution)))
        return keys, np.ones(len(keys))

    def verify(self, solution: Bools) -> float:
        sides = np.asarray(solution)
        if sides.shape != (self.graph.size,) or sides.dtype != np.bool_:
            raise InvalidSolutionError(f"a cut is {self.graph.size} booleans, one for each node")
        weights = self.graph.weights[self.crossing(sides)]
        return self.offset + (float(weights.sum()) if self.granularity else math.fsum(weights))

    def describe(self, solution: Bools) -> dict[str, Any]:
        return {
            "side": [self.labels[node] for node in np.flatnonzero(_first_shore(solution)).tolist()]
        }

    def interpret(self, description: Mapping[str, Any]) -> Bools:
        nodes = {str(label): node for node, label in enumerate(self.labels)}
        sides = np.zeros(self.graph.size, np.bool_)
        for label in description["side"]:
            if str(label) not in nodes:
                raise InvalidSolutionError(f"there is no node {label}")
            sides[nodes[str(label)]] = True
        return sides

    def files(self, solution: Bools) -> dict[str, str]:
        rows = zip(
            map(inert_cell, self.labels), _first_shore(solution).astype(int).tolist(), strict=True
        )
        return {"cut.csv": csv_text(["node", "side"], rows)}

    def drawing(self, solution: Bools) -> Drawing:
        first, crossing = _first_shore(solution), self.crossing(solution)
        edges = np.column_stack([self.graph.tails, self.graph.heads])
        places = np.where(first, first.cumsum(), (~first).cumsum()) - 1
        caption = f"The cut has {crossing.sum():,} of the {len(edges):,} edges, shown in blue."
        if self.graph.size > MOST_ON_CIRCLE:
            ends = edges[crossing]
            rows, columns = (
                [self.labels[node] for node in np.flatnonzero(shore).tolist()]
                for shore in (first, ~first)
            )
            return GridDrawing(
                row_labels=rows,
                column_labels=columns,
                marked=places[np.where(first[ends[:, :1]], ends, ends[:, ::-1])],
                caption=f"{caption} The rows are one side, and the columns the other.",
            )
        # Two arcs that face each other.
        angles = 2.3 * ((places + 0.5) / np.where(first, first.sum(), (~first).sum()) - 0.5)
        return GraphDrawing(
            positions=np.column_stack(
                [np.where(first, -1, 1) * (0.1 + np.cos(angles)), -np.sin(angles)]
            ),
            links=edges[crossing],
            faint_links=edges[~crossing],
            marked=np.flatnonzero(first),
            labels=self.labels,
            caption=f"{caption} One side's nodes are orange.",
        )

    def quick_bound(self) -> float:
        positive = self.graph.weights[self.graph.weights > 0]
        return self.offset + float(positive.sum()) * (1 if self.granularity else 1 + 1e-12)

    def evident_solution(self) -> Bools | None:
        """The cut that has every positive edge and no negative one, if there is such a cut."""
        wanted = self.graph.weights > 0
        groups = join(self.graph, self.keys(), wanted)
        return groups.sides if (groups.apart(self.graph) == wanted).all() else None


def gains_of_moves(graph: Graph, sides: Bools) -> Floats:
    """What moving each node to the other shore would add."""
    is_cut = sides[graph.tails] != sides[graph.heads]
    return graph.weighted(np.where(is_cut, -graph.weights, graph.weights)).degrees()


def _totals(slots: Keys, weights: Floats, count: int) -> Floats:
    """The sum for each slot. Where large weights cancel, a plain one would lose the small ones."""
    totals = np.bincount(slots, weights, count).astype(np.float64)
    if (weights % 0.5).any():
        cancelled = np.bincount(slots, np.abs(weights), count) > 1e3 * np.abs(totals)
        members = np.flatnonzero(cancelled[slots])
        members = members[np.argsort(slots[members], kind="stable")]
        for group in np.split(members, np.flatnonzero(np.diff(slots[members])) + 1):
            totals[slots[group]] = math.fsum(weights[group].tolist())
    return totals


def _first_shore(sides: Bools) -> Bools:
    """The shore of the first node."""
    return np.asarray(sides) == sides[:1]
