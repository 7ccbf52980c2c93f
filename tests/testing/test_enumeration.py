import math

import numpy as np
import pytest

import facetd
from facetd.testing import small_instance, solutions


@pytest.mark.parametrize(
    ("problem", "given", "count"),
    [
        ("tsp", {"points": np.random.default_rng(0).random((6, 2))}, math.factorial(5) // 2),
        ("atsp", {"distances": np.ones((5, 5))}, math.factorial(4)),
        ("matching", {"points": np.random.default_rng(0).random((6, 2))}, 5 * 3),
        ("assignment", {"costs": np.ones((3, 4))}, 4 * 3 * 2),
        ("max-cut", {"weights": np.ones((5, 5))}, 2**4),
        ("linear-ordering", {"weights": np.arange(16).reshape(4, 4)}, math.factorial(4)),
        ("mip", {"costs": [1, 1], "matrix": [[1, 1]], "row_upper": 1, "lower": -1, "upper": 2}, 10),
        ("mip", {"costs": [1], "matrix": [[2]], "row_lower": 1, "row_upper": 1, "upper": 5}, 0),
    ],
)
def test_there_are_as_many_solutions_as_counting_gives(problem, given, count):
    model = facetd.model(problem, **given)
    found = list(solutions(model))
    assert len({str(model.describe(solution)) for solution in found}) == len(found) == count


def test_the_best_come_first():
    model = small_instance("knapsack")
    values = [model.verify(solution) for solution in solutions(model)]
    assert values == sorted(values, reverse=True)


@pytest.mark.parametrize(
    ("problem", "given", "message"),
    [
        ("tsp", {"points": np.random.default_rng(0).random((300, 2))}, "too large"),
        ("mip", {"costs": [1], "matrix": [[1]], "upper": 1e12}, "too large"),
        ("mip", {"costs": [1], "matrix": [[1]]}, "bounded integers"),
        ("mip", {"costs": [1], "matrix": [[1]], "upper": 1, "integer": False}, "bounded integers"),
    ],
)
def test_what_cannot_be_enumerated_is_refused(problem, given, message):
    with pytest.raises(facetd.InputError, match=message):
        solutions(facetd.model(problem, **given))
