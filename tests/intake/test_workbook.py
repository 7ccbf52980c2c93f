import io

import pytest
from openpyxl import Workbook

from facetd.api import InputError
from tests.intake.sources import rows_of, source_of


def workbook(**sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("decimal", [None, ","])
def test_the_only_filled_sheet_is_the_table(decimal):
    rows = [["Stops"], [], [None, "id", "x", "y"], [None, 1, 1.234, "5"], [None, 2.0, 1e-9]]
    source = source_of(workbook(stops=rows), decimal=decimal)
    table = source.table()
    assert (table.lines.tolist(), table.column(0)) == ([3, 4, 5], ["id", "1", "2"])
    assert table.numbers(slice(1, None), [1, 2], empty=0).tolist() == [[1.234, 5], [1e-9, 0]]
    assert (source.text, source.warnings) == ("", [])


def test_one_of_several_sheets_must_be_chosen():
    data = workbook(north=[[1, 2]], south=[[3, 4]])
    for sheet in (None, "east", 9):
        with pytest.raises(InputError, match="'north', 'south'"):
            source_of(data, sheet=sheet)
    for sheet in ("South", 3):
        assert rows_of(source_of(data, sheet=sheet).table()) == [["3", "4"]]


def test_a_formula_without_a_value_is_not_an_empty_cell():
    with pytest.raises(InputError, match="formula in B2"):
        source_of(workbook(costs=[[1, 2], [3, "=A1+1"]]))


def test_the_expanded_size_is_limited():
    with pytest.raises(InputError, match="max_decompressed_size"):
        source_of(workbook(costs=[[1, 2]]), max_decompressed_size=100)
