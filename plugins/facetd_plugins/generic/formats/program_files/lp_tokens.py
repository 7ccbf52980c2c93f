"""The tokens of an LP file. Each has a letter for its kind, so that patterns can state the grammar.

`v` is a name, `n` a number, `i` infinity, `r` a relation, `I` the arrow of an indicator, and `L` a
label with its colon. Signs, further colons and `[`, `]`, `*` and `^` stand for themselves,
except that the `*` of `3 * x` is left out.
"""

import numpy as np

from facetd.api import Bools, Floats, Keys, kernel
from facetd_plugins.generic.formats.program_files.draft import Stated
from facetd_plugins.generic.formats.program_files.words import Bytes, ProgramWords

NAME, NUMBER, INFINITY, RELATION, ARROW, LABEL, COLON, PLUS, MINUS = b"vnirIL:+-"
AT_MOST, EQUAL, AT_LEAST = range(3)
_RELATIONS = {"<": 0, "<=": 0, "=<": 0, "=": 1, "==": 1, ">": 2, ">=": 2, "=>": 2}
_BLANK, _WITHIN = 0, 1
_LINE_END, _SPACE, _TAB, _COMMENT, _POINT, _ZERO, _NINE, _E, _GREATER = b"\n \t\\.09e>"
_OPEN_SQUARE, _CLOSE_SQUARE, _OPEN_ROUND, _CLOSE_ROUND = b"[]()"
_TIMES = ord("*")
_LOWER_CASE = 0x20
_LONGEST_INDEX = 255
_FROM_GUROBI = b"\\ LP format - for model browsing"


def _kinds_of_bytes() -> Bytes:
    kinds = np.full(256, NAME, np.uint8)
    kinds[: _SPACE + 1] = _BLANK
    kinds[list(b"0123456789.")] = NUMBER
    kinds[list(b"<>=")] = RELATION
    kinds[list(b"+-:[]*^\\")] = list(b"+-:[]*^\\")
    return kinds


_KINDS = _kinds_of_bytes()


class LpTokens(ProgramWords):
    """`data` must end with a line end."""

    def __init__(self, data: bytes) -> None:
        self.spaced = _FROM_GUROBI in data[:1024]
        """Whether only a space ends a name, so that it may hold a sign, as Gurobi has it."""
        marks = np.zeros(len(data), np.uint8)
        _mark_tokens(np.frombuffer(data, np.uint8), self.spaced, marks)
        starts = np.flatnonzero(marks > _WITHIN)
        ends = np.flatnonzero((marks[:-1] != _BLANK) & (marks[1:] != _WITHIN)) + 1
        kinds = marks[starts]
        labels = np.flatnonzero((kinds[1:] == COLON) & (kinds[:-1] == NAME))
        kinds[labels] = LABEL
        kept = np.ones(len(kinds), np.bool_)
        kept[labels + 1] = False
        kept[1:-1] &= (kinds[1:-1] != _TIMES) | (kinds[:-2] != NUMBER) | (kinds[2:] != NAME)
        super().__init__(data, starts[kept], ends[kept])
        self.kinds: Bytes = kinds[kept]
        self.kinds[self.matching("inf|infinity")[self.ids] & (self.kinds == NAME)] = INFINITY

    def are(self, tokens: Keys, kinds: bytes) -> Bools:
        """Which tokens are of one of these kinds."""
        wanted = np.zeros(256, np.bool_)
        wanted[list(kinds)] = True
        return wanted[self.kinds[tokens]]

    def signs(self, tokens: Keys) -> Floats:
        """1 or −1 for each token, by the signs that stand directly before it."""
        before = self.kinds[tokens - 1]
        signs = np.where(before == MINUS, -1.0, 1.0)
        several = np.flatnonzero(self.are(tokens - 1, b"+-") & self.are(tokens - 2, b"+-"))
        if len(several):
            others = np.flatnonzero((self.kinds != PLUS) & (self.kinds != MINUS))
            previous = others[others.searchsorted(tokens[several]) - 1]
            odd = np.logical_xor.accumulate(self.kinds == MINUS)
            signs[several] = np.where(odd[tokens[several]] != odd[previous], -1.0, 1.0)
        return signs

    def signed_numbers(self, tokens: Keys) -> Floats:
        return self.signs(tokens) * self.numbers(tokens) + 0.0

    def terms(self, tokens: Keys, owners: Keys) -> tuple[Stated, Keys, Stated]:
        """The variables with their coefficients, the statement of each, and the constants.

        `owners` has the statement of each token.
        """
        kinds = self.kinds[tokens]
        is_name, is_number = kinds == NAME, kinds == NUMBER
        has_factor = np.zeros(len(tokens) + 1, np.bool_)
        has_factor[1:-1] = is_name[1:] & is_number[:-1] & (owners[1:] == owners[:-1])
        names, factored = tokens[is_name], has_factor[:-1][is_name]
        values = self.signs(names - factored)
        values[factored] *= self.numbers(names[factored] - 1)
        constants = tokens[is_number & ~has_factor[1:]]
        return (
            Stated(names, values),
            owners[is_name],
            Stated(constants, self.signed_numbers(constants)),
        )

    def relations(self, tokens: Keys) -> Keys:
        """`AT_MOST`, `EQUAL` or `AT_LEAST` for each token."""
        relations = self.codes(tokens, _RELATIONS).astype(np.int64)
        self.refuse(tokens[relations < 0], "{} is not a relation", "Give <=, >= or =.")
        return relations


@kernel(allocates=False)
def _mark_tokens(data: Bytes, spaced: bool, marks: Bytes) -> None:
    """Put each token's kind at its first byte, and `_WITHIN` at its others."""
    at, opens_line = 0, True
    while at < len(data):
        kind, end = _KINDS[data[at]], at + 1
        if kind == _BLANK:
            opens_line |= data[at] == _LINE_END
        elif kind == _COMMENT:
            while data[end] != _LINE_END:
                end += 1
        else:
            if kind in (NAME, NUMBER):
                # A label at the start of a line may begin with a digit, and may hold signs.
                after = end = _name_end(data, at, True) if opens_line else at
                while data[after] == _SPACE or data[after] == _TAB:
                    after += 1
                if data[after] == COLON:
                    kind = NAME
                else:
                    end = _name_end(data, at, spaced) if kind == NAME else _number_end(data, at)
            elif kind == RELATION:
                while _KINDS[data[end]] == RELATION:
                    end += 1
            elif kind == MINUS and data[end] == _GREATER:
                kind, end = ARROW, end + 1
            marks[at], opens_line = kind, False
            for inner in range(at + 1, end):
                marks[inner] = _WITHIN
        at = end


@kernel(allocates=False)
def _number_end(data: Bytes, at: int) -> int:
    while _KINDS[data[at]] == NUMBER:
        at += 1
    if data[at] | _LOWER_CASE == _E:
        end = at + (2 if data[at + 1] == PLUS or data[at + 1] == MINUS else 1)
        while _ZERO <= data[end] <= _NINE:
            at = end = end + 1
    return at


@kernel(allocates=False)
def _name_end(data: Bytes, start: int, with_signs: bool) -> int:
    """An index, as in `x[a-b, 2]` or `x(-1)`, is part of its name if it closes on the same line.

    One in round brackets cannot hold a space.
    """
    at = start
    while True:
        byte, kind = data[at], _KINDS[data[at]]
        if at > start and byte in (_OPEN_SQUARE, _OPEN_ROUND):
            closing = _CLOSE_SQUARE if byte == _OPEN_SQUARE else _CLOSE_ROUND
            lowest = _SPACE if byte == _OPEN_SQUARE else _SPACE + 1
            end, depth = at + 1, 1
            while depth and data[end] >= lowest and end - at < _LONGEST_INDEX:
                depth += int(data[end] == byte) - int(data[end] == closing)
                end += 1
            if not depth:
                at = end
                continue
        is_sign = kind == PLUS or (kind == MINUS and data[at + 1] != _GREATER)
        if not (kind in (NAME, NUMBER) or (with_signs and is_sign)):
            return at
        at += 1
