import numpy as np
import pytest

from facetd.api import InputError
from tests.intake.sources import rows_of, source_of

BODY = slice(1, None)


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\nA,1.5,2\nB,1234.25,-4\n",
        "name;x;y\nA;1,5;2\nB;1.234,25;-4",
        "name;x;y\nA;1.5;2\nB;1'234.25;−4",
        "name\tx\ty\nA\t1,5\t2\nB\t1 234,25\t-4\n",
        "name,\tx,\ty\nA,\t1.5,\t2\nB,\t1234.25,\t-4\n",
        "# name  x  y\n A  1.5\t2\nB 1234.25 -4 \n",
        '"name" , "x","y"\n"A","1,5",2\n"B" ,"1234,25",-4\n',
        'name,x,y\nA,1.5,2\nB,"1,234.25",-4\n',
        "sep=:\nname:x:y\nA:1.5:2\nB:1234.25:-4\n",
        "Stops, by area;;\n;;\nname;x;y\n\nA;1,5;2\n;;\nB;1234,25;-4\n;;\n",
        ",Stops,,,\n,name , x,y,\n,A,1.5\xa0,2,\n# far\n,B,1234.25,-4,\n",
    ],
)
def test_dialects(text):
    source = source_of(text)
    for table in (source.preview(), source.table()):
        assert (table.shape, table.row(0)) == ((3, 3), ["name", "x", "y"])
        assert table.column(0, BODY) == ["A", "B"]
        assert table.numbers(BODY, [2, 1]).tolist() == [[2, 1.5], [-4, 1234.25]]
    assert source.warnings == []


def test_rows_keep_their_lines_and_lengths():
    table = source_of('Title\n\n"a,\nb",1,\nc,2,3\n\nd,4\n').table()
    assert rows_of(table) == [["a,\nb", "1"], ["c", "2", "3"], ["d", "4"]]
    assert (table.lines.tolist(), table.lengths.tolist()) == ([3, 5, 7], [3, 3, 2])
    with pytest.raises(InputError, match="line 3: the number in column 3 is missing"):
        table.numbers(slice(None), slice(1, None))


def test_the_header_of_a_single_column_is_no_title():
    assert rows_of(source_of(",job\nAnn,3\nBo,4\n").table())[0] == ["", "job"]


@pytest.mark.parametrize(
    ("text", "comma", "point"),
    [("x;y\n1.234;7\n", 1234, 1.234), ("x;y\n1,234;7\n", 1.234, 1234)],
)
def test_an_ambiguous_mark_is_not_guessed(text, comma, point):
    with pytest.raises(InputError, match=r"line 2.*could be 1.234 or 1234.*decimal"):
        source_of(text).table().numbers(BODY, [0, 1])
    for mark, value in [(",", comma), (".", point)]:
        assert source_of(text, decimal=mark).table().numbers(BODY, [0, 1])[0, 0] == value


def test_three_decimals_throughout_are_read_with_a_warning():
    source = source_of("x;y\n52,520;13,405\n")
    assert source.table().numbers(BODY, [0, 1]).tolist() == [[52.52, 13.405]]
    assert "52520" in source.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x;y\n1,5;2\n2.5;3\n", "decimal mark"),
        ("x,y\n1,2\nNaN,3\n", "not a number"),
        ("x,y\n1,2\ninf,3\n", "finite"),
        ('x,y\n1,2\n"2,3\n4,5\n', "quote"),
    ],
)
def test_bad_cells_name_their_line(text, cause):
    with pytest.raises(InputError, match=f"line 3.*{cause}"):
        source_of(text).table().numbers(BODY, [0, 1])


@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,"])
def test_a_large_cost_matrix_with_forbidden_pairs(delimiter, mark):
    rng = np.random.default_rng(0)
    costs = np.where(rng.random((550, 550)) < 0.1, np.inf, rng.standard_normal((550, 550)))
    lines = [
        delimiter.join([f"w{i}", *map(repr, row)]).replace("inf", ["", "inf", "-"][i % 3])
        for i, row in enumerate(costs.tolist())
    ]
    table = source_of("\n".join(lines).replace(".", mark)).table()
    read = table.numbers(slice(None), slice(1, None), empty=np.inf, infinite=True)
    assert np.array_equal(read, costs)
