import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from facetd.api import Sparse
from facetd.engine.lp.simplex import Simplex
from facetd.engine.lp.solver import LpStatus


class Mirror:
    """A random LP, kept both in the solver and in dense arrays."""

    def __init__(self, seed, kind, rows=12, columns=25, should_stop=lambda: False):
        self.rng, self.kind = np.random.default_rng(seed), kind
        self.solver = Simplex(should_stop)
        self.matrix = np.empty((0, 0))
        self.costs, self.lower, self.upper, self.point, self.low, self.high = np.empty((6, 0))
        self.add_columns(columns)
        self.add_rows(rows)

    def entries(self, *shape):
        present = self.rng.random(shape) < 0.25
        if self.kind == "degenerate":
            return present * 1.0
        return present * self.rng.integers(-5, 6, shape) * 1.0

    def add_columns(self, count):
        rng = self.rng
        block = self.entries(len(self.low), count)
        costs = rng.integers(-1, 3, count) * 1.0
        if self.kind != "degenerate":
            costs = rng.normal(size=count) * 10
        lower, upper = np.zeros(count), np.ones(count)
        if self.kind == "open":
            lower[rng.random(count) < 0.15], upper[rng.random(count) < 0.3] = -math.inf, math.inf
        point = rng.integers(0, 3, count) / 2 * (not len(self.low))
        self.solver.add_columns(costs, lower, upper, Sparse.from_dense(block.T))
        self.matrix = np.hstack([self.matrix, block])
        self.costs, self.point = np.append(self.costs, costs), np.append(self.point, point)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)

    def add_rows(self, count):
        rng = self.rng
        block = self.entries(count, len(self.costs))
        low, high = block @ self.point + rng.choice([0, 0, 1, math.inf], (2, count)) * [[-1], [1]]
        if self.kind == "scaled":
            scales = 10.0 ** rng.integers(-3, 5, count)
            block, low, high = block * scales[:, None], low * scales, high * scales
        self.solver.add_rows(low, high, Sparse.from_dense(block))
        self.matrix = np.vstack([self.matrix, block])
        self.low, self.high = np.append(self.low, low), np.append(self.high, high)

    def some(self, size):
        return np.sort(self.rng.choice(size, min(2, size - 1), replace=False)).astype(np.int32)

    def delete_rows(self, rows):
        self.solver.delete_rows(rows)
        self.matrix = np.delete(self.matrix, rows, 0)
        self.low, self.high = np.delete(self.low, rows), np.delete(self.high, rows)

    def delete_columns(self, columns):
        self.solver.delete_columns(columns)
        self.matrix = np.delete(self.matrix, columns, 1)
        for name in ("costs", "lower", "upper", "point"):
            setattr(self, name, np.delete(getattr(self, name), columns))

    def change_bounds(self):
        columns = self.some(len(self.costs))
        lower, upper = np.sort(self.rng.integers(0, 2, (2, len(columns))) * 1.0, axis=0)
        self.lower[columns], self.upper[columns] = lower, upper
        self.solver.set_bounds(columns, lower, upper)

    def change_costs(self):
        self.costs = self.rng.permutation(self.costs)
        self.solver.set_costs(self.costs)

    def scramble_basis(self):
        sizes = len(self.costs), len(self.low)
        self.solver.set_basis(*(self.rng.integers(0, 3, size).astype(np.int8) for size in sizes))

    def probe(self):
        saved = self.solver.saved_basis()
        self.add_rows(1)
        self.check()
        self.delete_rows(np.array([len(self.low) - 1], np.int32))
        self.solver.restore_basis(saved)

    def edit(self):
        edits = [
            lambda: self.add_rows(2),
            lambda: self.add_columns(3),
            lambda: self.delete_rows(self.some(len(self.low))),
            lambda: self.delete_columns(self.some(len(self.costs))),
            self.change_bounds,
            self.change_costs,
            self.scramble_basis,
            self.probe,
        ]
        edits[self.rng.integers(len(edits))]()

    def reference(self):
        rows = LinearConstraint(self.matrix, self.low, self.high)
        bounds = Bounds(self.lower, self.upper)
        return milp(self.costs, constraints=rows, bounds=bounds, options={"presolve": False})

    def bound(self, duals, costs):
        """What the duals prove."""
        rates = np.concatenate([duals, costs - duals @ self.matrix])
        ends = np.where(
            rates > 0, np.append(self.low, self.lower), np.append(self.high, self.upper)
        )
        return rates @ np.where(np.isinf(ends) & (np.abs(rates) < 2e-7), 0, ends)

    def check(self, barrier=False):
        status, reference = self.solver.solve(math.inf, barrier=barrier), self.reference()
        if status is LpStatus.INFEASIBLE:
            assert self.bound(self.solver.ray(), 0 * self.costs) > 0
        elif reference.status == 0:
            assert status is LpStatus.OPTIMAL
            values, duals = self.solver.solution()
            best = pytest.approx(reference.fun, abs=1e-5, rel=1e-7)
            assert self.solver.objective() == best
            assert self.costs @ values == best
            assert self.bound(duals, self.costs) == best
            activities = np.append(self.matrix @ values, values)
            assert (activities >= np.append(self.low, self.lower) - 1e-5).all()
            assert (activities <= np.append(self.high, self.upper) + 1e-5).all()
            assert sum(map(np.count_nonzero, self.solver.basic())) == len(self.low)
        else:
            assert status in (LpStatus.UNBOUNDED, LpStatus.FAILED)
        return status


@pytest.mark.parametrize("kind", ["boxed", "degenerate", "open", "scaled"])
def test_edited_lps_agree_with_scipy_and_stay_with_our_method(kind):
    statuses, handovers = [], 0
    for seed in range(20):
        mirror = Mirror(seed, kind)
        for _ in range(20):
            statuses.append(mirror.check())
            mirror.edit()
        handovers += mirror.solver.handovers
    assert {LpStatus.OPTIMAL, LpStatus.INFEASIBLE} <= set(statuses)
    assert (LpStatus.UNBOUNDED in statuses) == (kind == "open")
    assert handovers <= 2 * statuses.count(LpStatus.UNBOUNDED) + 4 * (kind == "scaled")


@pytest.mark.parametrize("kind", ["boxed", "degenerate"])
def test_long_solves_outgrow_their_first_factor(kind):
    mirror = Mirror(1, kind, rows=150, columns=300)
    assert mirror.check() is LpStatus.OPTIMAL
    assert mirror.solver.iterations > 200
    assert mirror.solver.handovers == 0


@pytest.mark.parametrize("kind", ["boxed", "degenerate"])
def test_the_duals_prove_a_cutoff(kind):
    for seed in range(10):
        mirror = Mirror(seed, kind, rows=40, columns=80)
        cutoff = mirror.reference().fun - 1
        assert mirror.solver.solve(math.inf, cutoff) is LpStatus.BEYOND_CUTOFF
        assert mirror.bound(mirror.solver.solution()[1], mirror.costs) > cutoff
        assert mirror.solver.solve(math.inf, cutoff + 1 + 1e-5) is LpStatus.OPTIMAL


@pytest.mark.parametrize("kind", ["boxed", "degenerate"])
def test_wide_lps_are_optimal_over_all_columns(kind):
    for seed in range(3):
        mirror = Mirror(seed, kind, rows=20, columns=2000)
        for _ in range(8):
            mirror.check()
            mirror.edit()
        assert mirror.solver.handovers == 0


def test_a_restored_basis_repeats_a_probe_and_needs_no_pivot():
    mirror = Mirror(0, "boxed", rows=40, columns=80)
    solver = mirror.solver
    mirror.check()
    saved, reached = solver.saved_basis(), set()
    columns = np.flatnonzero(solver.basic()[0])[:8].astype(np.int32)
    for _ in range(3):
        before = solver.iterations
        solver.set_bounds(columns, np.zeros(8), np.zeros(8))
        assert solver.solve(math.inf, iterations=3) is LpStatus.ITERATION_LIMIT
        reached.add((solver.objective(), solver.iterations - before))
        solver.set_bounds(columns, np.zeros(8), np.ones(8))
        solver.restore_basis(saved)
    assert [pivots for _, pivots in reached] == [3]
    before = solver.iterations
    assert mirror.check() is LpStatus.OPTIMAL
    assert solver.iterations == before


@pytest.mark.parametrize(("seconds", "cancelled"), [(0.0, False), (math.inf, True)])
def test_an_interrupted_solve_leaves_duals_that_give_a_bound(seconds, cancelled):
    mirror = Mirror(1, "boxed", rows=150, columns=300, should_stop=lambda: cancelled)
    assert mirror.solver.solve(seconds) is LpStatus.INTERRUPTED
    bound = mirror.bound(mirror.solver.solution()[1], mirror.costs)
    assert np.minimum(mirror.costs, 0).sum() < bound <= mirror.reference().fun


@pytest.mark.parametrize(("indices", "values"), [([0, 0], [1, 1]), ([0, 1], [1, math.inf])])
def test_a_malformed_row_is_refused(indices, values):
    solver = Mirror(0, "boxed").solver
    row = Sparse(np.array([0, 2]), np.array(indices, np.int32), np.array(values, np.float64))
    solver.add_rows(np.zeros(1), np.ones(1), row)
    with pytest.raises(RuntimeError, match="refused"):
        solver.solve(math.inf)


def test_a_long_hypersparse_solve_is_finished_by_highs():
    size, solver = 5000, Simplex(lambda: False)
    ones = np.ones(size)
    solver.add_columns(ones, 0 * ones, ones, Sparse.empty(size))
    solver.add_rows(ones / 2, ones, Sparse(np.arange(size + 1), np.arange(size, dtype="i4"), ones))
    for _ in range(2):
        assert solver.solve(math.inf) is LpStatus.OPTIMAL
        assert solver.objective() == pytest.approx(size / 2)
        assert (solver.iterations, solver.handovers) == (size, 1)


def test_an_lp_may_have_no_rows():
    solver = Simplex(lambda: False)
    solver.add_columns(np.array([1.0, -2.0]), np.zeros(2), np.ones(2), Sparse.empty(2))
    assert solver.solve(math.inf) is LpStatus.OPTIMAL
    assert solver.solution()[0].tolist() == [0, 1]


def test_the_basis_comes_back_from_highs():
    mirror = Mirror(2, "boxed", rows=40, columns=80)
    mirror.check(barrier=True)
    before = mirror.solver.iterations
    mirror.check()
    assert (mirror.solver.iterations, mirror.solver.handovers) == (before, 1)
