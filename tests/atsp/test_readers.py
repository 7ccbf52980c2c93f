import numpy as np
import pytest

import facetd
from facetd.api import InputError

TSPLIB = """TYPE: ATSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
9999 1 10
20 -7 2
3 30 100000000
{}EOF
"""


def solve(tmp_path, text, strategy="atsp"):
    (path := tmp_path / "trip.txt").write_text(text)
    return facetd.solve(path, strategy)


def test_tsplib_is_detected_and_its_diagonal_ignored(tmp_path):
    result = solve(tmp_path, TSPLIB.format(""), None)
    assert (result.objective, result.solution) == (6, {"tour": [1, 2, 3]})


def test_fixed_edges_have_a_direction(tmp_path):
    assert solve(tmp_path, TSPLIB.format("FIXED_EDGES_SECTION\n2 1\n-1\n")).objective == 60
    clash = TSPLIB.format("FIXED_EDGES_SECTION\n2 1\n3 1\n-1\n")
    assert solve(tmp_path, clash).status == "infeasible"


def test_columns_are_matched_by_label_and_gaps_forbid_arcs(tmp_path):
    result = solve(tmp_path, ",C,a,b\na,10,,\nb,2,20,\nc,,3,30\n")
    assert (result.objective, result.solution) == (60, {"tour": ["a", "c", "b"]})


def test_labels_match_in_any_unicode_form(tmp_path):
    assert solve(tmp_path, ",b,\u00e9\ne\u0301,1,0\nb,0,2\n").objective == 3


def test_an_array_file(tmp_path):
    np.save(path := tmp_path / "trip.npy", np.arange(16.0).reshape(4, 4))
    assert facetd.solve(path, "atsp").objective == 30


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",a,b,c\na,0,1,2\nb,1,0,2\nd,1,2,0\n", "row 'd'"),
        (",a,b,c\na,0,1,2\nb,1,0,2\n", "2 rows and 3 columns"),
        (",a,b,c\na,0,1,2\nb,,0,2\nc,,,0\n", "one triangle"),
        (",a,b,c\na,0,1,2\nb,-inf,0,2\nc,1,1,0\n", "from b to a"),
    ],
)
def test_bad_tables(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        solve(tmp_path, text)
