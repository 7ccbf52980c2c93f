"""A sample of the start of a text, whose size is bounded whatever the text is like."""

import re
from collections.abc import Iterator
from functools import cache

from facetd.intake.numerals import is_number

SAMPLE_LINES = 60
SAMPLE_COLUMNS = 10_000
COMMENT_SIGN = re.compile(r"\s*+[#%](\s|$)")
_LAST_COLUMNS = 3
_MOST_COMMENTS = 2000
_MOST_CHARACTERS = 1 << 24
_MOST_BLANKS = 1 << 22
_LONGEST_LINE = 1 << 20
_LONGEST_CELL = 2000
_ENDING = 200
_FILLED = re.compile(r"[^\s;,|]")
_LONG_CELL = re.compile(rf"(?<![^\0])[^\0]{{{_LONGEST_CELL + _ENDING},}}")
_PUNCTUATION = re.compile(r"\W")


def first_lines(text: str) -> Iterator[tuple[int, int]]:
    """Where the first lines that are not blank start and end. Comments come on top of those."""
    end = blanks = lines = comments = 0
    while lines < 2 * SAMPLE_LINES and comments < _MOST_COMMENTS:
        if not (filled := _FILLED.search(text, end, end + _MOST_BLANKS - blanks)):
            return
        blanks += filled.start() - end
        start, end = text.rfind("\n", end, filled.start()) + 1, text.find("\n", filled.end())
        end = end if end >= 0 else len(text)
        yield start, end
        is_comment = bool(COMMENT_SIGN.match(text, start, end))
        lines, comments = lines + (not is_comment), comments + is_comment


def sample(text: str, delimiter: str) -> str:
    """The first lines, narrowed, with no quote left open where that is possible.

    A wide table keeps its first columns. If its header ends in a name, which may be that of the
    costs, it keeps its last columns too.
    """
    pieces: list[str] = []
    keeps_end = None
    done = size = quotes = lines = 0
    for start, end in first_lines(text):
        if end - start > SAMPLE_COLUMNS and (
            head := leading_cells(delimiter, SAMPLE_COLUMNS).match(
                text, start, min(end, start + _LONGEST_LINE)
            )
        ):
            ending = text[max(head.end(), end - _LAST_COLUMNS * _LONGEST_CELL) - 1 : end]
            last = ending.rsplit(None if delimiter == " " else delimiter, _LAST_COLUMNS)[1:]
            if keeps_end is None:
                keeps_end = bool(last) and not is_number(last[-1].strip('" '))
            line = head[0] + delimiter.join(last if keeps_end else [])
        else:
            line = abridged(text, start, end, _LONGEST_LINE)
        pieces += ["\n" * text.count("\n", done, start), line]
        done, size, quotes = end, size + len(line), quotes + line.count('"')
        lines += not COMMENT_SIGN.match(line)
        if size > _MOST_CHARACTERS or (lines >= SAMPLE_LINES and quotes % 2 == 0):
            break
    return "".join(pieces)


def abridged(text: str, start: int, end: int, size: int) -> str:
    """The first `size` characters of a line, and its last few."""
    stop = min(end, start + size)
    return text[start:stop] + text[max(stop, end - _ENDING) : end]


@cache
def leading_cells(delimiter: str, count: int) -> re.Pattern[str]:
    """Matches so many cells of a line, each with the delimiter after it."""
    if delimiter == " ":
        return re.compile(rf'\s*+(?:(?:"[^"]*+")*+\S*+\s++){{{count}}}+')
    mark = re.escape(delimiter)
    return re.compile(rf'(?: *+(?:"[^"]*+")*+[^{mark}]*+{mark}){{{count}}}+')


def with_short_cells(row: str) -> str:
    """Each long cell loses its middle, from one like mark to another, so a list is still one."""

    def shortened(cell: re.Match[str]) -> str:
        head, tail = cell[0][:_LONGEST_CELL], cell[0][-_ENDING:]
        if (mark := _PUNCTUATION.search(tail)) and mark[0] in head:
            return head[: head.rindex(mark[0])] + tail[mark.start() :]
        return head + tail

    return _LONG_CELL.sub(shortened, row) if len(row) > _LONGEST_CELL else row
