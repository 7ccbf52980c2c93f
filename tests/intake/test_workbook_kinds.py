"""Each kind of workbook gets the same checks."""

import contextlib
import random
import struct
import tracemalloc
from datetime import datetime, time

import pytest

from facetd.api import InputError
from tests.intake.sources import rows_of, source_of
from tests.intake.workbooks import (
    DIVISION_BY_ZERO,
    Formula,
    Merged,
    Percent,
    Sheet,
    edited,
    fods,
    ods,
    xls,
    xlsx,
)

each_kind = pytest.mark.parametrize("write", [xlsx, xls, ods])
ALL = slice(None)
SQUARE = [[1, 2], [3, 4]]
ONE = '<table:table-cell office:value-type="float" office:value="1"{}/>'


def row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


@each_kind
def test_values_keep_their_meaning(write):
    numbers = [1.234, -7, 1e-9, 123456789012, 0.07, -2.5, Percent(0.05)]
    others = ["Łódź 😀", True, datetime(2024, 3, 1, 8, 30), time(8, 30), DIVISION_BY_ZERO]
    source = source_of(write(Sheet([[], [None, *numbers], [None, *others]], "Coûts")))
    table = source.table()
    assert table.numbers(slice(1), ALL).tolist() == [[*numbers[:-1], 0.05]]
    assert table.row(1) == ["Łódź 😀", "True", "2024-03-01 08:30:00", "08:30:00", "#DIV/0!"]
    assert (table.title, table.lines.tolist()) == ("Coûts", [2, 3])
    assert (source.container, source.warnings) == (f"{write.__name__} workbook", [])
    for column in range(1, 5):
        with pytest.raises(InputError, match=r"line 3.*not a number"):
            table.numbers(ALL, [column], empty=0)


@each_kind
def test_the_choice_of_sheet(write):
    sheets = [Sheet([], "empty"), Sheet([[5, 6]], "old", "sheet"), Sheet([[7, 8]], "new")]
    assert rows_of(source_of(write(*sheets)).table()) == [["7", "8"]]
    assert rows_of(source_of(write(*sheets), sheet="OLD").table()) == [["5", "6"]]
    with pytest.raises(InputError, match=r"several sheets.*'new', 'costs'"):
        source_of(write(*sheets, Sheet(SQUARE)))


@each_kind
def test_a_sheet_of_notes_is_passed_over_with_a_warning(write):
    source = source_of(write(Sheet([["Costs for May 2024"], ["Ask Ann"]], "notes"), Sheet(SQUARE)))
    assert source.table().title == "costs"
    assert "passed over: 'notes'" in source.warnings[0]
    with pytest.raises(InputError, match="several sheets"):
        source_of(write(Sheet([["place"], ["52.5, 13.4"]], "stops"), Sheet(SQUARE)))


@each_kind
@pytest.mark.parametrize("what", ["rows", "columns"])
def test_hidden_cells_are_read_with_a_warning(write, what):
    source = source_of(write(Sheet(SQUARE, hidden=what)))
    assert source.table().numbers(ALL, ALL).tolist() == SQUARE
    assert f"hidden {what}," in source.warnings[0]


@each_kind
def test_only_a_title_may_be_merged(write):
    assert source_of(write(Sheet([[Merged("Costs")], *SQUARE]))).table().shape == (2, 2)
    with pytest.raises(InputError, match="B2:C2 are merged"):
        source_of(write(Sheet([[1, 2, 3], [4, Merged(5)]])))


@each_kind
def test_a_placeholder_is_not_a_result(write):
    with pytest.raises(InputError, match=r"line 1.*formula in B1"):
        source_of(write(Sheet([[1, Formula()], [Formula(), 4]])))
    table = source_of(write(Sheet([[1, Formula(90)], [Formula(0), 4]]))).table()
    assert table.numbers(ALL, ALL).tolist() == [[1, 90], [0, 4]]


@pytest.mark.parametrize("count", [1, 2])
def test_a_spreadsheet_program_may_calculate_only_zeros(count):
    sheet = Sheet([[1, 2, *[Formula(0)] * count]])
    for data in (
        edited(xlsx(sheet), b' fullCalcOnLoad="1"', b""),
        edited(ods(sheet), b"ODFPY", b"LibreOffice"),
        xls(sheet),
    ):
        source = source_of(data)
        assert source.table().row(0) == ["1", "2", *["0"] * count]
        assert len(source.warnings) == count - 1


def test_an_ods_formula_may_give_an_empty_text():
    formula = '<table:table-cell table:formula="of:=A1">{}</table:table-cell>'
    one = ONE.format("")
    table = source_of(fods(row(one + formula.format("<text:p/>") + one))).table()
    assert table.row(0) == ["1", "", "1"]
    with pytest.raises(InputError, match="formula in B1 has no stored value"):
        source_of(fods(row(one + formula.format("") + one)))


def test_ods_repeats_are_laid_out_and_comments_left_out():
    name = (
        "<table:table-cell><office:annotation><text:p>see me</text:p></office:annotation>"
        '<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p></table:table-cell>'
    )
    padding = '<table:table-cell table:number-columns-repeated="16380"/>'
    ones = ONE.format(' table:number-columns-repeated="2"')
    rows = row(padding, 3) + row(name + ones + padding, 2) + row(padding, 1_048_571)
    table = source_of(fods(rows)).table()
    assert (rows_of(table), table.lines.tolist()) == ([["a  b", "1", "1"]] * 2, [4, 5])


def test_a_few_bytes_do_not_take_the_memory():
    full = fods(row(ONE.format(' table:number-columns-repeated="16000"'), 1_000_000))
    wide = fods(row(ONE.format(' table:number-columns-repeated="2000000000"')))
    far = xls(Sheet([*SQUARE, *[[]] * 65_533, [*[None] * 255, 9]]))
    source_of(xls(Sheet(SQUARE)))  # Its imports are not to be counted.
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="max_decompressed_size"):
            source_of(full)
        with pytest.raises(InputError, match="16,384 columns"):
            source_of(wide)
        assert source_of(far).table().lines.tolist() == [1, 2, 65_536]
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


def test_xls_strings_continue_across_records():
    rng = random.Random(0)
    rows = [
        ["".join(rng.choices(letters, k=rng.randrange(1, 900))) for letters in ("abé", "aŁ字")]
        for _ in range(60)
    ]
    assert rows_of(source_of(xls(Sheet(rows))).table()) == rows


@pytest.mark.parametrize(("write", "root"), [(xlsx, b"<sst "), (ods, b"<office:document-content ")])
def test_entities_are_not_resolved(write, root):
    data = edited(write(Sheet([["name", 2]])), root, b'<!DOCTYPE a [<!ENTITY e "1">]>' + root)
    with pytest.raises(InputError, match="entities"):
        source_of(edited(data, b">name<", b">&e;<"))


def test_a_password_is_named():
    old = xls(Sheet(SQUARE))
    interface, file_pass = (struct.pack("<HH", kind, 2) for kind in (0xE1, 0x2F))
    name, package = (
        title.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(title) + 2])
        for title in ("Workbook", "EncryptedPackage")
    )
    end = b"</manifest:manifest>"
    for data in (
        old.replace(interface, file_pass, 1),
        old.replace(name, package),
        edited(ods(Sheet(SQUARE)), end, b"<manifest:encryption-data/>" + end),
    ):
        with pytest.raises(InputError, match="password"):
            source_of(data)


@each_kind
def test_damage_gives_an_input_error_or_none(write):
    data, rng = write(Sheet([["a", 1.5], ["b", Formula(2)]])), random.Random(0)
    for size in range(8, len(data) - 512, 500):
        with pytest.raises(InputError, match="cut short"):
            source_of(data[:size])
    for _ in range(60):
        damaged = bytearray(data)
        for _ in range(4):
            damaged[rng.randrange(8, min(len(data), 2000))] = rng.choice([0, 127, 255])
        with contextlib.suppress(InputError):
            source_of(bytes(damaged))
