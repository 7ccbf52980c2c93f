"""Knapsacks as plain numbers, and as tables of named items."""

import re
from typing import NamedTuple

import numpy as np
from pydantic import NonNegativeFloat

from facetd.api import InputError, Reader, Source, Table
from facetd_plugins.generic.formats.plain_text import after_comments, warn_if_unterminated
from facetd_plugins.generic.formats.spelling import is_summary, refuse_mixed_units
from facetd_plugins.graphs.formats.labels import table_labels
from facetd_plugins.graphs.formats.stray_rows import check_for_summaries, refuse_wider_rows
from facetd_plugins.knapsack.model import KnapsackModel
from facetd_plugins.knapsack.problem import checked_model

_NUMBER = r"[-+]?[\d.][\d.,]*(?:[eE][-+]?\d+)?"
_START = re.compile(
    rf"\s*(\d{{1,18}})[ \t]+{_NUMBER}\s*?(?:\n\s*{_NUMBER}[ \t]+{_NUMBER}[ \t]*(?:\n|$)|\s*$)"
)
_UNIT = r"s?(?:[ _]?[(\[_].*)?"
_PROFIT = re.compile(rf"(?:profit|value|benefit|utility){_UNIT}", re.I)
_WEIGHT = re.compile(rf"(?:weight|size|volume|cost){_UNIT}", re.I)
_CAPACITY = re.compile(rf"(?:capacity|budget|limit):?{_UNIT}", re.I)
_COPIES = re.compile(r"quantity|qty|count|copies|stock|available|units", re.I)
_HEADER_ROWS = 5
"""The header is among so many first rows."""


class PairsReader(Reader):
    """`n capacity`, and then a line `profit weight` for each item."""

    name = "knapsack_pairs"
    problems = ("knapsack",)

    def recognises(self, source: Source) -> bool:
        return _START.match(source.head, after_comments(source)) is not None

    def suggests(self, source: Source) -> tuple[str, ...]:
        """Points and edges also come in pairs, so the count must be right."""
        at = after_comments(source)
        start = _START.match(source.head, at)
        count = int(start[1]) if start else 0
        fits = count > 0 and len(source.text[at:].split()) - 2 in (2 * count, 3 * count)
        widths = {len(line.split()) for line in source.head[at:].split("\n")[: count + 1][:-1]}
        return self.problems if (fits and widths <= {0, 2}) or source.suffix == ".kp" else ()

    def read(self, source: Source, problem: str) -> KnapsackModel:
        start = after_comments(source)
        numbers, lines = source.numbers(start), source.number_lines(start)
        if len(numbers) < 2 or not numbers[0].is_integer():
            raise InputError("the file does not start with `n capacity`", "Add that line.", line=1)
        count = int(numbers[0])
        source.check_dimension(count, "the number of items", int(lines[0]))
        end = 2 + 2 * count
        numbered, widths = np.unique(lines[:end], return_counts=True)
        if (widths != 2).any():
            line = int(numbered[(widths != 2).argmax()])
            raise InputError(
                "the line does not have two numbers", "Give `profit weight`.", line=line
            )
        rest = numbers[end:]
        # Some collections end each file with the flags of a best load.
        is_load = len(rest) == count and np.isin(rest, (0, 1)).all() and lines[-1] == lines[-count]
        if len(numbers) < end or (len(rest) and not is_load):
            raise InputError(
                f"the file has {'more' if len(rest) else 'fewer'} than the {count} items it states",
                "Correct the first line, or the list.",
                line=int(lines[min(end, len(lines) - 1)]),
            )
        if not is_load:
            warn_if_unterminated(source)
        profits, weights = numbers[2:end:2].copy(), numbers[3:end:2].copy()
        return checked_model(profits, weights, float(numbers[1]), lines=lines[2:end:2])


class _Header(NamedTuple):
    row: int
    profit: list[int]
    weight: list[int]
    capacity: list[int]


def _header(table: Table | None) -> _Header | None:
    if table is None:
        return None
    for row in range(min(table.shape[0], _HEADER_ROWS)):
        profit, weight, capacity = (
            [at for at, cell in enumerate(table.row(row)) if role.fullmatch(cell)]
            for role in (_PROFIT, _WEIGHT, _CAPACITY)
        )
        if profit and weight:
            return _Header(row, profit, weight, capacity)
    return None


class ItemTableReader(Reader):
    """A table with the header `item,profit,weight`, and a row or a column for the capacity."""

    name = "item_table"
    problems = ("knapsack",)

    capacity: NonNegativeFloat | None = None
    """In place of the table's."""

    def recognises(self, source: Source) -> bool:
        return _header(source.preview()) is not None

    def read(self, source: Source, problem: str) -> KnapsackModel:
        table = source.table()
        if (header := _header(table)) is None:
            raise InputError(
                "no header names a profit and a weight", "Start with item,profit,weight.", line=1
            )
        if len(header.profit) > 1 or len(header.weight) > 1:
            cause = "several columns could be the profit or the weight"
            raise InputError(cause, "Keep one of each.", line=int(table.lines[header.row]))
        end = table.shape[0]
        end -= end - 1 > header.row and _states_capacity(table, end - 1)
        if any(map(is_summary, table.row(end - 1))):
            raise InputError("the row is a summary", "Remove it.", line=int(table.lines[end - 1]))
        body, columns = slice(header.row + 1, end), header.profit + header.weight
        heads = table.row(header.row)
        refuse_wider_rows(table, body, len(heads) + _has_unnamed_labels(table, heads, body))
        amounts = table.numbers(body, columns)
        profits, weights = amounts.T.copy()
        for name in filter(_COPIES.fullmatch, heads):
            source.warn(f"The column {name!r} was passed over: each item is taken at most once.")
        others = [at for at in range(table.shape[1]) if at not in columns + header.capacity]
        lines = table.lines[body]
        if not heads[0] and others[:2] == [0, 1]:
            del others[0]  # The index that pandas and R write.
        names = table.column(others[0], body) if others else []
        check_for_summaries(source, names, amounts, lines)
        labels = table_labels(source, names, lines) if others else None
        capacity = _capacity(table, header, body) if self.capacity is None else self.capacity
        return checked_model(profits, weights, capacity, labels, lines)


def _has_unnamed_labels(table: Table, heads: list[str], body: slice) -> bool:
    """Whether words follow the last column that has a header."""
    return (
        len(heads) < table.shape[1]
        and not any(map(table.is_number, table.column(len(heads), body)))
        and all(map(table.is_number, table.column(len(heads) - 1, body)))
    )


def _states_capacity(table: Table, row: int) -> bool:
    cells = [cell for cell in table.row(row) if cell]
    has_one_amount = len(cells) == 2 or sum(map(table.is_number, cells)) == 1
    return has_one_amount and any(map(_CAPACITY.fullmatch, cells))


def _capacity(table: Table, header: _Header, body: slice) -> float:
    stated = [table.numbers(body, [column], empty=np.inf).ravel() for column in header.capacity]
    heads = [table.row(header.row)[at] for at in header.weight + header.capacity]
    for row in (*range(header.row), table.shape[0] - 1):
        if _states_capacity(table, row):
            cells = table.row(row)
            heads += filter(_CAPACITY.fullmatch, cells)
            at = next(
                (at for at, cell in enumerate(cells) if table.is_number(cell)), len(cells) - 1
            )
            stated.append(table.numbers(slice(row, row + 1), [at]).ravel())
    refuse_mixed_units(heads, int(table.lines[header.row]))
    values = np.setdiff1d(np.concatenate([np.empty(0), *stated]), [np.inf])
    if len(values) != 1:
        raise InputError(
            f"the table states {'several capacities' if len(values) else 'no capacity'}",
            "End it with one row such as capacity,50.",
            line=int(table.lines[header.row]),
        )
    return float(values[0])
