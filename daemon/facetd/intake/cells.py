"""A table of text cells, held in one buffer: a string for each cell would take ten times more."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Indices, InputError, Keys
from facetd.intake.numerals import is_number, parse_number, parse_spans, refusal
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.unpacking import check_expanded_size

CELL_END = "\0"
"""Decoding refuses this character, so no cell holds it."""
_PADDING = " \t\n\xa0\u202f\u2009\u3000\u200b\ufeff"
_PADDED = re.compile(f"\0[{_PADDING}]")
_CELLS_AT_ONCE = 1 << 18


class Row(NamedTuple):
    line: int
    cells: str
    """Joined by `CELL_END`."""


class CellTable:
    """The `Table` of delimited text and of workbooks."""

    def __init__(
        self,
        rows: Iterable[Row],
        delimiter: str,
        options: IntakeOptions,
        warn: Callable[[str], None],
    ) -> None:
        self.delimiter = delimiter
        self._options = options
        self._warn = warn
        body = _without_titles([row for row in map(_trimmed, rows) if _has_content(row.cells)])
        margin = min((_first_filled(row.cells) for row in body), default=0)
        texts = [row.cells[margin:] for row in body]
        self._data = CELL_END.join(["", *texts, ""]).encode()
        # Cell k lies between the separators k and k + 1.
        self._separators = np.flatnonzero(np.frombuffer(self._data, np.uint8) == 0)
        written = np.array([text.count(CELL_END) + 1 for text in texts], np.int64)
        self._first_cells = np.cumsum(written) - written
        self._written = written
        width = max((text.rstrip(CELL_END).count(CELL_END) + 1 for text in texts), default=0)
        self.shape = (len(body), width)
        self.lines: Indices = np.array([row.line for row in body], np.int32)
        # A workbook does not store a row's last empty cells.
        self.lengths: Indices = np.clip(written, 0 if delimiter else width, width).astype(np.int32)

    @property
    def is_ascii(self) -> bool:
        return self._data.isascii()

    def row(self, index: int) -> list[str]:
        first = self._first_cells[index]
        start, end = self._separators[[first, first + self._written[index]]]
        return self._data[start + 1 : end].decode().rstrip(CELL_END).split(CELL_END)

    def column(self, index: int, rows: slice = slice(None)) -> list[str]:
        starts, ends = self._spans(np.arange(self.shape[0])[rows], np.array([index]))
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        return [self._data[start:end].decode() for start, end in spans]

    def is_number(self, cell: str) -> bool:
        return is_number(cell)

    def numbers(
        self,
        rows: slice,
        columns: slice | Sequence[int],
        *,
        empty: float | None = None,
        infinite: bool = False,
    ) -> Floats:
        down = np.arange(self.shape[0])[rows]
        across = (
            np.arange(self.shape[1])[columns]
            if isinstance(columns, slice)
            else np.array(columns, np.int64)
        )
        check_expanded_size(8 * len(down) * len(across), self._options)
        values = np.empty((len(down), len(across)))
        if values.size == 0:
            return values
        step = max(1, _CELLS_AT_ONCE // len(across))
        bands = [slice(first, first + step) for first in range(0, len(down), step)]
        mark = self._options.decimal or self._decimal_mark([down[band] for band in bands], across)
        for band in bands:
            values[band] = self._convert(down[band], across, mark, empty, infinite)
        return values

    def _spans(self, rows: Keys, columns: Keys) -> tuple[Keys, Keys]:
        """Where the cells of a block start and end, row by row. Missing ones are empty."""
        present = (columns < self._written[rows, None]).ravel()
        cells = (self._first_cells[rows, None] + columns).ravel() * present
        return (self._separators[cells] + 1) * present, self._separators[cells + 1] * present

    def _convert(
        self, rows: Keys, columns: Keys, mark: str, empty: float | None, infinite: bool
    ) -> Floats:
        def place(cell: int) -> tuple[int, str]:
            row, column = divmod(cell, len(columns))
            return int(self.lines[rows[row]]), f" in column {columns[column] + 1}"

        starts, ends = self._spans(rows, columns)
        is_dash = (ends - starts == 1) & (np.frombuffer(self._data, np.uint8)[starts] == ord("-"))
        missing = (starts == ends) | is_dash
        if empty is None and missing.any():
            line, column = place(int(missing.argmax()))
            raise InputError(
                f"the number{column} is missing", "Fill it in, or remove the row.", line=line
            )
        filled = np.flatnonzero(~missing)
        values = np.full(len(starts), empty or 0.0)
        values[filled] = parse_spans(
            self._data,
            starts[filled],
            ends[filled],
            mark,
            grouped=True,
            infinite=infinite,
            refuse=lambda index, word: refusal(word, mark, *place(int(filled[index]))),
        )
        return values.reshape(len(rows), len(columns))

    def _decimal_mark(self, bands: list[Keys], columns: Keys) -> str:
        """The mark of the first cell that can be read in only one way, as 1.5 and 1,25 can."""
        # Semicolons come from the regions where 1.234 may be a whole number.
        if b"," not in self._data and (self.delimiter != ";" or b"." not in self._data):
            return "."
        data = np.frombuffer(self._data, np.uint8)
        marks = np.flatnonzero((data == ord(".")) | (data == ord(",")))
        doubtful: dict[str, tuple[str, int]] = {}
        has_whole_numbers = False
        for rows in bands:
            starts, ends = self._spans(rows, columns)
            marked: Bools = marks.searchsorted(starts) < marks.searchsorted(ends)
            has_whole_numbers |= bool((~marked & (starts < ends)).any())
            for cell in np.flatnonzero(marked).tolist():
                word = self._data[starts[cell] : ends[cell]].decode()
                readings = [mark for mark in ".," if parse_number(word, mark) is not None]
                if len(readings) == 1:
                    return readings[0]
                if readings:
                    line = int(self.lines[rows[cell // len(columns)]])
                    doubtful.setdefault("," if "," in word else ".", (word, line))
        return self._settle(doubtful, has_whole_numbers)

    def _settle(self, doubtful: dict[str, tuple[str, int]], has_whole_numbers: bool) -> str:
        """The mark when all that there is to go by are cells like 1,234 and 1.234."""
        if not doubtful or ("," not in doubtful and self.delimiter != ";"):
            return "."
        mark = "," if "," in doubtful else "."
        word, line = doubtful[mark]
        fraction, whole = word.replace(",", "."), word.replace(mark, "")
        option = advice("decimal", '"," or "."')
        if has_whole_numbers or len(doubtful) > 1 or self.delimiter == ",":
            raise InputError(
                f"{word!r} could be {fraction} or {whole}",
                f"To name the decimal mark, {option}.",
                line=line,
            )
        self._warn(
            f"Line {line}: {word!r} was read as {fraction}, not {whole}, and the other numbers "
            f"likewise. To name the decimal mark, {option}."
        )
        return mark


def _trimmed(row: Row) -> Row:
    framed = f"\0{row.cells}\0"
    if _PADDED.search(framed) or _PADDED.search(framed[::-1]):
        cells = (cell.strip(_PADDING) for cell in row.cells.split(CELL_END))
        return Row(row.line, CELL_END.join(cells))
    return row


def _has_content(cells: str) -> bool:
    """False for a blank row, and for a comment that fills one cell."""
    content = cells.strip(CELL_END)
    return bool(content) and not (content.startswith("# ") and CELL_END not in content)


def _first_filled(cells: str) -> int:
    return len(cells) - len(cells.lstrip(CELL_END))


def _without_titles(rows: list[Row]) -> list[Row]:
    for index, row in enumerate(rows):
        content = row.cells.strip(CELL_END)
        if CELL_END in content or is_number(content):
            # The header of a single column of costs is one cell too, right of the row labels.
            heads_column = (
                index > 0
                and content.count(CELL_END) == 1
                and is_number(content.partition(CELL_END)[2])
                and _first_filled(rows[index - 1].cells) == _first_filled(row.cells) + 1
            )
            return rows[index - heads_column :]
    return rows
