"""Mixed-integer programs from MPS and LP files, or from arrays."""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import (
    Evidence,
    Floats,
    InfeasibleError,
    InputError,
    Model,
    Problem,
    Reader,
    Source,
    Sparse,
    Strength,
)
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels, real_array
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.generic.formats.program_files.reading import compile_kernels, read_program
from facetd_plugins.generic.formats.program_text import program_format
from facetd_plugins.generic.matrices import from_scipy
from facetd_plugins.mip.logical_model import LogicalModel
from facetd_plugins.mip.model import MipModel
from facetd_plugins.mip.tiny_entries import refuse_tiny_entries_that_count
from facetd_plugins.set_partitioning.programs import is_set_partitioning

_INFINITE = 1e20
_LARGEST_COST = 1e200
_TROUBLESOME_M = 1e7


class Mip(Problem):
    """A linear objective and linear constraints, over integer and continuous variables."""

    name = "mip"

    def build(
        self,
        costs: ArrayLike,
        matrix: Any,
        *,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = True,
        sense: Literal["min", "max"] = "min",
        offset: float = 0.0,
        names: Sequence[str] | None = None,
    ) -> MipModel:
        """Optimise `offset + costs @ x` with `row_lower ≤ matrix @ x ≤ row_upper`.

        `matrix` is from NumPy or SciPy. Limits and `integer` are arrays, or one value for all.
        """
        if sense not in ("min", "max"):
            raise InputError(f"the sense is {sense!r}", "Give 'min' or 'max'.")
        variables, rows = Axis("variables"), Axis("rows")
        costs = real_array(variables.rows(costs, "costs"), "costs", (None,))
        matrix = rows.rows(variables.columns(matrix, "matrix"), "matrix")
        names, integer = variables.names(names, "names"), variables.rows(integer, "integer")
        lower, upper = variables.rows(lower, "lower"), variables.rows(upper, "upper")
        row_lower, row_upper = rows.rows(row_lower, "row_lower"), rows.rows(row_upper, "row_upper")
        count = len(costs)
        columns, row_count = _columns(matrix, count)
        flags = _each(integer, "integer", count)
        if not np.isin(flags, (0, 1)).all():
            raise InputError("integer has entries other than 0 and 1", "Give True or False.")
        labels = checked_labels(names, count, "variables") or [f"x{j + 1}" for j in range(count)]
        program = Program(
            sense,
            float(real_array(offset, "offset", ())),
            costs,
            _each(lower, "lower", count),
            _each(upper, "upper", count),
            flags == 1,
            columns,
            _each(row_lower, "row_lower", row_count),
            _each(row_upper, "row_upper", row_count),
            list(map(str, labels)),
            list(map(str, range(1, row_count + 1))),
        )
        return _checked_model(program)

    def relabelled(
        self, model: MipModel, rename: Callable[[Sequence[Any]], Sequence[Any]]
    ) -> MipModel:
        twin = copy.copy(model)
        names = list(rename(model.program.column_names))
        twin.program = model.program._replace(column_names=names)
        return twin

    def small_instance(self, rng: np.random.Generator) -> Model:
        matrix, upper = rng.integers(-2, 12, (3, 8)), rng.choice([1, 1, 1, 3], 8)
        room = np.abs(matrix) @ upper // 3
        return self.build(rng.integers(-2, 20, 8), matrix, row_upper=room, upper=upper, sense="max")

    def samples(self) -> Iterable[Model]:
        """Knapsack rows over binaries, and then over variables of every kind."""
        compile_kernels()
        rng = np.random.default_rng(1)
        weights = rng.integers(5, 60, (5, 24))
        profits = weights.sum(axis=0) + rng.integers(0, 40, 24)
        room = weights.sum(axis=1) // 3
        yield self.build(profits, weights, row_upper=room, upper=1, sense="max")
        kinds = np.arange(24) % 6
        yield self.build(profits, weights, row_lower=room, upper=1 + (kinds < 2), integer=kinds > 0)
        # Equations defeat rounding, so that the heuristics for a first solution get their turn.
        sums = weights[:3, :14] @ (kinds[:14] % 2)
        yield self.build(profits[:14], weights[:3, :14], row_lower=sums, row_upper=sums, upper=1)


class ProgramReader(Reader):
    """MPS and LP files."""

    name = "program"
    problems = ("mip",)
    expects = "an MPS or LP file"

    def recognises(self, source: Source) -> bool:
        return program_format(source) is not None

    def suggests(self, source: Source) -> tuple[str, ...]:
        """Set partitioning is left to its own reader."""
        return () if is_set_partitioning(read_program(source)) else self.problems

    def evidence(self, source: Source) -> Iterable[Evidence]:
        """A program that is set partitioning is a `mip` only if that problem is not installed."""
        strength = Strength.KEYWORDS if self.suggests(source) else Strength.LABELS
        form = "MPS" if program_format(source) == "mps" else "LP"
        why = f"the file has the sections of an {form} file"
        return [Evidence("mip", strength, why)]

    def read(self, source: Source, problem: str) -> MipModel:
        model = _checked_model(read_program(source))
        if isinstance(model, LogicalModel) and model.largest_m > _TROUBLESOME_M:
            source.warn(
                "The bounds let an indicator's row, or a variable that may be switched off, range "
                f"over {model.largest_m:.0e}. That can make the search very slow: tighten them."
            )
        return model


def _checked_model(program: Program) -> MipModel:
    if (sizes := np.abs(program.costs)).max(initial=0) >= _LARGEST_COST:
        name = program.column_names[sizes.argmax()]
        cause = f"the cost of {name} is so large that the objective could overflow"
        raise InputError(cause, f"Scale the costs to below {_LARGEST_COST:g}.")
    model = MipModel(program)
    for lower, upper, names, kind in (
        (model.program.lower, model.program.upper, program.column_names, "the bounds of"),
        (program.row_lower, program.row_upper, program.row_names, "the limits of row"),
    ):
        if (empty := (lower > upper) | np.isposinf(lower) | np.isneginf(upper)).any():
            raise InfeasibleError(f"no value lies within {kind} {names[empty.argmax()]}")
    refuse_tiny_entries_that_count(model)
    return model if program.logic is None else LogicalModel(model, program.logic)


def _each(given: Any, name: str, count: int) -> Floats:
    """As in MPS files, 1e20 stands for infinity."""
    listed = np.full(count, given) if np.isscalar(given) else given
    values = real_array(listed, name, (count,), infinite=True)
    return np.where(np.abs(values) >= _INFINITE, np.copysign(np.inf, values), values)


def _columns(matrix: Any, count: int) -> tuple[Sparse, int]:
    """The columns of a dense or sparse matrix, and its number of rows."""
    if not hasattr(matrix, "tocsc"):
        dense = real_array(matrix, "matrix", (None, count))
        return Sparse.from_dense(dense.T), len(dense)
    if matrix.ndim != 2 or matrix.shape[1] != count:
        raise InputError(f"matrix has the shape {matrix.shape}", f"Give it {count} columns.")
    stored = matrix.tocsc(copy=True)
    stored.sum_duplicates()
    stored.eliminate_zeros()
    values = real_array(stored.data, "matrix", (None,))
    return from_scipy(stored.T)._replace(values=values), matrix.shape[0]
