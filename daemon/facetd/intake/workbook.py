"""The rows of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from unicodedata import normalize

from facetd.api import InputError
from facetd.intake.cells import CELL_END, Rows
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.unpacking import check_expanded_size

ZIP_MAGIC = b"PK\x03\x04"
OLD_WORKBOOK_MAGIC = b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1_048_576


def workbook_rows(data: bytes, options: IntakeOptions) -> Rows:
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
            return _read(data, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise InputError(
            f"the workbook is cut short or damaged ({error})", "Copy or save it again."
        ) from None


def _read(data: bytes, options: IntakeOptions) -> Rows:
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
    return Rows(range(1, len(rows) + 1), rows)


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
