"""Matching: a variable for each edge, a row for each node's degree, and any side constraints."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from facetd.api import (
    BarDrawing,
    Bools,
    Drawing,
    Duals,
    Floats,
    GraphDrawing,
    InfeasibleError,
    InputError,
    InvalidSolutionError,
    Keys,
    Model,
    Point,
    Sketch,
    Sparse,
    Variables,
    find_keys,
    inert_cell,
)
from facetd_plugins.generic.formats.spreadsheet import csv_text
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.kinds import MATRIX
from facetd_plugins.graphs.metric import Metric, distance_limit, distances, is_integral
from facetd_plugins.graphs.placement import MOST_ON_CIRCLE, Placement, on_circle, place
from facetd_plugins.matching.instance import Instance, checked_degrees, simple_graph

PROBLEMS = ("matching", "max-weight-matching")
ALTERNATIVE = "max-weight-matching may leave nodes unmatched"
"""Ends each reason why there is no perfect matching."""
_EXACT_TOTAL = 2.0**53
_SIDE_ROUNDING = 2.0**-50
"""Relative. It lets 0.1 + 0.2 meet a limit of 0.3."""


class MatchingModel(Model):
    """A solution is the increasing array of its edges' keys.

    In `matching` node `i` has exactly `degrees[i]` edges, of least weight; in
    `max-weight-matching` it has at most so many, of greatest weight. The graph is the complete one
    of `metric`, or if that is None, the increasing keys `edges` with their `weights`.
    """

    def __init__(self, problem: str, instance: Instance) -> None:
        self.problem, self.instance = problem, instance
        self.is_perfect = problem == "matching"
        self.sense = "min" if self.is_perfect else "max"
        self.sign = 1.0 if self.is_perfect else -1.0
        self.labels, self.size = instance.names, len(instance.names)
        if self.size == 0:
            raise InputError("there are no nodes", "Give at least one.")
        self.degrees = checked_degrees(instance)
        self.metric: Metric | None = None
        if isinstance(graph := instance.graph, Metric):
            self.metric, self.sides = graph, instance.sides
            self.edges, self.weights = np.empty(0, np.int64), np.empty(0)
            self.longest, integral = distance_limit(graph), is_integral(graph)
            edge_count = self.size * (self.size - 1) // 2
        else:
            self.edges, self.weights, self.sides = simple_graph(graph, instance.sides, self.sign)
            self.longest = float(np.abs(self.weights).max(initial=0))
            integral = bool((self.weights == np.rint(self.weights)).all())
            edge_count = len(self.edges)
        self.granularity = float(integral)
        # Only then does the blossom algorithm apply.
        self.is_plain = not self.sides and bool((self.degrees == 1).all())
        self._most_pairs = min(int(self.degrees.sum()) // 2, edge_count)
        if not self.longest * self._most_pairs <= _EXACT_TOTAL:
            raise InputError(
                f"with weights of up to {self.longest:.4g}, {self._most_pairs} pairs could weigh "
                "more than 2^53 (9.007e15), beyond which sums are not exact",
                "Scale the data so that weights stay within "
                f"±{_EXACT_TOTAL / max(self._most_pairs, 1):.4g}.",
            )

    def weights_of(self, keys: Keys) -> Floats:
        if self.metric is not None:
            return distances(self.metric, *edge_ends(keys))
        return self.weights[self.edges.searchsorted(keys)]

    def has_edges(self, keys: Keys) -> Bools:
        """Which of `keys` are edges of the graph."""
        if self.metric is None:
            return find_keys(self.edges, keys)[1]
        tails, heads = keys >> 32, keys & 0xFFFFFFFF  # `edge_ends` would wrap an invalid key.
        return (tails >= 0) & (tails < heads) & (heads < self.size)

    def degrees_in(self, keys: Keys) -> Keys:
        """How many of these edges each node has."""
        return np.bincount(np.concatenate(edge_ends(keys)), minlength=self.size)

    def keys(self) -> Keys | None:
        return self.edges if self.metric is None else None

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self.weights_of(keys))

    def row_bounds(self) -> tuple[Floats, Floats]:
        least = self.degrees if self.is_perfect else np.full(self.size, -np.inf)
        # No bound may cut off what `verify` allows, whose own sums are rounded too.
        margins = np.array([2 * _rounding(side.values) for side in self.sides])
        return (
            np.append(least, [side.lower for side in self.sides] - margins),
            np.append(self.degrees, margins + [side.upper for side in self.sides]),
        )

    def columns(self, keys: Keys) -> Sparse:
        width = 2 + len(self.sides)
        rows, values = np.empty((len(keys), width), np.int32), np.ones((len(keys), width))
        rows[:, 0], rows[:, 1] = edge_ends(keys)
        for index, side in enumerate(self.sides):
            rows[:, 2 + index], values[:, 2 + index] = self.size + index, side.coefficients(keys)
        filled = values != 0
        return Sparse(np.append(0, filled.sum(axis=1).cumsum()), rows[filled], values[filled])

    def screen(self, duals: Duals, threshold: float) -> Iterable[Keys]:
        from facetd_plugins.matching.pricing import screen_edges

        return screen_edges(self, duals, threshold)

    def quick_bound(self) -> float:
        """No pair is better than the best edge. Anything sharper would slow the default down."""
        if self.is_perfect and self.metric is not None and self.metric.kind != MATRIX:
            return 0.0
        total = self.longest * self._most_pairs
        return -self.sign * (total if self.granularity else math.nextafter(total, math.inf))

    def dual_bound(self, certificate: Any) -> float:
        from facetd_plugins.matching.blossom.certificate import certified_bound

        return certified_bound(self, certificate)

    def describe_duals(self, certificate: Any) -> dict[str, Any] | None:
        from facetd_plugins.matching.blossom.certificate import describe_certificate

        return describe_certificate(self, certificate)

    def evident_solution(self) -> Keys | None:
        if self.is_perfect:
            self._check_degrees()
        for side in self.sides:
            if side.lower > side.upper:
                raise InfeasibleError(f"the lower limit on {side.name} is above the upper one")
        if self._most_pairs:
            return None
        nothing = np.empty(0, np.int64)
        try:
            self.verify(nothing)
        except InvalidSolutionError as error:
            raise InfeasibleError(f"no pair can be chosen, and then {error}") from None
        return nothing

    def _check_degrees(self) -> None:
        if (total := int(self.degrees.sum())) % 2:
            what = "the number of nodes" if (self.degrees == 1).all() else "the sum of the degrees"
            raise InfeasibleError(
                f"{what}, {total}, is odd, and each pair takes two; {ALTERNATIVE}"
            )
        offered = (
            self.degrees_in(self.edges)
            if self.metric is None
            else np.full(self.size, self.size - 1)
        )
        if (short := offered < self.degrees).any():
            node = int(short.argmax())
            raise InfeasibleError(
                f"node {self.labels[node]} has {offered[node]} neighbours and needs "
                f"{self.degrees[node]}; {ALTERNATIVE}"
            )

    def sketch(self, point: Point) -> Sketch:
        from facetd_plugins.matching.sketch import matching_sketch

        return matching_sketch(self, point)

    def decode(self, keys: Keys, values: Floats) -> Keys:
        return keys[values > 0.5]

    def encode(self, solution: Keys) -> tuple[Keys, Floats]:
        return np.asarray(solution, np.int64), np.ones(len(solution))

    def verify(self, solution: Keys) -> float:
        keys = np.asarray(solution)
        if keys.ndim != 1 or keys.dtype != np.int64 or (keys[1:] <= keys[:-1]).any():
            raise InvalidSolutionError("a matching is an increasing int64 array of edge keys")
        if not (known := self.has_edges(keys)).all():
            raise InvalidSolutionError(f"the graph has no edge with the key {keys[known.argmin()]}")
        used = self.degrees_in(keys)
        wrong = used != self.degrees if self.is_perfect else used > self.degrees
        if wrong.any():
            node = int(wrong.argmax())
            raise InvalidSolutionError(
                f"node {self.labels[node]} is in {used[node]} pairs, not {self.degrees[node]}"
            )
        for side in self.sides:
            terms = side.coefficients(keys)
            total, margin = math.fsum(terms), _rounding(terms)
            if not side.lower - margin <= total <= side.upper + margin:
                raise InvalidSolutionError(
                    f"the total of {side.name} is {total:.15g}, "
                    f"outside [{side.lower:.15g}, {side.upper:.15g}]"
                )
        return math.fsum(self.weights_of(keys).tolist())

    def describe(self, solution: Keys) -> dict[str, Any]:
        description: dict[str, Any] = {"pairs": self._pairs(solution)}
        if self.sides:
            totals = {side.name: math.fsum(side.coefficients(solution)) for side in self.sides}
            description["totals"] = totals
        return description

    def interpret(self, description: Mapping[str, Any]) -> Keys:
        nodes = {str(label): node for node, label in enumerate(self.labels)}
        try:
            ends = [(nodes[str(tail)], nodes[str(head)]) for tail, head in description["pairs"]]
        except KeyError as error:
            raise InvalidSolutionError(f"the solution has no pairs, or no node {error}") from None
        return np.sort(edge_keys(*np.array(ends, np.int64).reshape(-1, 2).T))

    def files(self, solution: Keys) -> dict[str, str]:
        weights = self.weights_of(solution).tolist()
        rows = (
            (inert_cell(tail), inert_cell(head), f"{weight:.16g}")
            for (tail, head), weight in zip(self._pairs(solution), weights, strict=True)
        )
        return {"pairs.csv": csv_text(["from", "to", "weight"], rows)}

    def drawing(self, solution: Keys) -> Drawing:
        placement = self.placement()
        if placement is None and self.size > MOST_ON_CIRCLE:
            weights = np.sort(self.weights_of(solution))[::-1]
            return BarDrawing(values=weights, caption="The pairs' weights, the heaviest first.")
        placement = placement or on_circle(self.size)
        alone = np.flatnonzero(self.degrees_in(solution) == 0)
        unmatched = "Orange nodes are in none. " if len(alone) else ""
        return GraphDrawing(
            positions=placement.positions,
            guides=placement.guides,
            links=np.column_stack(edge_ends(solution)),
            faint_links=np.column_stack(edge_ends(self.edges)),
            marked=alone,
            labels=self.labels,
            caption=f"The pairs are blue: {len(solution):,} in all. {unmatched}{placement.remark}",
        )

    def placement(self) -> Placement | None:
        return None if self.metric is None else place(self.metric)

    def _pairs(self, solution: Keys) -> list[tuple[Any, Any]]:
        tails, heads = (map(self.labels.__getitem__, ends.tolist()) for ends in edge_ends(solution))
        return list(zip(tails, heads, strict=True))


def _rounding(terms: Floats) -> float:
    """How far a sum of these decimals, or of some of them, may be from its binary value."""
    return _SIDE_ROUNDING * float(np.abs(terms).sum()) if (terms != np.rint(terms)).any() else 0.0
