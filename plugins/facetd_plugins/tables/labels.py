"""The labels of a table's rows and columns."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from facetd.api import Indices, InputError, Source
from facetd_plugins.generic.formats.spelling import folded

Labels = list[int] | list[str]


def table_labels(source: Source, cells: list[str], lines: Indices) -> Labels:
    """Labels that tell the rows apart: numbers if all are written as plain whole numbers."""
    counts = Counter(cells)
    if len(counts) == len(cells) and "" not in counts:
        plain = re.compile(r"0|-?[1-9][0-9]{0,14}")
        return [int(cell) for cell in cells] if all(map(plain.fullmatch, cells)) else cells
    has_lines = len(np.unique(lines)) == len(lines)
    what, places = ("line", lines.tolist()) if has_lines else ("position", range(1, len(cells) + 1))
    labels = [
        cell if cell and counts[cell] == 1 else f"{cell} ({what} {place})".lstrip()
        for cell, place in zip(cells, places, strict=True)
    ]
    example = next(label for label, cell in zip(labels, cells, strict=True) if label != cell)
    source.warn(
        f"Some labels are repeated or missing, so they got their {what}, as in {example!r}."
    )
    return labels


def merge_whole_numbers(names: list[str], members: Indices) -> tuple[list[str], Indices]:
    """`2.0` is `2` if all names are whole numbers: pandas writes a column with gaps so.

    `members` are positions in `names`, before and after.
    """
    if not any(name.endswith(".0") for name in names):
        return names, members
    plain = [name.removesuffix(".0") for name in names]
    if not all(map(str.isdecimal, plain)):
        return names, members
    places = {name: place for place, name in enumerate(dict.fromkeys(plain))}
    return list(places), np.array([places[name] for name in plain], np.int32)[members]


def are_consecutive(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    start = int(cells[:1] == ["1"])
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def column_order(
    rows: Sequence[int | str], columns: Sequence[int | str], lines: Indices
) -> list[int]:
    """For each row of a square table, the column that has its label."""
    # Letter case counts only where it tells labels apart.
    spelt = folded if len({folded(str(label)) for label in columns}) == len(columns) else str
    unused = {spelt(str(label)): column for column, label in enumerate(columns)}
    order = [unused.pop(spelt(str(label)), -1) for label in rows]
    if -1 in order:
        raise InputError(
            f"the row {rows[order.index(-1)]!r} has no column of its own with that label",
            "Use the same labels for the rows and the columns.",
            line=int(lines[order.index(-1)]),
        )
    return order


def counts_rows(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or from 1, with or without leading zeros."""
    return are_consecutive([cell.lstrip("0") or "0" for cell in cells])
