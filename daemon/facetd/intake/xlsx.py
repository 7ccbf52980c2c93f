"""The sheets of an xlsx workbook, read with openpyxl."""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.parsers import expat

from facetd.intake.options import IntakeOptions
from facetd.intake.sheets import Content, Place, check_row_number, markup_parser
from facetd.intake.unpacking import check_expanded_size

_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\s[^<>]*?\bhidden=["'](?:1|true)""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+):([A-Z]+\d+)""")
_FORMULA = re.compile(rb"[<:]f[\s/>]")
_NOT_CALCULATED = re.compile(
    rb"""fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false)"""
)
_BLOCK = 1 << 16


class _Sheet:
    def __init__(self, data: bytes, sheet: Any) -> None:
        self.name: str = sheet.title
        self.is_visible: bool = sheet.sheet_state == "visible"
        self._data = data
        self._sheet = sheet

    def has_data(self, options: IntakeOptions) -> bool:
        rows = _rows(self._sheet, options)
        return any(cell.value is not None for cells in rows for cell in cells) or bool(
            _FORMULA.search(self._markup())
        )

    def read(self, options: IntakeOptions) -> Content:
        from openpyxl.utils import coordinate_to_tuple

        content = Content(options)
        # In read-only mode, openpyxl tells nothing of hidden or merged cells.
        markup = self._markup()
        if b"hidden=" in markup:
            content.hidden = {
                "rows" if tag == b"row" else "columns" for tag in _HIDDEN.findall(markup)
            }
        for corners in _MERGED.findall(markup, max(markup.find(b"mergeCells"), 0)):
            first, last = (Place(*coordinate_to_tuple(corner.decode())) for corner in corners)
            content.merged.append((first, last))
        rows = _rows(self._sheet, options)
        if _FORMULA.search(markup):
            rows = self._noting_formulas(rows, content, options)
        for line, cells in enumerate(rows, 1):
            if cells:
                content.add_row(line, (cell.value for cell in cells))
        return content

    def _noting_formulas(
        self, rows: Iterator[Any], content: Content, options: IntakeOptions
    ) -> Iterator[Any]:
        """openpyxl gives either formulas or their values, so the sheet is read a second time."""
        from openpyxl import load_workbook

        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            books = filter(re.compile(r"xl/workbook[^/]*\.xml").fullmatch, archive.namelist())
            is_calculated = not any(_NOT_CALCULATED.search(archive.read(name)) for name in books)
        written = _rows(load_workbook(io.BytesIO(self._data), read_only=True)[self.name], options)
        for line, (cells, formulas) in enumerate(zip(rows, written, strict=True), 1):
            for cell, formula in zip(cells, formulas, strict=True):
                if formula.data_type == "f":
                    value = "" if cell.value is None and cell.data_type != "n" else cell.value
                    place = Place(line, cell.column)
                    content.formulas.add(place, value, is_calculated=is_calculated)
            yield cells

    def _markup(self) -> bytes:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            return archive.read(self._sheet._worksheet_path)


def xlsx_sheets(data: bytes) -> list[_Sheet]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                _refuse_entities(stream)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return [_Sheet(data, sheet) for sheet in book.worksheets]


def _refuse_entities(stream: IO[bytes]) -> None:
    """openpyxl would resolve them. They can be declared only ahead of the first element."""
    parser, elements = markup_parser(), []
    parser.StartElementHandler = lambda name, _: elements.append(name)
    with contextlib.suppress(expat.ExpatError):  # A member may be a picture.
        while not elements and (block := stream.read(_BLOCK)):
            parser.Parse(block)


def _rows(sheet: Any, options: IntakeOptions) -> Iterator[Any]:
    """openpyxl fills the gaps between cells, so a few bytes can stand for billions of them."""
    sheet.reset_dimensions()  # Some programs state a wrong size, which would hide rows.
    count = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        check_row_number(line)
        count += len(cells)
        check_expanded_size(8 * count, options)
        yield cells
