"""CSV and its relatives."""

import csv
import re
import statistics

from facetd.api import InputError
from facetd.intake.cells import CellTable
from facetd.intake.numerals import is_number
from facetd.intake.options import IntakeOptions
from facetd.intake.rows import CELL_END, Rows

# In order of rarity within cells: a file with semicolons often has decimal commas too.
_DELIMITERS = "\t;|,"
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[;,\t ]*\n', re.IGNORECASE)
_COMMENT_SIGN = re.compile(r"\s*[#%](\s|$)")
_QUOTED = re.compile(r'"[^"]*"')
_SAMPLE_LINES = 60
_SAMPLE_CHARACTERS = 1 << 22
_FILLED_LINE = re.compile(r"[^\s;,|][^\n]*\n?")


def preview_table(text: str, delimiter: str, options: IntakeOptions) -> CellTable | None:
    """The first rows of a text, or None if they have only one column."""
    sample = _first_lines(text)
    try:
        rows = split_rows(sample, delimiter, options)
    except InputError:  # It is for the whole table to report a broken quote, if it comes to that.
        rows = split_rows(sample.replace('"', ""), delimiter, options)
    table = CellTable(rows, delimiter, options, lambda message: None)
    return table if table.shape[1] > 1 else None


def _first_lines(text: str) -> str:
    """The start of a text, in whole lines and with no quote left open where that is possible."""
    end = 0
    for count, line in enumerate(_FILLED_LINE.finditer(text, 0, _SAMPLE_CHARACTERS), 1):
        end = line.end()
        if count >= 2 * _SAMPLE_LINES or (
            count >= _SAMPLE_LINES and text.count('"', 0, end) % 2 == 0
        ):
            break
    return text[:end]


def delimiter_of(text: str) -> str:
    sample = _first_lines(text)
    if declared := _DECLARATION.match(sample):
        return declared[1]
    lines = [line for line in _QUOTED.sub("q", sample).split("\n") if line.strip()]
    # Titles come first, so the later lines are the ones to go by. Tabs after commas only align.
    body = [re.sub("([,;])\t+(?=[^\t])", r"\1", line) for line in lines[len(lines) // 3 :]]
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in body) > len(body):
            return delimiter
    return " "


def split_rows(text: str, delimiter: str, options: IntakeOptions) -> Rows:
    lines = text.split("\n")
    if _DECLARATION.match(text):
        lines[0] = ""
    if delimiter == " " and ("#" in text or "%" in text):
        lines = _without_comments(lines)
    if '"' in text:
        return _split_quoted_rows(lines, delimiter)
    if delimiter == " ":
        rows = [CELL_END.join(line.split()) for line in lines]
    else:
        rows = [line.replace(delimiter, CELL_END) for line in lines]
    return Rows(range(1, len(rows) + 1), rows)


def _without_comments(lines: list[str]) -> list[str]:
    """NumPy writes a header as a comment, so those above the numbers lose only their sign.

    One that has its numbers where most rows have them is a row that was commented out. One that
    is wider than the rows is a remark if it holds a number or a header follows.
    """
    signs = list(map(_COMMENT_SIGN.match, lines))
    kept = ["" if sign else line for line, sign in zip(lines, signs, strict=True)]
    filled = [line for line in kept if line.strip()]
    later = filled[len(filled) // 2 :][:_SAMPLE_LINES]  # Titles may hold numbers too.
    if not later or not (usual := statistics.mode(map(_number_positions, reversed(later)))):
        return kept
    first = next(index for index, line in enumerate(kept) if _number_positions(line) == usual)
    width, has_header = len(kept[first].split()), False
    for index in reversed(range(first)):
        if (sign := signs[index]) and "#" in sign[0]:
            comment = lines[index][sign.end() :]
            numbers, words = _number_positions(comment), len(comment.split())
            if numbers != usual and not (words > width and (has_header or numbers)):
                kept[index] = comment
                has_header |= words == width
    return kept


def _number_positions(line: str) -> tuple[int, ...]:
    return tuple(position for position, word in enumerate(line.split()) if is_number(word))


def _split_quoted_rows(lines: list[str], delimiter: str) -> Rows:
    if delimiter == " ":
        tidy = (line.replace("\t", " ").strip() + "\n" for line in lines)
    else:
        space_after_quote = re.compile(f'" +(?={re.escape(delimiter)}|$)')
        tidy = (space_after_quote.sub('"', line) + "\n" for line in lines)
    # Without `strict`, a quote that is never closed would swallow the rows after it.
    reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True)
    line, starts, rows = 1, [], []
    try:
        for cells in reader:
            starts.append(line)
            rows.append(CELL_END.join(cells))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "a cell opens with a quote but does not close with one",
            'Close the quote, and write a quote within a quoted cell as "".',
            line=line,
        ) from None
    return Rows(starts, rows)
