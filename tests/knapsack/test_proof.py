from fractions import Fraction

import numpy as np
import pytest

import facetd
from facetd.api import LinearCut, ProofError
from facetd_plugins.knapsack import proof
from facetd_plugins.knapsack.proof import CardinalityCheck, ExactKnapsack, OverloadCheck
from tests.generic.proving import accepts, proven
from tests.knapsack.instances import small_knapsacks


def small_cases(count):
    for profits, weights, capacity, unit, loads in small_knapsacks(count):
        yield facetd.model("knapsack", profits / unit, weights / unit, capacity / unit), loads


@pytest.mark.parametrize("overrides", [[], ["heuristic=[greedy]"], ["heuristic=[]"]])
@pytest.mark.slow
def test_small_knapsacks_are_proven(overrides):
    for model, loads in small_cases(60):
        proven(model, (loads @ model.profits).max(), overrides)


@pytest.mark.parametrize("work", [2, 1000])
def test_no_prices_prove_less_than_the_best_load(monkeypatch, work):
    monkeypatch.setattr(proof, "_MOST_WORK", work)
    rng = np.random.default_rng(0)
    for model, loads in small_cases(60):
        load = loads[(loads @ model.profits).argmax()]
        best, exact = sum(map(Fraction, model.profits[load == 1])), ExactKnapsack(model)
        for _ in range(10):
            scale = np.abs(model.profits).max()
            per_weight = rng.random() * 2 * scale / (1 + model.weights.max())
            prices = [per_weight, rng.normal() * scale, float(best) * rng.uniform(-0.2, 0.99)]
            bound = exact.dual_bound({"prices": np.array(prices)})
            assert bound >= best
            assert work == 2 or bound - best <= 1e-12 * best
            assert best <= model.dual_bound(np.array(prices)) <= float(best) * (1 + 1e-12)


@pytest.mark.parametrize("prices", [[-1.0, 0, 0], [1.0, 0], [1, 0, 0], [np.inf, 0, 0]])
def test_malformed_prices_are_refused(prices):
    exact = ExactKnapsack(facetd.model("knapsack", [3, 4], [2, 3], 4))
    with pytest.raises(ProofError):
        exact.dual_bound({"prices": np.array(prices)})


def test_units_that_lose_a_load_are_refused():
    model = facetd.model("knapsack", [3, 4, 5], [0.1, 0.2, 0.25], 0.3)
    exact = ExactKnapsack(model)
    assert exact.value({"items": [1, 2]}) == 7
    for items in ([1, 3], [1, 1], [4]):
        with pytest.raises(ProofError):
            exact.value({"items": items})
    model.capacity -= 1
    with pytest.raises(ProofError, match="rules out a load"):
        ExactKnapsack(model)


def test_cuts_that_lose_a_load_are_refused():
    exact = ExactKnapsack(facetd.model("knapsack", [3, 4, 5], [2, 3, 4], 6))
    counts, overloads = CardinalityCheck(exact), OverloadCheck(exact)
    assert accepts(counts, np.array([1]), 2)
    assert not accepts(counts, np.array([1]), 1)
    assert not accepts(counts, np.array([-1]), -2)
    assert accepts(overloads, LinearCut([1, 2], 1, 1).data, 1)
    assert not accepts(overloads, LinearCut([1, 2], 1, 0).data, 0)
    assert not accepts(overloads, LinearCut([0, 2], 1, 1).data, 1)
    assert not accepts(overloads, LinearCut([1, 2], 2, 1).data, 1)


@pytest.mark.parametrize(
    ("name", "best"), [("f8_l-d_kp_23_10000", 9767), ("knapPI_3_10000_1000_1", 146919)]
)
def test_shared_knapsacks_are_proven_without_a_tree(shared_instances, name, best):
    assert proven(shared_instances / "knapsack" / name, best)[0].nodes == 0
