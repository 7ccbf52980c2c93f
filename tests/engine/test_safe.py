"""Safe bounds against rational arithmetic."""

import numpy as np
import pytest

from facetd.api import Sparse
from facetd.engine.lp import safe
from tests.engine.toy import exact


def awkward_lp(rng, scale):
    matrix = rng.normal(size=(6, 9)) * (rng.random((6, 9)) < 0.6)
    duals = rng.normal(size=6) * scale
    costs = duals @ matrix + rng.normal(size=9) * rng.choice([0, 1], 9)
    reduced = [
        exact(cost) - sum(exact(a) * exact(y) for a, y in zip(column, duals, strict=True))
        for cost, column in zip(costs, matrix.T, strict=True)
    ]
    return matrix, duals, costs, reduced


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e14])
def test_the_bound_is_just_below_the_exact_one(scale):
    rng = np.random.default_rng(1)
    for _ in range(50):
        matrix, duals, costs, reduced = awkward_lp(rng, scale)
        lower, upper, sides = np.full(9, -2.0), np.full(9, 3.0), rng.normal(size=6)
        bound, _, rigorous = safe.lagrangian_bound(
            safe.Columns(
                costs, lower, upper, Sparse.from_dense(matrix[:4].T), np.zeros(len(costs))
            ),
            safe.DualRows(duals, sides, sides + 1, Sparse.from_dense(matrix[4:])),
            0.5,
        )
        truth = exact(0.5) + sum(min(-2 * r, 3 * r) for r in reduced)
        for dual, side in zip(duals, sides, strict=True):
            truth += exact(dual) * exact(side if dual > 0 else side + 1)
        assert rigorous
        assert 0 <= truth - exact(bound) <= 3 * np.spacing(abs(bound))


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e14])
def test_reduced_costs_are_never_too_high(scale):
    rng = np.random.default_rng(2)
    for _ in range(50):
        matrix, duals, costs, reduced = awkward_lp(rng, scale)
        base, cuts = Sparse.from_dense(matrix[:4].T), Sparse.from_dense(matrix[4:])
        below = safe.reduced_costs_below(costs, base, np.arange(9), duals[:4], cuts, duals[4:])
        for estimate, truth in zip(below, reduced, strict=True):
            assert 0 <= truth - exact(estimate) <= 1e-13 * max(scale, 1)


def test_a_reduced_cost_that_is_taken_for_zero_is_charged_by_the_reach():
    """Minimise x subject to x ≥ 1e11, with a dual that is too high by its last bit."""
    free, dual = np.array([np.inf]), np.array([1 + 2.0**-52])
    column = safe.Columns(np.ones(1), -free, free, Sparse.from_dense(np.eye(1)), np.array([2e11]))
    bound, _, rigorous = safe.lagrangian_bound(
        column, safe.DualRows(dual, np.array([1e11]), free, Sparse.empty()), 0.0
    )
    assert not rigorous
    assert 1e11 - 1e-4 < bound < np.nextafter(1e11, 0)
