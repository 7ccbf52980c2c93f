"""OR-Library files: `rows columns`, and then one of two layouts, with lines wrapped freely.

By column (spp, rail), each column is `cost k` and its k rows. By row (scp), all costs come first,
and each row is `k` and its k columns.
"""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, InputError, Source, kernel
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.generic.formats.plain_text import after_comments, warn_if_unterminated
from facetd_plugins.set_partitioning.incidence import Incidence, transposed

_HEADER = re.compile(r"\s*(\d{1,18})(\s+)(\d{1,18})(?:([^\S\n]*\n)|\s|$)")
_WHOLE, _CUT_SHORT, _BAD_COUNT, _BAD_MEMBER, _REPEAT, _SURPLUS = range(6)


class OrLibrary(NamedTuple):
    costs: Floats
    by_column: Incidence
    row_count: int
    is_by_row: bool


class _Walk(NamedTuple):
    """How far a layout fits: `fault` is at the number `position`, after so many whole `lists`."""

    fault: int
    position: int
    lists: int


def is_orlib(source: Source) -> bool:
    """Whether a layout fits exactly, or the file starts like one and is no other list."""
    header = _HEADER.match(source.head, after_comments(source))
    if header is None:
        return False
    rows, columns = int(header[1]), int(header[3])
    lines = source.head[header.end() :].split("\n")
    is_all = len(source.head) == len(source.text)
    widths = {len(line.split()) for line in (lines if is_all else lines[:-1])} - {0}
    has_header_line = "\n" not in header[2] and header[4] is not None
    # Knapsack items come in pairs, and edges in triples.
    if has_header_line and widths and (widths <= {2} or widths <= {3} or widths == {2, rows}):
        return fits_a_layout(source)
    return (has_header_line and bool(widths) and _starts_well(source, rows, columns)) or (
        (has_header_line or is_all or _starts_well(source, rows, columns, strictly=True))
        and fits_a_layout(source)
    )


def is_by_row(source: Source) -> bool:
    try:
        return read_orlib(source).is_by_row
    except InputError:
        return False


@once_per_source
def read_orlib(source: Source) -> OrLibrary:
    header = _HEADER.match(source.head, after_comments(source))
    if header is None:
        raise InputError(
            "the file does not start with the numbers of rows and columns", "Add them.", line=1
        )
    rows, columns = int(header[1]), int(header[3])
    source.check_dimension(rows, "the number of rows", source.line_at(header.start(1)))
    source.check_dimension(columns, "the number of columns", source.line_at(header.start(3)))
    numbers = source.numbers(header.start())
    by_column = _Walk(*_walk(numbers, 2, 1, columns, rows))
    by_row = by_column
    if by_column.fault != _WHOLE or source.name.lower().startswith("scp"):
        by_row = _Walk(*_walk(numbers, 2 + columns, 0, rows, columns))
    warn_if_unterminated(source)
    if by_row.fault == _WHOLE and by_row is not by_column:
        lists = _gather(numbers, 2 + columns, 0, rows)[1]
        return OrLibrary(numbers[2 : 2 + columns].copy(), transposed(lists, columns), rows, True)
    if by_column.fault == _WHOLE:
        costs, lists = _gather(numbers, 2, 1, columns)
        return OrLibrary(costs, transposed(transposed(lists, rows), columns), rows, False)
    # Any numbers pass for the costs of the layout by row, so only its lists speak for it.
    is_by_column = by_column.position >= by_row.position or by_column.lists >= max(by_row.lists, 3)
    if is_by_column or (by_row.lists == 0 and by_row.fault != _CUT_SHORT and by_column.lists):
        raise _refusal(source, numbers, by_column, ("column", columns), ("row", rows))
    raise _refusal(source, numbers, by_row, ("row", rows), ("column", columns))


def small_sample() -> OrLibrary:
    """Three columns over two rows, which take the way of a file's through the kernels."""
    numbers = np.array([2, 3, 5, 1, 1, 4, 1, 2, 8, 2, 1, 2], np.float64)
    columns = _Walk(*_walk(numbers, 2, 1, 3, 2)).lists
    return OrLibrary(*_gather(numbers, 2, 1, columns), 2, False)


def fits_a_layout(source: Source) -> bool:
    try:
        read_orlib(source)
    except InputError:
        return False
    return True


def _starts_well(source: Source, rows: int, columns: int, strictly: bool = False) -> bool:
    """Whether the first column is sound or, unless `strictly`, the words could be costs."""
    words = source.head[after_comments(source) :].split()[2:]
    if len(words) > 2 and words[1].isdecimal() and 0 < len(words[1]) < 10:
        members = words[2 : 2 + int(words[1])]
        is_row = [word.isdecimal() and len(word) < 10 and 0 < int(word) <= rows for word in members]
        if members and all(is_row) and len(set(members)) == len(members):
            return True
    return not strictly and columns > 0 and re.fullmatch(r"[-+.\d]+", words[0]) is not None


def _refusal(
    source: Source, numbers: Floats, walk: _Walk, lists: tuple[str, int], members: tuple[str, int]
) -> InputError:
    position = min(walk.position, len(numbers) - 1)
    where, number = f"{lists[0]} {walk.lists + 1}", f"{numbers[position]:.16g}"
    member, limit = members
    cause = {
        _CUT_SHORT: f"the file ends after {walk.lists} of its {lists[1]} {lists[0]}s",
        _BAD_COUNT: f"{where} is said to have {number} {member}s, and there are {limit} in all",
        _BAD_MEMBER: f"{where} lists {member} {number}, and {member}s count from 1 to {limit}",
        _REPEAT: f"{where} lists {member} {number} twice",
        _SURPLUS: f"more numbers follow the last of the {lists[1]} {lists[0]}s",
    }[walk.fault]
    remedy = "Correct it, or the counts before it."
    if walk.fault == _CUT_SHORT:
        remedy = "Copy the file again, or correct the counts in its first line."
    return InputError(
        cause, remedy, line=int(source.number_lines(after_comments(source))[position])
    )


@kernel
def _walk(numbers: Floats, at: int, lead: int, lists: int, limit: int) -> tuple[int, int, int]:
    """Follow lists that are each `lead` costs, a count, and so many members up to `limit`."""
    last_list = np.zeros(limit + 1, np.int32)
    for done in range(lists):
        at += lead
        if at >= len(numbers):
            return _CUT_SHORT, at, done
        if not 0 <= numbers[at] <= limit or numbers[at] != int(numbers[at]):
            return _BAD_COUNT, at, done
        end = at + 1 + int(numbers[at])
        for entry in range(at + 1, min(end, len(numbers))):
            if not 1 <= numbers[entry] <= limit or numbers[entry] != int(numbers[entry]):
                return _BAD_MEMBER, entry, done
            if last_list[int(numbers[entry])] == done + 1:
                return _REPEAT, entry, done
            last_list[int(numbers[entry])] = done + 1
        if end > len(numbers):
            return _CUT_SHORT, end, done
        at = end
    if at > len(numbers):
        return _CUT_SHORT, at, 0
    return (_WHOLE if at == len(numbers) else _SURPLUS), at, lists


@kernel
def _gather(numbers: Floats, at: int, lead: int, lists: int) -> tuple[Floats, Incidence]:
    """The costs, and the members in the file's order, of lists that `_walk` found whole."""
    costs, starts = np.empty(lists), np.zeros(lists + 1, np.int64)
    members = np.empty(len(numbers) - at - lists * (lead + 1), np.int32)
    for line in range(lists):
        costs[line] = numbers[at]
        count = int(numbers[at + lead])
        at += lead + 1
        for entry in range(count):
            members[starts[line] + entry] = int(numbers[at + entry]) - 1
        starts[line + 1] = starts[line] + count
        at += count
    return costs, Incidence(starts, members)
