"""The sheets of an OpenDocument spreadsheet, zipped (ods) or flat (fods).

Rows and cells carry repeat counts, which stay as counts until the size is known to be allowed.
"""

import math
import re
import zipfile
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from facetd.intake.options import IntakeOptions
from facetd.intake.sheets import Content, Formulas, Place, markup_parser, password_error

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 "
    for name in ("office", "table", "text", "style")
)
_CALC_TYPE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 value-type"
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_PARAGRAPHS = (_TEXT + "p", _TEXT + "h")
_BLANKS = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_CALCULATING_PROGRAM = re.compile(
    rb"generator>[^<]{0,40}(Office|Calligra|KSpread|Gnumeric)", re.IGNORECASE
)
_ERROR = re.compile(r"#[^\W\d].*|[^\W\d]+ ?: ?[57]\d\d")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_COLUMNS = 16_384
_MOST_SPACES = 255

_Attributes = dict[str, str]


class _Row(NamedTuple):
    """A row that stands `repeats` times. Each run is a first column, a count and a value."""

    line: int
    repeats: int
    runs: list[tuple[int, int, object]]
    is_hidden: bool


@dataclass
class _Sheet:
    name: str
    is_visible: bool
    rows: list[_Row] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    formulas: Formulas = field(default_factory=Formulas)
    first_hidden_column: float = math.inf

    def has_data(self, options: IntakeOptions) -> bool:
        return bool(self.rows)

    def read(self, options: IntakeOptions) -> Content:
        content = Content(options)
        content.merged, content.formulas = self.merged, self.formulas
        for row in self.rows:
            values: list[object] = []
            for column, count, value in row.runs:
                if column + count - 1 > _MOST_COLUMNS:
                    raise ValueError(f"a sheet can have only {_MOST_COLUMNS:,} columns")
                values += [None] * (column - 1 - len(values)) + [value] * count
            content.add_row(row.line, values, row.repeats)
            if row.is_hidden:
                content.hidden.add("rows")
            if len(values) >= self.first_hidden_column:
                content.hidden.add("columns")
        return content


def ods_sheets(archive: zipfile.ZipFile) -> list[_Sheet]:
    def member(name: str) -> bytes:
        return archive.read(name) if name in archive.namelist() else b""

    if b"encryption-data" in member("META-INF/manifest.xml"):
        raise password_error()
    return _Reader(member("meta.xml")).parse(member("content.xml"))


def flat_ods_sheets(data: bytes) -> list[_Sheet]:
    return _Reader(data).parse(data)


class _Reader:
    """Follows the elements of a document as the XML parser meets them."""

    def __init__(self, metadata: bytes) -> None:
        self._is_calculated = bool(_CALCULATING_PROGRAM.search(metadata))
        self._sheets: list[_Sheet] = []
        self._open = [""]
        self._skipped_depth = 0
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._line = self._column = self._described_columns = 1
        self._row = _Row(1, 1, [], False)
        self._cell: _Attributes | None = None
        self._pieces: list[str] = []

    def parse(self, markup: bytes) -> list[_Sheet]:
        parser = markup_parser()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.Parse(markup, True)
        return self._sheets

    def _start(self, name: str, attributes: _Attributes) -> None:
        if self._skipped_depth or self._is_foreign(name):
            self._skipped_depth += 1
            return
        self._open.append(name)
        if self._cell is not None:
            if name in _PARAGRAPHS:
                self._pieces.append("\n")
            elif name in _BLANKS:
                count = min(int(attributes.get(_TEXT + "c", 1)), _MOST_SPACES)
                self._pieces.append(_BLANKS[name] * count)
        elif name in _CELLS:
            self._cell, self._pieces = attributes, []
        elif name == _TABLE + "table-row":
            repeats = _count(attributes, "number-rows-repeated")
            self._row, self._column = _Row(self._line, repeats, [], _is_hidden(attributes)), 1
        elif name == _TABLE + "table-column":
            sheet = self._sheets[-1]
            if _is_hidden(attributes):
                sheet.first_hidden_column = min(sheet.first_hidden_column, self._described_columns)
            self._described_columns += _count(attributes, "number-columns-repeated")
        elif name == _TABLE + "table":
            is_visible = attributes.get(_TABLE + "style-name") not in self._hidden_styles
            self._sheets.append(_Sheet(attributes.get(_TABLE + "name", ""), is_visible))
            self._line = self._described_columns = 1
        elif name == _STYLE + "style":
            self._style = attributes.get(_STYLE + "name", "")
        elif name == _STYLE + "table-properties" and attributes.get(_TABLE + "display") == "false":
            self._hidden_styles.add(self._style)

    def _is_foreign(self, name: str) -> bool:
        """Comments and drawings have text, and charts have tables, that belong to no sheet."""
        if self._cell is not None:
            return not name.startswith(_TEXT)
        is_sheet = self._open[-1] == _OFFICE + "spreadsheet"
        return name == _TABLE + "shapes" or (name == _TABLE + "table" and not is_sheet)

    def _characters(self, text: str) -> None:
        if not self._skipped_depth and self._cell is not None and self._open[-1] not in _CELLS:
            self._pieces.append(text)

    def _end(self, name: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
            return
        self._open.pop()
        if name in _CELLS and self._cell is not None:
            self._add_cell(self._cell, "".join(self._pieces)[1:])
            self._cell = None
        elif name == _TABLE + "table-row":
            if self._row.runs:
                self._sheets[-1].rows.append(self._row)
            self._line += self._row.repeats

    def _add_cell(self, cell: _Attributes, text: str) -> None:
        sheet, place = self._sheets[-1], Place(self._line, self._column)
        value, count = _value(cell, text), _count(cell, "number-columns-repeated")
        self._column += count
        if is_formula := _TABLE + "formula" in cell:
            if value is None and self._pieces and self._is_calculated:
                value = ""  # LibreOffice stores an empty text as a paragraph, without a type.
            sheet.formulas.add(place, value, is_calculated=self._is_calculated)
        if is_formula or value not in (None, ""):
            self._row.runs.append((place.column, count, value))
            down, across = (_count(cell, f"number-{way}-spanned") for way in ("rows", "columns"))
            if down > 1 or across > 1:
                last = Place(place.line + down - 1, place.column + across - 1)
                sheet.merged.append((place, last))


def _count(attributes: _Attributes, name: str) -> int:
    count = int(attributes.get(_TABLE + name, 1))
    if count < 1:
        raise ValueError(f"{name} is {count}")
    return count


def _is_hidden(attributes: _Attributes) -> bool:
    return attributes.get(_TABLE + "visibility", "visible") != "visible"


def _value(cell: _Attributes, text: str) -> object:
    """What a cell holds, in the types that the other workbooks give. `text` is what it shows."""
    kind = cell.get(_OFFICE + "value-type")
    if "error" in (kind, cell.get(_CALC_TYPE)):
        return text if _ERROR.fullmatch(text) else "#N/A"
    if kind in ("float", "percentage", "currency") and (stored := cell.get(_OFFICE + "value")):
        # OpenOffice stores an error as zero.
        return text if float(stored) == 0 and _ERROR.fullmatch(text) else float(stored)
    if kind == "boolean" and (stored := cell.get(_OFFICE + "boolean-value")):
        return stored.lower() in ("true", "1")
    if kind == "date" and (stored := cell.get(_OFFICE + "date-value")):
        try:
            return datetime.fromisoformat(stored)
        except ValueError:
            return stored
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        span = timedelta(days, seconds, hours=hours, minutes=minutes) * (-1 if parts[1] else 1)
        return span if span.days else (datetime.min + span).time()
    return cell.get(_OFFICE + "string-value") or text or ("" if kind == "string" else None)
