"""The `LpSolver` that pivots by itself, and hands to HiGHS what that does better."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from facetd.api import Bools, Floats, Indices, Sparse
from facetd.engine.lp.highs import Highs
from facetd.engine.lp.simplex.method import Method
from facetd.engine.lp.simplex.program import SimplexProgram
from facetd.engine.lp.solver import AT_LOWER, AT_UPPER, BASIC, NO_LIMIT, LpStatus, Statuses
from facetd.startup import work_clock


@functools.cache
def _load_kernels() -> None:
    program = SimplexProgram()
    program.add_columns(np.ones(1), np.zeros(1), np.zeros(1), Sparse.empty(1))
    method = Method(program, 0)
    method.solve(math.inf, NO_LIMIT, lambda: False)
    method.load_kernels()


class Simplex:
    def __init__(self, should_stop: Callable[[], bool]) -> None:
        _load_kernels()
        self._should_stop = should_stop
        self._program = SimplexProgram()
        self._current: Method | None = None
        self._room = 0
        self._objective = 0.0
        self._solution: tuple[Floats, Floats] = np.empty(0), np.empty(0)
        self._ray: Floats | None = None
        self.iterations = 0
        self.handovers = 0
        """How many solves went to HiGHS."""

    def _method(self) -> Method:
        if self._current is None:
            self._current = Method(self._program, self._room)
        return self._current

    def _edited(self) -> SimplexProgram:
        if self._current is not None:
            self._room, self._current = self._current.room, None
        return self._program

    def add_rows(self, lower: Floats, upper: Floats, rows: Sparse) -> None:
        if len(lower):
            self._edited().add_rows(lower, upper, rows)

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, columns: Sparse) -> None:
        if len(costs):
            self._edited().add_columns(costs, lower, upper, columns)

    def delete_rows(self, rows: Indices) -> None:
        if len(rows):
            self._edited().delete_rows(rows)

    def delete_columns(self, columns: Indices) -> None:
        if len(columns):
            self._edited().delete_columns(columns)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        program = self._program
        program.lower[columns], program.upper[columns] = lower, upper

    def set_costs(self, costs: Floats) -> None:
        self._program.costs[: len(costs)] = costs

    def solve(
        self,
        seconds: float,
        cutoff: float = math.inf,
        iterations: int = NO_LIMIT,
        *,
        barrier: bool = False,
    ) -> LpStatus:
        end, program = work_clock() + seconds, self._program
        if (
            not barrier
            and program.coefficients.well_scaled
            and not (program.lower > program.upper).any()
        ):
            own = self._method()
            status = own.solve(
                float(cutoff), iterations, lambda: work_clock() > end or self._should_stop()
            )
            self.iterations += own.pivots
            if status is not LpStatus.FAILED:
                self._objective, self._solution = own.objective(), (own.values(), own.multipliers())
                self._ray = self._solution[1] if status is LpStatus.INFEASIBLE else None
                return status
            iterations = max(1, iterations - own.pivots)
        highs = self._copy_for_highs()
        if not barrier:
            highs.set_basis(*self._statuses())
        seconds = max(0.0, end - work_clock())
        return self._take_over(highs, highs.solve(seconds, cutoff, iterations, barrier=barrier))

    def solve_afresh(self, seconds: float) -> LpStatus:
        highs = self._copy_for_highs()
        return self._take_over(highs, highs.solve_afresh(seconds))

    def _copy_for_highs(self) -> Highs:
        program, count = self._program, self._program.column_count
        highs = Highs(self._should_stop)
        columns = program.costs[:count], program.lower[:count], program.upper[:count]
        highs.add_columns(*columns, Sparse.empty(count))
        highs.add_rows(-program.upper[count:], -program.lower[count:], program.coefficients.rows)
        return highs

    def _statuses(self) -> tuple[Statuses, Statuses]:
        program, count = self._program, self._program.column_count
        at_upper = np.isfinite(program.upper) & ((program.directions < 0) | np.isinf(program.lower))
        at_upper[count:] ^= True
        statuses = np.where(program.is_basic, BASIC, np.where(at_upper, AT_UPPER, AT_LOWER))
        return statuses[:count].astype(np.int8), statuses[count:].astype(np.int8)

    def _take_over(self, highs: Highs, status: LpStatus) -> LpStatus:
        self.iterations += highs.iterations
        self.handovers += 1
        self._objective, self._solution = highs.objective(), highs.solution()
        self._ray = highs.ray() if status is LpStatus.INFEASIBLE else None
        if status not in (LpStatus.INTERRUPTED, LpStatus.FAILED):
            self.set_basis(*highs.statuses())
        return status

    def objective(self) -> float:
        return self._objective

    def solution(self) -> tuple[Floats, Floats]:
        return self._solution

    def basic(self) -> tuple[Bools, Bools]:
        flags, count = self._program.is_basic.copy(), self._program.column_count
        return flags[:count], flags[count:]

    def set_basis(self, columns: Statuses, rows: Statuses) -> None:
        program = self._program
        directions = np.concatenate([BASIC - columns, rows - BASIC])
        is_basic = directions == 0
        program.directions[:] = directions
        if (is_basic != program.is_basic).any():
            program.is_basic[:] = is_basic
            program.weights[:] = 1.0  # Those of another basis lead to more pivots than none.
            if self._current is not None:
                self._current.factored = False

    def saved_basis(self) -> Any:
        program = self._program
        factor = self._method().saved_factor() if program.coefficients.well_scaled else None
        return program.weights.copy(), program.directions.copy(), program.is_basic.copy(), factor

    def restore_basis(self, saved: Any) -> None:
        program = self._program
        program.weights[:], program.directions[:], program.is_basic[:], factor = saved
        if factor is not None:
            self._method().restore_factor(factor)

    def ray(self) -> Floats | None:
        return self._ray

    def elastic_ray(self, seconds: float) -> Floats:
        return self._copy_for_highs().elastic_ray(seconds)
