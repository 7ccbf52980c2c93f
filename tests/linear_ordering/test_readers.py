import pytest

import facetd
from facetd.api import InputError

MATRIX = "3\n99 0001 0 0010\n99 0 005 020 99\n"


def solve(tmp_path, text, strategy=None, name="votes"):
    (path := tmp_path / name).write_text(text)
    return facetd.solve(path, strategy)


@pytest.mark.parametrize(
    ("title", "strategy", "name"),
    [
        ("TRADE 1970\n", None, "a"),
        ("\n1970 trade\n\n", None, "a"),
        ("", None, "a.lop"),
        ("", "linear-ordering", "a"),
    ],
)
def test_a_name_an_ending_or_a_strategy_settles_the_problem(tmp_path, title, strategy, name):
    result = solve(tmp_path, title + MATRIX, strategy, name)
    assert (result.objective, result.solution) == (35, {"order": [3, 2, 1]})


def test_a_bare_matrix_is_ambiguous(tmp_path):
    with pytest.raises(InputError, match="assignment or linear-ordering"):
        solve(tmp_path, MATRIX)


def test_a_table_has_labels_and_zeros_for_gaps(tmp_path):
    result = solve(tmp_path, ",z,x,y\nx,,99,1\ny,,10,\nz,,5,20\n", "linear-ordering")
    assert (result.objective, result.solution) == (35, {"order": ["z", "y", "x"]})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MATRIX[:-4], "need 9 weights"),
        (",a,b\na,0,inf\nb,1,0\n", "a before b"),
        ("2\n0 9e15\n9e15 0\n", r"2\^53"),
    ],
)
def test_bad_files(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        solve(tmp_path, text, "linear-ordering")
