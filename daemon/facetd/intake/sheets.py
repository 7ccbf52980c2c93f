"""The content of a sheet in any kind of workbook, and the checks that it is what it seems to be."""

from collections.abc import Callable, Iterable
from datetime import time, timedelta
from itertools import groupby
from typing import NamedTuple, Protocol
from xml.parsers import expat

from facetd.api import InputError
from facetd.intake.numerals import is_number
from facetd.intake.options import IntakeOptions
from facetd.intake.rows import CELL_END, Rows
from facetd.intake.unpacking import check_expanded_size

_MOST_ROWS = 1_048_576
_BYTES_PER_CELL = 8
_PLACEHOLDERS = (0, "", time(), timedelta())
_RECALCULATE = "Open the workbook in a spreadsheet program, recalculate all, and save it again."


class Place(NamedTuple):
    """A cell's row and column, each counted from 1."""

    line: int
    column: int

    def __str__(self) -> str:
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.line}"


class Formulas:
    """What a sheet's formulas have stored, as far as it tells whether they were calculated.

    Libraries that write workbooks do not calculate. They store no value, or a placeholder: zero or
    an empty text. Either would have a meaning in a cost matrix.
    """

    def __init__(self) -> None:
        self._valueless: Place | None = None
        self._doubtful: Place | None = None
        self._zeros: list[Place] = []
        self._has_result = False

    def add(self, place: Place, value: object, *, is_calculated: bool) -> None:
        """`is_calculated` says that the file bears the marks of a program that calculates."""
        if value is None:
            self._valueless = min(self._valueless or place, place)
        elif value not in _PLACEHOLDERS:
            self._has_result = True
        elif not is_calculated:
            self._doubtful = min(self._doubtful or place, place)
        elif value != "":
            self._zeros.append(place)

    def check(self, warn: Callable[[str], None]) -> None:
        if place := self._valueless:
            cause = f"the formula in {place} has no stored value"
            raise InputError(cause, _RECALCULATE, line=place.line)
        if (place := self._doubtful) and not self._has_result:
            cause = f"the formula in {place} was never calculated, and holds only a placeholder"
            raise InputError(cause, _RECALCULATE, line=place.line)
        if place:
            warn(
                f"The formula in {place} was read as 0 or empty, as it is stored, but may never "
                f"have been calculated. {_RECALCULATE}"
            )
        elif len(self._zeros) > 1 and not self._has_result:
            # A spreadsheet program may save the placeholders that it was given as results.
            warn(
                f"Every formula, from {self._zeros[0]} on, was read as 0, as it is stored. They "
                f"may never have been calculated. {_RECALCULATE}"
            )


class Content:
    """The rows of one sheet, with what is hidden, merged or computed in them.

    A few bytes of a workbook can stand for billions of cells, so the size is checked as it grows.
    """

    def __init__(self, options: IntakeOptions) -> None:
        self.hidden: set[str] = set()
        """Holds `rows` or `columns` if some of them are hidden."""
        self.merged: list[tuple[Place, Place]] = []
        self.formulas = Formulas()
        self._options = options
        self._runs: list[tuple[range, str]] = []
        self._size = 0

    @property
    def is_prose(self) -> bool:
        """Whether the sheet holds only notes: one cell a row, with more letters than digits."""
        return bool(self._runs) and all(
            CELL_END not in cells.strip(CELL_END)
            and sum(map(str.isalpha, cells)) > sum(map(str.isdigit, cells))
            for _, cells in self._runs
        )

    def add_row(self, line: int, values: Iterable[object], repeats: int = 1) -> None:
        """Add the cells of a row from its first column on, with None for the empty ones."""
        check_row_number(line + repeats - 1)
        texts = [_text(value, self._options) for value in values]
        self._size += repeats * (_BYTES_PER_CELL * len(texts) + sum(map(len, texts)))
        check_expanded_size(self._size, self._options)
        if any(texts):
            self._runs.append((range(line, line + repeats), CELL_END.join(texts)))

    def checked_rows(self, title: str, warn: Callable[[str], None]) -> Rows:
        self.formulas.check(warn)
        rows = {line: cells for lines, cells in self._runs for line in lines}
        self._refuse_merged_numbers(rows)
        if self.hidden:
            warn(
                f"The sheet has hidden {' and '.join(sorted(self.hidden, reverse=True))}, which "
                "were read too. To leave them out, delete them."
            )
        return Rows(list(rows), list(rows.values()), title)

    def _refuse_merged_numbers(self, rows: dict[int, str]) -> None:
        """Such a number seems to stand in several cells, and all but the first are empty."""
        for line, ranges in groupby(sorted(self.merged), lambda corners: corners[0].line):
            cells = rows.get(line, "").split(CELL_END)
            if sum(map(bool, cells)) < 2:  # A number by itself is a title, such as a year.
                continue
            for first, last in ranges:
                if first != last and is_number("".join(cells[first.column - 1 : first.column])):
                    raise InputError(
                        f"the cells {first}:{last} are merged and hold one number",
                        "Unmerge them, and fill in each.",
                        line=line,
                    )


class Sheet(Protocol):
    """A sheet of cells. It is laid out in rows only when it is read."""

    name: str
    is_visible: bool

    def has_data(self, options: IntakeOptions) -> bool: ...

    def read(self, options: IntakeOptions) -> Content: ...


def check_row_number(line: int) -> None:
    if line > _MOST_ROWS:
        raise ValueError(f"a sheet can have only {_MOST_ROWS:,} rows")


def password_error() -> InputError:
    return InputError("the workbook is protected by a password", "Save a copy without one.")


def markup_parser() -> expat.XMLParserType:
    """An XML parser that refuses entities. It gives each name as `namespace name`."""

    def refuse(*_: object) -> None:
        raise InputError(
            "the workbook's XML declares entities, which are not resolved",
            "Open it in a spreadsheet program and save it again.",
        )

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    parser.buffer_text = True
    return parser


def _text(value: object, options: IntakeOptions) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value).replace(CELL_END, " ")
    text = repr(value).removesuffix(".0")
    if len(text.partition(".")[2]) == 3 and "e" not in text:
        text += "0"  # Or the mark could be taken for a thousands separator.
    return text.replace(".", options.decimal or ".")
