import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array

import facetd
from benchmarks.assignment import CLASSES, METHODS

STRATEGIES = ["assignment", *(f"assignment-{method}" for method in METHODS)]


def check(costs, strategy="assignment", *, maximise=False, sparse=False, combinatorial=True):
    allowed, sign = np.isfinite(costs), -1 if maximise else 1
    given = coo_array((costs[allowed], np.nonzero(allowed)), costs.shape) if sparse else costs
    result = facetd.solve(facetd.model("assignment", given, maximise=maximise), strategy)
    signed = np.where(allowed, sign * costs, np.inf)
    try:
        optimum = costs[linear_sum_assignment(signed)].sum()
    except ValueError:
        assert result.status == "infeasible"
        return
    assert (result.status, result.warnings) == ("optimal", [])
    assert result.objective == pytest.approx(optimum, rel=1e-7 * (optimum % 1 > 0), abs=1e-12)
    rows, columns = np.array(result.solution["pairs"]).T - 1
    assert costs[rows, columns].sum() == pytest.approx(optimum)
    if combinatorial:
        assert result.nodes == 0
        u, v = np.array(result.duals["rows"]), np.array(result.duals["columns"])
        assert u.sum() + v.sum() == pytest.approx(optimum)
        assert (signed - sign * (u[:, None] + v)).min() > -1e-9


def small_cases(count):
    rng = np.random.default_rng(1)
    for case in range(count):
        height, width = rng.integers(1, 25, 2)
        shape = (height, height if case % 2 else width)
        costs = rng.integers(-2, rng.choice([-1, 2, 50, 10**12]), shape).astype(float)
        costs = rng.normal(size=shape) if case % 5 == 0 else costs
        costs[rng.random(shape) < rng.choice([0, 0.3, 0.8])] = np.inf
        yield costs, {"maximise": rng.random() < 0.5, "sparse": rng.random() < 0.3}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_small_cases_agree_with_scipy(strategy):
    for costs, options in small_cases(60):
        check(costs, strategy, **options)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_class_of_costs(strategy):
    for make in CLASSES.values():
        check(make(np.random.default_rng(2), 45).astype(float), strategy)


@pytest.mark.parametrize("method", ["hungarian", "tabourier", "tomizawa", "transportation_simplex"])
def test_methods_need_no_start(method):
    for costs, options in small_cases(15):
        check(costs, {"problem": "assignment", "root_lp": method}, **options)


def test_the_lp_model_is_exact():
    for costs, options in small_cases(20):
        strategy = {"problem": "assignment", "root_lp": "simplex"}
        check(costs, strategy, combinatorial=False, **options)


@pytest.mark.parametrize("name", CLASSES)
def test_the_default_beyond_its_core(name):
    rng = np.random.default_rng(3)
    costs = CLASSES[name](rng, 300).astype(float)
    check(costs)
    check(costs, maximise=True)
    check(costs[:280])
    check(costs[:, :120], maximise=True)
    check(costs[:, :120].copy())
    costs[rng.random(costs.shape) < 0.9] = np.inf
    check(costs)
    check(costs, sparse=True)


@pytest.mark.parametrize("maximise", [False, True])
def test_a_hard_rectangle_is_squared_for_an_auction(maximise):
    costs = CLASSES["product"](None, 300)[:270] + 0.0
    costs[np.random.default_rng(7).random(costs.shape) < 0.2] = np.inf
    check(costs, maximise=maximise)
    check(costs / 7, maximise=maximise)
    result = facetd.solve(facetd.model("assignment", costs, maximise=maximise))
    assert result.counters["auction_phases"] > 0


@pytest.mark.parametrize("dtype", [np.int64, np.float32])
def test_other_types_are_solved_in_double_precision(dtype):
    costs = np.random.default_rng(8).integers(-(2**40), 2**40, (60, 60)).astype(dtype)
    result = facetd.solve(facetd.model("assignment", costs))
    assert (result.status, result.nodes) == ("optimal", 0)
    assert result.objective == costs[linear_sum_assignment(costs)].sum(dtype=np.float64)


def test_good_columns_that_share_a_lane():
    costs = np.random.default_rng(4).integers(100, size=(60, 1500)).astype(float)
    costs[:, np.arange(1500) % 128 < 4] -= 1000
    check(costs)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("looks", [3, 8])
def test_a_stopped_run_is_valid(strategy, looks):
    costs = CLASSES["euclidean"](np.random.default_rng(5), 200)
    optimum, answers = costs[linear_sum_assignment(costs)].sum(), iter([False] * looks)
    model = facetd.model("assignment", costs)
    result = facetd.solve(model, strategy, cancelled=lambda: next(answers, True))
    assert result.bound <= optimum + 1e-9
    assert result.objective is None or result.objective >= optimum - 1e-9


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("scale", [1, 10**12])
def test_forbidden_pairs_that_prolong_an_auction(sparse, scale):
    costs = CLASSES["euclidean"](np.random.default_rng(6), 500) * scale
    costs = np.where(np.tri(500) > 0, np.rint(costs) if scale > 1 else costs, np.inf)
    result = facetd.solve(
        facetd.model("assignment", coo_array(np.tril(costs)) if sparse else costs)
    )
    assert (result.status, result.nodes) == ("optimal", 0)
    assert result.objective == pytest.approx(np.trace(costs))
