import itertools
from fractions import Fraction

import numpy as np
import pytest

import facetd
from facetd.api import InputError

STRATEGIES = {
    "default": [],
    "no core": ["reduce=[]"],
    "no start": ["reduce=[]", "heuristic=[expanding_core]"],
    "few states": ["heuristic=[greedy, {use: expanding_core, states: 2}]"],
    "branch and cut": ["reduce=[]", "heuristic=[greedy]"],
    "cuts alone": ["reduce=[]", "heuristic=[]"],
}
CLASSES = ["uncorrelated", "strong", "inverse", "almost", "subset sum"]


def generated(kind, size, top, rng):
    weights = rng.integers(1, top + 1, size)
    if kind == "inverse":
        return weights, weights + top // 10
    noise = rng.integers(-1 - top // 500, 2 + top // 500, size)
    return {
        "uncorrelated": rng.integers(1, top + 1, size),
        "strong": weights + top // 10,
        "almost": weights + top // 10 + noise,
        "subset sum": weights,
    }[kind], weights


def solve(profits, weights, capacity, overrides=()):
    return facetd.solve(facetd.model("knapsack", profits, weights, capacity), overrides=overrides)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_small_knapsacks_agree_with_brute_force(strategy):
    rng = np.random.default_rng(3)
    for trial in range(100):
        size, top = int(rng.integers(1, 12)), int(rng.choice([10, 100, 10**6, 10**14]))
        profits, weights = generated(CLASSES[trial % 5], size, top, rng)
        if trial % 3 == 0:
            profits, weights = (
                profits * rng.choice([-1, 0, 1, 1], size),
                weights * (weights % 4 > 0),
            )
        capacity = int(weights.sum() * rng.random())
        loads = np.array(list(itertools.product((0, 1), repeat=size)))
        best = (loads @ profits)[loads @ weights <= capacity].max()
        unit = rng.choice([1, 10, np.pi]) if top < 10**14 else 1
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
