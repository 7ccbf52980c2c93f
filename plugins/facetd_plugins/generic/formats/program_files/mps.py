"""Free and fixed MPS."""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, InputError, Keys
from facetd_plugins.generic.formats.program_files.draft import LINEAR_ONLY, USER_CUTS, Draft, Stated
from facetd_plugins.generic.formats.program_files.mps_bounds import BoundsSection, in_first_set
from facetd_plugins.generic.formats.program_files.mps_lines import (
    MpsLines,
    Sections,
    carried_down,
    check_shape,
    fixed_words,
    free_words,
    without_remarks,
)
from facetd_plugins.generic.formats.program_files.words import ProgramWords, as_limits, repeats

_FREE, _AT_MOST, _AT_LEAST, _EQUAL = range(4)
_ROW_TYPES = {"N": _FREE, "L": _AT_MOST, "G": _AT_LEAST, "E": _EQUAL}
_CUT_SECTIONS = ("USERCUTS", "MODELCUTS")
_SENSE = re.compile(r"(min|max)(?:imi[sz]e|imum)?", re.IGNORECASE)
_SENSE_COMMENT = re.compile(rb"^\*SENSE:Max", re.MULTILINE)
_FROM_GLPK = re.compile(rb"\* Problem: .*\n\* Class: ")
_PAIR_PLACES = (2, 3, 4, 5)
_SECOND_NAME_FIELD = 14
_QUOTE = ord("'")


class _Entries(NamedTuple):
    """Pairs of a row and a number. `owners` holds the token of each one's variable or set."""

    owners: Keys
    row_tokens: Keys
    rows: Keys
    values: Floats


def read_mps(data: bytes) -> Draft:
    """A file is fixed MPS, whose names may hold spaces, only if it makes no sense as free MPS."""
    words = free_words(data)
    try:
        return _Mps(words).draft()
    except InputError as error:
        as_free = error.with_traceback(None)
    if as_free.remedy == LINEAR_ONLY or (fixed := fixed_words(words)) is None:
        raise as_free
    try:
        draft = _Mps(fixed).draft()
    except InputError as error:
        raise (error if (error.line or 0) > (as_free.line or 0) else as_free) from None
    draft.remarks.append("Its fields were read by position, since some names hold spaces.")
    return draft


class _Mps:
    """Rows are numbered as the file lists them, free rows included, until the draft gets them."""

    def __init__(self, words: ProgramWords) -> None:
        self._words, self._sections = words, Sections(words)
        self._row_tokens, self._types = self._rows()
        self._row_of = np.full(len(words.spellings), -1)
        self._row_of[words.ids[self._row_tokens]] = np.arange(len(self._types))
        self._binding = self._types != _FREE
        self._place = np.cumsum(self._binding) - 1
        """The number of each row among those that are not free."""
        self._objective = self._objective_row()

    def draft(self) -> Draft:
        words, sections = self._words, self._sections
        lines, marked = self._column_lines()
        owners = carried_down(lines.heads, lines.counts % 2 == 1)
        entries = self._entries(lines, owners)
        firsts = self._first_lines(owners, marked)
        names = owners[firsts]
        is_column = np.zeros(len(words.spellings), np.bool_)
        is_column[words.ids[names]] = True
        sides, ranges = self._row_values("RHS"), self._row_values("RANGES")
        bound_lines = without_remarks(words, sections.lines("BOUNDS"), (3, 4), is_column)
        bounds = BoundsSection(words, bound_lines, is_column)
        is_column[words.ids[bounds.tokens]] = True
        set_heads, members = self._ordered_sets(is_column)
        conditional_rows, conditions = self._indicators()

        draft = Draft(
            words, names, np.concatenate([bounds.tokens, members.tokens, conditions.tokens])
        )
        draft.integer[: len(names)] = marked[firsts]
        self._set_sense(draft)
        self._set_entries(draft, entries)
        self._set_limits(draft, sides, ranges)
        bounds.apply(draft)
        strangers = members.tokens[~is_column[words.ids[members.tokens]]]
        words.refuse(strangers, "{} is not a variable", "List it under COLUMNS.")
        draft.set_ordered_sets(set_heads, members)
        draft.set_indicators(conditional_rows, conditions)
        if len(sections.lines(*_CUT_SECTIONS).heads):
            draft.remarks.append(USER_CUTS)
        return draft

    def _rows(self) -> tuple[Keys, Keys]:
        words = self._words
        lines = self._sections.lines("ROWS", "LAZYCONS", "DELAYEDROWS", *_CUT_SECTIONS)
        lines = without_remarks(words, lines, (2,), np.zeros(len(words.spellings), np.bool_))
        types = words.codes(lines.heads, _ROW_TYPES).astype(np.int64)
        ranked = lines.heads[(types == _FREE) & (lines.counts == 6)]
        words.refuse(ranked, "multiple objectives are not supported", LINEAR_ONLY)
        fits = (types >= 0) & (lines.counts == 2)
        check_shape(words, lines, fits, "ROWS", "a type (N, L, G or E) and a name")
        names = lines.heads + 1
        words.refuse(names[repeats(words.ids[names])], "there is already a row {}", "Rename one.")
        return names, types

    def _objective_row(self) -> int:
        """The free row that OBJNAME names, or else the first one, or else −1."""
        if (token := self._sections.argument("OBJNAME")) is None:
            return -1 if self._binding.all() else int(self._binding.argmin())
        row = int(self._row_of[self._words.ids[token]])
        if row < 0 or self._binding[row]:
            raise self._words.error(token, "{} is not a row of the type N", "Name the objective.")
        return row

    def _set_sense(self, draft: Draft) -> None:
        words = self._words
        if (token := self._sections.argument("OBJSENSE", "OBJSEN")) is not None:
            if not (sense := _SENSE.fullmatch(words[token])):
                raise words.error(token, "{} is not a sense of the objective", "Give MIN or MAX.")
            draft.sense = "max" if sense[1].lower() == "max" else "min"
        elif len(self._types) and (
            found := _SENSE_COMMENT.search(words.data, 0, words.starts[self._row_tokens[0]])
        ):
            draft.sense, line = "max", words.data.count(b"\n", 0, found.start()) + 1
            words.warnings.append(
                f"The objective is maximised, as the comment in line {line} says."
            )

    def _column_lines(self) -> tuple[MpsLines, Bools]:
        """The lines of COLUMNS that are not markers, and whether each is between markers."""
        words = self._words
        lines = without_remarks(
            words, self._sections.lines("COLUMNS"), _PAIR_PLACES, self._row_of >= 0
        )
        is_marker = np.zeros(len(lines.heads), np.bool_)
        last_but_one = lines.heads + np.maximum(lines.counts - 2, 0)
        quoted = np.flatnonzero(words.bytes[words.starts[last_but_one]] == _QUOTE)
        is_marker[quoted] = words.codes(last_but_one[quoted], {"'MARKER'": 0}) == 0
        markers = last_but_one[is_marker] + 1
        kinds = words.codes(markers, {"'INTORG'": 0, "'INTEND'": 1, "'SOSORG'": 2, "'SOSEND'": 2})
        cause = "sets between markers ({}) are not supported"
        words.refuse(markers[kinds == 2], cause, "List them in a section SOS.")
        remedy = "Put 'INTORG' before integer variables, and 'INTEND' after them."
        misplaced = (kinds != np.arange(len(kinds)) % 2) | (lines.counts[is_marker] > 3)
        words.refuse(markers[misplaced], "the marker {} is out of place", remedy)
        if len(markers) % 2:
            words.warn(markers[-1:], "no 'INTEND' follows, so all later variables are integers.")
        marked = np.logical_xor.accumulate(is_marker)[~is_marker]
        lines = lines.where(~is_marker)
        fits = (lines.counts == 3) | (lines.counts == 5)
        # Fixed MPS may leave a variable's name blank on all its lines but the first.
        unnamed = np.flatnonzero((lines.counts[1:] == 2) | (lines.counts[1:] == 4)) + 1
        fits[unnamed] = words.indents(lines.heads[unnamed]) >= _SECOND_NAME_FIELD
        check_shape(
            words, lines, fits, "COLUMNS", "a variable, and one or two rows with a number each"
        )
        return lines, marked

    def _first_lines(self, owners: Keys, marked: Bools) -> Keys:
        """Where each column begins."""
        ids = self._words.ids[owners]
        firsts = np.flatnonzero((np.diff(ids, prepend=-1) != 0) | np.diff(marked, prepend=False))
        self._words.refuse(
            owners[firsts[repeats(ids[firsts])]],
            "there is already a column {}",
            "Keep the lines of a variable together, and give each variable its own name.",
        )
        return firsts

    def _entries(self, lines: MpsLines, owners: Keys) -> _Entries:
        """The one or two pairs with which each line ends."""
        tokens = lines.heads + lines.counts % 2
        if (double := lines.counts > 3).any():
            owners, tokens = np.repeat(owners, 1 + double), np.repeat(tokens, 1 + double)
            tokens[1:] += 2 * (tokens[1:] == tokens[:-1])
        return _Entries(owners, tokens, self._known_rows(tokens), self._words.numbers(tokens + 1))

    def _known_rows(self, tokens: Keys) -> Keys:
        rows = self._row_of[self._words.ids[tokens]]
        self._words.refuse(tokens[rows < 0], "{} is not a row", "List it under ROWS.")
        return rows

    def _set_entries(self, draft: Draft, entries: _Entries) -> None:
        words, (owners, row_tokens, rows, values) = self._words, entries
        twice = repeats((draft.columns(owners) * len(self._types) + rows)[values != 0])
        twice = np.flatnonzero(values)[twice]
        words.refuse(row_tokens[twice], "the column already has an entry in row {}", "Keep one.")
        costs, binding = rows == self._objective, self._binding[rows]
        draft.set_costs(Stated(owners[costs], values[costs]))
        draft.set_matrix(Stated(owners[binding], values[binding]), self._place[rows[binding]])
        spare = ~self._binding & (np.arange(len(self._types)) != self._objective)
        draft.passed_over = words.spelt(self._row_tokens[spare])
        if spare.any() and self._sections.argument("OBJNAME") is None:
            words.warn(
                self._row_tokens[np.unique(rows[spare[rows] & (values != 0)])],
                "the free row {} was passed over, since the first one is the objective. To "
                "optimise another, name it in a section OBJNAME.",
            )

    def _row_values(self, section: str) -> _Entries:
        """The entries of the first set in RHS or RANGES."""
        words = self._words
        lines = without_remarks(
            words, self._sections.lines(section), _PAIR_PLACES, self._row_of >= 0
        )
        shape = "the name of the set, and one or two rows with a number each"
        check_shape(words, lines, (lines.counts >= 2) & (lines.counts <= 5), section, shape)
        entries = self._entries(lines, lines.heads)
        kept = in_first_set(words, lines.heads, lines.counts % 2 == 1, section)
        kept = np.repeat(kept, lines.counts // 2)
        entries = _Entries._make(part[kept] for part in entries)
        cause = f"row {{}} is already in {section}"
        words.refuse(entries.row_tokens[repeats(entries.rows)], cause, "Keep one.")
        return entries

    def _set_limits(self, draft: Draft, sides: _Entries, ranges: _Entries) -> None:
        words, types = self._words, self._types
        constant = (sides.rows == self._objective) & (sides.values != 0)
        draft.set_offset(Stated(sides.row_tokens[constant], -sides.values[constant]))
        if _FROM_GLPK.match(words.data):
            words.warn(
                sides.row_tokens[constant],
                "the right-hand side of {} was subtracted from the objective, as most solvers do. "
                "GLPK adds it. The best solution is the same.",
            )
        side = np.zeros(len(types))
        side[sides.rows] = as_limits(sides.values)
        lower = np.where(types == _AT_MOST, -np.inf, side)
        upper = np.where(types == _AT_LEAST, np.inf, side)
        rows, widths = ranges.rows, as_limits(ranges.values)
        unlimited = ranges.row_tokens[~self._binding[rows] | np.isinf(side[rows])]
        words.refuse(unlimited, "row {} has no limit for a range to start from", "Give it one.")
        down = (types[rows] == _AT_MOST) | ((types[rows] == _EQUAL) & (widths < 0))
        lower[rows[down]] = side[rows[down]] - np.abs(widths[down])
        upper[rows[~down]] = side[rows[~down]] + np.abs(widths[~down])
        draft.row_lower, draft.row_upper = lower[self._binding], upper[self._binding]
        draft.row_names = words.spelt(self._row_tokens[self._binding])

    def _ordered_sets(self, is_column: Bools) -> tuple[Keys, Stated]:
        """The token that gives each set's type, and the members with their weights.

        A set opens with its type, then perhaps `SOS`, a name and a priority. A member's line may
        begin with the name of its set.
        """
        words, lines = self._words, self._sections.lines("SOS", "SETS")
        heads, counts = lines
        last = heads + counts - 1
        is_member = (counts >= 2) & is_column[words.ids[last - 1]] & ~np.isnan(words.values(last))
        is_member &= (counts == 2) | (words.indents(heads) > 1)
        opens = (words.codes(heads, {"S1": 0, "S2": 0, "S3": 0}) == 0) & ~is_member
        fits = np.where(opens, counts <= 4, (counts == 2) | (counts == 3))
        shape = "S1 or S2 and the name of a set, or a variable and its weight"
        check_shape(words, lines, fits, "SOS", shape)
        owned = [
            words.ids[heads] == words.ids[carried_down(lines.field(place), opens)]
            for place in (1, 2)
        ]
        strays = heads[~opens & (counts == 3) & ~owned[0] & ~owned[1]]
        words.refuse(strays, "{} is not the set that was opened last", "Keep each set together.")
        return heads[opens], Stated(last[~opens] - 1, words.numbers(last[~opens]))

    def _indicators(self) -> tuple[Keys, Stated]:
        """The rows that hold only on a condition, and each one's variable and value."""
        words, lines = self._words, self._sections.lines("INDICATORS")
        kinds = words.codes(lines.heads, {"IF": 0, "IFF": 1, "FI": 1})
        cause = "indicators of the type {} are not supported"
        words.refuse(lines.heads[kinds == 1], cause, "State each direction with IF.")
        fits = (kinds == 0) & (lines.counts == 4)
        check_shape(words, lines, fits, "INDICATORS", "IF, a row, a binary variable, and 0 or 1")
        rows = self._known_rows(lines.heads + 1)
        words.refuse(lines.heads[~self._binding[rows]] + 1, "row {} is free", "Name a constraint.")
        return self._place[rows], Stated(lines.heads + 2, words.numbers(lines.heads + 3))
