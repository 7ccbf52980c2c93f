"""The values of a table as they were found in a document, and their conversion to text cells."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from facetd.api import InputError
from facetd.intake.options import IntakeOptions, advice
from facetd.intake.rows import CELL_END, Rows
from facetd.intake.unpacking import check_expanded_size

MAX_DEPTH = 100
"""How deeply the arrays, objects or elements of a document may be nested."""
_NAMES_SHOWN = 6
_BYTES_PER_CELL = 8
_WIDE_ROW = 6
"""From this width on, it pays to convert a row of numbers in one step."""
_THREE_DECIMALS = re.compile(r"\.\d\d\d(?=\0|\Z)")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class Number(str):
    """A number as the document spells it, so that no digit is lost. Its decimal mark is a point."""

    __slots__ = ()


class Grid(NamedTuple):
    """A table whose values are numbers, strings, truth values or None."""

    format: str
    header: Sequence[str] | None
    rows: Iterable[Sequence[Any]]
    lines: Sequence[int]
    """The line of each row, after that of the header if there is one."""
    title: str = ""


class DocumentContext(NamedTuple):
    """The user's options, and where warnings go."""

    options: IntakeOptions
    warn: Callable[[str], None]

    def choose(self, names: Sequence[str], default: str | None, line: int) -> str:
        """The part of a document that `input.sheet` names, or else the default if there is one."""
        wanted = self.options.sheet
        if wanted is None and default is not None:
            return default
        for spelling in (str, lambda name: name.casefold().removesuffix("s")):
            for name in names:
                if wanted is not None and spelling(name) == spelling(str(wanted)):
                    return name
        if isinstance(wanted, int) and wanted <= len(names):
            return names[wanted - 1]
        cause = "holds several tables" if wanted is None else f"has no {wanted!r}, only these"
        raise InputError(
            f"the document {cause}: {listed(names)}",
            f"To choose one, {advice('sheet', 'NAME')}.",
            line=line,
        )

    def check_cells(self, count: int) -> None:
        """Refuse a table that would pass the limit on size, before it is built."""
        check_expanded_size(_BYTES_PER_CELL * count, self.options)

    def warn_of_choice(self, chosen: str, others: Sequence[str]) -> None:
        """Say that there are other parts to choose from, unless the user has made the choice."""
        if others and self.options.sheet is None:
            self.warn(
                f"The document's {chosen!r} were read, and not its {listed(others)}. "
                f"To change that, {advice('sheet', others[0])}."
            )

    def warn_of_unread(self, names: Collection[str]) -> None:
        if names:
            self.warn(f"The document also holds {listed(names)}, which played no part.")


def listed(names: Collection[str]) -> str:
    """The first few names, quoted, for a message."""
    shown = ", ".join(repr(name[:60]) for name in islice(names, _NAMES_SHOWN))
    more = len(names) - _NAMES_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown


def words(name: str) -> list[str]:
    """The words of a key such as `stop_lat` or `distanceMatrix`, in lower case."""
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


def too_deep(line: int) -> InputError:
    cause = f"the document is nested more than {MAX_DEPTH} levels deep"
    return InputError(cause, "Export only the part that holds the data.", line=line)


def rows_of(grid: Grid, options: IntakeOptions) -> Rows:
    """The text of each row, within the limit on the size that a file may expand to."""
    texts, size, mark = [], 0, options.decimal or "."
    for row in chain([grid.header] if grid.header else [], grid.rows):
        texts.append(_row_text(row, mark))
        size += len(texts[-1]) + _BYTES_PER_CELL * len(row)
        check_expanded_size(size, options)
    return Rows(grid.lines, texts, _NOT_TEXT.sub("\ufffd", grid.title))


def _row_text(row: Sequence[Any], mark: str) -> str:
    if len(row) > _WIDE_ROW and set(map(type, row[1:])) == {Number}:
        return _cell(row[0], mark) + CELL_END + _unmistakable(CELL_END.join(row[1:]), mark)
    return CELL_END.join([_cell(value, mark) for value in row])


def _cell(value: Any, mark: str) -> str:
    if type(value) is Number:
        return value if mark == "." and value[-4:-3] != "." else _unmistakable(value, mark)
    if type(value) is str:
        return value if value.isprintable() else _NOT_TEXT.sub("\ufffd", value)
    return "" if value is None else str(value).lower()


def _unmistakable(numbers: str, mark: str) -> str:
    """A fourth decimal keeps the mark from being taken for a thousands separator."""
    if _THREE_DECIMALS.search(numbers):
        numbers = _THREE_DECIMALS.sub(r"\g<0>0", numbers)
    return numbers if mark == "." else numbers.replace(".", mark)
