"""Large numbers that cancel must not drown the small ones, in any problem."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import facetd
from facetd.api import InputError, InvalidSolutionError
from facetd_plugins.generic.sums import differences_rounded_up, product_terms, sum_towards

LARGE = 1e15


def test_the_helpers_agree_with_fractions():
    rng = np.random.default_rng(1)
    first, second = rng.normal(size=(2, 200)) * 10.0 ** rng.integers(-9, 15, (2, 200))
    second[:20] = 0
    pairs = [(Fraction(a), Fraction(b)) for a, b in zip(first, second, strict=True)]
    terms, exact = product_terms(first, second), sum(a * b for a, b in pairs)
    assert sum(map(Fraction, terms)) == exact
    low, high = sum_towards(terms, -1), sum_towards(terms, 1)
    assert low < exact < high == np.nextafter(low, np.inf)
    assert sum_towards([LARGE, 0.1, -LARGE], 1) == 0.1
    for (a, b), rounded in zip(pairs, differences_rounded_up(first, second), strict=True):
        assert Fraction(np.nextafter(rounded, -np.inf)) < a - b <= Fraction(rounded)


@pytest.mark.parametrize("problem", ["tsp", "atsp"])
def test_a_tour(problem):
    distances = np.full((5, 5), 0.01)
    distances[0] = distances[:, 0] = LARGE
    distances[1] = distances[:, 1] = -LARGE
    distances[0, 1] = distances[1, 0] = 1.0
    assert facetd.solve(facetd.model(problem, distances=distances)).objective == 0.01


def test_a_matching():
    model = facetd.model("matching", edges=[(0, 1), (2, 3), (4, 5)], weights=[LARGE, 0.03, -LARGE])
    result = facetd.solve(model)
    assert (result.status, result.objective) == ("optimal", 0.03)


@pytest.mark.parametrize("strategy", ["set-partitioning", "set-partitioning-eso"])
def test_a_column_is_not_traded_for_dearer_ones(strategy):
    matrix = np.column_stack([np.eye(3), np.ones(3)])
    model = facetd.model("set-partitioning", matrix, [LARGE, 0.03, -LARGE, 0.01])
    assert facetd.solve(model, strategy).objective == 0.01


def test_a_side_row_of_whole_numbers():
    model = facetd.model("set-packing", np.eye(3), side_matrix=[[1e18, 1, -1e18]], side_upper=0)
    with pytest.raises(InvalidSolutionError):
        model.verify(np.arange(3))


def test_the_products_of_a_program():
    cost = 2.0**50 + 0.25
    model = facetd.model("mip", [cost, -(2.0**50)], np.zeros((0, 2)), lower=5, upper=5)
    assert facetd.solve(model).objective == 1.25


def test_repeated_edges_of_a_cut():
    model = facetd.model("max-cut", [1e14, 0.003, -1e14], edges=[(0, 1)] * 3)
    assert facetd.solve(model).objective == 0.003


def test_the_variables_of_an_ordering_never_understate_its_value():
    rng = np.random.default_rng(1)
    weights = rng.random((4, 4)) + rng.integers(-1, 2, (4, 4)) * 1e14
    model = facetd.model("linear-ordering", weights)
    for order in itertools.permutations(range(4)):
        gains = model.variables(model.encode(np.array(order))[0]).costs
        exact = sum(Fraction(weights[pair]) for pair in itertools.combinations(order, 2))
        assert Fraction(model.offset) + sum(map(Fraction, gains)) >= exact


def test_points_whose_distances_underflow_are_refused():
    with pytest.raises(InputError, match="too close together"):
        facetd.model("tsp", np.eye(3) * 1e-200)
