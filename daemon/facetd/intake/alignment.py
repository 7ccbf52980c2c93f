"""Tables that are typed to look right, with several spaces or tabs between their columns."""

import re
from itertools import dropwhile

from facetd.intake.numerals import is_number
from facetd.intake.rows import CELL_END

_GAP = re.compile(r"\s{2,}|\t")
_TABS = re.compile(r"\t[\t ]*")
_BETWEEN_TABS = re.compile(r"[^\t ][^\t]*")
_TAB_WIDTHS = (8, 4)
_FIRST_LINES = 200
_LONGEST_LINE = 2000


def aligned_rows(lines: list[str], delimiter: str) -> list[str] | None:
    """The rows, if every line fits such a layout and a cut at each delimiter would go wrong."""
    top = lines[:_FIRST_LINES]
    if delimiter not in " \t" or any(len(line) > _LONGEST_LINE for line in top):
        return None
    fits = _has_gaps if delimiter == " " else _has_tab_stops
    if not fits(top) or max(map(len, lines)) > _LONGEST_LINE or not fits(lines):
        return None
    if delimiter == " ":
        return [_GAP.sub(CELL_END, line.strip()) for line in lines]
    return [_TABS.sub(CELL_END, line) for line in lines]


def _has_gaps(lines: list[str]) -> bool:
    """Whether wide gaps give each row as many cells, and single spaces lie within names."""
    cut = (_GAP.split(line.strip()) for line in lines if line.strip())
    rows = list(dropwhile(lambda cells: len(cells) == 1, cut))
    if len(rows) < 2 or len(widths := set(map(len, rows[1:]))) > 1:
        return False
    if widths.pop() - len(rows[0]) not in (0, 1):  # A matrix may have no corner.
        return False
    spaced = {cell for cells in rows for cell in cells if " " in cell}
    if not spaced or any(sum(map(is_number, cell.split())) > 1 for cell in spaced):
        return False
    words = [sum(cell.count(" ") + 1 for cell in cells) for cells in rows]
    return len(set(words)) > 1 and any(map(is_number, rows[-1]))


def _has_tab_stops(lines: list[str]) -> bool:
    """Whether rows with unequal numbers of tabs show their cells one below the other.

    Otherwise two tabs enclose an empty cell, which has a meaning in a cost matrix.
    """
    rows = list(dropwhile(lambda line: "\t" not in line.strip(), lines))
    if len({row.count("\t") for row in rows}) < 2 or not any("\t\t" in row.strip() for row in rows):
        return False
    for width in _TAB_WIDTHS:
        header, stops = _stops(rows[0], width), _stops(rows[1], width)
        if header in (stops, stops[1:]) and all(_stops(row, width) == stops for row in rows[2:]):
            return True
    return False


def _stops(row: str, width: int) -> list[int]:
    """The tab stop at which each filled cell is shown."""
    starts = (cell.start() for cell in _BETWEEN_TABS.finditer(row))
    return [len(row[:start].expandtabs(width)) // width for start in starts]
