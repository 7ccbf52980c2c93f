from pathlib import Path

import pytest

import facetd
from facetd.api import InputError
from facetd.intake import open_source
from facetd_plugins.set_partitioning.readers import OrLibraryReader

SAMPLES = Path(__file__).parents[2] / "instances"
BY_COLUMN = "3 4\n5 2 2 1\n4 1 3\n3 2 2 3\n7 1 1\n"
BY_ROW = "3 4\n5 4 3 7\n2 1 4\n2 1 3\n2 2 3\n"


@pytest.fixture
def write(tmp_path):
    def written(content, name="input.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("text", "name", "problem", "objective"),
    [
        (BY_COLUMN, "a.txt", "set-partitioning", 9),
        (BY_COLUMN.replace(" ", "\n"), "a.txt", "set-partitioning", 9),
        (BY_COLUMN, "rail3.txt", "set-covering", 8),
        (BY_ROW, "a.txt", "set-covering", 8),
    ],
)
def test_or_library_layouts(write, text, name, problem, objective):
    result = facetd.solve(write(text, name))
    assert (result.problem, result.status, result.objective) == (problem, "optimal", objective)


@pytest.mark.parametrize(
    "text",
    [
        "2\n1 2\n2 1\n",
        "4 3\n1 2 1\n2 3 1\n3 4 -1\n",
        "3 10\n4 2\n1 3\n5 6\n",
        "name\n2\n0 1\n2 0\n",
    ],
)
def test_other_lists_of_numbers_are_left_alone(write, text):
    assert not OrLibraryReader().recognises(open_source(write(text)))


@pytest.mark.parametrize(
    "text",
    [
        "column,cost,rows\nA,5,x,y\nB,4,z\nC,3,y,z\nD,7,x\n",
        "Pairings\n\nPairing;Cost (EUR);Flights\nA;5,0;x y\nB;4,0;z\nC;3,0;y z\nD;7,0;x\n",
        'column,cost,rows\nA,5,"x 1, y"\nB,4,z\nC,3,"y, z"\nD,7,x 1\n',
        "A,5,1,2\nB,4,3\nC,3,2,3\nD,7,1\n",
        "column,cost,x,y,z\nA,5,1,1,0\nB,4,0,0,1\nC,3,0,1,1\nD,7,1,0,0\n",
        ",x,y,z,cost\nA,1,1,,5\nB,,,1,4\nC,,1,1,3\nD,1,,,7\n",
        ",A,B,C,D\nx,1,0,0,1\ny,1,0,1,0\nz,0,1,1,0\ncost,5,4,3,7\n",
    ],
)
def test_tables(write, text):
    result = facetd.solve(write(text), "set-partitioning")
    assert (result.objective, result.solution) == (9, {"columns": ["A", "B"]})


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (BY_COLUMN[:-9], 4, "ends after 2 of its 4 columns"),
        (BY_ROW[:-4], 5, "ends after 2 of its 3 rows"),
        (BY_COLUMN.replace("7 1 1", "7 1 9"), 5, "column 4 lists row 9"),
        (BY_COLUMN + "1 1 1\n", 6, "more numbers follow"),
        (BY_COLUMN.replace("7", "nan"), 5, "nan"),
        (BY_COLUMN.replace("7", "1e16"), None, r"2\^53"),
        ("column,cost,rows\nA,5,x\nB,,y\n", 3, "missing"),
        ("column,cost,x,y,z\nA,5,1,1,0\nB,4,0,2,1\n", 3, "under y is 2"),
    ],
)
def test_bad_input_gets_its_line_and_cause(write, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        facetd.solve(write(text), "set-partitioning")
    assert caught.value.line == line


def test_a_row_in_no_column_is_named(write):
    result = facetd.solve(write("3 2\n5 2 1 3\n4 1 1\n"))
    assert (result.status, result.reason) == ("infeasible", "row 2 is in no column")


def test_a_cover_taken_for_a_partition_points_to_set_covering(write):
    result = facetd.solve(write("3 2\n5 2 1 2\n4 2 2 3\n"))
    assert result.status == "infeasible"
    assert any("set-covering" in warning for warning in result.warnings)


@pytest.mark.parametrize(("name", "objective"), [("pairings.csv", 1560), ("crew-bases.lp", 10)])
def test_samples(name, objective):
    assert facetd.solve(SAMPLES / name).objective == objective


def test_names_that_differ_only_in_case_get_a_warning(write):
    result = facetd.solve(write("column,cost,rows\nA,5,Oslo\nB,4,oslo\n"), "set-covering")
    assert result.warnings == ["'Oslo' and 'oslo' were read as different rows."]


def test_a_matrix_without_names_keeps_its_first_row(write):
    path = write("r1,r2,r3,cost\n1,1,0,5\n0,0,1,4\n0,1,1,3\n1,0,0,7\n")
    assert facetd.solve(path, "set-partitioning").solution == {"columns": [1, 2]}


def test_costs_in_the_last_row_of_a_long_matrix_are_seen(write):
    body = "".join(f"r{row},{row % 2},{1 - row % 2},1\n" for row in range(500))
    path = write(f",A,B,C\n{body}cost,2,3,7\n")
    assert facetd.solve(path, "set-partitioning").solution == {"columns": ["A", "B"]}
    assert facetd.solve(path).problem == "set-partitioning"
