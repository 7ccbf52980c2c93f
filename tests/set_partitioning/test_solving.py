"""The set problems end to end, under shipped and random strategies, against HiGHS."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import facetd
from facetd.engine.state import budget
from tests.set_partitioning.matrices import ROW_LIMITS

REDUCERS = [
    "set_reductions",
    "sums_of_columns",
    "dominated_columns",
    "restart",
    "restart",
    "logical_fixing",
]
SEPARATORS = ["pool", "star_cliques", "odd_cycles", "cover_odd_holes"]
BRANCHERS = ["most_fractional", "reliability", "follow_on", "threshold", "slack_cuts"]
SELECTORS = ["best_first", "depth_first", "diving"]


def random_strategy(rng, problem):
    def some(components):
        return [component for component in components if rng.random() < 0.5]

    reducers, heuristics = some(REDUCERS), some(["greedy", "core_search", "diving"])
    if problem == "set-partitioning":
        reducers += some([{"use": "lagrangian_costs", "min_rows": 0}])
        heuristics += some([{"use": "exact_cover", "prove": True}])
    return {
        "problem": problem,
        "reduce": reducers,
        "heuristic": heuristics,
        "root_lp": {"use": "sifting", "per_row": 1},
        "separators": [tier for tier in [some(SEPARATORS)] if tier],
        "branching": {
            "use": str(rng.choice(BRANCHERS)),
            "select": {"use": str(rng.choice(SELECTORS)), "pause": 0.1},
        },
        "loop": {"column_age": 1, "cut_age": 1, "max_columns": 20, "restart": 0.1},
    }


def random_instance(rng, problem, unit):
    """The model, and its optimum or None. HiGHS gets whole costs and side coefficients."""
    rows, columns = (10, 600) if rng.random() < 0.3 else (18, 70)
    matrix = rng.random((rows, columns)) < 3.5 / rows
    matrix = matrix[:, matrix.any(axis=0)]
    sizes = matrix.sum(axis=0)
    costs = rng.choice([100, 100, -10]) * sizes + rng.integers(0, rng.choice([2, 60]), len(sizes))
    constraints, side = [LinearConstraint(matrix, *ROW_LIMITS[problem])], {}
    if rng.random() < 0.3:
        weights = rng.integers(-2, 9, (1, len(sizes)))
        constraints.append(LinearConstraint(weights, rows - 1, rows))
        side = {"side_matrix": weights / 10, "side_lower": (rows - 1) / 10, "side_upper": rows / 10}
    best = milp(
        -costs if problem == "set-packing" else costs,
        constraints=constraints,
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "presolve": False},
    ).x
    model = facetd.model(problem, matrix, costs * unit, **side)
    return model, None if best is None else costs @ np.rint(best) * unit


def cancel_after(calls):
    counter = itertools.count()
    return lambda: next(counter) >= calls


@pytest.mark.parametrize("problem", ROW_LIMITS)
@pytest.mark.slow
def test_bound_and_objective_enclose_the_optimum_wherever_the_search_ends(problem, monkeypatch):
    monkeypatch.setattr(budget, "_POLL_SECONDS", 0)
    sign, statuses, branched = -1 if problem == "set-packing" else 1, set(), 0
    for seed, unit in enumerate([1, 7, 1e10, 0.37, 1e-9, 1]):
        rng = np.random.default_rng([seed, len(problem)])
        model, optimum = random_instance(rng, problem, unit)
        shipped = [problem, f"{problem}-eso"][: 1 + (problem == "set-partitioning")]
        for strategy in [*shipped, random_strategy(rng, problem), random_strategy(rng, problem)]:
            full = facetd.solve(model, strategy)
            assert full.status == ("infeasible" if optimum is None else "optimal")
            assert full.objective == pytest.approx(optimum, rel=full.tolerance, abs=0)
            branched += full.nodes > 1
            if rng.random() < 0.3:
                cut_short = facetd.solve(model, strategy, overrides={"limits.nodes": 1})
            else:
                calls = int(2 ** rng.uniform(0, 6))
                cut_short = facetd.solve(model, strategy, cancelled=cancel_after(calls))
            statuses.add(cut_short.status)
            if optimum is not None:
                doubt = full.tolerance * abs(optimum)
                assert cut_short.status != "infeasible"
                assert cut_short.bound is None or sign * (cut_short.bound - optimum) <= doubt
                found = cut_short.objective
                assert found is None or sign * (optimum - found) <= doubt
    assert branched
    assert "cancelled" in statuses


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("weights", "limit"),
    [([0.1, 0.2, 0.21], 0.3), ([1.1, 2.2, 2.21], 3.3), ([100.1, 200.3, 200.31], 300.4)],
)
def test_a_decimal_side_row_that_is_met_exactly_keeps_its_solution(weights, limit, sign):
    """In binary 1.1 + 2.2 exceeds 3.3, and a large dual carries that over to the bound."""
    matrix = np.zeros((5, 10))
    for column, rows in enumerate([[0], [1], [1], [0, 1], [2, 4], [2, 3], [3, 4], [2], [3], [4]]):
        matrix[rows, column] = 1
    model = facetd.model(
        "set-partitioning",
        matrix,
        [1, 1000, 5, 1002, 2, 2, 2, 1, 1, 1],
        side_matrix=sign * np.array([[*weights, limit, 0, 0, 0, 0, 0, 0]]),
        **({"side_upper": limit} if sign > 0 else {"side_lower": -limit}),
    )
    result = facetd.solve(model)
    assert (result.status, result.objective, result.bound) == ("optimal", 1004, 1004)
