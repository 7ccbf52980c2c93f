import itertools

import numpy as np

from facetd.api import LinearCut
from facetd.engine.attachments.manual_cuts.validity import follows_from_rows
from facetd_plugins.mip.problem import Mip
from tests.engine.manual_cuts.people import prism, ring


def test_an_odd_hole_is_confirmed_and_a_tighter_one_is_not():
    assert follows_from_rows(ring(7), LinearCut(range(7), 1, 3))
    assert not follows_from_rows(ring(7), LinearCut(range(7), 1, 2.999))
    assert follows_from_rows(ring(7, "set-covering"), LinearCut(range(7), -1, -4))


def test_what_would_take_long_is_left_open():
    assert not follows_from_rows(ring(41), LinearCut(range(41), 1, 20))
    assert not follows_from_rows(prism(), LinearCut([1, 2], 1, 1))


def test_nothing_is_confirmed_that_cuts_off_a_solution():
    rng, confirmed = np.random.default_rng(1), 0
    points = np.array(list(itertools.product([-1, 0, 1], [0, 1, 2], *[[0, 1]] * 3)))
    for _ in range(400):
        matrix, upper = rng.integers(-2, 4, (3, 5)), rng.integers(0, 4, 3)
        model = Mip().build(
            np.ones(5),
            matrix,
            row_lower=upper - 4,
            row_upper=upper,
            lower=points[0],
            upper=points[-1],
        )
        sums = points @ matrix.T
        solutions = points[((sums <= upper) & (sums >= upper - 4)).all(axis=1)]
        keys, weights = rng.permutation(5)[:4], rng.integers(-2, 3, 4)
        cut = LinearCut(keys, weights, rng.integers(0, 4))
        if follows_from_rows(model, cut):
            assert (solutions[:, keys] @ weights <= cut.rhs).all()
            confirmed += (points[:, keys] @ weights > cut.rhs).any()
    assert confirmed > 20
