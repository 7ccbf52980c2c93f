import numpy as np
import pytest
from scipy.sparse import coo_array

import facetd
from facetd.api import Duals, InputError, InvalidSolutionError

INF = np.inf


def solve(costs, **options):
    return facetd.solve(facetd.model("assignment", costs, **options))


def test_forbidden_pairs():
    assert solve([[INF, 11, 8], [8, INF, 7]]).objective == 16


def test_the_smaller_side_is_assigned_when_all_is_negative():
    result = solve([[-1.0, -5], [-4, -9], [-3, -2]])
    assert (result.objective, result.solution["pairs"]) == (-12, [[2, 2], [3, 1]])


@pytest.mark.parametrize(
    ("costs", "reason"),
    [
        ([[1, 2], [INF, INF]], "row 2 has no allowed column"),
        ([[1, INF, INF], [1, 2, 3], [4, INF, INF]], "2 rows 1, 3 compete for only 1 column: 1"),
        ([[1, 1], [INF, INF], [INF, INF]], "2 columns 1, 2 compete for only 1 row: 1"),
    ],
)
def test_infeasibility_names_a_hall_set(costs, reason):
    result = solve(costs)
    assert result.status == "infeasible"
    assert reason in result.reason


@pytest.mark.parametrize("costs", [[[np.nan]], [[-INF]], [1, 2], [[]], [[1], [1, 2]], [["a"]]])
def test_bad_arrays_are_refused(costs):
    with pytest.raises(InputError):
        facetd.model("assignment", costs)


def test_totals_beyond_exact_range_are_refused():
    with pytest.raises(InputError, match=r"2\^53"):
        facetd.model("assignment", np.full((3, 3), 2**52))


def test_an_integer_that_a_double_cannot_hold_is_refused():
    with pytest.raises(InputError, match=r"2\^53"):
        facetd.model("assignment", [[2**53 + 1, 2**53]])


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int64, np.int32])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", [(4, 4), (4, 6), (6, 4)])
def test_arrays_are_not_copied(dtype, order, shape):
    costs = np.ones(shape, dtype, order)
    costs.flags.writeable = False
    assert np.shares_memory(facetd.model("assignment", costs).costs.matrix, costs)


def test_the_strategy_sets_the_sense_of_a_model_from_arrays():
    costs = [[INF, 11, 8], [8, INF, 7]]
    assert facetd.solve(facetd.model("assignment", costs), "assignment-max").objective == 19
    assert solve(costs, maximise=True).objective == 19


def test_repeated_sparse_entries_add_up_as_in_scipy():
    costs = coo_array(([2.0, 2.0, 3.0], ([0, 0, 0], [0, 0, 1])))
    assert (solve(costs).objective, costs.nnz) == (3, 3)


def test_any_prices_give_a_valid_bound_or_are_refused():
    model = facetd.model("assignment", [[INF, 11, 8], [8, INF, 7]])
    for prices in np.random.default_rng(0).random((50, 3)) * 4:
        assert model.dual_bound(prices) <= 16
    with pytest.raises(InvalidSolutionError):
        model.dual_bound(np.array([0.0, -5.0, 0.0]))


@pytest.mark.parametrize("solution", [[0, 2], [2, 2], [1, -1], [1]])
def test_verify_refuses(solution):
    with pytest.raises(InvalidSolutionError):
        facetd.model("assignment", [[INF, 11, 8], [8, INF, 7]]).verify(np.array(solution))


def test_screening_finds_the_pairs_below_a_threshold():
    model = facetd.model("assignment", [[INF, 11, 8], [8, INF, 7]], maximise=True)
    duals = Duals(-1.0, np.array([-9.0, 0, 0, 0, -7]), [], np.empty(0))
    assert np.concatenate(list(model.screen(duals, -1.0))).tolist() == [1, 3]


def test_labels_cannot_run_as_formulas():
    model = facetd.model("assignment", [[-5]], row_labels=["=1+1"], column_labels=["@a"])
    assert model.files(np.array([0])) == {"assignment.csv": "row,column,cost\n'=1+1,'@a,-5\n"}


@pytest.mark.parametrize("labels", [[1, "1"], ["a"], [], 2])
def test_bad_labels_are_refused(labels):
    with pytest.raises(InputError, match="label"):
        facetd.model("assignment", np.ones((2, 2)), row_labels=labels)


def test_solutions_are_written_in_labels_and_read_back():
    model = facetd.model("assignment", [[5, 1], [9, 9], [2, 7]], row_labels="abc")
    solution = model.interpret(facetd.solve(model).solution)
    assert model.files(solution) == {"assignment.csv": "row,column,cost\na,2,1\nc,1,2\n"}
