import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from facetd.api import ProofError
from facetd_plugins.linear_ordering.dicycles import Dicycle
from facetd_plugins.linear_ordering.model import OrderingModel
from facetd_plugins.linear_ordering.proof import DicycleCheck, ExactOrdering
from tests.graphs.proof.agreement import (
    assert_mutants_are_refused_or_valid,
    assert_same_program,
    assert_same_rows,
    points_of,
)

ORDERS = np.array(list(permutations(range(5))))


@pytest.mark.parametrize("digits", [0, 3])
def test_the_program_never_understates_an_order(digits):
    model = OrderingModel(np.random.default_rng(0).normal(0, 50, (5, 5)).round(digits))
    instance = ExactOrdering(model)
    assert_same_program(instance, model)
    for order in ORDERS:
        value = instance.value(model.describe(order))
        gains = instance.variables(model.encode(order)[0]).costs.tolist()
        assert 0 <= instance.offset + sum(map(Fraction, gains)) - value <= digits * 1e-13
        assert float(value) == pytest.approx(model.verify(order))
    with pytest.raises(ProofError):
        instance.value({"order": [1, 2, 3, 4, 4]})


def test_each_gain_is_the_least_float_at_or_above_the_exact_one():
    rng, shape = np.random.default_rng(0), (40, 40)
    model = OrderingModel(rng.normal(size=shape) * 10.0 ** rng.integers(-12, 12, shape))
    keys = model.keys()
    gains = ExactOrdering(model).variables(keys).costs
    for gain, i, j in zip(gains.tolist(), *np.divmod(keys, model.size), strict=True):
        exact = Fraction(model.weights[i, j]) - Fraction(model.weights[j, i])
        assert math.nextafter(gain, -math.inf) < exact <= gain


def test_dicycles_have_the_solvers_rows_and_no_damaged_one_cuts_off_an_order():
    rng, model = np.random.default_rng(0), OrderingModel(np.ones((5, 5)))
    check, cuts = DicycleCheck(ExactOrdering(model)), Dicycle.many(ORDERS[::2, :3])
    assert_same_rows(check, model, cuts, rng)
    assert_mutants_are_refused_or_valid(check, cuts, points_of(model, ORDERS, model.keys()), rng)
