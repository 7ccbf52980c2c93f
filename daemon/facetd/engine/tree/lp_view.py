"""The current node's LP as components see it, and the probes that they may make on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from facetd.api import (
    Branching,
    Cut,
    Decision,
    Domain,
    Floats,
    Keys,
    LocalRow,
    LpRows,
    LpSolution,
    Point,
    Pseudocosts,
    ScratchLp,
    Sparse,
    find_keys,
)
from facetd.engine.columns.pricing import Pricing
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.columns.scratch import ScratchLps
from facetd.engine.cuts.pool import CutPool
from facetd.engine.lp.families import cut_matrix
from facetd.engine.lp.solver import LpStatus
from facetd.engine.state.budget import Budget, SafePoints
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics
from facetd.engine.tree.pseudocosts import PseudocostTable


@dataclass(kw_only=True, eq=False)
class Probing:
    """Strong branching: a few pivots on each child, after which the LP is as it was."""

    restricted: RestrictedLp
    pseudocosts: PseudocostTable
    incumbent: Incumbent
    budget: Budget
    safe_points: SafePoints
    statistics: Statistics

    def values(self, branching: Branching, iterations: int) -> tuple[float, ...]:
        values = tuple(self._probe(child, iterations) for child in branching.children)
        self.statistics.count("probes", len(values))
        self.safe_points.visit_other_workers()
        if branching.variable is not None:
            key, value = branching.variable
            distances = math.floor(value) + 1 - value, math.floor(value) - value
            for distance, reached in zip(distances, values, strict=True):
                gain = min(reached, self.incumbent.cutoff) - self.restricted.objective
                if gain < math.inf:
                    self.pseudocosts.observe(key, distance, gain)
        return values

    def values_and_fractionals(
        self, branching: Branching, iterations: int
    ) -> tuple[tuple[float, ...], tuple[int, ...]]:
        lp, values, counts = self.restricted.lp, [], []
        for child in branching.children:
            reached = np.zeros(len(lp.keys))
            values.append(self._probe(child, iterations, reached))
            point = Point(lp.model, lp.sorted_keys, reached[lp.order])
            counts.append(int(point.fractional().sum()))
        self.statistics.count("probes", len(values))
        return tuple(values), tuple(counts)

    def _probe(self, child: Decision, iterations: int, out: Floats | None = None) -> float:
        """`out` receives the values of the columns, if the solve leaves any."""
        restricted, lp, solver = self.restricted, self.restricted.lp, self.restricted.lp.solver
        restricted.begin_probe()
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
        status = solver.solve(self.budget.remaining(), restricted.solver_cutoff(), iterations)
        value = solver.objective() / lp.scale + restricted.offset
        if out is not None and status in (LpStatus.OPTIMAL, LpStatus.ITERATION_LIMIT):
            out[:] = solver.solution()[0]
        solver.set_bounds(columns, lp.lower[columns], lp.upper[columns])
        if child.rows:
            solver.delete_rows(len(lp.row_lower) + np.arange(len(child.rows), dtype=np.int32))
        if status in (LpStatus.INFEASIBLE, LpStatus.BEYOND_CUTOFF):
            return math.inf
        if status not in (LpStatus.OPTIMAL, LpStatus.ITERATION_LIMIT):
            return restricted.objective
        return math.inf if value > self.incumbent.cutoff else max(value, restricted.objective)


class LpView:
    """The `LinearProgram` of the API, which documents each method."""

    def __init__(
        self,
        *,
        restricted: RestrictedLp,
        pricing: Pricing,
        probing: Probing,
        scratch_lps: ScratchLps,
        cut_pool: CutPool,
        pseudocosts: PseudocostTable,
        min_violation: float,
    ) -> None:
        self._restricted, self._lp, self._pool = restricted, restricted.lp, restricted.pool
        self._pricing, self._scratch_lps, self._cut_pool = pricing, scratch_lps, cut_pool
        self._min_violation = max(min_violation, 1e-6)
        self._probing, self._pseudocosts = probing, pseudocosts

    def domain(self) -> Domain:
        return self._pool.domain()

    def global_domain(self) -> Domain:
        return self._pool.global_domain()

    def solution(self) -> LpSolution:
        point = self._point()
        return self._pricing.price(self._restricted.duals, listed_only=True).solution_at(point)

    def scratch(self, reserve: Keys | None = None) -> ScratchLp:
        return self._scratch_lps.copy_of(self._restricted, reserve)

    def reduced_costs(self) -> tuple[Keys, Floats]:
        reduced_costs = self._pricing.over_columns(self._restricted.duals).reduced_costs
        return self._lp.sorted_keys, reduced_costs[self._lp.order]

    def cuts(self) -> Sequence[Cut]:
        return [row for row in self._lp.rows if isinstance(row, Cut)]

    def branching_rows(self) -> list[LocalRow]:
        """The rows that hold only in this subtree. Only `facetd.testing` needs them."""
        return [row for row in self._lp.rows if not isinstance(row, Cut)]

    def rows(self) -> LpRows:
        lp, pool = self._lp, self._pool
        kept = np.array([True] * lp.base_count + [isinstance(row, Cut) for row in lp.rows], bool)
        base = pool.base.transposed(lp.base_count)
        matrix = Sparse.stack([base, cut_matrix(pool.model, self.cuts(), pool.keys)])
        basic = np.zeros(len(pool.keys), np.bool_)
        basic[self._restricted.positions] = lp.basic_columns
        lower, upper = lp.row_lower[kept], lp.row_upper[kept]
        return LpRows(pool.keys, matrix, lower, upper, basic, lp.basic_rows[kept])

    def violated_pool_cuts(self) -> Sequence[Cut]:
        point = self._point()
        return self._cut_pool.violated(point.model, point.keys, point.values, self._min_violation)

    def pseudocosts(self, keys: Keys) -> Pseudocosts:
        return self._pseudocosts.lookup(keys)

    def probe(self, branching: Branching, iterations: int) -> tuple[float, ...]:
        return self._probing.values(branching, iterations)

    def probe_fractionals(
        self, branching: Branching, iterations: int
    ) -> tuple[tuple[float, ...], tuple[int, ...]]:
        return self._probing.values_and_fractionals(branching, iterations)

    def _point(self) -> Point:
        assert self._restricted.point is not None, "components come after the first LP"
        return self._restricted.point
