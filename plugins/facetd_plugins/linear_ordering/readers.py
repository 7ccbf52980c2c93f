"""LOLIB files, and square tables of weights."""

import re

from facetd.api import InputError, Reader, Source
from facetd_plugins.generic.formats.plain_text import warn_if_unterminated
from facetd_plugins.graphs.formats.square_table import is_square_table, read_directed_square
from facetd_plugins.linear_ordering.model import OrderingModel

_START = re.compile(
    r"\s*+(?:(?P<name>(?![-+.\d \t]++\n).++)\n\s*+)??"
    r"(?P<size>\d{1,9})[^\S\n]*+\n\s*+[-+.\d][-+.\deE \t]*+(?:\n|\Z)"
)


class LolibReader(Reader):
    """An optional line with a name, `n` on a line of its own, then n² weights."""

    name = "lolib"
    problems = ("linear-ordering",)

    def recognises(self, source: Source) -> bool:
        return _start(source) is not None

    def suggests(self, source: Source) -> tuple[str, ...]:
        """Without a name or the ending, the assignment's reader says what the file may be."""
        start = _start(source)
        if source.suffix == ".lop":
            return self.problems
        if start is None or not start["name"] or start["name"].startswith(("#", "%")):
            return ()
        count = len(source.text[start.end("size") :].split())
        return self.problems if count == int(start["size"]) ** 2 else ()

    def read(self, source: Source, problem: str) -> OrderingModel:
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


class WeightTableReader(Reader):
    """A square table of what it earns to put the row before the column. Empty cells are zero."""

    name = "weight_table"
    problems = ("linear-ordering",)

    def recognises(self, source: Source) -> bool:
        return _start(source) is None and is_square_table(source)

    def suggests(self, source: Source) -> tuple[str, ...]:
        """The TSP's reader names all that a square may be."""
        return ()

    def read(self, source: Source, problem: str) -> OrderingModel:
        return OrderingModel(*read_directed_square(source, empty=0.0))


def _start(source: Source) -> re.Match[str] | None:
    return _START.match(source.head)
