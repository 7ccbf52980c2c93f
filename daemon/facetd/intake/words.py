"""Numbers separated by white space, read a piece at a time so that little memory is needed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Keys
from facetd.intake.numerals import parse_spans, refusal

_PIECE = 1 << 20
_BLANK = re.compile(r"\s")
_LINE_END = re.compile("\n")
_UNUSUAL_BLANK = re.compile(r"[^\S\n ]")


class _Piece(NamedTuple):
    """Word `i` is `data[starts[i]:ends[i]]`."""

    data: bytes
    starts: Keys
    ends: Keys

    def line_ends_before_words(self) -> Keys:
        line_ends = np.flatnonzero(np.frombuffer(self.data, np.uint8) == ord("\n"))
        return line_ends.searchsorted(self.starts)

    def after_tag(self, tag: str) -> "_Piece":
        """The other words of the lines whose first word is `tag`."""
        first = np.diff(self.line_ends_before_words(), prepend=-1) > 0
        initials = np.frombuffer(self.data, np.uint8)[self.starts]
        is_tag = np.isin(initials, [ord(tag.lower()), ord(tag.upper())])
        is_tag &= self.ends - self.starts == 1
        kept = is_tag[first][np.cumsum(first) - 1] & ~first
        return _Piece(self.data, self.starts[kept], self.ends[kept])


@dataclass(frozen=True)
class Words:
    """The words of `text[start:end]`; with a `tag`, those of the lines that it opens."""

    text: str
    start: int
    end: int
    tag: str

    def numbers(self, mark: str, infinite: bool) -> Floats:
        values = np.empty(sum(len(piece.starts) for piece in self._pieces()))
        filled = 0

        def refuse(index: int, word: str) -> InputError:
            return refusal(word, mark, int(self.lines()[filled + index]))

        for piece in self._pieces():
            part = parse_spans(*piece, mark, grouped=False, infinite=infinite, refuse=refuse)
            values[filled : filled + len(part)] = part
            filled += len(part)
        return values

    def lines(self) -> Indices:
        line = self.text.count("\n", 0, self.start) + 1
        parts = [np.empty(0, np.int32)]
        for piece in self._pieces():
            parts.append((line + piece.line_ends_before_words()).astype(np.int32))
            line += piece.data.count(b"\n")
        return np.concatenate(parts)

    def _pieces(self) -> Iterator[_Piece]:
        boundary = _LINE_END if self.tag else _BLANK
        start = self.start
        while start < self.end:
            found = boundary.search(self.text, start + _PIECE, self.end)
            end = found.end() if found else self.end
            text = self.text[start:end]
            data = (text if text.isascii() else _UNUSUAL_BLANK.sub(" ", text)).encode()
            in_word = np.frombuffer(data, np.uint8) > ord(" ")
            edges = np.flatnonzero(np.diff(in_word, prepend=False, append=False))
            piece = _Piece(data, edges[0::2].copy(), edges[1::2].copy())
            yield piece.after_tag(self.tag) if self.tag else piece
            start = end
