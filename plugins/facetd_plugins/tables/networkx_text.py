"""The edge lists that networkx writes by default, with lines such as `0 1 {'weight': 3}`."""

import ast
import functools
import re
from collections.abc import Sequence

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.generic.formats.plain_text import after_comments

_EDGE = re.compile(r"\s*([^\s,;{]+)[ \t,;]+([^\s,;{]+)[ \t,;]+(\{[^\n]*\})[ \t]*(?:\n|\Z)")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
_ONLY_A_WEIGHT = re.compile(r"\{'weight': ([-+.\de]+)\}")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?")
_LONGEST_ATTRIBUTES = 10_000
_MOST_ATTRIBUTES = 100


def as_edge_table(source: Source) -> Table | None:
    """A table with the header from,to and a column for each attribute, if it is such a list."""
    if not _EDGE.match(source.head, after_comments(source)):
        return None
    source.record(format="networkx edge list")
    return _parse(source)


@once_per_source
def _parse(source: Source) -> Table:
    ends, attributes, lines = [], [], []
    for line, text in enumerate(source.text.split("\n"), 1):
        if text.strip() and not text.lstrip().startswith("#"):
            edge = _EDGE.fullmatch(text)
            found = _attributes(edge[3]) if edge else None
            if edge is None or found is None:
                cause = "the line is not two nodes and a dictionary of attributes"
                raise InputError(cause, "Write it as `a b {'weight': 3}`.", line=line)
            ends.append([edge[1], edge[2]])
            attributes.append(found)
            lines.append(line)
    names = list(dict.fromkeys(name for found in attributes for name in found))[:_MOST_ATTRIBUTES]
    defaults = {"weight": "1"}  # As networkx has it.
    rows = [
        pair + [found.get(name, defaults.get(name, "")) for name in names]
        for pair, found in zip(ends, attributes, strict=True)
    ]
    return _TextTable([["from", "to", *names], *rows], [lines[0], *lines])


@functools.lru_cache(maxsize=1024)
def _attributes(text: str) -> dict[str, str] | None:
    if weight := _ONLY_A_WEIGHT.fullmatch(text):
        return {"weight": weight[1]}
    if len(text) > _LONGEST_ATTRIBUTES:
        return None
    try:
        found = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None
    return (
        {str(key): str(value) for key, value in found.items()} if isinstance(found, dict) else None
    )


class _TextTable:
    """The `Table` of rows of equal length, whose numbers are written as Python writes them."""

    delimiter = title = ""

    def __init__(self, rows: list[list[str]], lines: list[int]) -> None:
        self._rows = rows
        self.shape = (len(rows), len(rows[0]))
        self.lines: Indices = np.array(lines, np.int32)
        self.lengths: Indices = np.full(len(rows), len(rows[0]), np.int32)

    def row(self, index: int) -> list[str]:
        return list(self._rows[index])

    def column(self, index: int, rows: slice = slice(None)) -> list[str]:
        return [row[index] for row in self._rows[rows]]

    def is_number(self, cell: str) -> bool:
        return _NUMBER.fullmatch(cell) is not None

    def numbers(
        self,
        rows: slice,
        columns: slice | Sequence[int],
        *,
        empty: float | None = None,
        infinite: bool = False,
    ) -> Floats:
        across = np.arange(self.shape[1])[columns].tolist()
        values = np.empty((len(self.lines[rows]), len(across)))
        for down, (row, line) in enumerate(zip(self._rows[rows], self.lines[rows], strict=True)):
            for at, cell in enumerate(row[column] for column in across):
                if not cell and empty is not None:
                    values[down, at] = empty
                elif (self.is_number(cell) and abs(float(cell)) <= 2**53) or (
                    infinite and cell == "inf"
                ):
                    values[down, at] = float(cell)
                else:
                    cause = f"{self._rows[0][across[at]]} is {cell[:40]!r}"
                    raise InputError(cause, "Give a number within ±2^53.", line=int(line))
        return values
