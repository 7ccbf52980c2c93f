"""LOLIB files, and square tables of weights."""

import re
from collections.abc import Iterable

import numpy as np

from facetd.api import Evidence, InputError, Reader, Source, Strength
from facetd_plugins.generic.formats.plain_text import warn_if_unterminated
from facetd_plugins.linear_ordering.model import OrderingModel
from facetd_plugins.tables import detection
from facetd_plugins.tables.reader import TableReader
from facetd_plugins.tables.square_table import read_square

_START = re.compile(
    r"\s*+(?:(?P<name>(?![-+.\d \t]++\n).++)\n\s*+)??"
    r"(?P<size>\d{1,9})[^\S\n]*+\n\s*+[-+.\d][-+.\deE \t]*+(?:\n|\Z)"
)


class LolibReader(Reader):
    """An optional line with a name, `n` on a line of its own, then n² weights."""

    name = "lolib"
    problems = ("linear-ordering",)
    expects = "a LOLIB file: the number n on a line of its own, and then n² weights"

    def recognises(self, source: Source) -> bool:
        return _start(source) is not None

    def evidence(self, source: Source) -> Iterable[Evidence]:
        """Without a name or the ending, the assignment's reader says what the file may be."""
        start = _start(source)
        if source.suffix == ".lop":
            return [Evidence("linear-ordering", Strength.KEYWORDS, "its name ends in .lop")]
        if start is None or not start["name"] or start["name"].startswith(("#", "%")):
            return []
        if len(source.text[start.end("size") :].split()) != int(start["size"]) ** 2:
            return []
        why = "it is a name, a count n and then n² numbers, as a LOLIB file is"
        return [Evidence("linear-ordering", Strength.LABELS, why)]

    def read(self, source: Source, problem: str) -> OrderingModel:
        source.record(format="LOLIB")
        if (start := _start(source)) is None:
            raise InputError(
                "the file does not start with the number of items and then weights",
                "Put that number on a line of its own, after at most one line with a name.",
                line=1,
            )
        size, weights = int(start["size"]), source.numbers(start.end("size"))
        if len(weights) != size**2:
            raise InputError(
                f"{size} items need {size**2} weights, and the file has {len(weights)}",
                "Correct the number of items, or copy the file again if it was cut short.",
                line=source.line_at(len(source.text.rstrip())),
            )
        warn_if_unterminated(source)
        return OrderingModel(weights.reshape(size, size))


class WeightTableReader(TableReader):
    """A square table of what it earns to put the row before the column. Empty cells are zero."""

    name = "weight_table"
    problems = ("linear-ordering",)
    kind = detection.ANY_SQUARE

    def recognises(self, source: Source) -> bool:
        return _start(source) is None and super().recognises(source)

    def read(self, source: Source, problem: str) -> OrderingModel:
        square = read_square(source)
        return OrderingModel(np.where(np.isnan(square.matrix), 0.0, square.matrix), square.labels)


def _start(source: Source) -> re.Match[str] | None:
    return _START.match(source.head)
