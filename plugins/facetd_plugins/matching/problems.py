"""The two matching problems, with their options and their models from arrays."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, FiniteFloat

from facetd.api import Floats, GraphSource, InputError, Keys, Model, Problem
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels, distinct_labels, float_array
from facetd_plugins.graphs.arrays import globe_metric, planar_metric
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.matching.building import from_edges, from_graph, from_matrix, side_constraint
from facetd_plugins.matching.instance import MOST_DEGREE, Instance, SideConstraint
from facetd_plugins.matching.model import MatchingModel
from facetd_plugins.tables.vocabulary import unit_of

_Degree = Annotated[int, Field(ge=0, le=MOST_DEGREE, strict=True)]


class Matching(Problem):
    """The lightest set of pairs that takes in every node, as often as its degree says."""

    name = "matching"

    degree: _Degree | None = None
    """The degree of every node, in place of the file's."""
    degrees: dict[str, _Degree] = Field({})
    """The degrees of some nodes, by their ids or labels."""
    weight: str | None = None
    """The column of an edge table that holds the weights."""
    at_most: dict[str, FiniteFloat] = Field({})
    """Upper limits on the totals of columns of an edge table, over the chosen edges."""
    at_least: dict[str, FiniteFloat] = Field({})
    """Lower limits on such totals."""

    def build(
        self,
        points: ArrayLike | None = None,
        *,
        latitude_longitude: ArrayLike | None = None,
        edges: ArrayLike | None = None,
        weights: Any = None,
        labels: Sequence[Any] | None = None,
        degrees: ArrayLike = 1,
        constraints: Iterable[tuple[Any, float | None, float | None]] = (),
    ) -> MatchingModel:
        """From one of `points`, `latitude_longitude`, `edges` and a matrix of `weights`.

        `points` give unrounded Euclidean distances, and `latitude_longitude` kilometres. `edges`
        are pairs of nodes counted from 0, with one of `weights` each, or else 1. In a dense matrix
        infinity forbids a pair; in a SciPy one the stored entries are the edges. `labels` name the
        nodes in results, which otherwise count from 1. `degrees` is one number, or one for each
        node. Each of `constraints` is (coefficients, lower, upper), with None for no limit; the
        coefficients are a matrix, symmetric or triangular, or one for each of `edges`.
        """
        matrix = weights if edges is None else None
        if sum(given is not None for given in (points, latitude_longitude, edges, matrix)) != 1:
            raise InputError(
                "a matching needs exactly one of points, latitude_longitude, edges and a matrix "
                "of weights",
                "Pass one of them.",
            )
        nodes, rows = Axis("nodes"), None if edges is None else Axis("edges")
        points, matrix = nodes.rows(points, "points"), nodes.square(matrix, "weights")
        latitude_longitude = nodes.rows(latitude_longitude, "latitude_longitude")
        labels = distinct_labels(nodes.names(labels))
        if rows is not None:
            nodes.numbered()
            instance = from_edges(rows.rows(edges, "edges"), rows.rows(weights, "weights"), labels)
        elif matrix is not None:
            instance = from_matrix(matrix, labels)
        else:
            metric = globe_metric(latitude_longitude) if points is None else planar_metric(points)
            instance = Instance(metric, checked_labels(labels, metric.size, "points"))
        sides = tuple(
            side_constraint(instance, number, given, nodes, rows)
            for number, given in enumerate(constraints, 1)
        )
        degrees = float_array(nodes.rows(degrees, "degrees"), "degrees")
        model = MatchingModel(self.name, replace(instance, degrees=degrees, sides=sides))
        if latitude_longitude is not None:
            model.objective_unit = "km"
        return model

    def from_graph(self, graph: GraphSource) -> MatchingModel:
        """The options name attributes of the edges, as they do the columns of a table."""
        columns = [*filter(None, [self.weight]), *self.at_least, *self.at_most]
        return MatchingModel(self.name, from_graph(graph, self.name, columns))

    def configure(self, model: MatchingModel) -> Model:
        if not self.model_fields_set:
            return model
        instance = replace(model.instance, degrees=self._degrees(model))
        if self.weight is not None:
            graph, weights = _column(instance, self.weight, "weight")
            instance = replace(instance, graph=graph._replace(weights=weights))
        sides = list(instance.sides)
        for name in self.at_least | self.at_most:
            graph, values = _column(instance, name, f"limit on {name}")
            limits = self.at_least.get(name, -math.inf), self.at_most.get(name, math.inf)
            sides.append(SideConstraint(name, edge_keys(graph.tails, graph.heads), values, *limits))
        configured = MatchingModel(self.name, replace(instance, sides=tuple(sides)))
        configured.objective_unit = unit_of(self.weight) if self.weight else model.objective_unit
        return configured

    def _degrees(self, model: MatchingModel) -> Keys:
        degrees = model.degrees.copy()
        if self.degree is not None:
            degrees[:] = self.degree
        if self.degrees:
            nodes = {str(label): node for node, label in enumerate(model.labels)}
            for label, degree in self.degrees.items():
                if label not in nodes:
                    cause = f"`degrees` names {label!r}, and there is no such node"
                    raise InputError(cause, f"Use the file's own names, such as {model.labels[0]}.")
                degrees[nodes[label]] = degree
        return degrees

    def small_instance(self, rng: np.random.Generator) -> Model:
        """Two attractive triangles."""
        weights = rng.integers(10, 30, (8, 8))
        weights[:3, :3] = weights[3:6, 3:6] = rng.integers(1, 9, (3, 3))
        order = rng.permutation(8)
        weights = (weights + weights.T)[np.ix_(order, order)]
        return self.build(weights=weights if self.name == "matching" else 50 - weights)

    def samples(self) -> Iterable[Model]:
        """Points, a matrix, a sparse graph, and a 2-matching with a budget for the LP."""
        rng = np.random.default_rng(1)
        yield self.build(rng.random((200, 2)))
        upper = np.triu(rng.integers(1, 1000, (40, 40)), 1)
        yield self.build(weights=upper + upper.T)
        edges = np.vstack([np.arange(60).reshape(-1, 2), rng.integers(0, 60, (200, 2))])
        yield self.build(edges=edges, weights=rng.integers(1, 100, len(edges)))
        budget = np.triu(rng.integers(0, 10, (30, 30)), 1), None, 90
        yield self.build(rng.random((30, 2)), degrees=2, constraints=[budget])


class MaxWeightMatching(Matching):
    """The heaviest set of pairs in which no node is more often than its degree says."""

    name = "max-weight-matching"


def _column(instance: Instance, name: str, role: str) -> tuple[EdgeList, Floats]:
    if instance.column is None or not isinstance(instance.graph, EdgeList):
        raise InputError(
            f"the problem's options name the column {name!r}, and the input has no named columns "
            "for its edges",
            f"Give a table with a header such as from,to,weight,{name}.",
        )
    return instance.graph, instance.column(name, role)
