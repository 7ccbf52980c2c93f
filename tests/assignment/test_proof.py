import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import coo_array

from facetd.api import ProofError
from facetd_plugins.assignment import proof
from facetd_plugins.assignment.problem import Assignment
from facetd_plugins.assignment.proof import ExactAssignment
from tests.graphs.proof.agreement import assert_same_program


@pytest.mark.parametrize("shape", [(5, 5), (4, 7), (7, 4)])
@pytest.mark.parametrize("maximise", [False, True])
@pytest.mark.parametrize("form", ["real", "whole", "sparse"])
def test_prices_give_their_bound_in_fractions(shape, maximise, form, monkeypatch):
    monkeypatch.setattr(proof, "_BLOCK", 15)
    rng = np.random.default_rng(0)
    costs = rng.normal(0, 100, shape)
    costs[0, 1], costs[2, 1] = np.inf, 1e14 * (-1) ** maximise
    given = {"real": costs, "whole": rng.integers(-9, 9, shape), "sparse": coo_array(costs)}[form]
    model = Assignment().build(given, maximise=maximise)
    instance = ExactAssignment(model)
    assert_same_program(instance, model)
    solution = np.arange(model.height, dtype=np.int32)
    assert float(instance.value(model.describe(solution))) == model.verify(solution)
    prices = rng.random(model.width) * 50
    exact = list(map(Fraction, prices.tolist()))
    minima = (
        min(Fraction(cost) + price for cost, price in zip(row, exact, strict=True) if cost < np.inf)
        for row in model.costs.dense().tolist()
    )
    loss = sum(minima) - sum(exact) - instance.sign * instance.dual_bound({"prices": prices})
    assert 0 <= loss < 1e-13


@pytest.mark.parametrize("prices", [[0.0, 0.0], [0, 0, -1.0], [0, 0, np.nan], [0, 0, 1e300]])
def test_bad_prices_are_refused(prices):
    instance = ExactAssignment(Assignment().build(np.ones((2, 3))))
    with pytest.raises(ProofError):
        instance.dual_bound({"prices": np.array(prices)})


@pytest.mark.parametrize(
    "pairs", [[[1, 1]], [[1, 1], [2, 1]], [[1, 1], [1, 2]], [[1, 3], [2, 1]], [[1, 1], [2, 4]]]
)
def test_bad_assignments_are_refused(pairs):
    instance = ExactAssignment(Assignment().build([[1, 1, math.inf], [1, 1, 1]]))
    with pytest.raises(ProofError):
        instance.value({"pairs": pairs})


def test_a_row_without_pairs_has_an_infinite_bound():
    instance = ExactAssignment(Assignment().build(coo_array([[0, 0], [1, 2]])))
    assert instance.dual_bound({"prices": np.zeros(2)}) == math.inf
