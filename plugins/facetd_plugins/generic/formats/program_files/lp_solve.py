"""The LP format of lp_solve, in which each statement ends with a semicolon.

Its tokens are those of `lp_tokens`, with `;` for itself and `H` for the word that opens a
declaration. What the versions of lp_solve read differently is refused.
"""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, InputError, Keys
from facetd_plugins.generic.formats.program_files.draft import Draft, Stated
from facetd_plugins.generic.formats.program_files.lp_names import check_names
from facetd_plugins.generic.formats.program_files.lp_tokens import (
    AT_LEAST,
    AT_MOST,
    INFINITY,
    LABEL,
    NAME,
    RELATION,
    LpTokens,
)
from facetd_plugins.generic.formats.program_files.words import as_limits, repeats

_HEADING, _END = b"H;"
_DECLARATIONS = {"INT": 0, "BIN": 1, "FREE": 2, "SEC": 3}
_COMMENT = re.compile(rb"/\*.*?(?:\*/|(\Z))|//[^\n]*+", re.DOTALL)
_NAME = r"[a-z_][\w\[\]{}/.&#$%~'@]*"
_SUM = r"[-+]*+(?:n?v|n)(?:[-+]++(?:n?v|n))*+"
_SIDE = rf"(?:{_SUM}|[-+]*+i)"
_ROW = rf"L?{_SIDE}r{_SIDE}(?:r{_SIDE})?"
_STATEMENTS = re.compile(rf"(?:L(?:{_SUM})?;(?:(?:{_ROW}|Lr[-+]*+[ni]|Hv*+)?;)*+)?".encode())
_BEGINNING = re.compile(rf"Hv*|L?{_SIDE}?(?:r{_SIDE}?){{0,2}}".encode())
_PLAIN_ROW = "Write a row as `name: 2 x - y <= 5;` or `name: 1 <= 2 x - y <= 5;`."


class _Limits(NamedTuple):
    """By statement, what the sum of its variables' terms must lie between, or NaN."""

    lower: Floats
    upper: Floats


def read_lp_solve(data: bytes) -> Draft:
    try:
        # A bound that overflows is infinite, as any beyond 1e20 is.
        with np.errstate(over="ignore"):
            return _LpSolve(_tokens(data)).draft()
    except InputError as error:
        cause = f"in the LP format of lp_solve, {error.cause}"
        raise InputError(cause, error.remedy, line=error.line) from None


def _tokens(data: bytes) -> LpTokens:
    """The tokens of a text whose statements are well formed."""

    def line_ends(comment: re.Match[bytes]) -> bytes:
        if comment[1] is not None:
            line = data.count(b"\n", 0, comment.start()) + 1
            raise InputError("the comment is not closed", "End it with */.", line=line)
        return b" " + b"\n" * comment[0].count(b"\n")

    text = _COMMENT.sub(line_ends, data).replace(b";", b" ; ").replace(b",", b" ")
    if (at := text.find(b"\\")) >= 0:
        line = text.count(b"\n", 0, at) + 1
        raise InputError("a backslash opens no comment", "Use /* */ or //.", line=line)
    words = LpTokens(text)
    kinds = words.kinds
    if not len(kinds):
        raise InputError("there are only comments", "Begin with `max:` or `min:`.", line=1)
    if kinds[0] != LABEL or not words.matching("(?:max|min)(?:imi[sz]e|imum)?")[words.ids[0]]:
        raise words.error(0, "an objective with no sense is not supported", "Put `max:` or `min:`.")
    kinds[words.matching(";")[words.ids]] = _END
    heads = np.flatnonzero(kinds[:-2] == _END) + 1
    others = heads[words.matching(r"sos\d*|sin")[words.ids[heads]] & words.are(heads + 1, b"vL")]
    words.refuse(others, "the section {} is not supported", "Convert it with `lp_solve -wfmps`.")
    heads = heads[(kinds[heads] == NAME) & words.are(heads + 1, b"v;")]
    kinds[heads[words.codes(heads, _DECLARATIONS) >= 0]] = _HEADING
    letters = kinds.tobytes()
    if (good := _matched(_STATEMENTS, letters, 0)) < len(kinds):
        token = _matched(_BEGINNING, letters, good)
        if token == len(kinds):
            raise words.error(token - 1, "the file stops after {}", "End it with a semicolon.")
        raise words.error(token, "{} is out of place", _PLAIN_ROW)
    names = np.flatnonzero(kinds == NAME)
    check_names(words, names)
    odd = names[~words.matching(_NAME)[words.ids[names]]]
    words.refuse(odd, "{} is not a name", "Use letters, digits and underscores.")
    return words


def _matched(pattern: re.Pattern[bytes], letters: bytes, start: int) -> int:
    found = pattern.match(letters, start)
    return found.end() if found else start


class _LpSolve:
    """Statement 0 is the objective. The sides of a statement are counted from 0 at its left."""

    def __init__(self, words: LpTokens) -> None:
        self._words = words
        self._heads = np.append(0, np.flatnonzero(words.kinds[:-1] == _END) + 1)
        self._owners = np.cumsum(words.kinds == _END) - (words.kinds == _END)
        passed = np.cumsum(words.kinds == RELATION)
        self._sides = passed - passed[self._heads][self._owners]
        self._relation_counts = self._count(np.flatnonzero(words.kinds == RELATION))
        self._labelled = words.kinds[self._heads] == LABEL

    def draft(self) -> Draft:
        words, owners, heads = self._words, self._owners, self._heads
        declared = words.kinds[heads][owners] == _HEADING
        summed = np.flatnonzero(~declared)
        (names, values), stated_in, (numbers, amounts) = words.terms(summed, owners[summed])
        endless = np.flatnonzero(words.kinds == INFINITY)
        numbers = np.append(numbers, endless)
        constants = Stated(numbers, np.append(amounts, words.signed_numbers(endless)))
        home = self._home_sides(names)
        values[self._sides[names] != home[stated_in]] *= -1
        limits, term_counts = self._limits(constants, home), self._count(names)

        is_relation = self._relation_counts > 0
        is_range = self._labelled & words.are(np.minimum(heads + 1, len(owners) - 1), b"r")
        empty = heads[is_relation & ~is_range & (term_counts == 0)]
        words.refuse(empty, "the row has no variable", _PLAIN_ROW)
        is_single = is_relation & ~self._labelled & (term_counts == 1)
        is_equation = (limits.lower == limits.upper) & (self._relation_counts == 1)
        is_bound = is_single & ~is_equation
        is_row = is_relation & ~is_range & ~is_bound
        row_names = self._row_names(is_row)
        if is_range.any():
            # A range is clear only for a row with its variables left and its constants right.
            is_plain = self._count(names[self._sides[names] > 0]) == 0
            is_plain &= self._count(numbers[self._sides[numbers] == 0]) == 0
            is_plain &= self._labelled | (np.cumsum(is_single & is_equation) == 0)
            rows = zip(row_names, np.flatnonzero(is_row).tolist(), strict=True)
            plain = {name: row for name, row in rows if is_plain[row]}
            for twice in repeats(np.array(row_names)).tolist():
                plain.pop(row_names[twice], None)
            self._add_ranges(limits, np.flatnonzero(is_range), plain)

        listed = np.flatnonzero(declared & (words.kinds == NAME))
        in_row, in_bound, in_objective = is_row[stated_in], is_bound[stated_in], stated_in == 0
        draft = Draft(words, names[~in_bound], np.append(names[in_bound], listed))
        draft.sense = "max" if words[0].lower().startswith("max") else "min"
        draft.set_costs(Stated(names[in_objective], values[in_objective]))
        draft.set_offset(Stated._make(part[owners[numbers] == 0] for part in constants))
        places = np.cumsum(is_row) - 1
        draft.set_matrix(Stated(names[in_row], values[in_row]), places[stated_in[in_row]])
        draft.row_lower = np.fmax(limits.lower[is_row], -np.inf)
        draft.row_upper = np.fmin(limits.upper[is_row], np.inf)
        draft.row_names = row_names
        self._set_bounds(draft, Stated(names[in_bound], values[in_bound]), limits)
        self._declare(draft, listed)
        fixed = (is_single & is_equation)[stated_in] & (values != 0)
        self._check_equations(draft, names[fixed], limits.lower[stated_in[fixed]] / values[fixed])
        return draft

    def _count(self, tokens: Keys) -> Keys:
        """How many of these tokens each statement has."""
        return np.bincount(self._owners[tokens], minlength=len(self._heads))

    def _home_sides(self, names: Keys) -> Keys:
        """The side of each statement on which its variables are gathered."""
        sides, two_sided = self._sides[names], self._relation_counts == 2
        outer = names[two_sided[self._owners[names]] & (sides != 1)]
        self._words.refuse(outer, "{} is not between the two relations", _PLAIN_ROW)
        return ((self._count(names[sides == 0]) == 0) & (self._count(names) > 0)).astype(np.int64)

    def _limits(self, constants: Stated, home: Keys) -> _Limits:
        words, count = self._words, len(self._heads)
        places = 3 * self._owners[constants.tokens] + self._sides[constants.tokens]
        totals = np.bincount(places, as_limits(constants.values), 3 * count).reshape(count, 3)
        tokens = np.flatnonzero(words.kinds == RELATION)
        owners, relations, sides = (
            self._owners[tokens],
            words.relations(tokens),
            self._sides[tokens],
        )
        on_left = sides <= home[owners]
        relations[on_left] = AT_LEAST - relations[on_left]
        with np.errstate(invalid="ignore"):
            values = totals[owners, sides - on_left] - totals[owners, home[owners]]
        words.refuse(tokens[np.isnan(values)], "{} compares infinite numbers", _PLAIN_ROW)
        below, above = relations != AT_MOST, relations != AT_LEAST
        for side in (below, above):
            twice = tokens[side][repeats(owners[side])]
            words.refuse(twice, "{} does not go with the relation before it", _PLAIN_ROW)
        limits = _Limits(*np.full((2, count), np.nan))
        limits.lower[owners[below]], limits.upper[owners[above]] = values[below], values[above]
        return limits

    def _row_names(self, is_row: Bools) -> list[str]:
        names = self._words.spelt(self._heads[is_row])
        for row in np.flatnonzero(~self._labelled[is_row]).tolist():
            names[row] = f"R{row + 1}"
        return names

    def _add_ranges(self, limits: _Limits, ranges: Keys, rows: dict[str, int]) -> None:
        """A statement such as `R1: <= 8` gives an earlier row the limit that it lacks."""
        for statement in ranges.tolist():
            head = self._heads[statement]
            row = rows.get(self._words[head], statement)
            for side in limits:
                if not np.isnan(side[statement]):
                    if row >= statement or not np.isnan(side[row]):
                        cause = "{} is not an earlier, plain row that lacks this limit"
                        raise self._words.error(head, cause, _PLAIN_ROW)
                    side[row] = side[statement]

    def _set_bounds(self, draft: Draft, terms: Stated, limits: _Limits) -> None:
        """A bound replaces the default one. Of several on one side, the tightest holds."""
        words, (names, factors) = self._words, terms
        words.refuse(names[factors == 0], "the bound on {} has the factor 0", "Name the row.")
        first, second = (as_limits(side[self._owners[names]] / factors) for side in limits)
        columns = draft.columns(names)
        for sign, bounds, known in (
            (1, draft.lower, draft.has_lower),
            (-1, draft.upper, draft.has_upper),
        ):
            values = np.where(sign * factors > 0, first, second) + 0.0
            given = ~np.isnan(values)
            bounds[columns[given]], known[columns[given]] = values[given], True
            last = bounds.copy()
            (np.maximum if sign > 0 else np.minimum).at(bounds, columns[given], values[given])
            words.warn(
                names[given & (last != bounds)[columns] & (values == last[columns])],
                "{} already has a tighter bound on that side, which still holds.",
            )
        words.warn(
            names[(draft.upper[columns] < 0) & ~draft.has_lower[columns]],
            "{} has a negative upper bound, and its lower bound is 0 since none is given. For "
            "none, add the bound `>= -1e30`.",
        )

    def _declare(self, draft: Draft, listed: Keys) -> None:
        words = self._words
        codes = words.codes(self._heads[self._owners[listed]], _DECLARATIONS)
        integer, binary, free, semi = (listed[codes == code] for code in _DECLARATIONS.values())
        columns = draft.columns(listed)
        lower, upper = draft.lower[columns], draft.upper[columns]
        clashes = {
            "BIN": (lower > 0) | (upper < 1) | np.isin(columns, draft.columns(free)),
            "FREE": (draft.has_lower[columns] & np.isfinite(lower)) | np.isfinite(upper),
            "SEC": (lower < 0) | (upper <= 0) | (lower > upper),
        }
        clashes["SEC"] |= np.isin(columns, draft.columns(np.append(free, binary)))
        for name, clash in clashes.items():
            cause = f"`{name.lower()}` does not go with the bounds of {{}}"
            remedy = "Leave one out, or give the bound a name, which makes it a row."
            words.refuse(listed[clash & (codes == _DECLARATIONS[name])], cause, remedy)
        draft.integer[draft.columns(integer)] = True
        draft.lower[draft.columns(free)] = -np.inf
        draft.set_binary(binary)
        draft.semi_continuous = semi

    def _check_equations(self, draft: Draft, names: Keys, values: Floats) -> None:
        """`x = 3` is a row to some versions and a bound to others. Refuse it where that matters."""
        columns = draft.columns(names)
        matters = (values < draft.lower[columns]) | (values > draft.upper[columns])
        matters |= np.isin(columns, draft.columns(draft.semi_continuous))
        cause = "the equation for {} may be a row or replace its bounds"
        self._words.refuse(names[matters], cause, "Name it as a row, or give two bounds.")
