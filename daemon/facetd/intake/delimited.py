"""CSV and its relatives."""

import csv
import re
import statistics
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, count, repeat

from facetd.api import InputError
from facetd.intake.alignment import aligned_rows
from facetd.intake.cells import CellTable
from facetd.intake.delimiter_choice import choose_delimiter
from facetd.intake.numerals import is_number
from facetd.intake.options import IntakeOptions, too_many_columns
from facetd.intake.rows import CELL_END, Rows
from facetd.intake.sampling import (
    COMMENT_SIGN,
    SAMPLE_LINES,
    leading_cells,
    sample,
    with_short_cells,
)

_DECLARATION = re.compile(r'"?sep=([^"\n])"?[;,\t ]*+\n', re.IGNORECASE)
_BLOCK = 1 << 20
_LONGEST_CELL = 10_000_000
_TOO_LONG_CELL = re.compile(rf"(?:[^\0]{{0,{_LONGEST_CELL}}}+\0)*+[^\0]{{{_LONGEST_CELL + 1}}}")
_COMPARED_WORDS = 100


def delimiter_of(text: str) -> str:
    return declared[1] if (declared := _DECLARATION.match(text)) else choose_delimiter(text)


def preview_table(text: str, delimiter: str, options: IntakeOptions) -> CellTable | None:
    """The first rows of a text, at a bounded cost, or None if they have only one column."""
    start = sample(text, delimiter)
    unlimited = options.model_copy(update={"max_columns": len(start) + 1})
    try:
        rows = split_rows(start, delimiter, unlimited)
    except InputError:  # It is for the whole table to report a broken quote, if it comes to that.
        rows = split_rows(start.replace('"', ""), delimiter, unlimited)
    rows = Rows(rows.lines, list(map(with_short_cells, rows.cells)))
    table = CellTable(rows, delimiter, options, lambda message: None)
    return table if table.shape[1] > 1 else None


def split_rows(text: str, delimiter: str, options: IntakeOptions) -> Rows:
    """The rows that are not blank. One that is too wide is refused before it is cut into cells."""
    if declared := _DECLARATION.match(text):
        text = text[declared.end() - 1 :]
    has_quotes = '"' in text
    if has_quotes and delimiter != " ":  # A blank line may lie within quotes.
        every_line = chain.from_iterable(
            _split_block(block, first, delimiter, options) for first, block in _blocks(text)
        )
        return _split_quoted_rows(every_line, range(1, len(text) + 3), delimiter)
    numbers, lines = _filled_lines(text, delimiter, options)
    if delimiter == " " and ("#" in text or "%" in text):
        lines = _without_comments(lines)
    if has_quotes:
        return _split_quoted_rows(lines, numbers, delimiter)
    if not (options.delimiter or declared) and (aligned := aligned_rows(lines, delimiter)):
        rows = aligned
    elif delimiter == " ":
        rows = [CELL_END.join(line.split()) for line in lines]
    else:
        rows = [line.replace(delimiter, CELL_END) for line in lines]
    if max(map(len, rows), default=0) > _LONGEST_CELL:
        for line in compress(numbers, map(_TOO_LONG_CELL.match, rows)):
            raise _long_cell_error(line)
    return Rows(numbers, rows)


def _blocks(text: str) -> Iterator[tuple[int, str]]:
    """Pieces of whole lines, each with the number of its first."""
    start, first = 0, 1
    while start < len(text):
        end = text.find("\n", start + _BLOCK)
        block = text[start : end if end >= 0 else None]
        yield first, block
        start, first = start + len(block) + 1, first + block.count("\n") + 1


def _split_block(block: str, first: int, delimiter: str, options: IntakeOptions) -> list[str]:
    lines, most = block.split("\n"), options.max_columns
    if max(map(len, lines)) >= most:
        for number, line in enumerate(lines, first):
            if len(line) >= most and leading_cells(delimiter, most).match(line.rstrip()):
                raise too_many_columns(options, number)
    return lines


def _filled_lines(
    text: str, delimiter: str, options: IntakeOptions
) -> tuple[Sequence[int], list[str]]:
    """The numbers and the texts of the lines. Blank ones take no memory."""
    blanks = f" \t\n{delimiter}"
    numbers, filled = array("q"), list[str]()
    for first, block in _blocks(text):
        if block.strip(blanks):
            lines = _split_block(block, first, delimiter, options)
            is_filled = list(map(str.lstrip, lines, repeat(blanks)))
            numbers.extend(compress(count(first), is_filled))
            filled += compress(lines, is_filled)
    return numbers, filled


def _without_comments(lines: list[str]) -> list[str]:
    """NumPy writes a header as a comment, so those above the numbers lose only their sign.

    One that has its numbers where most rows have them is a row that was commented out. One that
    is wider than the rows is a remark if it holds a number or a header follows.
    """
    kept = ["" if COMMENT_SIGN.match(line) else line for line in lines]
    filled = list(filter(str.strip, kept))
    later = filled[len(filled) // 2 :][:SAMPLE_LINES]  # Titles may hold numbers too.
    if not later or not (usual := statistics.mode(map(_number_positions, reversed(later)))):
        return kept
    first = next(at for at, line in enumerate(kept) if line and _number_positions(line) == usual)
    width, has_header = len(kept[first].split()), False
    for index in reversed(range(first)):
        if (sign := COMMENT_SIGN.match(lines[index])) and "#" in sign[0]:
            comment = lines[index][sign.end() :]
            numbers, words = _number_positions(comment), len(comment.split())
            if numbers != usual and not (words > width and (has_header or numbers)):
                kept[index] = comment
                has_header |= words == width
    return kept


def _number_positions(line: str) -> tuple[int, ...]:
    words = line.split(None, _COMPARED_WORDS)[:_COMPARED_WORDS]
    return tuple(position for position, word in enumerate(words) if is_number(word))


def _split_quoted_rows(lines: Iterable[str], numbers: Sequence[int], delimiter: str) -> Rows:
    if delimiter == " ":
        tidy = (line.replace("\t", " ").strip() + "\n" for line in lines)
    else:
        blank = "[ ]" if delimiter == "\t" else "[ \t]"
        space_after_quote = re.compile(f'"{blank}++(?={re.escape(delimiter)}|$)')
        tidy = (space_after_quote.sub('"', line) + "\n" if line else "\n" for line in lines)
    # Without `strict`, a quote that is never closed would swallow the rows after it.
    reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True)
    done, starts, rows = 0, array("q"), []
    usual_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        for cells in reader:
            if any(cells):
                starts.append(numbers[done])
                rows.append(CELL_END.join(cells))
            done = reader.line_num
    except csv.Error as error:
        if "field limit" in str(error) and reader.line_num == done + 1:
            raise _long_cell_error(numbers[done]) from None
        raise InputError(
            "a cell opens with a quote but does not close with one",
            'Close the quote, and write a quote within a quoted cell as "".',
            line=numbers[done],
        ) from None
    finally:
        csv.field_size_limit(usual_limit)
    return Rows(starts, rows)


def _long_cell_error(line: int) -> InputError:
    return InputError(
        f"a cell has more than {_LONGEST_CELL:,} characters",
        "Shorten it, or check that the line has its delimiters and line breaks.",
        line=line,
    )
