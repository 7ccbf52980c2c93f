from fractions import Fraction

import numpy as np
import pytest

from facetd.api import ProofError
from facetd.proof.exact import Exact

SIZES = [0.0, 1.0, 0.1, 2.0**-30, 2.0**31, 2.0**61, 2.0**62, 2.0**63, 1e300, 5e-324]


def fractions(exact):
    return [Fraction(int(whole), 2**exact.shift) for whole in exact.whole]


@pytest.mark.slow
def test_every_operation_agrees_with_fractions():
    rng = np.random.default_rng(0)
    for _ in range(1000):
        a, b = rng.integers(-3, 4, (2, 4)) * rng.choice(SIZES, (2, rng.choice([1, 4])))
        x, y = [*map(Fraction, a)], [*map(Fraction, b)]
        products = [p * q for p, q in zip(x, y, strict=True)]
        assert fractions(Exact.of(a)) == x
        assert fractions(Exact.of(a) - Exact.of(b)) == [p - q for p, q in zip(x, y, strict=True)]
        assert fractions(Exact.of(a) * Exact.of(b)) == products
        assert (Exact.of(a) * Exact.of(b)).total() == sum(products)
        assert fractions(Exact.of(a).sums(np.array([0, 1, 0, 0]), 2)) == [sum(x) - x[1], x[1]]


def test_the_ends_of_int64_do_not_wrap():
    assert Exact.of(np.array([-(2**63), -(2**63)])).total() == -(2**64)
    assert Exact.of(np.array([2**64 - 1, 1], np.uint64)).total() == 2**64


@pytest.mark.parametrize("number", [np.nan, np.inf, -np.inf])
def test_only_finite_numbers_are_taken(number):
    with pytest.raises(ProofError, match="not finite"):
        Exact.of(np.array([1.0, number]))


def test_a_slot_that_is_named_many_times_does_not_wrap():
    assert fractions(Exact.of(np.full(8, 2**61)).sums(np.zeros(8, np.int64), 1)) == [2**64]
