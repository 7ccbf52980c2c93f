import math
from fractions import Fraction

import numpy as np
import pytest

from facetd_plugins.generic.proof.exact import exact_sum, floored
from facetd_plugins.graphs.proof import edges

VALUES = np.array([0.1, -0.3, 5e-324, -5e-324, 2.0**52 + 1, -1e15, 0.0])


def test_sums_lose_nothing():
    for values in (VALUES, np.array([1e300, 1.0, -1e300]), np.array([4.0, 8.0]), VALUES[:0]):
        assert exact_sum(values) == sum(map(Fraction, values.tolist()))


@pytest.mark.parametrize("exponent", [-60, 0, 7])
def test_scaling_rounds_down(exponent):
    expected = [math.floor(Fraction(value) * Fraction(2) ** exponent) for value in VALUES]
    assert floored(VALUES, exponent).tolist() == expected


def test_batches_hold_every_pair_once(monkeypatch):
    monkeypatch.setattr(edges, "BATCH", 7)
    limits = np.random.default_rng(0).integers(0, 31, 30)
    pairs = [pair for batch in edges.pairs_below(limits) for pair in zip(*batch, strict=True)]
    assert pairs == [(i, j) for i in range(30) for j in range(i + 1, limits[i])]
