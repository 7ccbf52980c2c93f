"""A table of text cells, held in one buffer: a string for each cell would take ten times more."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat

import numpy as np

from facetd.api import Bools, Floats, Indices, InputError, Keys
from facetd.intake.numerals import CURRENCIES, is_number, parse_number, parse_spans, refusal
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.rows import (
    CELL_END,
    Rows,
    filled_rows,
    row_like_a_comment,
    tidied,
    without_header_extras,
)
from facetd.intake.unpacking import check_expanded_size

_CELLS_AT_ONCE = 1 << 18
_SAMPLED_CELLS = 1000


class CellTable:
    """The `Table` of delimited text and of workbooks."""

    def __init__(
        self,
        rows: Rows,
        delimiter: str,
        options: IntakeOptions,
        warn: Callable[[str], None],
    ) -> None:
        self.delimiter = delimiter
        self._options = options
        self._warn = warn
        self._known_mark: str | None = None
        texts = tidied(rows.cells)
        sizes = _integers(map(len, texts))
        written = _integers(map(str.count, texts, repeat(CELL_END))) + 1
        before, after = (
            sizes - _integers(map(len, map(strip, texts, repeat(CELL_END))))
            for strip in (str.lstrip, str.rstrip)
        )
        spans = np.where(before < sizes, written - before - after, 0)
        body = filled_rows(texts, spans)
        above = texts[: body[0]] if len(body) else []
        titles = [rows.title, *(text.replace(CELL_END, " ").strip() for text in above)]
        self.title = "\n".join(filter(None, titles))
        margin = int(before[body].min()) if len(body) else 0
        body = without_header_extras(Rows(rows.lines, texts), body, margin, warn)
        self._data = CELL_END.join(["", *texts, ""]).encode()
        if b"\0# " in self._data and (row := row_like_a_comment(texts, body)) is not None:
            warn(
                f"Line {rows.lines[row]} starts with '#' but has several cells, so it is not a "
                "comment. If it is meant as one, delete it."
            )
        # Cell k lies between the separators k and k + 1.
        self._separators = np.flatnonzero(np.frombuffer(self._data, np.uint8) == 0)
        self._first_cells = (np.cumsum(written) - written)[body] + margin
        self._written = written = written[body] - margin
        filled = written - after[body]
        # A view gives plain integers, several times faster than an array does.
        self._row_starts = (self._separators[self._first_cells] + 1).data
        self._row_ends = self._separators[self._first_cells + filled].data
        width = int(filled.max(initial=0))
        self.shape = (len(body), width)
        self.lines: Indices = _integers(rows.lines)[body].astype(np.int32)
        # A workbook does not store a row's last empty cells.
        self.lengths: Indices = np.clip(written, 0 if delimiter else width, width).astype(np.int32)

    @property
    def is_ascii(self) -> bool:
        """Titles aside."""
        return self.shape[0] == 0 or self._data[self._row_starts[0] :].isascii()

    def row(self, index: int) -> list[str]:
        cells = self._data[self._row_starts[index] : self._row_ends[index]]
        return cells.decode().split(CELL_END)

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
        self._refuse_mixed_currencies([down[band] for band in bands], across)
        if mark == "." and not self._options.decimal:
            self._warn_of_grouping_points(down[bands[0]], across)
        return values

    def _refuse_mixed_currencies(self, bands: list[Keys], columns: Keys) -> None:
        signs = [sign for sign in CURRENCIES if sign.encode() in self._data]
        if len(signs) < 2:
            return
        first = None
        for rows in bands:
            spans = zip(*self._spans(rows, columns), strict=True)
            for cell, (start, end) in enumerate(spans):
                word = self._data[start:end].decode()
                sign = next((sign for sign in signs if sign in word), first)
                if first and sign != first:
                    line = int(self.lines[rows[cell // len(columns)]])
                    cause = f"{word!r} is in another currency than the amounts in {first}"
                    raise InputError(cause, "Convert them to one.", line=line)
                first = sign

    def _warn_of_grouping_points(self, rows: Keys, columns: Keys) -> None:
        """A program that writes 950 without decimals would write one and a fifth as 1.2."""
        starts, ends = self._spans(rows, columns)
        data, sizes = np.frombuffer(self._data, np.uint8), ends - starts
        is_grouped = (sizes > 4) & (data[np.maximum(ends - 4, 0)] == ord("."))
        is_padded = is_grouped & (data[ends - 1] == ord("0"))
        if not is_padded.any() or not ((sizes > 1) & ~is_grouped).any():
            return
        spans = zip(starts[:_SAMPLED_CELLS].tolist(), ends[:_SAMPLED_CELLS].tolist(), strict=True)
        words = [self._data[start:end].decode() for start, end in spans]
        if all(parse_number(word, ",") is not None for word in words if "." in word) and any(
            re.search(r"\d\d", word) for word in words if "." not in word
        ):
            option = advice("decimal", '","')
            cell = int(is_padded.argmax())
            word = self._data[starts[cell] : ends[cell]].decode()
            self._warn(
                f"Line {self.lines[rows[cell // len(columns)]]}: the point in {word!r} was read as "
                f"the decimal mark. If it separates thousands, {option}."
            )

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
                    self._known_mark = readings[0]
                    return readings[0]
                if readings:
                    line = int(self.lines[rows[cell // len(columns)]])
                    doubtful.setdefault("," if "," in word else ".", (word, line))
        # An earlier block tells too, as the items do for a capacity.
        return self._known_mark or self._settle(doubtful, has_whole_numbers)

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


def _integers(values: Iterable[int]) -> Keys:
    return np.fromiter(values, np.int64)
