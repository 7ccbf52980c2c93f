import itertools

import numpy as np
import pytest
import scipy.sparse

import facetd
from facetd.api import InputError
from facetd_plugins.set_partitioning.problems import SetCovering, SetPacking, SetPartitioning
from tests.set_partitioning.matrices import ROW_LIMITS


@pytest.mark.parametrize("problem", [SetPartitioning, SetPacking, SetCovering])
@pytest.mark.parametrize("seed", range(12))
def test_optimum_and_quick_bound_against_enumeration(problem, seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random((5, 11)) < 0.35
    costs = rng.integers(-4, 20, 11) * (1, 6, 0.37)[seed % 3]
    hours, limit = rng.integers(0, 5, (1, 11)), 7 if seed % 2 else np.inf
    side = {"side_matrix": hours, "side_upper": limit} if seed % 2 else {}
    model = problem().build(scipy.sparse.csr_array(matrix) if seed % 4 else matrix, costs, **side)
    choices = np.array(list(itertools.product((0, 1), repeat=11)))
    covers, (least, most) = choices @ matrix.T, ROW_LIMITS[problem.name]
    feasible = ((covers >= least) & (covers <= most)).all(axis=1) & (choices @ hours[0] <= limit)
    result = facetd.solve(model)
    if not feasible.any():
        assert result.status == "infeasible"
        return
    sign = 1 if model.sense == "min" else -1
    best = (sign * choices[feasible] @ costs).min()
    assert (result.status, result.objective) == ("optimal", pytest.approx(sign * best))
    assert sign * model.quick_bound() <= best


def test_granularity_is_the_gcd_of_whole_costs():
    cases = [[6, -9, 0], [0, 0, 0], [1.5, 3, 3]]
    assert [SetPacking().build(np.eye(3), costs).granularity for costs in cases] == [3, 1, 0]


def test_a_model_without_rows_or_columns_is_evident():
    assert SetCovering().build(np.empty((0, 3)), [2, -1, 0]).evident_solution().tolist() == [1]
    assert facetd.solve(SetPacking().build(np.empty((2, 0)))).objective == 0


def test_labels_stay_text_in_the_csv():
    model = SetCovering().build([[1], [1]], [2.5], column_labels=["=A1"], row_labels=["x", "+y"])
    assert model.files(np.array([0])) == {"columns.csv": "column,cost,rows\n'=A1,2.5,x,'+y\n"}


@pytest.mark.parametrize(
    "arguments",
    [
        {"matrix": [[2, 0]]},
        {"matrix": [1, 0]},
        {"costs": [1]},
        {"costs": [1, np.nan]},
        {"costs": [2**53, 1]},
        {"column_labels": ["a", "a"]},
        {"side_matrix": [[1, 2, 3]]},
        {"side_upper": 3},
    ],
)
def test_bad_arrays_are_refused(arguments):
    with pytest.raises(InputError):
        SetPartitioning().build(**{"matrix": [[1, 1]]} | arguments)
