import csv

import pytest

from facetd.api import InputError
from facetd.intake.sampling import SAMPLE_COLUMNS
from tests.intake.sources import rows_of, source_of

HEADER = ["name", "x", "y"]


def written(rows, delimiter, end="\n"):
    return "".join(delimiter.join(row) + end for row in rows)


@pytest.mark.parametrize(
    ("delimiter", "rows"),
    [
        (",", [HEADER, ["a;b", "1", "2"], ["c;d", "3", "4"]]),
        (",", [["a|b", "1", "2"], ["c|d|e", "3", "4"]]),
        (",", [["x", "y", "tags;more"], ["1", "2", "a;b"], ["3", "4", "c;d"]]),
        (",", [["column", "cost", "rows"], ["a", "5", "1;2;3"], ["b", "6", "2;4"]]),
        (",", [["from", "to"], ["a;x", "b;y"], ["b;y", "c;z"]]),
        (",", [["Stop 1", "Stop 2"], ["Stop 2", "Stop 3"]]),
        (",", [HEADER, ['5" pipe', "1", "2"], ['6" pipe', "3", "4"]]),
        (";", [HEADER, ["a", "52°30'10\"N", "13°24'1\"E"], ["b", "48°8'0\"N", "11°34'2\"E"]]),
        (";", [["52°30'10\"N", "13°24'1\"E"], ["48°8'0\"N", "11°34'2\"E"]]),
        (";", [["column", "cost", "rows"], ["a", "5", "1,2,3"], ["b", "6", "2,4,5"]]),
        (";", [["Lee, A", "1,5", "2,5"], ["Ng, B", "3,5", "4,5"]]),
        (";", [["1,5", "2"], ["3,5", "4"]]),
        ("|", [HEADER, ["a;b", "1", "2"], ["c;d", "3", "4"]]),
        (" ", [HEADER, ["a", "1,5", "2,5"], ["b;c", "3,5", "4,5"]]),
        ("\t", [["", "p", "q"], ["a", "", "1"], ["b", "2"]]),
        ("\t", [["a", "b", "c"], ["a", "", "1", "2"], ["b", "1", "", "3"], ["c", "2", "3"]]),
        ("   ", [["name", "x (km)", "y (km)"], ["New York", "1", "2"], ["Rome", "3", "4"]]),
    ],
)
@pytest.mark.parametrize("title", ["", "Plan for May\n\n"])
@pytest.mark.parametrize("is_trailing", [False, True])
def test_cells_may_hold_what_separates_others(delimiter, rows, title, is_trailing):
    if delimiter == " ":
        title = ""  # It would be a row of words.
    source = source_of(title + written(rows, delimiter, delimiter * is_trailing + "\n"))
    assert rows_of(source.preview()) == rows_of(source.table()) == rows


@pytest.mark.parametrize(
    "text",
    [
        "name\t\tx\ty\nAlexandria\t1\t2\nRome\t\t3\t4\n",
        "name\t\tx\ty\nAlexandria\t1\t2\nRome\t\t3\t4\n\n",
        "name\tx y\nAlexandria 1\t2\nRome\t3\t4\n",
        "# A remark, one of many\n" * 200 + "name;x;y\nAlexandria;1;2\nRome;3;4\n",
        "\n" * 1_100_000 + "name,x,y\nAlexandria,1,2\n" + ",,\n" * 1000 + "Rome,3,4",
    ],
    ids=range(5),
)
def test_layout_for_the_eye(text):
    source = source_of(text)
    for table in (source.preview(), source.table()):
        assert rows_of(table) == [HEADER, ["Alexandria", "1", "2"], ["Rome", "3", "4"]]
        assert table.lines[-1] == text.rstrip().count("\n") + 1


@pytest.mark.parametrize(
    ("text", "delimiter"),
    [
        ("Plan, May\nname;x;w, kg\nNg, Bo;5;106\nLee, A;88;175\n", ";"),
        ("Plan, May\na;190;5,4\nb;103;9,7,7\nc;26;4,7,7\n", ";"),
        ('a;b,"66,99",4;2\nc;d,"77,01",1;7\n', ","),
    ],
)
def test_a_title_or_a_list_does_not_decide_the_delimiter(text, delimiter):
    assert source_of(text).table().delimiter == delimiter


def test_quoted_cells_may_be_long_and_span_lines():
    notes = ["one;\n\ntwo;\nthree", "a, " * 100_000 + "b", 'say "hi"']
    rows = [[note.replace('"', '""').join('""'), "1", "2"] for note in notes]
    limit = csv.field_size_limit()
    source = source_of(written([HEADER, *rows], ","))
    assert source.table().column(0, slice(1, None)) == notes
    assert source.table().lines.tolist() == source.preview().lines.tolist() == [1, 2, 6, 7]
    assert source.preview().row(2)[0].endswith("a, a, b")
    assert len(source.preview().row(2)[0]) < 3000
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_cell_of_many_megabytes_is_refused(quote):
    with pytest.raises(InputError, match=r"line 2.*10,000,000 characters"):
        source_of(f"name,x\n{quote}{'a' * 10_000_001}{quote},1\n").table()


@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize("cell", ["1", '"a,b c"'])
def test_the_width_is_limited(delimiter, cell):
    text = written([["1", "2"], [], [cell] * 9], delimiter)
    assert source_of(text, max_columns=9, delimiter=delimiter).table().shape == (2, 9)
    with pytest.raises(InputError, match=r"line 3.*more than 8 cells.*max_columns"):
        source_of(text, max_columns=8, delimiter=delimiter).table()


@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize(("last", "kept"), [("cost", 3), ("7", 0)])
def test_the_preview_of_a_wide_table_is_narrow(delimiter, last, kept):
    width = 3 * SAMPLE_COLUMNS
    rows = [[*map(str, range(width)), last], [*"0" * width, "5"]]
    source = source_of(written(rows, delimiter))
    assert rows_of(source.table()) == rows
    assert rows_of(source.preview()) == [
        row[:SAMPLE_COLUMNS] + row[len(row) - kept :] for row in rows
    ]


def test_a_heap_of_accents_is_cut():
    table = source_of("e\u0301,1\nx" + "\u0301\u0316" * 500_000 + ",2\n").table()
    assert table.row(0)[0] == "é"
    assert len(table.row(1)[0]) == 101
