"""The `Source` of a file on disk."""

import hashlib
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from facetd.api import Floats, Indices, InputError, Table
from facetd.intake.base import SourceBase
from facetd.intake.cells import CellTable
from facetd.intake.decoding import decode
from facetd.intake.delimited import delimiter_of, preview_table, split_rows
from facetd.intake.documents.packaging import declared_encoding, kml_in_archive
from facetd.intake.documents.recognition import is_document
from facetd.intake.npy import NPY_MAGIC, ArrayTable, load_array
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.unpacking import COMPRESSION_SUFFIXES, decompress, read_bytes
from facetd.intake.words import Words
from facetd.intake.workbook import read_workbook

if TYPE_CHECKING:
    from facetd.intake.documents.document import DataDocument

_HEAD = 8192
_DELIMITED = {"\t": "TSV", " ": "text"}
_DEFAULTS = IntakeOptions()


def open_source(path: str | os.PathLike[str], options: IntakeOptions = _DEFAULTS) -> "FileSource":
    """Read a file, once. Raises `InputError` if it is missing, empty, damaged or too large."""
    path = Path(path)
    try:
        return FileSource(path.name, read_bytes(path, options), options)
    except InputError as error:
        error.file = path.name
        raise


class FileSource(SourceBase):
    """The `Source` of a file's bytes."""

    def __init__(self, name: str, raw: bytes, options: IntakeOptions) -> None:
        super().__init__(name, options)
        self.sha256 = hashlib.sha256(raw).hexdigest()
        self._guessed_encoding: str | None = None
        self._array: Floats | None = None
        self._table: Table | None = None
        self._document: DataDocument | None = None
        data = decompress(raw, options)
        if (kml := kml_in_archive(data, options, self.warn)) is not None:
            data, self.container = kml, "KMZ"
        if data.startswith(NPY_MAGIC):
            self._array, self.container = load_array(data, options), "NumPy array"
        elif workbook := read_workbook(data, options, self.warn):
            self.container, rows = workbook
            self._table = self._checked(CellTable(rows, "", options, self.warn))
        else:
            encoding = options.encoding or declared_encoding(data)
            self.text, self._guessed_encoding = decode(data, encoding)
            if not self.text or self.text.isspace():
                raise InputError("the file is empty", "Copy or save it again.")
            if is_document(self.text):
                from facetd.intake.documents import document

                self._document = document.DataDocument(self.text, options, self.warn)
            elif "\xa0" in self.text and self._delimiter == " ":
                # Text copied from a web page has no-break spaces. In a cell they may group digits.
                self.text = self.text.replace("\xa0", " ")

    @property
    def suffix(self) -> str:
        path = Path(self.name.lower())
        return Path(path.stem).suffix if path.suffix in COMPRESSION_SUFFIXES else path.suffix

    @property
    def head(self) -> str:
        return self.text[:_HEAD]

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def numbers(
        self, start: int = 0, end: int | None = None, *, tag: str = "", infinite: bool = False
    ) -> Floats:
        return self._words(start, end, tag).numbers(self._options.decimal or ".", infinite)

    def number_lines(self, start: int = 0, end: int | None = None, *, tag: str = "") -> Indices:
        return self._words(start, end, tag).lines()

    def preview(self) -> Table | None:
        return self._document.preview() if self._document else self._preview

    def table(self) -> Table:
        if self._table is None:
            self._table = self._checked(
                self._text_table() if self._array is None else ArrayTable(self._array)
            )
        return self._table

    def array(self) -> Floats | None:
        return self._array

    def _words(self, start: int, end: int | None, tag: str) -> Words:
        start, end, _ = slice(start, end).indices(len(self.text))
        return Words(self.text, start, end, tag)

    @cached_property
    def _delimiter(self) -> str:
        return self._options.delimiter or delimiter_of(self.text)

    @cached_property
    def _preview(self) -> Table | None:
        if not self.text:
            is_table = self._array is None or (self._array.ndim == 2 and self._array.size > 0)
            return self.table() if is_table else None
        return preview_table(self.text, self._delimiter, self._options)

    def _text_table(self) -> Table:
        if self._document:
            table = self._document.table()
            self.container = self.container or self._document.format
        else:
            self.container = _DELIMITED.get(self._delimiter, "CSV")
            rows = split_rows(self.text, self._delimiter, self._options)
            table = CellTable(rows, self._delimiter, self._options, self.warn)
        if self._guessed_encoding and not table.is_ascii:
            self.warn(
                f"The file is not UTF-8, and was read as {self._guessed_encoding}. If names look "
                f"wrong, save it as UTF-8 or {advice('encoding', 'NAME')}."
            )
        return table
