"""Solving the current node's LP, and the view of it that components get."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from facetd.api import (
    Branching,
    Cut,
    Decision,
    Domain,
    Floats,
    Keys,
    LpRows,
    LpSolution,
    Point,
    Pseudocosts,
    ScratchLp,
    Sparse,
    find_keys,
)
from facetd.engine.families import cut_matrix
from facetd.engine.lp import Lp
from facetd.engine.lp_solver import NO_LIMIT, LpStatus
from facetd.engine.matrices import transpose
from facetd.engine.pool import Pool
from facetd.engine.pricing import Pricer, Prices
from facetd.engine.pseudocosts import PseudocostTable
from facetd.engine.run import Run

_ZERO = 1e-9
_WIDE = 1e3
_STEEPEST_LEAN = 1e-6


class NodeLp:
    """The `LinearProgram` of the API."""

    def __init__(self, run: Run, lp: Lp, pricer: Pricer, pool: Pool, label: str = "lp") -> None:
        self._label = label
        self._run, self._lp, self._pricer, self._pool = run, lp, pricer, pool
        self._offset = run.objective.sign * lp.catalogue.model.offset
        self.pseudocost_table = PseudocostTable()
        self.starts_with_barrier = False
        self.objective = -math.inf
        self.duals: Floats = np.empty(0)
        self._point: Point | None = None
        self._saved_basis: Any = None

    def solve(
        self, *, use_cutoff: bool = True, afresh: bool = False, pivots: int = NO_LIMIT
    ) -> LpStatus:
        lp, solver = self._lp, self._lp.solver
        with self._run.ledger.timing("engine", self._label):
            lp.follow_bounds()
            lp.edits += 1
            barrier, self.starts_with_barrier = self.starts_with_barrier, False
            seconds = self._run.budget.remaining()
            if not len(lp.keys):
                return self._solve_without_columns()
            status = LpStatus.FAILED
            if not afresh:
                cutoff = self._solver_cutoff() if use_cutoff else math.inf
                status = solver.solve(seconds, cutoff, pivots, barrier=barrier)
            if status is LpStatus.FAILED:
                status = solver.solve_afresh(seconds)
            self._take_solution(status)
        return status

    def _solver_cutoff(self) -> float:
        """A little above ours, so that the safe bound is likely to pass it too."""
        cutoff = (self._run.cutoff - self._offset) * self._lp.scale
        return cutoff + 1e-5 + 1e-9 * abs(cutoff)

    def _solve_without_columns(self) -> LpStatus:
        lp = self._lp
        self.objective, self.duals = self._offset, np.zeros(len(lp.row_lower))
        return LpStatus.INFEASIBLE if self._empty_rows_ray().any() else LpStatus.OPTIMAL

    def leaning_duals(self, margin: float) -> Floats | None:
        """Duals under costs that lean each wide variable away from its nearer limit.

        The error of a reduced cost counts against a safe bound times the distance to the farther
        limit. Leaning gives it the harmless sign (Jansson, 2004), for a part of `margin`.
        """
        lp, solver = self._lp, self._lp.solver
        if not (wide := lp.upper - lp.lower > _WIDE).any():
            return None
        below, above = lp.values - lp.lower, lp.upper - lp.values
        shares = 0.5 * margin * lp.scale / wide.sum() / (np.abs(np.minimum(below, above)) + 1)
        leans = np.minimum(shares, _STEEPEST_LEAN) * np.where(below <= above, 1, -1) * wide
        costs = lp.catalogue.costs[lp.positions] * lp.scale
        self._saved_basis = solver.saved_basis()
        solver.set_costs(costs - leans)
        solved = solver.solve(self._run.budget.remaining()) is LpStatus.OPTIMAL
        duals = lp.given_duals(solver.solution()[1] / lp.scale) if solved else None
        solver.set_costs(costs)
        self.end_probing()
        return duals

    def price_ray(self) -> Prices | None:
        """For an infeasible LP: prices that prove it for all variables, or name some to add."""
        lp, solver = self._lp, self._lp.solver
        finders: list[Callable[[], Floats | None]] = [
            solver.ray,
            lambda: solver.elastic_ray(self._run.budget.remaining()),
        ]
        for find in finders if len(lp.keys) else [self._empty_rows_ray]:
            if (ray := find()) is None or not ray.any():
                continue
            duals = lp.given_duals(ray / np.abs(ray).max())
            if self._pricer.over_columns(duals, is_ray=True)[0] > 0:
                with self._run.ledger.timing("engine", "pricing"):
                    prices = self._pricer.price(duals, is_ray=True)
                if prices.bound > 0 or len(prices.entering):
                    return prices
        return None

    def add_variables(self, prices: Prices) -> bool:
        if not len(prices.entering):
            return False
        catalogue = self._lp.catalogue
        positions = catalogue.positions(prices.entering)
        self._lp.add_columns(positions[catalogue.upper[positions] > 0])
        self._run.count("priced_in", len(positions))
        return True

    def _empty_rows_ray(self) -> Floats:
        """Multipliers of the rows that zero violates."""
        return (self._lp.row_lower > 0) * 1.0 - (self._lp.row_upper < 0)

    def _take_solution(self, status: LpStatus) -> None:
        lp, solver = self._lp, self._lp.solver
        self._run.count("lp_solves")
        if status in (LpStatus.OPTIMAL, LpStatus.BEYOND_CUTOFF, LpStatus.INTERRUPTED):
            lp.values, duals = solver.solution()
            self.duals = lp.given_duals(duals / lp.scale)
            self.objective = solver.objective() / lp.scale + self._offset
        if status not in (LpStatus.INTERRUPTED, LpStatus.FAILED):
            lp.basic_columns, lp.basic_rows = solver.basic()
        if status is LpStatus.OPTIMAL:
            lp.row_ages = (lp.row_ages + 1) * lp.basic_rows
            lp.column_ages = (lp.column_ages + 1) * ((lp.values < _ZERO) & ~lp.basic_columns)

    def point(self, depth: int) -> Point:
        lp = self._lp
        values = np.minimum(np.maximum(lp.values, lp.lower), lp.upper)[lp.order]
        support = np.flatnonzero(np.abs(values) > _ZERO)
        self._point = Point(
            lp.catalogue.model, lp.sorted_keys[support], values[support], self.objective, depth
        )
        return self._point

    def domain(self) -> Domain:
        return self._lp.catalogue.domain()

    def global_domain(self) -> Domain:
        return self._lp.catalogue.global_domain()

    def solution(self) -> LpSolution:
        assert self._point is not None
        prices = self._pricer.price(self.duals, listed_only=True)
        return LpSolution(self._point, prices.duals.rows, prices.keys, prices.reduced_costs)

    def scratch(self, reserve: Keys | None = None) -> ScratchLp:
        from facetd.engine.scratch import Scratch

        return Scratch.copy_of(self._run, self._lp, reserve)

    def reduced_costs(self) -> tuple[Keys, Floats]:
        return self._lp.sorted_keys, self._pricer.over_columns(self.duals)[1][self._lp.order]

    def cuts(self) -> Sequence[Cut]:
        return [row for row in self._lp.rows if isinstance(row, Cut)]

    def rows(self) -> LpRows:
        lp, catalogue = self._lp, self._lp.catalogue
        kept = np.array([True] * lp.base_count + [isinstance(row, Cut) for row in lp.rows], bool)
        base = transpose(catalogue.base, lp.base_count)
        matrix = Sparse.stack([base, cut_matrix(catalogue.model, self.cuts(), catalogue.keys)])
        basic = np.zeros(len(catalogue.keys), np.bool_)
        basic[lp.positions] = lp.basic_columns
        lower, upper = lp.row_lower[kept], lp.row_upper[kept]
        return LpRows(catalogue.keys, matrix, lower, upper, basic, lp.basic_rows[kept])

    def violated_pool_cuts(self) -> Sequence[Cut]:
        assert self._point is not None
        point, at_least = self._point, max(self._run.pipeline.loop.min_violation, 1e-6)
        return self._pool.violated(point.model, point.keys, point.values, at_least)

    def pseudocosts(self, keys: Keys) -> Pseudocosts:
        return self.pseudocost_table.lookup(keys)

    def probe(self, branching: Branching, iterations: int) -> tuple[float, ...]:
        values = tuple(self._probe_child(child, iterations) for child in branching.children)
        self._run.count("probes", len(values))
        self._run.exchange()
        if branching.variable is not None:
            key, value = branching.variable
            distances = math.floor(value) + 1 - value, math.floor(value) - value
            for distance, reached in zip(distances, values, strict=True):
                if (gain := min(reached, self._run.cutoff) - self.objective) < math.inf:
                    self.pseudocost_table.observe(key, distance, gain)
        return values

    def probe_fractionals(
        self, branching: Branching, iterations: int
    ) -> tuple[tuple[float, ...], tuple[int, ...]]:
        lp, values, counts = self._lp, [], []
        for child in branching.children:
            reached = np.zeros(len(lp.keys))
            values.append(self._probe_child(child, iterations, reached))
            point = Point(lp.catalogue.model, lp.sorted_keys, reached[lp.order])
            counts.append(int(point.fractional().sum()))
        self._run.count("probes", len(values))
        return tuple(values), tuple(counts)

    def _probe_child(self, child: Decision, iterations: int, out: Floats | None = None) -> float:
        """`out` receives the values of the columns, if the solve leaves any."""
        lp, solver = self._lp, self._lp.solver
        if self._saved_basis is None:
            self._saved_basis = solver.saved_basis()
        else:
            solver.restore_basis(self._saved_basis)
        columns = np.empty(0, np.int32)
        if child.bounds is not None:
            places, present = find_keys(lp.sorted_keys, child.bounds.keys)
            columns, first = np.unique(lp.order[places[present]], return_index=True)
            lower = np.maximum(lp.lower[columns], child.bounds.lower[present][first])
            upper = np.minimum(lp.upper[columns], child.bounds.upper[present][first])
            if (lower > upper).any():
                return math.inf
            solver.set_bounds(columns, lower, upper)
        if child.rows:
            lp.pass_rows(lp.prepare(child.rows))
        status = solver.solve(self._run.budget.remaining(), self._solver_cutoff(), iterations)
        value = solver.objective() / lp.scale + self._offset
        if out is not None and status in (LpStatus.OPTIMAL, LpStatus.ITERATION_LIMIT):
            out[:] = solver.solution()[0]
        solver.set_bounds(columns, lp.lower[columns], lp.upper[columns])
        if child.rows:
            solver.delete_rows(len(lp.row_lower) + np.arange(len(child.rows), dtype=np.int32))
        if status in (LpStatus.INFEASIBLE, LpStatus.BEYOND_CUTOFF):
            return math.inf
        if status not in (LpStatus.OPTIMAL, LpStatus.ITERATION_LIMIT):
            return self.objective
        return math.inf if value > self._run.cutoff else max(value, self.objective)

    def end_probing(self) -> None:
        """Call after a component may have probed, before the LP is changed."""
        if self._saved_basis is not None:
            self._lp.solver.restore_basis(self._saved_basis)
            self._saved_basis = None
