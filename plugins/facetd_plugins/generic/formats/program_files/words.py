"""A text as an array of tokens, in which equal spellings have equal ids.

Parsers work on whole arrays of tokens. Python looks only at the distinct spellings.
"""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Bools, Floats, Indices, InputError, Keys, kernel

Bytes = NDArray[np.uint8]

INFINITE = 1e20
"""A bound or limit of this size is none."""
_LINE_END = ord("\n")
_LONGEST_QUOTE = 60
_NUMBER = re.compile(r"[-+]?(?:(?:\d++\.?\d*+|\.\d+)(?:[ed][-+]?\d+)?|inf|infinity)", re.I | re.A)


class ProgramWords:
    """Token `i` is `data[starts[i]:ends[i]]`, and is spelt `spellings[ids[i]]`."""

    def __init__(self, data: bytes, starts: Keys, ends: Keys) -> None:
        self.data, self.starts, self.ends = data, starts, ends
        self.bytes: Bytes = np.frombuffer(data, np.uint8)
        self.line_ends = np.flatnonzero(self.bytes == _LINE_END)
        self.opens_line = np.zeros(len(starts) + 1, np.bool_)
        """Whether each token is the first of its line, and True for the place after the last."""
        self.opens_line[starts.searchsorted(self.line_ends)] = True
        self.opens_line[[0, -1]] = True
        self.ids, (self._packed, self._offsets) = _intern(self.bytes, starts, ends)
        self.spellings = str(self._packed.data, "utf-8").split("\n")[:-1]
        self.warnings: list[str] = []

    def __getitem__(self, token: Any) -> str:
        return self.spellings[self.ids[token]]

    def spelt(self, tokens: Keys) -> list[str]:
        return list(map(self.spellings.__getitem__, self.ids[tokens].tolist()))

    def lines(self, tokens: Any) -> Any:
        """The line of a token, or of each in an array."""
        return self.line_ends.searchsorted(self.starts[tokens]) + 1

    def indents(self, tokens: Any) -> Any:
        """How many bytes of its line come before a token, or before each in an array."""
        lines = self.lines(tokens)
        return self.starts[tokens] - np.where(lines > 1, self.line_ends[lines - 2] + 1, 0)

    def matching(self, pattern: str) -> Bools:
        """For each id, whether its whole spelling matches an ASCII pattern, in any case."""
        found = re.finditer(rf"\n(?:{pattern})(?=\n)".encode(), b"\n" + self._packed.data, re.I)
        matches = np.zeros(len(self.spellings), np.bool_)
        matches[self._offsets.searchsorted([each.start() for each in found])] = True
        return matches

    def codes(self, tokens: Keys, keywords: Mapping[str, int]) -> Indices:
        """What `keywords` holds for each token in capitals, or −1."""
        ids = self.ids[tokens]
        distinct, codes = self._distinct(ids), np.empty(len(self.spellings), np.int32)
        codes[distinct] = [keywords.get(self.spellings[each].upper(), -1) for each in distinct]
        return codes[ids]

    def values(self, tokens: Keys) -> Floats:
        """The correctly rounded value of each token, or NaN where it is no number."""
        ids = self.ids[tokens]
        distinct, values = self._distinct(ids), np.empty(len(self.spellings))
        values[distinct] = _floats(list(map(self.spellings.__getitem__, distinct)))
        return values[ids]

    def numbers(self, tokens: Keys) -> Floats:
        """As `values`, but what is no number is refused."""
        values = self.values(tokens)
        remedy = "Write numbers with a decimal point, and no comma."
        self.refuse(tokens[np.isnan(values)], "{} is not a number", remedy)
        large = np.flatnonzero(np.abs(values) >= 2.0**53)
        large = large[np.abs(values[large]) < INFINITE]
        for at in large[np.unique(self.ids[tokens[large]], return_index=True)[1]]:
            digits = self[tokens[at]].lstrip("+-0")
            if digits.isdigit() and int(digits) != abs(int(values[at])):
                self.warn(tokens[at : at + 1], "{} is beyond 2^53, and was rounded.")
                break
        return values

    def error(self, token: Any, cause: str, remedy: str) -> InputError:
        """The error at a token, whose spelling takes the place of `{}` in `cause`."""
        return InputError(self._filled(cause, token), remedy, line=int(self.lines(token)))

    def refuse(self, tokens: Keys, cause: str, remedy: str) -> None:
        """Raise the error at the first of these tokens, if there are any."""
        if len(tokens):
            raise self.error(tokens.min(), cause, remedy)

    def warn(self, tokens: Keys, message: str) -> None:
        """Note a warning about the first of these tokens, if there are any."""
        if len(tokens):
            first, others = tokens.min(), len(np.unique(self.ids[tokens])) - 1
            more = f" The same goes for {others:,} more." if others else ""
            self.warnings.append(f"Line {self.lines(first)}: {self._filled(message, first)}{more}")

    def cut_short(self, keyword: str) -> InputError:
        """The error for a file that lacks the keyword which ends it."""
        return InputError(
            f"the file stops before {keyword}, so it may have been cut short",
            f"Copy it again or, if it is whole, add the line {keyword}.",
            line=self.data.rstrip().count(b"\n") + 1,
        )

    def _filled(self, message: str, token: Any) -> str:
        return message.replace("{}", repr(self[token][:_LONGEST_QUOTE]), 1)

    def _distinct(self, ids: Indices) -> list[int]:
        present = np.zeros(len(self.spellings), np.bool_)
        present[ids] = True
        return np.flatnonzero(present).tolist()


def as_limits(values: Floats) -> Floats:
    """With infinity for each number that stands for it."""
    return np.where(np.abs(values) >= INFINITE, np.copysign(np.inf, values), values)


def repeats(keys: NDArray[Any]) -> Keys:
    """The positions of the keys that have come before."""
    ordered = np.sort(keys)
    if not (ordered[1:] == ordered[:-1]).any():
        return np.empty(0, np.int64)
    return np.argsort(keys, kind="stable")[1:][ordered[1:] == ordered[:-1]]


def _floats(spellings: list[str]) -> Floats:
    joined = "".join(spellings)
    # Python would also take digits of other scripts, and underscores between digits.
    if joined.isascii() and "_" not in joined:
        try:
            return np.fromiter(map(float, spellings), np.float64, len(spellings))
        except ValueError:
            pass
    return np.fromiter(map(_float, spellings), np.float64, len(spellings))


def _float(spelling: str) -> float:
    """Fortran writes the exponent after a D."""
    return float(spelling.lower().replace("d", "e")) if _NUMBER.fullmatch(spelling) else math.nan


class _Spellings(NamedTuple):
    """The distinct spellings, a line each: that of id `i` is in `packed` from `offsets[i]`."""

    packed: Bytes
    offsets: Keys


def _intern(data: Bytes, starts: Keys, ends: Keys) -> tuple[Indices, _Spellings]:
    """The id of each token, counting from 0 in the order of first appearance."""
    ids, table = np.empty(len(starts), np.int32), np.zeros(1024, np.int64)
    known = _Spellings(np.empty(len(data) + len(ids), np.uint8), np.zeros(len(ids) + 1, np.int64))
    done = count = 0
    while done < len(ids):
        full, table = table, np.zeros(4 * len(table), np.int64)
        _rehash(full, table)
        more, count = _look_up(data, starts[done:], ends[done:], ids[done:], table, known, count)
        done += more
    offsets = known.offsets[: count + 1].copy()
    return ids, _Spellings(known.packed[: offsets[-1]].copy(), offsets)


@kernel(allocates=False)
def _look_up(
    data: Bytes, starts: Keys, ends: Keys, ids: Indices, table: Keys, known: _Spellings, count: int
) -> tuple[int, int]:
    """Fill in `ids` until the hash table is half full. Returns how many, and the new `count`.

    A slot holds 31 bits of a hash above an id plus one, or zero.
    """
    (packed, offsets), mask = known, len(table) - 1
    for token in range(len(starts)):
        if 2 * count > mask:
            return token, count
        start, length = starts[token], ends[token] - starts[token]
        mixed = np.uint64(length)
        for at in range(start, start + length):
            mixed = (mixed ^ np.uint64(data[at])) * np.uint64(0x9E3779B97F4A7C15)
        code = np.int64(mixed >> np.uint64(33))
        slot = code & mask
        while table[slot]:
            other = (table[slot] & 0xFFFFFFFF) - 1
            if table[slot] >> 32 == code and offsets[other + 1] - offsets[other] == length + 1:
                same = 0
                while same < length and packed[offsets[other] + same] == data[start + same]:
                    same += 1
                if same == length:
                    break
            slot = (slot + 1) & mask
        if not table[slot]:
            for at in range(length):
                packed[offsets[count] + at] = data[start + at]
            packed[offsets[count] + length] = _LINE_END
            offsets[count + 1] = offsets[count] + length + 1
            count += 1
            table[slot] = code << 32 | count
        ids[token] = (table[slot] & 0xFFFFFFFF) - 1
    return len(starts), count


@kernel(allocates=False)
def _rehash(full: Keys, table: Keys) -> None:
    mask = len(table) - 1
    for entry in full:
        if entry:
            slot = entry >> 32 & mask
            while table[slot]:
                slot = (slot + 1) & mask
            table[slot] = entry
