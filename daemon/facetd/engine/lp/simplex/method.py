"""One solve: runs of pivots between fresh factors, and the checks of what they claim."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from facetd.api import Floats
from facetd.engine.lp.simplex.dual import dual_pivots
from facetd.engine.lp.simplex.factor import ETAS, Factor
from facetd.engine.lp.simplex.markowitz import factorise
from facetd.engine.lp.simplex.primal import primal_pivots
from facetd.engine.lp.simplex.program import SimplexProgram
from facetd.engine.lp.simplex.refresh import dual_bound, refresh_duals, refresh_values
from facetd.engine.lp.simplex.shortlist import narrowed
from facetd.engine.lp.simplex.state import (
    CUT_OFF,
    DONE,
    NO_PIVOT,
    PAUSED,
    STALE,
    UNSTABLE,
    SimplexVariables,
)
from facetd.engine.lp.solver import LpStatus

_SLICE_NONZEROS = 50_000_000
_PERTURBATION = 5e-7
_MAX_SETBACKS = 12
_FEW_UPDATES = 8
_MANY_ROWS, _MANY_PIVOTS, _HYPERSPARSE = 4000, 1000, 100


class Method:
    """Works on the basis of a program, for as long as that keeps its rows and columns."""

    def __init__(self, program: SimplexProgram, room: int) -> None:
        self._program, self._coefficients = program, program.coefficients
        self._matrix, self._work = self._coefficients.scaled, self._coefficients.work
        self._progress = self._work.progress[0]
        costs, lower, upper, values, reduced_costs = np.zeros((5, len(program.costs)))
        basis = program.weights, program.directions, program.is_basic
        basic = np.empty(program.row_count, np.int64)
        self._variables = SimplexVariables(
            costs, lower, upper, values, reduced_costs, *basis, basic
        )
        self._factor = Factor.empty(program.row_count, max(room, 40 * program.row_count + 1000))
        self.factored = False

    @property
    def room(self) -> int:
        return len(self._factor.indices)

    @property
    def pivots(self) -> int:
        """Of the last solve."""
        return int(self._progress["pivots"])

    def values(self) -> Floats:
        return self._variables.values[: self._program.column_count].copy()

    def multipliers(self) -> Floats:
        """The last solve's duals or ray, with no sign that would need an infinite limit."""
        program, count = self._program, self._program.column_count
        duals = self._work.inverse_row[:-1] * self._coefficients.scales
        duals[np.isinf(np.where(duals > 0, program.upper[count:], program.lower[count:]))] = 0.0
        return duals

    def objective(self) -> float:
        return float(self._progress["objective"])

    def saved_factor(self) -> tuple[Any, ...]:
        if not self.factored or self._factor.counts[ETAS] > _FEW_UPDATES:
            self._factorise()
        return self._coefficients, self._variables.basic.copy(), self._factor.contents()

    def restore_factor(self, saved: tuple[Any, ...]) -> None:
        coefficients, basic, contents = saved
        self.factored = coefficients is self._coefficients
        if self.factored:
            self._variables.basic[:] = basic
            self._factor.load(contents)

    def _factorise(self) -> None:
        is_basic, basic = self._variables.is_basic, self._variables.basic
        while not factorise(self._factor, self._matrix.columns, is_basic, basic):
            self._factor = Factor.empty(len(basic), 2 * self.room)
        is_basic[:] = False
        is_basic[basic] = True
        self.factored = True

    def _refresh(self, *, repair: bool) -> bool:
        """Whether the basis is primal feasible."""
        if not self.factored:
            self._factorise()
        state = self._variables, self._factor, self._work
        refresh_duals(self._matrix, *state, repair)
        return refresh_values(self._matrix.columns, *state)

    def _use_true_costs(self) -> None:
        self._variables.costs[:] = self._program.costs
        self._progress["costs_changed"] = self._progress["perturbed"] = False
        self._progress["degenerate"] = 0

    def _bound(self, costs: Floats) -> float:
        return dual_bound(self._matrix.columns, self._variables, costs, self._work.inverse_row)

    def solve(self, cutoff: float, limit: int, should_stop: Callable[[], bool]) -> LpStatus:
        """FAILED leaves the LP to HiGHS: it is hypersparse, stalls, or seems unbounded."""
        program, variables, progress = self._program, self._variables, self._progress
        count, size = program.column_count, len(program.costs)
        variables.lower[:], variables.upper[:] = program.lower, program.upper
        variables.lower[count:] *= self._coefficients.scales
        variables.upper[count:] *= self._coefficients.scales
        progress["perturbation"] = _PERTURBATION
        self._use_true_costs()
        progress["pivots"] = progress["touched_rows"] = setbacks = 0
        stall = 2000 + 30 * program.row_count + count
        stride = 1 + _SLICE_NONZEROS // (size + len(self._matrix.rows.indices) + self.room)
        trigger = cutoff
        feasible = self._refresh(repair=True)
        while setbacks < _MAX_SETBACKS and self.pivots < stall:
            if not math.isfinite(objective := self.objective()):
                break
            if feasible and not progress["costs_changed"]:
                return LpStatus.OPTIMAL
            if objective > trigger:
                # The perturbed objective promises more than the duals may prove.
                if (bound := self._bound(program.costs)) > cutoff:
                    progress["objective"] = bound
                    return LpStatus.BEYOND_CUTOFF
                trigger = objective + (cutoff - bound) + 1e-9 * abs(objective)
            if self.pivots >= limit:
                return LpStatus.ITERATION_LIMIT
            if self.pivots and should_stop():
                return LpStatus.INTERRUPTED
            if self._is_hypersparse(limit):
                break
            if feasible:
                setbacks, trigger = setbacks + 1, cutoff
                if self._clean_up(limit, stride, should_stop) == NO_PIVOT:
                    break
                feasible = self._refresh(repair=True)
                continue
            outcome, feasible = self._dual_run(trigger, min(limit, self.pivots + stride))
            if outcome == NO_PIVOT:
                return LpStatus.INFEASIBLE
            setbacks += outcome == UNSTABLE
        return LpStatus.FAILED

    def _is_hypersparse(self, limit: int) -> bool:
        """Whether many pivots lie ahead that touch few rows. Ours pass over all rows."""
        rows, pivots = self._program.row_count, self.pivots
        return (
            rows >= _MANY_ROWS
            and _HYPERSPARSE * int(self._progress["touched_rows"]) < rows * pivots
            and min(limit - pivots, int(np.count_nonzero(self._work.merits))) > _MANY_PIVOTS
        )

    def _dual_run(self, trigger: float, end: int) -> tuple[int, bool]:
        """Dual pivots and a refresh. Returns why they ended, and whether the basis is feasible."""
        variables, progress, shortlist = self._variables, self._progress, self._program.shortlist
        matrix = shortlist.of(self._matrix, variables)
        partial, before, pivots = matrix is not self._matrix, self.objective(), self.pivots
        basis: list[Any] = [variables.weights, variables.directions, variables.is_basic]
        saved = [part.copy() for part in basis] if partial else []
        outcome = dual_pivots(matrix, variables, self._factor, self._work, trigger, end)
        if outcome == NO_PIVOT and self._bound(np.zeros(len(variables.costs))) > 0:
            return NO_PIVOT, False
        self.factored = outcome in (DONE, PAUSED, CUT_OFF)
        promised = self.objective()
        feasible = self._refresh(repair=True)
        if partial and not shortlist.judge(before, promised, self.objective(), outcome == NO_PIVOT):
            for part, earlier in zip(basis, saved, strict=True):
                part[:] = earlier
            self.factored, progress["pivots"] = False, pivots
            return PAUSED, self._refresh(repair=True)
        return UNSTABLE if outcome == NO_PIVOT else outcome, feasible

    def load_kernels(self) -> None:
        """After a solve: call those that small LPs may not need, so that warming up covers them."""
        state = self._matrix, self._variables, self._factor, self._work
        dual_pivots(*state, math.inf, 0)
        primal_pivots(*state, 0)
        self._bound(self._program.costs)
        narrowed(self._matrix, self._variables, 0.0)

    def _clean_up(self, limit: int, stride: int, should_stop: Callable[[], bool]) -> int:
        """Put the true costs back, and keep the basis feasible while it becomes optimal."""
        self._use_true_costs()
        self._progress["perturbation"] *= 0.2
        self._work.devex[:] = 1.0
        limit = min(limit, self.pivots + 50 + self._program.row_count // 4)
        while True:
            self._refresh(repair=False)
            end = min(limit, self.pivots + stride)
            outcome = primal_pivots(self._matrix, self._variables, self._factor, self._work, end)
            self.factored = outcome not in (STALE, UNSTABLE)
            if outcome not in (STALE, PAUSED) or self.pivots >= limit or should_stop():
                return outcome
