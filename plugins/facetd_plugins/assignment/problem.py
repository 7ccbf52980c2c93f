"""Assignment models from arrays."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from facetd.api import InputError, Problem
from facetd_plugins.assignment.costs import Costs, DenseCosts, SparseCosts
from facetd_plugins.assignment.model import AssignmentModel, Labels


class Assignment(Problem):
    """Pair each row with a column of its own, or the other way round if columns are fewer."""

    name = "assignment"

    def build(
        self,
        costs: Any,
        *,
        maximise: bool = False,
        row_labels: Labels | None = None,
        column_labels: Labels | None = None,
    ) -> AssignmentModel:
        """`costs` is a matrix in which inf forbids a pair, or a SciPy one of the allowed pairs.

        A contiguous float64 matrix is not copied if it is square or its longer side is the
        contiguous one. Leave it unchanged while the model is in use.
        """
        sparse = sys.modules.get("scipy.sparse")
        is_sparse = sparse is not None and sparse.issparse(costs)
        try:
            costs = costs.tocoo() if is_sparse else np.asanyarray(costs)
        except ValueError:
            raise InputError("the rows of the costs differ in length") from None
        if costs.ndim != 2 or 0 in costs.shape or costs.dtype.kind not in "biuf":
            cause = f"the costs have the shape {costs.shape} and the type {costs.dtype}"
            raise InputError(cause, "Give a matrix of numbers.")
        height, width = costs.shape
        labels = _labels(row_labels, height, "row"), _labels(column_labels, width, "column")
        by_column = not is_sparse and np.isfortran(costs)
        transposed = height > width or (height == width and by_column)
        costs, sign = costs.T if transposed else costs, -1.0 if maximise else 1.0
        oriented: Costs
        if is_sparse:
            values = costs.data.astype(np.float64)
            oriented = SparseCosts(costs.shape, costs.row, costs.col, values, sign)
        elif np.ma.isMaskedArray(costs):
            oriented = DenseCosts(np.ma.filled(costs.astype(np.float64), np.inf), sign)
        else:
            oriented = DenseCosts(costs, sign)
        return AssignmentModel(oriented, labels[::-1] if transposed else labels, transposed)

    def samples(self) -> Iterable[AssignmentModel]:
        yield self.build(np.outer(np.arange(40.0), np.arange(40.0)))


def _labels(given: Labels | None, size: int, side: str) -> Labels:
    if given is None:
        return range(1, size + 1)
    labels = [label.item() if isinstance(label, np.generic) else label for label in given]
    if len(labels) != size or len(set(labels)) != size:
        raise InputError(f"the {size} {side}s need {size} different labels")
    return labels
