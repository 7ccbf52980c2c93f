import math
from unittest.mock import patch

import numpy as np
import pytest

import facetd
from facetd.api import InputError
from facetd_plugins.tsp.model import TspModel
from facetd_plugins.tsp.problem import Tsp

TRIANGLE = [[0, 0], [3, 0], [3, 4]]
TOUR = np.arange(3, dtype=np.int32)


def test_each_kind_of_array():
    model = Tsp().build(TRIANGLE, labels=np.array(["a", "b", "c"]), fixed_edges=[(2, 0)])
    assert (model.verify(TOUR), model.labels) == (12, ["a", "b", "c"])
    assert model.fixed_edges.tolist() == [[0, 2]]
    assert Tsp().build(distances=[[2**62, 3, 5], [3, 0, 4], [5, 4, 0]]).verify(TOUR) == 12
    equator = Tsp().build(latitude_longitude=[[0, 0], [0, 120], [0, -120]])
    assert equator.verify(TOUR) == pytest.approx(2 * math.pi * 6371.0088)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "exactly one"),
        ({"points": TRIANGLE, "distances": [[0]]}, "exactly one"),
        ({"points": [[0, 0], [1]]}, "rectangular"),
        ({"points": [[1j, 0]]}, "real numbers"),
        ({"points": [1, 2]}, "shape"),
        ({"points": np.empty((0, 2))}, "no cities"),
        ({"points": [[0, math.nan]]}, "finite"),
        ({"points": np.ma.masked_equal(TRIANGLE, 4)}, "masked"),
        ({"points": [[2**60, 0], [2**60 + 1, 0]]}, r"2\^53"),
        ({"distances": [[0, 1], [2, 0]]}, "symmetric"),
        ({"latitude_longitude": [[139.7, 35.7]]}, "latitude first"),
        ({"points": TRIANGLE, "labels": ["a", "b"]}, "2 labels"),
        ({"points": TRIANGLE, "labels": ["a", "b", "a"]}, "label 'a'"),
        ({"points": TRIANGLE, "fixed_edges": [(0, 3)]}, "no edge"),
    ],
)
def test_bad_arrays(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Tsp().build(**arguments)


def test_warming_up_reaches_the_held_karp_bound():
    largest = max(Tsp().samples(), key=lambda model: model.size)
    with patch.object(TspModel, "dual_bound", wraps=largest.dual_bound) as dual_bound:
        assert facetd.solve(largest).status == "optimal"
    assert dual_bound.called
