"""The `Source` of a pandas DataFrame."""

import hashlib
import itertools
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from facetd.api import Floats, Indices, InputError, Table
from facetd.intake.base import SourceBase
from facetd.intake.frame_table import FrameTable
from facetd.intake.labels import Originals
from facetd.intake.options import IntakeOptions

_COLUMN_FLAGS = re.compile(r"--column \w+=\w+( --column \w+=\w+)*(, or `[^`]*` in a sidecar)?")
_MOST_SEARCHED = 6
"""How many columns may hold labels although no reader has said so."""

Vocabulary = dict[str, tuple[Any, int]]
"""For the text of a cell, the user's object and its position."""


class FrameSource(SourceBase):
    """Readers see a table and no text, as they do for a workbook."""

    suffix = ""
    head = ""

    def __init__(self, frame: Any, options: IntakeOptions) -> None:
        super().__init__("DataFrame", options)
        if 0 in frame.shape:
            raise InputError("the frame is empty", "Give one with rows and columns.")
        self.container = "DataFrame"
        self._table = FrameTable(frame, options)
        self._checked(self._table)

    def line_at(self, offset: int) -> int:
        return 1

    def numbers(
        self, start: int = 0, end: int | None = None, *, tag: str = "", infinite: bool = False
    ) -> Floats:
        return np.empty(0)

    def number_lines(self, start: int = 0, end: int | None = None, *, tag: str = "") -> Indices:
        return np.empty(0, np.int32)

    def preview(self) -> Table:
        return self._table

    def table(self) -> Table:
        return self._table

    def array(self) -> None:
        return None

    def warn(self, message: str) -> None:
        super().warn(without_flags(message))

    def digest(self) -> str:
        """A SHA-256 of the labels and cells, which ties a proof to them."""
        table = self._table
        content = hashlib.sha256(ascii([table.header, table.index]).encode())
        for column, kind in enumerate(table.kinds[1:], 1):
            if kind in "biuf":
                values = table.frame.iloc[:, column - 1].to_numpy(np.float64, na_value=np.nan)
                content.update(values.tobytes())
            else:
                content.update(ascii(table.column(column)).encode())
        return content.hexdigest()

    def place_of(self, line: int) -> str:
        """What a user calls the row that readers know by a line."""
        if 1 < line <= self._table.shape[0]:
            return f"{self.name}, row {self._table.index[line - 2] or line - 2}"
        return self.name

    def originals(self, labels: Sequence[Any], side: int) -> Originals:
        """The frame's own objects for labels that a reader has made from the text of its cells.

        `side` is 0 for a model's first list of labels. It decides where the rows and the columns
        have the same text, as 0, 1, 2 and "0", "1", "2" do.
        """
        margin = self._table.frame.axes[min(side, 1)]
        is_unnamed = isinstance(labels, range) and not self.columns.keys() & {"from", "to"}
        if is_unnamed and labels == range(1, len(margin) + 1):  # The reader has only counted.
            return Originals(margin.tolist(), range(len(margin)))
        texts = list(map(str, labels))
        wanted, known = set(texts), []
        for vocabulary in self._vocabularies(side):
            if vocabulary.keys() == wanted:
                return _looked_up(texts, vocabulary)
            known.append(vocabulary)
        # The reader has passed over some rows or columns, or has renamed labels that repeat.
        best = max(known, key=lambda vocabulary: len(wanted & vocabulary.keys()))
        if wanted <= best.keys():
            return _looked_up(texts, best)
        pairs = zip(texts, labels, strict=True)
        objects = [best[text][0] if text in best else label for text, label in pairs]
        return Originals(objects, range(len(labels)))

    def _vocabularies(self, side: int) -> Iterator[Vocabulary]:
        """The places that labels can come from, the likeliest first."""
        table, order = self._table, slice(None, None, -1 if side else 1)
        used = [at for at, name in enumerate(table.header) if at and name in self.columns.values()]
        ends = [self.columns.get(role) for role in ("from", "to")]
        if len(both := [at for at in used if table.header[at] in ends]) == 2:
            yield self._vocabulary(both)
        for column in [at for at in used if at not in table.read_as_numbers][order]:
            yield self._vocabulary([column])
        margins = [(table.index, table.frame.index), (table.header[1:], table.frame.columns)]
        for texts, margin in margins[order]:
            yield dict(zip(texts, zip(margin.tolist(), itertools.count()), strict=True))
        others = [at for at, kind in enumerate(table.kinds) if at and (kind == "O" or at in used)]
        others = others[:_MOST_SEARCHED]
        for columns in [*([at] for at in others[order]), *itertools.combinations(others, 2)]:
            yield self._vocabulary(columns)

    def _vocabulary(self, columns: Sequence[int]) -> Vocabulary:
        """Of one column, or of two that hold the ends of edges. Positions follow first mention."""
        table = self._table
        texts = zip(*(table.column(at, slice(1, None)) for at in columns), strict=True)
        objects = zip(*(table.frame.iloc[:, at - 1].tolist() for at in columns), strict=True)
        found: Vocabulary = {}
        for text, label in zip(itertools.chain(*texts), itertools.chain(*objects), strict=True):
            if text and text not in found:
                found[text] = label, len(found)
        return found


def without_flags(advice: str) -> str:
    """Advice for the command line, put in terms of the arguments of `facetd.solve`."""
    advice = _COLUMN_FLAGS.sub(_as_override, advice)
    advice = re.sub(r"--set (\S*[^\s,.;])", r'overrides=["\1"]', advice)
    return re.sub(
        r"--strategy(?: ([a-z-]+))?", lambda flag: f'strategy="{flag[1] or "NAME"}"', advice
    )


def _as_override(flags: re.Match[str]) -> str:
    columns = dict(re.findall(r"--column (\w+)=(\w+)", flags[0]))
    return f"overrides={json.dumps({'input.columns': columns})}"


def _looked_up(texts: list[str], vocabulary: Vocabulary) -> Originals:
    entries = [vocabulary[text] for text in texts]
    return Originals([entry[0] for entry in entries], [entry[1] for entry in entries])
