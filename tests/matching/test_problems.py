import numpy as np
import pytest
from scipy.sparse import coo_array

import facetd
from facetd.api import InputError, InvalidSolutionError
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.matching.problems import Matching, MaxWeightMatching

CYCLE = [[0, 1], [1, 2], [2, 3], [0, 3]]


@pytest.mark.parametrize("problem", [Matching, MaxWeightMatching])
@pytest.mark.slow
def test_samples_are_solved(problem):
    assert {facetd.solve(model).status for model in problem().samples()} == {"optimal"}


def test_a_stored_zero_is_an_edge():
    weights = coo_array(([0, 5, 0, 5], np.transpose(CYCLE)), shape=(4, 4))
    result = facetd.solve(facetd.model("matching", weights=weights, labels="abcd"))
    assert (result.objective, result.solution) == (0, {"pairs": [["a", "b"], ["c", "d"]]})


def test_no_edges_make_an_empty_matching():
    result = facetd.solve(facetd.model("max-weight-matching", edges=[], labels="ab"))
    assert (result.status, result.solution) == ("optimal", {"pairs": []})


def test_a_description_reads_back():
    model = facetd.model("matching", edges=CYCLE, labels="abcd")
    assert model.verify(model.interpret({"pairs": [["d", "a"], ["b", "c"]]})) == 2


@pytest.mark.parametrize(
    "pairs", [[[0, 1]], [[0, 2], [1, 3]], [[0, 1], [0, 1]], [[0, 1], [1, 2]], [[0, 3], [1, 2]]]
)
def test_verify_refuses(pairs):
    model = facetd.model("matching", edges=CYCLE, constraints=[([0, 1, 0, 1], None, 1)])
    with pytest.raises(InvalidSolutionError):
        model.verify(edge_keys(*np.transpose(pairs)))


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"points": [[0, 0], [1, 1]], "weights": np.zeros((2, 2))},
        {"points": [[0, 0], [1, 1]], "labels": "abc"},
        {"weights": [[0, 1], [2, 0]]},
        {"weights": [[0, np.inf], [2, 0]]},
        {"weights": [1, 2]},
        {"weights": coo_array([[0, 1], [2, 0]])},
        {"edges": [[0, -1]]},
        {"edges": [[0, 2]], "labels": "ab"},
        {"edges": CYCLE, "weights": [1, 2]},
        {"edges": CYCLE, "weights": [1, 2, 3, np.nan]},
        {"edges": CYCLE, "degrees": [1, 1]},
        {"edges": CYCLE, "constraints": [[1, 1, 1, 1]]},
        {"edges": CYCLE, "constraints": [([1, 1], 0, 1)]},
        {"edges": CYCLE, "constraints": [([1, 1, 1, 1], np.nan, 1)]},
    ],
)
def test_bad_arrays_are_refused(given):
    with pytest.raises(InputError):
        facetd.model("matching", **given)
