"""What a file has stated, and the rules that MPS and LP share for making a program of it."""

from typing import Literal, NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Keys, Sparse
from facetd_plugins.generic.formats.program import (
    NEGLIGIBLE_ENTRY,
    Indicators,
    Logic,
    OrderedSets,
    Program,
    SemiContinuous,
)
from facetd_plugins.generic.formats.program_files.words import (
    INFINITE,
    ProgramWords,
    as_limits,
    repeats,
)

LINEAR_ONLY = "Give a linear model, which may have indicators, SOS and semi-continuous variables."
USER_CUTS = "The user cuts were taken as ordinary rows."
_LARGEST_ENTRY = 1e15
_NO_KEYS = np.empty(0, np.int64)


class Stated(NamedTuple):
    """A number for each of some variables, which the `tokens` name, in the order of the file."""

    tokens: Keys
    values: Floats


class Draft:
    """A program in the making. Variables are numbered in the order in which `names` has them."""

    def __init__(self, words: ProgramWords, names: Keys, further: Keys) -> None:
        """`names` are the tokens of variables in the objective and the rows, and `further` those
        in other sections."""
        self.words = words
        self.sense: Literal["min", "max"] = "min"
        self.offset = 0.0
        self.passed_over: list[str] = []
        self.remarks: list[str] = []
        tokens = np.concatenate([names, further])
        firsts = np.full(len(words.spellings), len(tokens))
        np.minimum.at(firsts, words.ids[tokens], np.arange(len(tokens)))
        firsts = np.sort(firsts[firsts < len(tokens)])
        self.name_tokens = tokens[firsts]
        """Where each variable is first named."""
        self.unused: Bools = firsts >= len(names)
        """Which variables are in no constraint, and not in the objective."""
        count = len(firsts)
        self._column_of = np.full(len(words.spellings), -1)
        self._column_of[words.ids[self.name_tokens]] = np.arange(count)
        self.costs, self.lower, self.upper = (
            np.zeros(count),
            np.zeros(count),
            np.full(count, np.inf),
        )
        self.integer = np.zeros(count, np.bool_)
        self.has_lower, self.has_upper = np.zeros((2, count), np.bool_)
        self.matrix = Sparse(np.zeros(count + 1, np.int64), np.empty(0, np.int32), np.empty(0))
        self.row_lower, self.row_upper = np.empty(0), np.empty(0)
        self.row_names: list[str] = []
        self.semi_continuous = _NO_KEYS
        """The tokens that declare variables so."""
        self._negligible = _NO_KEYS
        self._conditions = _NO_KEYS, Stated(_NO_KEYS, np.empty(0))
        self._sets = OrderedSets(_NO_KEYS, np.zeros(1, np.int64), _NO_KEYS, _NO_KEYS)

    def columns(self, tokens: Keys) -> Keys:
        return self._column_of[self.words.ids[tokens]]

    def set_costs(self, costs: Stated) -> None:
        """The costs of one variable add up."""
        large = costs.tokens[np.abs(costs.values) >= INFINITE]
        self.words.refuse(large, "the cost of {} is not below 1e20", "Use a larger unit.")
        np.add.at(self.costs, self.columns(costs.tokens), costs.values)

    def set_offset(self, constants: Stated) -> None:
        large = constants.tokens[np.abs(constants.values) >= INFINITE]
        self.words.refuse(large, "the objective's constant is not below 1e20", "Leave it out.")
        self.offset = float(constants.values.sum()) + 0.0

    def set_matrix(self, entries: Stated, rows: Keys) -> None:
        """Within a column, entries keep their order, and neighbours in the same row add up."""
        large = entries.tokens[np.abs(entries.values) >= _LARGEST_ENTRY]
        self.words.refuse(large, "a coefficient of {} is not below 1e15", "Use a larger unit.")
        columns, values = self.columns(entries.tokens), entries.values
        self._negligible = entries.tokens[(np.abs(values) <= NEGLIGIBLE_ENTRY) & (values != 0)]
        if (columns[1:] < columns[:-1]).any():
            # This is a stable sort, and several times faster than `argsort`.
            order = np.sort(columns << 32 | np.arange(len(columns))) & 0xFFFFFFFF
            columns, rows, values = columns[order], rows[order], values[order]
        if (again := (columns[1:] == columns[:-1]) & (rows[1:] == rows[:-1])).any():
            firsts = np.flatnonzero(np.append(True, ~again))
            columns, rows, values = columns[firsts], rows[firsts], np.add.reduceat(values, firsts)
        if not values.all():
            columns, rows, values = columns[values != 0], rows[values != 0], values[values != 0]
        starts = columns.searchsorted(np.arange(len(self.costs) + 1))
        self.matrix = Sparse(starts, rows.astype(np.int32), values)

    def set_bounds(self, lower: Stated, upper: Stated) -> Keys:
        """The last bound on a side holds. Returns the tokens of those that change a finite one."""
        changes = []
        for stated, bounds, known in (
            (lower, self.lower, self.has_lower),
            (upper, self.upper, self.has_upper),
        ):
            order = np.lexsort((stated.tokens, self.columns(stated.tokens)))
            tokens, values = stated.tokens[order], as_limits(stated.values[order])
            columns = self.columns(tokens)
            last = np.diff(columns, append=-1) != 0
            bounds[columns[last]], known[columns] = values[last], True
            changed = ~last[:-1] & np.isfinite(values[:-1]) & (values[1:] != values[:-1])
            changes.append(tokens[1:][changed])
        return np.concatenate(changes)

    def set_binary(self, tokens: Keys) -> None:
        """Bounds that are already set may narrow a binary variable, but not widen it."""
        columns = self.columns(tokens)
        lower, upper = self.lower[columns], self.upper[columns]
        beyond = (lower < 0) | (lower > 1) | (self.has_upper[columns] & (upper > 1))
        self.words.warn(
            tokens[beyond],
            "{} is binary, so it was kept within 0 and 1 although it has a bound beyond them. "
            "For other values, declare it a general integer.",
        )
        self.lower[columns], self.upper[columns] = np.maximum(lower, 0), np.minimum(upper, 1)
        self.integer[columns] = True

    def set_indicators(self, rows: Keys, conditions: Stated) -> None:
        """Make each row hold only if its variable has its value. Bounds must be set by now."""
        tokens, values = conditions
        columns, refuse = self.columns(tokens), self.words.refuse
        refuse(
            tokens[(values != 0) & (values != 1)],
            "{} is compared with neither 0 nor 1",
            "Correct it.",
        )
        binary = self.integer & (self.lower >= 0) & (self.upper <= 1)
        refuse(
            tokens[~binary[columns]], "the indicator variable {} is not binary", "Declare it so."
        )
        refuse(tokens[repeats(rows)], "the row already has an indicator", "Give each its own row.")
        self.unused[columns] = False
        self._conditions = rows, conditions

    def set_ordered_sets(self, heads: Keys, members: Stated) -> None:
        """`heads` are the tokens `S1` and `S2`. A member belongs to the last one before it."""
        words, refuse = self.words, self.words.refuse
        types = words.codes(heads, {"S1": 1, "S2": 2}).astype(np.int64)
        refuse(heads[types < 0], "sets of the type {} are not supported", "Give S1 or S2.")
        sets = heads.searchsorted(members.tokens) - 1
        refuse(members.tokens[sets < 0], "{} is in no set", "Open a set with S1 or S2.")
        order = np.lexsort((members.values, sets))
        tokens, weights, sets = members.tokens[order], members.values[order], sets[order]
        columns = self.columns(tokens)
        twice = repeats(sets * len(self.costs) + columns)
        refuse(tokens[twice], "{} is in its set twice", "List it once.")
        tied = (sets[1:] == sets[:-1]) & (weights[1:] == weights[:-1]) & (types[sets[1:]] == 2)
        cause = "{} has the weight of another member, which leaves the set's order open"
        refuse(tokens[1:][tied], cause, "Give distinct weights.")
        self.unused[columns] = False
        starts = sets.searchsorted(np.arange(len(heads) + 1))
        self._sets = OrderedSets(types, starts, columns, words.lines(heads))

    def program(self) -> Program:
        columns = self.columns(self._negligible)
        self.words.warn(
            self._negligible[np.maximum(-self.lower[columns], self.upper[columns]) > 1e6],
            "a coefficient of {} is not above 1e-12, so solutions in which the variable is large "
            "enough for it to count may be missed. If it is not rounding noise, use another unit.",
        )
        self.words.warn(
            self.name_tokens[self.unused],
            "{} is in no row and not in the objective, so it was taken as a variable of its own. "
            "If it is misspelt, correct it.",
        )
        program = Program(
            self.sense,
            self.offset,
            self.costs,
            self.lower,
            self.upper,
            self.integer,
            self.matrix,
            self.row_lower,
            self.row_upper,
            self.words.spelt(self.name_tokens),
            self.row_names,
        )
        return self._with_logic(program)

    def _with_logic(self, program: Program) -> Program:
        rows, (tokens, values) = self._conditions
        limits = self.row_lower[rows], self.row_upper[rows]
        indicators = Indicators(
            rows, self.columns(tokens), values, *limits, self.words.lines(tokens)
        )
        columns, firsts = np.unique(self.columns(self.semi_continuous), return_index=True)
        gap = (self.lower[columns] > 0) | (self.upper[columns] < 0)
        columns, lines = columns[gap], self.words.lines(self.semi_continuous[firsts[gap]])
        semi = SemiContinuous(columns, self.lower[columns], self.upper[columns], lines)
        if not (len(rows) or len(columns) or len(self._sets.columns)):
            return program
        program.row_lower[rows], program.row_upper[rows] = -np.inf, np.inf
        program.lower[columns] = np.minimum(semi.lower, 0)
        program.upper[columns] = np.maximum(semi.upper, 0)
        return program._replace(logic=Logic(indicators, semi, self._sets))
