"""The one place that talks to HiGHS. Every return code is checked."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from facetd.api import Bools, Floats, Indices, Sparse
from facetd.engine.lp.solver import AT_LOWER, AT_UPPER, BASIC, NO_LIMIT, LpStatus, Statuses

_PRIMAL, _DUAL = 4, 1
_DEVEX = 1
"""The choice of row. In cut loops it is faster than steepest edge, which is HiGHS's default."""
_INTERRUPTIBLE_NONZEROS = 60_000
"""From this size a pivot costs far more than a call into Python that looks for a cancel."""
_STATUS_OBJECTS = np.array([highspy.HighsBasisStatus(code) for code in range(3)], dtype=object)


_STATUSES = {
    highspy.HighsModelStatus.kOptimal: LpStatus.OPTIMAL,
    highspy.HighsModelStatus.kObjectiveBound: LpStatus.BEYOND_CUTOFF,
    highspy.HighsModelStatus.kInfeasible: LpStatus.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: LpStatus.UNBOUNDED,
    highspy.HighsModelStatus.kIterationLimit: LpStatus.ITERATION_LIMIT,
    highspy.HighsModelStatus.kTimeLimit: LpStatus.INTERRUPTED,
    highspy.HighsModelStatus.kInterrupt: LpStatus.INTERRUPTED,
}


def _checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a change to the LP: a number may be out of its range")


class Highs:
    """The `LpSolver` that leaves everything to HiGHS."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self._highs = highspy.Highs()
        self._options: dict[str, Any] = {}
        self._should_stop = should_stop
        self._interruptible = False
        self.iterations = 0
        self._set(
            output_flag=False,
            threads=1,
            presolve="off",
            large_matrix_value=math.inf,
            small_matrix_value=1e-12,  # The least that HiGHS allows.
            simplex_dual_edge_weight_strategy=_DEVEX,
        )

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            if self._options.get(name) != value:
                _checked(self._highs.setOptionValue(name, value))
                self._options[name] = value

    def add_rows(self, lower: Floats, upper: Floats, rows: Sparse) -> None:
        _checked(self._highs.addRows(len(lower), lower, upper, *_entries(rows)))

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, columns: Sparse) -> None:
        _checked(self._highs.addCols(len(costs), costs, lower, upper, *_entries(columns)))

    def delete_rows(self, rows: Indices) -> None:
        _checked(self._highs.deleteRows(len(rows), rows))

    def delete_columns(self, columns: Indices) -> None:
        _checked(self._highs.deleteCols(len(columns), columns))

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        _checked(self._highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_costs(self, costs: Floats) -> None:
        columns = np.arange(len(costs), dtype=np.int32)
        _checked(self._highs.changeColsCost(len(costs), columns, costs))

    def solve(
        self,
        seconds: float,
        cutoff: float = math.inf,
        iterations: int = NO_LIMIT,
        *,
        barrier: bool = False,
    ) -> LpStatus:
        if barrier:
            end = self._highs.getRunTime() + seconds
            if (status := self._run(seconds, cutoff, iterations, "ipx")) is LpStatus.INTERRUPTED:
                return status
            # Only the simplex method leaves the factorisation that `basic` and `ray` need.
            return self._run(max(0.0, end - self._highs.getRunTime()), cutoff)
        return self._run(seconds, cutoff, iterations)

    def _run(
        self,
        seconds: float,
        cutoff: float = math.inf,
        iterations: int = NO_LIMIT,
        solver: str = "simplex",
        strategy: int = _DUAL,
    ) -> LpStatus:
        self._allow_interrupts(self._highs.getNumNz() >= _INTERRUPTIBLE_NONZEROS)
        self._set(
            time_limit=self._highs.getRunTime() + seconds,
            objective_bound=float(cutoff),
            simplex_iteration_limit=iterations,
            solver=solver,
            simplex_strategy=strategy,
        )
        if self._highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses to run if another user in this process has chosen more threads.
            self._set(threads=0)
            self._highs.run()
        self.iterations += max(0, self._highs.getInfoValue("simplex_iteration_count")[1])
        return _STATUSES.get(self._highs.getModelStatus(), LpStatus.FAILED)

    def solve_afresh(self, seconds: float) -> LpStatus:
        """Solve without the basis after numerical trouble, and then by the primal method."""
        for strategy in (_DUAL, _PRIMAL):
            _checked(self._highs.clearSolver())
            if (status := self._run(seconds, strategy=strategy)) is not LpStatus.FAILED:
                break
        return status

    def _allow_interrupts(self, wanted: bool) -> None:
        if wanted != self._interruptible:
            self._interruptible = wanted
            should_stop = self._should_stop
            for callback in (self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt):
                if wanted:
                    callback.subscribe(lambda event: event.interrupt(should_stop()))
                else:
                    callback.clear()

    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals; zeros where the solver has none."""
        solution = self._highs.getSolution()
        columns, rows = self._highs.getNumCol(), self._highs.getNumRow()
        return _vector(solution.col_value, columns), _vector(solution.row_dual, rows)

    def basic(self) -> tuple[Bools, Bools]:
        """Which columns and which rows are basic; the slack basis if the solver has none."""
        columns, rows = self._highs.getNumCol(), self._highs.getNumRow()
        status, variables = None, None
        if self._highs.getNumNz():  # Without any, HiGHS has no factorisation, and crashes here.
            status, variables = self._highs.getBasicVariables()
        flags = np.zeros(columns + rows, np.bool_)
        if status == highspy.HighsStatus.kOk:
            flags[variables] = True  # Row i is numbered −1 − i.
        else:
            flags[columns:] = True
        return flags[:columns], flags[columns:][::-1]

    def statuses(self) -> tuple[Statuses, Statuses]:
        """The statuses of the columns and of the rows, as `set_basis` takes them."""
        solution, lp = self._highs.getSolution(), self._highs.getLp()
        sides = (solution.col_value, lp.col_upper_), (solution.row_value, lp.row_upper_)
        found = []
        for basic, (values, upper) in zip(self.basic(), sides, strict=True):
            at_upper = _vector(values, len(basic)) >= np.asarray(upper) - 1e-7
            nonbasic = np.where(at_upper, AT_UPPER, AT_LOWER)
            found.append(np.where(basic, BASIC, nonbasic).astype(np.int8))
        return found[0], found[1]

    def set_basis(self, columns: Statuses, rows: Statuses) -> None:
        basis = highspy.HighsBasis()
        basis.col_status = _STATUS_OBJECTS[columns].tolist()
        basis.row_status = _STATUS_OBJECTS[rows].tolist()
        basic = np.count_nonzero(columns == BASIC) + np.count_nonzero(rows == BASIC)
        basis.alien = bool(basic != len(rows))
        basis.valid = True
        _checked(self._highs.setBasis(basis))

    def saved_basis(self) -> Any:
        return self._highs.getBasis()

    def restore_basis(self, saved: Any) -> None:
        if saved.valid:
            _checked(self._highs.setBasis(saved))

    def ray(self) -> Floats | None:
        """Multipliers that show the LP infeasible, if the last solve has left some."""
        if not self._highs.getNumNz() or not self._highs.getDualRayExist()[1]:
            return None
        _, found, ray = self._highs.getDualRay()
        return np.asarray(ray, np.float64) if found else None

    def elastic_ray(self, seconds: float) -> Floats:
        """The duals of minimising the rows' total violation: a slower ray that always exists."""
        elastic = Highs(self._should_stop)
        lp = self._highs.getLp()
        lp.col_cost_ = np.zeros(lp.num_col_)
        _checked(elastic._highs.passModel(lp))
        rows = lp.num_row_
        for direction in (1.0, -1.0):
            identity = Sparse(
                np.arange(rows + 1), np.arange(rows, dtype=np.int32), np.full(rows, direction)
            )
            elastic.add_columns(np.ones(rows), np.zeros(rows), np.full(rows, math.inf), identity)
        elastic.solve(seconds)
        return elastic.solution()[1]


def _entries(matrix: Sparse) -> tuple[int, Indices, Indices, Floats]:
    return len(matrix.indices), matrix.starts[:-1].astype(np.int32), matrix.indices, matrix.values


def _vector(values: list[float], size: int) -> Floats:
    return np.fromiter(values, np.float64, size) if len(values) == size else np.zeros(size)
