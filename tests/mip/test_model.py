import numpy as np
import pytest
from scipy import sparse

from facetd.api import InfeasibleError, InputError, InvalidSolutionError
from facetd_plugins.mip.problem import Mip

build = Mip().build


@pytest.mark.parametrize(
    ("costs", "integer", "granularity"),
    [
        ([6, -9], True, 3),
        ([0.5, 0.75], True, 0.25),
        ([4, 0], [1, 0], 4),
        ([4, 2], [1, 0], 0),
        ([1 / 3, 1], True, 0),
        ([2.0**53, 1], True, 0),
    ],
)
def test_granularity(costs, integer, granularity):
    assert build(costs, [[1, 1]], integer=integer).granularity == granularity


def test_integer_rows_are_exact_however_large():
    model = build([1, 1], [[1e15, 1]], row_upper=1e15)
    assert model.verify(np.array([1.0, 0.0])) == 1
    with pytest.raises(InvalidSolutionError, match="misses row 1 by 1"):
        model.verify(np.array([1.0, 1.0]))


def test_a_decimal_row_may_be_met_exactly():
    assert build([1, 1], [[0.1, 0.2]], row_upper=0.3, offset=5).verify(np.ones(2)) == 7


@pytest.mark.parametrize("solution", [[0.5, 0], [-1, 0], [0, 1.00001], [0], [np.nan, 0]])
def test_wrong_solutions_are_refused(solution):
    with pytest.raises(InvalidSolutionError):
        build([1, 1], [[1, 1]], row_upper=1, integer=[1, 0]).verify(np.array(solution))


def test_continuous_values_follow_a_rounded_switch():
    rows = [[1, 1, 0], [-1, 0, 1e7]]
    model = build([1, 5, 9], rows, row_lower=[0.5, 0], integer=[0, 0, 1])
    assert model.decode(np.array([0]), np.array([0.5])).tolist() == [0, 0.5, 0]


def test_solutions_are_written_and_read_by_name():
    model = build([1, 2, 3], sparse.eye_array(3), integer=[1, 0, 1], names=["a", "b", "c"])
    solution = np.array([2, 0.25, 0])
    assert model.describe(solution) == {"values": {"a": 2, "b": 0.25}}
    assert model.interpret(model.describe(solution)).tolist() == solution.tolist()
    assert model.files(solution) == {"solution.sol": "=obj= 2.5\na 2\nb 0.25\n"}


@pytest.mark.parametrize(
    "wrong", [{"lower": [0]}, {"upper": np.nan}, {"integer": 2}, {"sense": "up"}, {"names": "aa"}]
)
def test_bad_arrays_are_refused(wrong):
    with pytest.raises(InputError):
        build([1, 1], [[1, 1]], **wrong)


def test_bounds_without_an_integer_are_infeasible():
    with pytest.raises(InfeasibleError, match="x1"):
        build([1], [[1]], lower=0.2, upper=0.8)
