"""The rows of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any
from unicodedata import normalize

from facetd.api import InputError
from facetd.intake.numerals import is_number
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.rows import CELL_END, Rows
from facetd.intake.unpacking import check_expanded_size

_ZIP_MAGIC = b"PK\x03\x04"
_OLD_WORKBOOK_MAGIC = b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1_048_576
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) [^>]*?\bhidden="(?:1|true)"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"')


def read_workbook(
    data: bytes, options: IntakeOptions, warn: Callable[[str], None]
) -> tuple[str, Rows] | None:
    """The name of a workbook's format and the rows of its sheet, or None for any other data."""
    if data.startswith(_OLD_WORKBOOK_MAGIC):
        raise InputError(
            "this is an xls or password-protected workbook", "Save it as plain xlsx or CSV."
        )
    if data.startswith(_ZIP_MAGIC):
        return "xlsx workbook", _xlsx_rows(data, options, warn)
    return None


def _xlsx_rows(data: bytes, options: IntakeOptions, warn: Callable[[str], None]) -> Rows:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_expanded_size(sum(member.file_size for member in archive.infolist()), options)
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise InputError(
                    "this is a zip archive, but not an xlsx workbook",
                    "Unpack it, or save the sheet as xlsx or CSV.",
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            return _read(data, options, warn)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(
            f"the workbook is cut short or damaged ({error})", "Copy or save it again."
        ) from None


def _read(data: bytes, options: IntakeOptions, warn: Callable[[str], None]) -> Rows:
    from openpyxl import load_workbook
    from openpyxl.cell.read_only import EMPTY_CELL

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheet = _choose_sheet(book.worksheets, options)
    rows = []
    valueless: set[tuple[int, int]] = set()
    for line, cells in enumerate(_cells(sheet, options), 1):
        rows.append(CELL_END.join(_text(cell.value, options) for cell in cells))
        valueless.update(
            (line, cell.column)
            for cell in cells
            if cell.value is None and cell is not EMPTY_CELL and cell.data_type == "n"
        )
    if valueless:
        formulas = load_workbook(io.BytesIO(data), read_only=True)[sheet.title]
        _refuse_uncalculated(formulas, valueless, options)
    # In read-only mode, openpyxl tells nothing of hidden or merged cells.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        markup = archive.read(sheet._worksheet_path)
    if b"hidden=" in markup and (hidden := _HIDDEN.search(markup)):
        what = "rows" if hidden[1] == b"row" else "columns"
        warn(f"The sheet has hidden {what}, which were read too. To leave them out, delete them.")
    _refuse_merged_numbers(markup, rows)
    return Rows(range(1, len(rows) + 1), rows, sheet.title)


def _refuse_merged_numbers(markup: bytes, rows: list[str]) -> None:
    """Such a number seems to stand in several cells, and all but the first are empty."""
    from openpyxl.utils import coordinate_to_tuple

    for first, last in _MERGED.findall(markup, max(markup.find(b"mergeCells"), 0)):
        line, column = coordinate_to_tuple(first.decode())
        cells = rows[line - 1].split(CELL_END) if line <= len(rows) else []
        # A number by itself is a title, such as a year.
        if is_number("".join(cells[column - 1 : column])) and sum(map(bool, cells)) > 1:
            raise InputError(
                f"the cells {first.decode()}:{last.decode()} are merged and hold one number",
                "Unmerge them, and fill in each.",
                line=line,
            )


def _cells(sheet: Any, options: IntakeOptions) -> Iterator[Any]:
    """openpyxl fills the gaps between cells, so a few bytes can stand for billions of them."""
    sheet.reset_dimensions()  # Some programs state a wrong size, which would hide rows.
    count = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if line > _MOST_ROWS:
            raise ValueError(f"a sheet can have only {_MOST_ROWS:,} rows")
        count += len(cells)
        check_expanded_size(8 * count, options)
        yield cells


def _choose_sheet(sheets: list[Any], options: IntakeOptions) -> Any:
    wanted = options.sheet
    if wanted is None:
        filled = [
            sheet
            for sheet in sheets
            if sheet.sheet_state == "visible"
            and any(cell.value is not None for cells in _cells(sheet, options) for cell in cells)
        ]
        if len(filled) <= 1:
            return (filled or sheets)[0]
        cause = "the workbook has several sheets with data"
    else:
        # A sheet may be named 2024, which YAML reads as a number.
        filled = sheets
        for sheet in sheets:
            if normalize("NFC", sheet.title).casefold() == normalize("NFC", str(wanted)).casefold():
                return sheet
        if isinstance(wanted, int) and wanted <= len(sheets):
            return sheets[wanted - 1]
        cause = f"the workbook has no sheet {wanted!r}, only these"
    names = ", ".join(repr(sheet.title) for sheet in filled)
    raise InputError(f"{cause}: {names}", f"To choose one, {advice('sheet', 'NAME')}.")


def _text(value: Any, options: IntakeOptions) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    if len(text.partition(".")[2]) == 3 and "e" not in text:
        text += "0"  # Or the mark could be taken for a thousands separator.
    return text.replace(".", options.decimal or ".")


def _refuse_uncalculated(
    formulas: Any, valueless: set[tuple[int, int]], options: IntakeOptions
) -> None:
    """Such a formula looks like an empty cell, which has a meaning in a cost matrix."""
    for line, cells in enumerate(_cells(formulas, options), 1):
        for cell in cells:
            if cell.data_type == "f" and (line, cell.column) in valueless:
                raise InputError(
                    f"the formula in {cell.coordinate} has no stored value",
                    "Open the workbook in a spreadsheet program and save it again.",
                    line=line,
                )
