import math
from itertools import permutations

import numpy as np
import pytest

from facetd.api import ProofError
from facetd_plugins.atsp.model import AtspModel
from facetd_plugins.atsp.proof import ExactAtsp
from facetd_plugins.tsp.cuts import Subtour
from facetd_plugins.tsp.proof.cuts import SubtourCheck
from tests.graphs.proof.agreement import assert_same_program, assert_same_rows


def test_the_program_the_value_and_the_bound_are_the_models():
    rng = np.random.default_rng(0)
    costs = rng.normal(size=(6, 6))
    costs[1, 0] = np.inf
    model = AtspModel(costs)
    instance = ExactAtsp(model)
    assert_same_program(instance, model)
    cuts = [Subtour(12, rng.permutation(12)[:size]) for size in range(1, 12)]
    assert_same_rows(SubtourCheck(instance), model, cuts, rng)
    length = instance.value({"tour": [1, 2, 3, 4, 5, 6]})
    assert float(length) == pytest.approx(model.verify(np.arange(6)))
    with pytest.raises(ProofError, match="forbidden"):
        instance.value({"tour": [2, 1, 3, 4, 5, 6]})
    optimum = min(model.legs(np.array(tour)).sum() for tour in permutations(range(6)))
    for prices in rng.normal(size=(10, 6)):
        assert model.dual_bound(prices) <= instance.dual_bound({"prices": prices}) <= optimum


@pytest.mark.parametrize(
    ("costs", "bound"),
    [([[7]], 0), ([[0, 2], [3, 0]], 5), ([[0, 1, 1], [math.inf] * 3, [1, 1, 0]], math.inf)],
)
def test_plain_instances(costs, bound):
    instance = ExactAtsp(AtspModel(np.array(costs, float)))
    assert instance.evident_bound() == bound
    assert instance.dual_bound({"prices": np.zeros(len(costs))}) == bound
