from fractions import Fraction

import numpy as np
import pytest

import facetd
from facetd.api import InputError
from tests.knapsack.instances import CLASSES, generated, small_knapsacks

STRATEGIES = {
    "default": [],
    "no core": ["reduce=[]"],
    "no start": ["reduce=[]", "heuristic=[expanding_core]"],
    "few states": ["heuristic=[greedy, {use: expanding_core, max_states: 2}]"],
    "branch and cut": ["reduce=[]", "heuristic=[greedy]"],
    "cuts alone": ["reduce=[]", "heuristic=[]"],
}


def solve(profits, weights, capacity, overrides=()):
    return facetd.solve(facetd.model("knapsack", profits, weights, capacity), overrides=overrides)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.slow
def test_small_knapsacks_agree_with_brute_force(strategy):
    for profits, weights, capacity, unit, loads in small_knapsacks(100):
        best = (loads @ profits).max()
        result = solve(profits / unit, weights / unit, capacity / unit, STRATEGIES[strategy])
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best / unit, rel=0 if unit == 1 else 1e-8)
        assert weights[np.array(result.solution["items"], int) - 1].sum() <= capacity


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("strategy", ["default", "no core"])
def test_larger_knapsacks_agree_with_the_table_of_all_capacities(kind, strategy):
    rng = np.random.default_rng(4)
    for _ in range(10):
        profits, weights = generated(kind, 60, 2000, rng)
        capacity = int(weights.sum() * rng.uniform(0.1, 0.9))
        table = np.zeros(capacity + 1, np.int64)
        for profit, weight in zip(profits, weights, strict=True):
            table[weight:] = np.maximum(table[weight:], table[:-weight] + profit)
        assert solve(profits, weights, capacity, STRATEGIES[strategy]).objective == table[-1]


@pytest.mark.parametrize("kind", CLASSES)
def test_ten_thousand_items_need_no_branching(kind):
    profits, weights = generated(kind, 10_000, 10**6, np.random.default_rng(5))
    result = solve(profits, weights, int(weights.sum()) // 2, ["limits.nodes=1"])
    assert result.status == "optimal"


def test_decimals_count_as_written():
    assert Fraction(0.1) + Fraction(0.2) > Fraction(0.3)
    assert solve([2, 2, 3], [0.1, 0.2, 0.3], 0.3).solution == {"items": [1, 2]}


def test_no_items():
    assert solve([], [], 5).objective == 0


@pytest.mark.parametrize(
    ("profits", "weights", "capacity", "cause"),
    [
        ([2**52, 2**52], [1, 1], 1, r"profits add up .* 2\^53"),
        ([1, 1], [2**52, 2**52], 1, r"weights add up .* 2\^53"),
        ([1, 1], [1, -1], 1, "item 2 weighs -1"),
        ([1], [1], -1, "capacity is -1"),
        ([1], [1, 2], 1, "shape"),
    ],
)
def test_bad_arrays_are_refused(profits, weights, capacity, cause):
    with pytest.raises(InputError, match=cause):
        facetd.model("knapsack", profits, weights, capacity)
