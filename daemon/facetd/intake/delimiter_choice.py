"""Which character separates the cells of a text, where several occur in it."""

import re
import statistics

from facetd.intake.numerals import is_number
from facetd.intake.sampling import COMMENT_SIGN, SAMPLE_LINES, abridged, first_lines

# In order of rarity within cells: a file with semicolons often has decimal commas too.
_DELIMITERS = "\t;|,"
# A quote within a cell, as in 5" or 52°30'10"N, opens nothing.
_QUOTED = re.compile(r'(?<![^\s;|,])"(?:[^"]++|"")*+"(?![^\s;|,])')
_QUOTED_CELL = "\0"
_ALIGNING_TABS = re.compile("(?<=[,;])\t++(?=[^\t])")
_LINE_START = 1 << 14
_CELLS = 30


def choose_delimiter(text: str) -> str:
    """The rarest character that most lines have, unless it is seen to lie within cells."""
    starts = (abridged(text, start, end, _LINE_START) for start, end in first_lines(text))
    lines = _ALIGNING_TABS.sub("", _QUOTED.sub(_QUOTED_CELL, "\n".join(starts))).split("\n")
    lines = ([line for line in lines if not COMMENT_SIGN.match(line)] or lines)[:SAMPLE_LINES]
    # Titles come first, so the later lines are the ones to go by.
    later = lines[len(lines) // 3 :]
    common = [mark for mark in _DELIMITERS if 2 * sum(mark in line for line in later) > len(later)]
    chosen, *rivals = [*common, " "]
    for rival in rivals:
        if _lies_within_cells(chosen, rival, lines):
            chosen = rival
    return chosen


def _lies_within_cells(mark: str, rival: str, lines: list[str]) -> bool:
    """Whether `rival` makes a regular table of the lines, and `mark` only cuts through it."""
    by_mark, by_rival = ([_cells(line, each) for line in lines] for each in (mark, rival))
    width = statistics.mode(map(len, by_rival[len(lines) // 3 :]))
    top = next(index for index, cells in enumerate(by_rival) if len(cells) == width)
    if width < 2 or any(len(cells) < 2 for cells in by_rival[top:]):
        return False
    if rival != " " and _splits_at_quotes(by_rival) != _splits_at_quotes(by_mark):
        return _splits_at_quotes(by_rival)
    below = by_mark[top + 1 :]
    if all(rival not in cell or is_number(cell) for cells in below for cell in cells):
        return False  # The rival is a decimal mark, or groups digits.
    body = top + 1 + (len(below) > 2)  # Below what may be a title and a header.
    ours, theirs = (_count_numeric_columns(rows[body:]) for rows in (by_mark, by_rival))
    is_regular = all(len(cells) == width for cells in by_rival[top:])
    has_header = mark not in lines[top] and not any(map(is_number, by_rival[top]))
    # A title may hold the rival too, but then it has only two parts or the header follows it.
    has_header &= ours == 0 or (is_regular and width > 2 and any(map(is_number, below[0])))
    if not has_header and top > 0 and len(by_mark[top - 1]) == len(by_mark[top]) > 1:
        return False  # The header is above, and has no rival in it.
    if rival != " ":
        return (theirs > 0 or ours == 0) if has_header else is_regular and theirs > ours == 0
    # Names hold spaces more often than not, so these need stronger evidence.
    is_mixed = mark == "\t" and len({sum(map(bool, cells)) for cells in below}) > 1
    return (has_header or is_mixed) and is_regular and theirs > max(ours, 1)


def _splits_at_quotes(rows: list[list[str]]) -> bool:
    """Whether all that is quoted comes out as whole cells."""
    return all(cell == _QUOTED_CELL for cells in rows for cell in cells if _QUOTED_CELL in cell)


def _cells(line: str, mark: str) -> list[str]:
    return [cell.strip() for cell in line.split(None if mark == " " else mark, _CELLS)[:_CELLS]]


def _count_numeric_columns(rows: list[list[str]]) -> int:
    """Of those that all rows have. Empty cells say nothing."""
    columns = (list(filter(None, column)) for column in zip(*rows, strict=False))
    return sum(bool(cells) and all(map(is_number, cells)) for cells in columns)
