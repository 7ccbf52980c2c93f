"""Knapsacks as plain numbers, and as tables of named items."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from pydantic import NonNegativeFloat

from facetd.api import Evidence, Floats, Indices, InputError, Reader, Source, Strength
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.generic.formats.plain_text import after_comments, warn_if_unterminated
from facetd_plugins.knapsack.model import KnapsackModel
from facetd_plugins.knapsack.problem import checked_model
from facetd_plugins.tables import detection
from facetd_plugins.tables.item_table import read_item_table
from facetd_plugins.tables.reader import TableReader

_NUMBER = r"[-+]?[\d.][\d.,]*+(?:[eE][-+]?\d+)?"
_PAIR = rf"\n\s*+{_NUMBER}[ \t]++{_NUMBER}[ \t]*+(?:\n|$)"
_START = re.compile(
    rf"\s*+\d{{1,18}}(?:[ \t]++{_NUMBER}[ \t]*+(?:{_PAIR}|\s*+$)|\s++{_NUMBER}[ \t]*+{_PAIR})"
)
_NOTES = re.compile(r"\d[ \t]*+\n[ \t]*+\n\s*+[^\W\d]")
_FIRST_LINE = "Correct the first line, or the list."


class _Numbers(NamedTuple):
    values: Floats
    lines: Indices


class PairsReader(Reader):
    """`n capacity`, and then a line `profit weight` for each item."""

    name = "knapsack_pairs"
    problems = ("knapsack",)
    expects = "the number of items and the capacity, and then `profit weight` for each item"

    def recognises(self, source: Source) -> bool:
        return _has_spaces(source) or _has_delimiters(source)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        """Points and edges also come in pairs, so the count must be right."""
        why = "it counts its rows and states a capacity, and then lists profits and weights"
        return [Evidence("knapsack", _strength(source), why)]

    def read(self, source: Source, problem: str) -> KnapsackModel:
        numbers, lines = _numbers(source)
        if len(numbers) < 2 or not numbers[0].is_integer():
            raise InputError("the file does not start with `n capacity`", "Add that line.", line=1)
        count, capacity = int(numbers[0]), float(numbers[1])
        if len(numbers) - 2 == 2 * capacity and len(numbers) - 2 not in (2 * count, 3 * count):
            count, capacity = int(capacity), float(count)
            source.warn("The file was read as the capacity and then the number of items.")
        source.check_dimension(count, "the number of items", int(lines[0]))
        end = 2 + 2 * count
        numbered, widths = np.unique(lines[2:end], return_counts=True)
        if (widths != 2).any() or lines[1] in numbered:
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
                _FIRST_LINE,
                line=int(lines[min(end, len(lines) - 1)]),
            )
        if (notes := _start_of_notes(source)) is not None:
            source.warn(f"The text from line {source.line_at(notes)} on was passed over.")
        elif not is_load:
            warn_if_unterminated(source)
        profits, weights = numbers[2:end:2].copy(), numbers[3:end:2].copy()
        source.record(columns={"profit": "column 1", "weight": "column 2"})
        source.record(format="knapsack pairs")
        if not is_load and source.suffix != ".kp":  # Those are marks of the collections' own files.
            source.warn(
                "The columns have no names, and were read as profit and then weight. For the other "
                "order, make the file a table with the header weight,profit."
            )
        return checked_model(profits, weights, capacity, lines=lines[2:end:2])


class ItemTableReader(TableReader):
    """A table with the header `item,profit,weight`, and a row or a column for the capacity."""

    name = "item_table"
    problems = ("knapsack",)
    kind = detection.ITEMS

    capacity: NonNegativeFloat | None = None
    """In place of the table's."""

    def read(self, source: Source, problem: str) -> KnapsackModel:
        items = read_item_table(source)
        stated = items.capacity if self.capacity is None else self.capacity
        capacity = 0.0 if isinstance(stated, InputError) else stated
        model = checked_model(items.profits, items.weights, capacity, items.labels, items.lines)
        model.lacks_capacity = stated if isinstance(stated, InputError) else None
        model.objective_unit = items.unit
        return model


def _has_spaces(source: Source) -> bool:
    return not source.named_columns and bool(_START.match(source.head, after_comments(source)))


def _has_delimiters(source: Source) -> bool:
    """Whether it is a table of two columns, whose first row starts with the count of the others."""
    survey = None if source.named_columns else detection.survey_of(source)
    if survey is None or survey.table.shape[1] != 2 or source.array() is not None:
        return False
    count = survey.table.row(0)[0]
    return count.isdecimal() and count == str(source.table().shape[0] - 1)


@once_per_source
def _start_of_notes(source: Source) -> int | None:
    """Where words begin after a blank line, as when a result is noted below the items."""
    notes = _NOTES.search(source.text, after_comments(source) + 1)
    return notes.end() - 1 if notes else None


def _numbers(source: Source) -> _Numbers:
    if _has_spaces(source) or not _has_delimiters(source):
        span = after_comments(source), _start_of_notes(source)
        return _Numbers(source.numbers(*span), source.number_lines(*span))
    table = source.table()
    return _Numbers(table.numbers(slice(None), slice(None)).ravel(), np.repeat(table.lines, 2))


def _strength(source: Source) -> Strength:
    if source.suffix == ".kp":
        return Strength.LABELS
    try:
        numbers, lines = _numbers(source)
    except InputError:  # Reading says what is wrong, if the rest of the file is like a knapsack.
        words = source.text[after_comments(source) :].split()
        is_counted = words[0].isdecimal() and len(words) - 2 == 2 * int(words[0][:18])
        return Strength.LABELS if is_counted else Strength.POSSIBLE
    count, listed = numbers[0], len(numbers) - 2
    items = lines[2 : 2 + 2 * int(min(count, listed))]
    if listed not in (2 * count, 3 * count) or not count or len(np.unique(items)) != count:
        return Strength.POSSIBLE
    # As many edges as nodes make `n m` and the edges look the same.
    is_graph = listed == 2 * numbers[1] and numbers[2:].max() <= count
    if is_graph or lines[0] != lines[1]:
        return Strength.LIKELY
    return Strength.LABELS if _has_spaces(source) else Strength.SHAPE
