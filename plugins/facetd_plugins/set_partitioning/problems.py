"""Set partitioning, packing and covering, built from arrays."""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Floats, InputError, Model, Problem
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels, real_array
from facetd_plugins.set_partitioning.building import ones_of, uniform_model
from facetd_plugins.set_partitioning.incidence import incidence_of_pairs
from facetd_plugins.set_partitioning.model import SetModel, SideRows
from facetd_plugins.set_partitioning.orlib import small_sample


class _MatrixProblem(Problem):
    def build(
        self,
        matrix: Any,
        costs: ArrayLike | None = None,
        *,
        sense: Literal["min", "max"] | None = None,
        side_matrix: Any = None,
        side_lower: ArrayLike = -np.inf,
        side_upper: ArrayLike = np.inf,
        column_labels: Sequence[Any] | None = None,
        row_labels: Sequence[Any] | None = None,
    ) -> SetModel:
        """From a NumPy or SciPy `matrix` of zeros and ones, and a cost for each of its columns.

        Costs are 1 by default. Packing maximises and the others minimise, unless `sense` is given.
        The choice `x` must also keep `side_lower ≤ side_matrix @ x ≤ side_upper`.
        """
        elements, sets, sides = Axis("rows"), Axis("columns"), Axis("side rows")
        matrix = sets.columns(elements.rows(matrix, "matrix"), "matrix")
        row_labels = elements.names(row_labels, "row_labels")
        column_labels = sets.names(column_labels, "column_labels")
        costs = sets.rows(costs, "costs")
        side_matrix = sides.rows(sets.columns(side_matrix, "side_matrix"), "side_matrix")
        side_lower = sides.rows(side_lower, "side_lower")
        side_upper = sides.rows(side_upper, "side_upper")
        (row_count, count), rows, columns = ones_of(matrix, "matrix")
        if sense not in (None, "min", "max"):
            raise InputError(f"the sense is {sense!r}", "Give 'min' or 'max'.")
        return uniform_model(
            self.name,
            np.ones(count) if costs is None else real_array(costs, "costs", (count,)),
            incidence_of_pairs(columns, rows, count),
            row_count,
            sense=sense,
            side=_side_rows(side_matrix, side_lower, side_upper, count),
            column_labels=checked_labels(column_labels, count, "columns"),
            row_labels=checked_labels(row_labels, row_count, "rows"),
        )

    def relabelled(
        self, model: SetModel, rename: Callable[[Sequence[Any]], Sequence[Any]]
    ) -> SetModel:
        """A table has a row for each column of the model, so those come first."""
        twin = copy.copy(model)
        twin.column_labels, twin.row_labels = rename(model.column_labels), rename(model.row_labels)
        return twin

    def small_instance(self, rng: np.random.Generator) -> Model:
        """An odd cycle of cheap pairs of rows, random columns, and poor ones of a single row."""
        cycle = np.eye(7) + np.roll(np.eye(7), 1, axis=0)
        others = rng.random((7, 5)).argsort(axis=0) < rng.choice([2, 2, 3], 5)
        matrix = np.hstack([cycle, others, np.eye(7, 2)])
        by_size = np.array([0, 2, 20, 22] if self.name == "set-packing" else [0, 30, 20, 42])
        return self.build(matrix, by_size[matrix.sum(axis=0).astype(int)] + rng.integers(0, 4, 14))

    def samples(self) -> Iterable[Model]:
        """Random columns at nearly equal cost a row, which leave a gap; many, and then few."""
        file = small_sample()
        yield uniform_model(self.name, file.costs, file.by_column, file.row_count)
        rng = np.random.default_rng(1)
        for rows, columns, density in ((12, 3000, 0.3), (30, 150, 0.14)):
            matrix = np.hstack([rng.random((rows, columns)) < density, np.eye(rows, dtype=bool)])
            costs = 100 * matrix.sum(axis=0) + rng.integers(0, 60, columns + rows)
            costs[columns:] = 10 if self.name == "set-packing" else 300
            yield self.build(matrix, costs)
        if self.name == "set-partitioning":
            # Enumeration proves nothing beside a side row, so cuts and branching get their turn.
            yield self.build(matrix, costs, side_matrix=[matrix.sum(axis=0)], side_upper=2 * rows)
            # Enough rows for Lagrangian ascent, in an interval matrix, whose LP is integral.
            firsts, places = rng.integers(0, 160, 800), np.arange(160)[:, None]
            spans = (places >= firsts) & (places < firsts + rng.integers(2, 9, 800))
            matrix = np.hstack([spans, np.eye(160, dtype=bool)])
            yield self.build(matrix, rng.integers(50, 100, 960))


class SetPartitioning(_MatrixProblem):
    """The cheapest columns that cover every row exactly once."""

    name = "set-partitioning"


class SetPacking(_MatrixProblem):
    """The most valuable columns that cover no row twice."""

    name = "set-packing"


class SetCovering(_MatrixProblem):
    """The cheapest columns that cover every row at least once."""

    name = "set-covering"


def _side_rows(matrix: Any, lower: ArrayLike, upper: ArrayLike, columns: int) -> SideRows | None:
    if matrix is None:
        if np.any(np.isfinite(lower)) or np.any(np.isfinite(upper)):
            raise InputError("there are side limits, but no side_matrix", "Pass it too.")
        return None
    dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    coefficients = real_array(dense, "side_matrix", (None, columns))

    def limits(given: Any, name: str) -> Floats:
        each = [given] * len(coefficients) if np.isscalar(given) else given
        return real_array(each, name, (len(coefficients),), infinite=True)

    return SideRows(coefficients.T.copy(), limits(lower, "side_lower"), limits(upper, "side_upper"))
