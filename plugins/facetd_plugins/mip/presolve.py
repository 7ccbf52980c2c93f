"""Presolve: rounds of reductions, after each of which fixed columns and free rows leave."""

from itertools import compress

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import (
    Context,
    Domain,
    Floats,
    InfeasibleError,
    InvalidSolutionError,
    Reducer,
    Reduction,
    Sparse,
)
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.generic.inequalities import inequalities
from facetd_plugins.generic.propagation import propagate
from facetd_plugins.generic.sums import product_terms, sum_towards
from facetd_plugins.mip import rows
from facetd_plugins.mip.model import MipModel
from facetd_plugins.mip.probing import probe


class Presolve(Reducer):
    """Tightens bounds and coefficients, and removes rows and columns; again after a root."""

    name = "presolve"
    problems = ("mip",)

    rounds: PositiveInt = 20
    """The most times to go through the reductions."""
    probing_work: NonNegativeInt = 10_000_000
    """The matrix entries that probing may read, each time that the other reductions stall."""

    def reduce(self, context: Context) -> Reduction:
        shrinking, probes = _Shrinking(context.model), False
        # With whole limits, fixed variables leave the rows of integers exactly.
        shrinking.take(rows.round_limits(shrinking.model))
        for _ in range(self.rounds):
            before = shrinking.model.program
            shrinking.take(_implied_bounds(shrinking.model, self.probing_work if probes else 0))
            for step in (
                rows.round_limits,
                rows.bound_singletons,
                rows.drop_redundant_limits,
                rows.merge_duplicates,
                rows.tighten_coefficients,
                _fix_dominated,
            ):
                if context.should_stop():
                    return shrinking.reduction()
                shrinking.take(step(shrinking.model))
            stalled = _same(before, shrinking.model.program)
            if stalled and probes:
                break
            probes = stalled
        shrinking.check_settled_rows()
        return shrinking.reduction()

    def restart(self, domain: Domain, context: Context) -> Reduction:
        model = context.model
        lower, upper = np.zeros((2, len(model.keys())))
        lower[domain.keys], upper[domain.keys] = domain.lower, domain.upper
        return within(model, lower, upper)


def within(model: MipModel, lower: Floats, upper: Floats) -> Reduction:
    """The model under these bounds, without the variables that they fix."""
    shrinking = _Shrinking(model)
    shrinking.take(model.program._replace(lower=lower, upper=upper))
    return shrinking.reduction()


class _Shrinking:
    """A model as it is reduced, and the way back."""

    def __init__(self, model: MipModel) -> None:
        self._first = self.model = model
        self._kept = model.keys()
        self._fixed_values = np.zeros(len(self._kept))

    def take(self, program: Program) -> None:
        """Go on with a program that has the columns and rows of the current one."""
        if _same(program, self.model.program):
            return
        self.model = MipModel(program)
        program = self.model.program
        fixed = program.lower == program.upper
        if fixed.any() or (np.isinf(program.row_lower) & np.isinf(program.row_upper)).any():
            self._fixed_values[self._kept[fixed]] = program.lower[fixed]
            self._kept = self._kept[~fixed]
            self.model = MipModel(_compacted(self.model))

    def check_settled_rows(self) -> None:
        """Judge the rows of fixed integers by the first model's tolerances, which may be finer."""
        first = self._first
        unsettled = ~first.program.integer
        unsettled[self._kept] = True
        settled = first.row_sums(unsettled[first.entry_columns]) == 0
        if (missed := settled & (first.excess(self._fixed_values) > 0)).any():
            raise InfeasibleError(f"row {first.program.row_names[missed.argmax()]} cannot be met")

    def reduction(self) -> Reduction:
        return Reduction(self.model, self._lift, self._project)

    def _lift(self, solution: Floats) -> Floats:
        lifted = self._fixed_values.copy()
        lifted[self._kept] = solution
        return self._first.mended(lifted)

    def _project(self, solution: Floats) -> Floats | None:
        projected = solution[self._kept]
        try:
            value, before = self.model.verify(projected), self._first.verify(solution)
        except InvalidSolutionError:
            return None
        loss = value - before if self.model.sense == "min" else before - value
        return projected if loss <= 1e-9 * abs(before) + 1e-12 else None


def _same(one: Program, other: Program) -> bool:
    def numbers(program: Program) -> tuple[Floats, ...]:
        limits = program.lower, program.upper, program.row_lower, program.row_upper
        return *limits, program.columns.values

    return all(map(np.array_equal, numbers(one), numbers(other)))


def _implied_bounds(model: MipModel, probing: int) -> Program:
    system = inequalities(model)
    assert system is not None
    lower, upper = model.program.lower.copy(), model.program.upper.copy()
    if propagate(system, lower, upper, system.keys) < 0 or (
        probing and not probe(system, lower, upper, probing)
    ):
        raise InfeasibleError("the bounds that the rows imply contradict each other")
    return model.program._replace(lower=lower, upper=upper)


def _fix_dominated(model: MipModel) -> Program:
    """A variable goes to a bound if neither a row nor the objective holds it back."""
    program, count = model.program, len(model.keys())
    _, lines, values = program.columns
    capped, floored = np.isfinite(program.row_upper)[lines], np.isfinite(program.row_lower)[lines]
    up_locks = np.bincount(model.entry_columns, np.where(values > 0, capped, floored), count)
    down_locks = np.bincount(model.entry_columns, np.where(values > 0, floored, capped), count)
    costs = program.costs if model.sense == "min" else -program.costs
    falls = (down_locks == 0) & (costs >= 0) & np.isfinite(program.lower)
    rises = (up_locks == 0) & (costs <= 0) & np.isfinite(program.upper) & ~falls
    return program._replace(
        lower=np.where(rises, program.upper, program.lower),
        upper=np.where(falls, program.lower, program.upper),
    )


def _compacted(model: MipModel) -> Program:
    """Without fixed columns and free rows."""
    program, owners = model.program, model.entry_columns
    starts, lines, values = program.columns
    free = program.lower < program.upper
    binding = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    constants = np.where(free, 0.0, program.lower)
    terms = values * constants[owners]
    used = model.row_sums(terms)
    row_lower = program.row_lower - used - rows.sum_error(model, terms, program.row_lower)
    row_upper = program.row_upper - used + rows.sum_error(model, terms, program.row_upper)
    entries = np.flatnonzero(free[owners] & binding[lines])
    columns = Sparse(
        entries.searchsorted(starts[np.append(free, True)]),
        (np.cumsum(binding) - 1)[lines[entries]].astype(np.int32),
        values[entries],
    )
    # The free variables may cancel a large offset, so its rounding must only weaken bounds.
    constant = [program.offset, *product_terms(program.costs, constants)]
    return Program(
        program.sense,
        sum_towards(constant, -1 if program.sense == "min" else 1),
        *model.variables(np.flatnonzero(free)),
        columns,
        row_lower[binding],
        row_upper[binding],
        list(compress(program.column_names, free.tolist())),
        list(compress(program.row_names, binding.tolist())),
    )
