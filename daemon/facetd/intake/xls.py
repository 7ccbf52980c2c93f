"""The sheets of an xls workbook of Excel 5 to 2003, from its records (see [MS-XLS]).

The libraries that read xls do not say which cells are formulas, and so cannot tell a result from a
placeholder.
"""

import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from facetd.api import InputError
from facetd.intake.compound_file import CompoundFile
from facetd.intake.options import IntakeOptions
from facetd.intake.sheets import Content, Place, password_error

_BIFF8 = 0x600
_CONTINUE = b"\x3c\x00"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_CODE_PAGES = {367: "ascii", 10000: "mac_roman", 32768: "mac_roman", 32769: "cp1252"}
_EAST_ASIAN_DATE_FORMATS = {*range(27, 37), *range(50, 59)}
_MOST_COLUMNS = 256


class _Kind(IntEnum):
    FORMULA = 0x006
    EOF = 0x00A
    DATE_1904 = 0x022
    FILE_PASS = 0x02F
    CODE_PAGE = 0x042
    UNCALCED = 0x05E
    COL_INFO = 0x07D
    BOUND_SHEET = 0x085
    MUL_RK = 0x0BD
    RSTRING = 0x0D6
    XF = 0x0E0
    MERGE_CELLS = 0x0E5
    SST = 0x0FC
    LABEL_SST = 0x0FD
    RECALC_ID = 0x1C1
    NUMBER = 0x203
    LABEL = 0x204
    BOOL_ERR = 0x205
    STRING = 0x207
    ROW = 0x208
    RK = 0x27E
    FORMAT = 0x41E
    BOF = 0x809


_CELLS = {
    _Kind[name]
    for name in ("NUMBER", "RK", "MUL_RK", "LABEL_SST", "LABEL", "RSTRING", "BOOL_ERR", "FORMULA")
}


class _Record:
    """A record with its continuations, whose fields are read in turn."""

    def __init__(self, kind: int, parts: list[bytes]) -> None:
        self.kind = kind
        self.data = parts[0]
        self._later = iter(parts[1:])
        self._at = 0

    def take(self, layout: str) -> tuple[int, ...]:
        return struct.unpack(layout, self.read(struct.calcsize(layout)))

    def read(self, size: int) -> bytes:
        pieces = [self._within_part(size)]
        while size := size - len(pieces[-1]):
            self._continue()
            pieces.append(self._within_part(size))
        return b"".join(pieces)

    def text(self, code_page: str | None, length_layout: str = "<H") -> str:
        """A string, which is in the code page before Excel 97, and in UTF-16 since."""
        (left,) = self.take(length_layout)
        if code_page:
            return self.read(left).decode(code_page, "replace")
        if not left and self._at == len(self.data):  # Some programs end an empty one here.
            return ""
        (flags,) = self.read(1)
        styling = 4 * self.take("<H")[0] if flags & 8 else 0
        phonetics = self.take("<I")[0] if flags & 4 else 0
        wide = b""
        while True:
            # Each part says anew whether it leaves out the high bytes.
            piece = self._within_part(left << (flags & 1))
            piece = piece if flags & 1 else piece.decode("latin-1").encode("utf-16-le")
            wide += piece
            if not (left := left - len(piece) // 2):
                break
            self._continue()
            (flags,) = self.read(1)
        self.read(styling + phonetics)
        return wide.decode("utf-16-le", "replace")

    def _within_part(self, size: int) -> bytes:
        piece = self.data[self._at : self._at + size]
        self._at += len(piece)
        return piece

    def _continue(self) -> None:
        if (part := next(self._later, None)) is None:
            raise ValueError("a record is too short")
        self.data, self._at = part, 0


def _records(stream: bytes, at: int) -> Iterator[_Record]:
    """The records of the part that starts at `at`, without those of the charts within it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        parts = [stream[at + 4 : (at := at + 4 + size)]]
        while stream[at : at + 2] == _CONTINUE:
            (size,) = struct.unpack_from("<H", stream, at + 2)
            parts.append(stream[at + 4 : (at := at + 4 + size)])
        if not depth and kind != _Kind.BOF:
            raise ValueError("a sheet is not where it is said to be")
        depth += (kind == _Kind.BOF) - (kind == _Kind.EOF)
        if not depth:
            return
        if depth == 1:
            yield _Record(kind, parts)


class _Book:
    """What the sheets share: strings, number formats and the calendar."""

    def __init__(self, stream: bytes) -> None:
        self.stream = stream
        self.sheets: list[_Sheet] = []
        self.strings: list[str] = []
        self.code_page = None if struct.unpack_from("<H", stream, 4)[0] == _BIFF8 else "cp1252"
        self.is_calculated = False
        """Spreadsheet programs name their calculation engine, and libraries have none."""
        self._counts_from_1904 = False
        self._formats: dict[int, str] = {}
        self._styles: list[int] = []
        for record in _records(stream, 0):
            self._note(record)
        self._date_styles = self._find_date_styles()

    def number(self, value: float, style: int) -> object:
        """The number, or the date or time that it stands for in this style."""
        if style not in self._date_styles:
            return value
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        epoch = MAC_EPOCH if self._counts_from_1904 else WINDOWS_EPOCH
        try:
            return from_excel(value, epoch, timedelta=self._date_styles[style])
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _note(self, record: _Record) -> None:
        match record.kind:
            case _Kind.FILE_PASS:
                raise password_error()
            case _Kind.CODE_PAGE if self.code_page:
                (page,) = record.take("<H")
                self.code_page = _CODE_PAGES.get(page, f"cp{page}")
            case _Kind.DATE_1904:
                self._counts_from_1904 = record.take("<H") == (1,)
            case _Kind.RECALC_ID:
                self.is_calculated = True
            case _Kind.FORMAT:
                (key,) = record.take("<H")
                self._formats[key] = record.text(self.code_page, "<B" if self.code_page else "<H")
            case _Kind.XF:
                self._styles += record.take("<2xH")
            case _Kind.SST:
                self.strings = [record.text(None) for _ in range(record.take("<4xI")[0])]
            case _Kind.BOUND_SHEET:
                start, state, kind = record.take("<IBB")
                if kind == 0:
                    name = record.text(self.code_page, "<B")
                    self.sheets.append(_Sheet(name, not state & 3, self, start))

    def _find_date_styles(self) -> dict[int, bool]:
        """For each style that shows a date or a time, whether that is a duration."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

        formats = dict.fromkeys(_EAST_ASIAN_DATE_FORMATS, "y-m-d") | BUILTIN_FORMATS | self._formats
        dates = {
            key: is_timedelta_format(code) for key, code in formats.items() if is_date_format(code)
        }
        return {style: dates[key] for style, key in enumerate(self._styles) if key in dates}


@dataclass
class _Sheet:
    name: str
    is_visible: bool
    book: _Book
    start: int

    def has_data(self, options: IntakeOptions) -> bool:
        return any(record.kind in _CELLS for record in _records(self.book.stream, self.start))

    def read(self, options: IntakeOptions) -> Content:
        content = Content(options)
        rows: dict[int, dict[int, object]] = defaultdict(dict)
        is_calculated = self.book.is_calculated
        records = _records(self.book.stream, self.start)
        for record in records:
            if record.kind not in _CELLS:
                is_calculated &= record.kind != _Kind.UNCALCED
                _note_layout(record, content)
                continue
            row, column = record.take("<HH")
            if column >= _MOST_COLUMNS:
                raise ValueError(f"a sheet can have only {_MOST_COLUMNS} columns")
            if record.kind == _Kind.FORMULA:
                value, asks_to_calculate = self._result(record, records)
                # A library that stores zeros asks for a calculation when the file is opened.
                is_result = is_calculated or (value != "" and not asks_to_calculate)
                content.formulas.add(Place(row + 1, column + 1), value, is_calculated=is_result)
                rows[row][column] = value
            else:
                rows[row].update(enumerate(self._values(record), column))
        for row, cells in sorted(rows.items()):
            content.add_row(row + 1, map(cells.get, range(max(cells, default=0) + 1)))
        return content

    def _values(self, record: _Record) -> list[object]:
        """The values of a record's cells, from its first column on."""
        book, fields = self.book, record.data[4:]
        match record.kind:
            case _Kind.NUMBER:
                style, value = struct.unpack_from("<Hd", fields)
                return [book.number(value, style)]
            case _Kind.RK | _Kind.MUL_RK:
                cells = struct.iter_unpack("<Hi", fields[: len(fields) // 6 * 6])
                return [book.number(_unpacked(packed), style) for style, packed in cells]
            case _Kind.LABEL_SST:
                return [book.strings[record.take("<2xI")[0]]]
            case _Kind.BOOL_ERR:
                code, is_error = record.take("<2xBB")
                return [_ERRORS.get(code, "#N/A") if is_error else bool(code)]
        record.read(2)
        return [record.text(book.code_page)]

    def _result(self, formula: _Record, later: Iterator[_Record]) -> tuple[object, bool]:
        """A formula's stored value, and whether it is marked to be calculated again."""
        style, kind, code, marker, flags = formula.take("<HBxB3xHH")
        value: object
        if marker != 0xFFFF:
            value = self.book.number(struct.unpack_from("<d", formula.data, 6)[0], style)
        elif kind == 0:
            following = next(each for each in later if each.kind in {_Kind.STRING, *_CELLS})
            if following.kind != _Kind.STRING:
                raise ValueError("a formula lacks its text")
            value = following.text(self.book.code_page)
        else:
            value = {1: bool(code), 2: _ERRORS.get(code, "#N/A"), 3: ""}.get(kind)
        return value, bool(flags & 3)


def xls_sheets(data: bytes) -> list[_Sheet]:
    file = CompoundFile(data)
    if stream := file.stream("Workbook") or file.stream("Book"):
        return _Book(stream).sheets
    if file.stream("EncryptedPackage") is not None:
        raise password_error()
    raise InputError("this is an Office document, but no workbook", "Save it as xlsx or CSV.")


def _note_layout(record: _Record, content: Content) -> None:
    if record.kind == _Kind.ROW and record.take("<12xB")[0] & 0x20:
        content.hidden.add("rows")
    elif record.kind == _Kind.COL_INFO and record.take("<8xB")[0] & 1:
        content.hidden.add("columns")
    elif record.kind == _Kind.MERGE_CELLS:
        for _ in range(record.take("<H")[0]):
            top, bottom, left, right = record.take("<4H")
            content.merged.append((Place(top + 1, left + 1), Place(bottom + 1, right + 1)))


def _unpacked(packed: int) -> float:
    """An RK number: a whole number or a float's upper 30 bits, which may count hundredths."""
    if packed & 2:
        value = float(packed >> 2)
    else:
        (value,) = struct.unpack("<d", struct.pack("<4xi", packed & ~3))
    return value / 100 if packed & 1 else value
