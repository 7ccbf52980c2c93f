"""Assignment models from arrays."""

import copy
import sys
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from facetd.api import Evidence, GraphSource, InputError, Problem, Strength
from facetd_plugins.assignment.bipartite import column_nodes
from facetd_plugins.assignment.costs import CostedPairs, DenseCosts, SparseCosts
from facetd_plugins.assignment.model import AssignmentModel, Labels
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels
from facetd_plugins.graphs.from_networkx import edge_weights


class Assignment(Problem):
    """Pair each row with a column of its own, or the other way round if columns are fewer."""

    name = "assignment"

    maximise: bool = False
    """Whether the numbers are profits. If not set, their label or the model decides."""

    def build(
        self,
        costs: Any,
        *,
        maximise: bool = False,
        row_labels: Labels | None = None,
        column_labels: Labels | None = None,
    ) -> AssignmentModel:
        """`costs` is a matrix in which inf forbids a pair, or a SciPy one of the allowed pairs.

        The model keeps a matrix of float64, float32, int64 or int32 and makes no copy of it.
        Leave it unchanged while the model is in use.
        """
        # SciPy is slow to import, and a sparse matrix cannot exist without it.
        sparse = sys.modules.get("scipy.sparse")
        if sparse is not None and sparse.issparse(costs):
            _check_matrix(costs)
            listed = costs.astype(np.float64).tocoo()
            listed.sum_duplicates()  # As SciPy defines them.
            pairs = CostedPairs(listed.row, listed.col, listed.data)
            labels = _labels(costs, row_labels, column_labels)
            return _refuse_minus_infinity(pairs_model(pairs, *labels, maximise=maximise))
        rows, columns = Axis("rows"), Axis("columns")
        if row_labels is not None:
            costs, row_labels = rows.rows(costs, "costs"), rows.names(row_labels, "row_labels")
        if column_labels is not None:
            costs = columns.columns(costs, "costs")
            column_labels = columns.names(column_labels, "column_labels")
        return _refuse_minus_infinity(
            matrix_model(costs, row_labels, column_labels, maximise=maximise)
        )

    def from_graph(self, graph: GraphSource) -> AssignmentModel:
        """The edges of a bipartite graph are the allowed pairs. Of parallel ones, the best."""
        is_column = column_nodes(graph)
        places = np.where(is_column, np.cumsum(is_column), np.cumsum(~is_column)) - 1
        ends = np.array([graph.tails, graph.heads])
        rows, columns = places[np.where(is_column[graph.tails], ends[::-1], ends)]
        row_labels, column_labels = (
            [graph.labels[node] for node in np.flatnonzero(side).tolist()]
            for side in (~is_column, is_column)
        )
        return pairs_model(
            CostedPairs(rows, columns, edge_weights(graph)), row_labels, column_labels
        )

    def graph_evidence(self, graph: GraphSource) -> Evidence | None:
        try:
            column_nodes(graph)
        except InputError:
            return None
        return Evidence(self.name, Strength.SHAPE, "the graph is bipartite")

    def relabelled(
        self, model: AssignmentModel, rename: Callable[[Labels], Labels]
    ) -> AssignmentModel:
        twin = copy.copy(model)
        rows, columns = map(rename, model.labels[::-1] if model.transposed else model.labels)
        twin.labels = (columns, rows) if model.transposed else (rows, columns)
        return twin

    def configure(self, model: AssignmentModel) -> AssignmentModel:
        if "maximise" in self.model_fields_set and self.maximise != (model.sense == "max"):
            unit = model.objective_unit
            model = AssignmentModel(model.costs.opposite(), model.labels, model.transposed)
            model.objective_unit = unit
        return _refuse_minus_infinity(model)

    def small_instance(self, rng: np.random.Generator) -> AssignmentModel:
        return self.build(rng.integers(1, 30, (5, rng.integers(4, 7))), maximise=rng.random() < 0.3)

    def samples(self) -> Iterable[AssignmentModel]:
        yield self.build(np.outer(np.arange(40.0), np.arange(40.0)))


def matrix_model(
    costs: Any,
    row_labels: Labels | None = None,
    column_labels: Labels | None = None,
    *,
    maximise: bool = False,
) -> AssignmentModel:
    try:
        costs = np.asanyarray(costs)
    except ValueError:
        raise InputError("the rows of the costs differ in length") from None
    _check_matrix(costs)
    if np.ma.is_masked(costs):
        costs = np.ma.filled(costs.astype(np.float64), np.inf)
    labels, (height, width) = _labels(costs, row_labels, column_labels), costs.shape
    transposed = height > width or (height == width and costs.strides[0] < costs.strides[1])
    oriented = DenseCosts(np.asarray(costs.T if transposed else costs), -1.0 if maximise else 1.0)
    return AssignmentModel(oriented, labels[::-1] if transposed else labels, transposed)


def pairs_model(
    pairs: CostedPairs, rows: Labels, columns: Labels, *, maximise: bool = False
) -> AssignmentModel:
    if not len(rows) or not len(columns):
        raise InputError("one side of the assignment is empty", "Give at least one pair.")
    if transposed := len(rows) > len(columns):
        pairs, rows, columns = CostedPairs(pairs.columns, pairs.rows, pairs.costs), columns, rows
    costs = SparseCosts((len(rows), len(columns)), pairs, -1.0 if maximise else 1.0)
    return AssignmentModel(costs, (rows, columns), transposed)


def _refuse_minus_infinity(model: AssignmentModel) -> AssignmentModel:
    """A reader cannot know the sense, and among profits -inf is a natural way to forbid a pair."""
    if model.sense == "min" and model.costs.has_minus_infinity:
        raise InputError("a cost is -inf", "Write inf to forbid a pair.")
    return model


def _check_matrix(costs: Any) -> None:
    if costs.ndim != 2 or 0 in costs.shape or costs.dtype.kind not in "biuf":
        cause = f"the costs have the shape {costs.shape} and the type {costs.dtype}"
        raise InputError(cause, "Give a matrix of numbers.")


def _labels(costs: Any, rows: Labels | None, columns: Labels | None) -> tuple[Labels, Labels]:
    return _side_labels(rows, costs.shape[0], "row"), _side_labels(
        columns, costs.shape[1], "column"
    )


def _side_labels(given: Labels | None, size: int, side: str) -> Labels:
    return checked_labels(given, size, f"{side}s") or range(1, size + 1)
