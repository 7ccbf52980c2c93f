"""The LP format of CPLEX, with what Gurobi and others add to it.

The grammar is a few patterns over the kinds of the tokens, which `lp_tokens` explains. `H` stands
for a heading, and `f` for the word `free`.
"""

import itertools
import re
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, InputError, Keys
from facetd_plugins.generic.formats.program_files.draft import LINEAR_ONLY, USER_CUTS, Draft, Stated
from facetd_plugins.generic.formats.program_files.lp_names import check_names, check_unused
from facetd_plugins.generic.formats.program_files.lp_sections import Section, find_sections
from facetd_plugins.generic.formats.program_files.lp_tokens import (
    ARROW,
    AT_LEAST,
    AT_MOST,
    EQUAL,
    LABEL,
    NAME,
    NUMBER,
    RELATION,
    LpTokens,
)
from facetd_plugins.generic.formats.program_files.words import as_limits

_HEADING, _FREE = b"Hf"
_SUM = r"(?:[-+]*+(?:n?v|n)(?:[-+]++(?:n?v|n))*+)?+"
_LIMIT = r"[-+]*+[ni]"
_LOWER_SIDE = rf"{_LIMIT}r(?=[-+]*+n?v)"
_COMMENTS = {
    re.compile(rb"\\\* constant term = (\S+)"): (
        "the objective's constant, {}, is only in a comment, and was left out. The best solution "
        "is the same."
    ),
    re.compile(rb"\\ +\[\w+\] <([^>\n]*)>:"): (
        "the constraint {} is only in a comment, as SCIP writes those that LP cannot hold, and was "
        "left out."
    ),
}


class _Grammar(NamedTuple):
    statement: str
    """Its groups cover it, and are its parts."""
    beginning: str
    """Matches as much of a faulty statement as is right."""
    what: str
    remedy: str


_OBJECTIVE = _Grammar(
    rf"(HL?)({_SUM})\Z",
    rf"HL?{_SUM}[-+]*",
    "the objective",
    "Join terms such as `2 x` with + or -, and put Subject To before the rows.",
)
_ROW = _Grammar(
    rf"(H?L?)(vrnI)?+(?>({_LOWER_SIDE})?)({_SUM})(r{_LIMIT}|(?(3)(?=[HL]|\Z)|(?!)))",
    rf"H?L?(?:vrnI)?(?:{_LOWER_SIDE})?{_SUM}r?[-+]*",
    "a row",
    "Write it as `name: 2 x - y <= 5`, with the variables on the left and one number on the right.",
)
_BOUND = _Grammar(
    rf"(H?)({_LIMIT}r)?(v)(r{_LIMIT}|f|(?(2)(?!r)|(?!)))",
    rf"H?(?:{_LIMIT}r?)?(?:vr?[-+]*)?",
    "a bound",
    "Write it as `0 <= x <= 5`, `x >= -3` or `x free`.",
)
_SET = _Grammar(
    r"(H?(?:L(?=L:))?)(L:)((?:L[-+]*+n)*+)",
    r"H?",
    "a special ordered set",
    "Write it as `name: S1:: x:1 y:2`.",
)
_LIST = _Grammar(r"(H)(v*+)", r"", "a list of variables", "Give names, with spaces between them.")


class _Part(NamedTuple):
    """One part of each statement: the tokens from `starts` to before `stops`."""

    starts: Keys
    stops: Keys

    @property
    def present(self) -> Bools:
        return self.stops > self.starts

    def tokens(self) -> tuple[Keys, Keys]:
        """All its tokens, and the statement of each."""
        lengths = self.stops - self.starts
        owners = np.repeat(np.arange(len(lengths)), lengths)
        return np.arange(len(owners)) + (self.stops - np.cumsum(lengths))[owners], owners


def read_lp(data: bytes) -> Draft:
    return _Lp(LpTokens(data)).draft()


class _Lp:
    def __init__(self, words: LpTokens) -> None:
        self._words, self._sections = words, find_sections(words)
        for section in self._sections:
            words.kinds[section.heading : section.start] = _HEADING
        self._refuse_unsupported()
        bounds = self._tokens_of("bounds")
        free = bounds[words.matching("free")[words.ids[bounds]] & words.are(bounds - 1, b"v")]
        words.kinds[free[~words.opens_line[free]]] = _FREE
        check_names(words, np.flatnonzero(words.kinds[: self._sections[-1].stop] == NAME))

    def draft(self) -> Draft:
        words = self._words
        costs, _, constants = words.terms(*self._parse(_OBJECTIVE, "min", "max")[1].tokens())
        label, condition, left, sums, right = self._parse(_ROW, "rows", "lazy", "cuts", "functions")
        self._check_row_layout(label, left)
        entries, rows, left_constants = words.terms(*sums.tokens())
        words.refuse(
            left_constants.tokens[(left_constants.values != 0) | words.spaced],
            "{} is not a term with a variable",
            "Move constants to the right-hand side.",
        )
        _, below, bounded, above = self._parse(_BOUND, "bounds")
        general, binary, semi = (
            self._parse(_LIST, name)[1].tokens()[0] for name in ("general", "binary", "semi")
        )
        _, types, members = self._parse(_SET, "sets")
        weighted = self._weights(members.tokens()[0])
        conditional_rows, conditions = self._conditions(condition)

        further = [conditions.tokens, bounded.starts, general, binary, semi, weighted.tokens]
        draft = Draft(
            words, np.concatenate([costs.tokens, entries.tokens]), np.concatenate(further)
        )
        draft.sense = "max" if self._sections[0].name == "max" else "min"
        draft.set_costs(costs)
        draft.set_offset(constants)
        draft.set_matrix(entries, rows)
        lower, upper = self._limits(left, right)
        draft.row_lower = np.where(np.isnan(lower), -np.inf, lower)
        draft.row_upper = np.where(np.isnan(upper), np.inf, upper)
        draft.row_names = self._row_names(label)
        self._set_bounds(draft, below, bounded.starts, above)
        draft.integer[draft.columns(general)] = True
        draft.set_binary(binary)
        draft.semi_continuous = semi
        draft.set_ordered_sets(types.starts, weighted)
        draft.set_indicators(conditional_rows, conditions)
        check_unused(draft)
        self._warn_of_comments()
        if len(self._tokens_of("cuts")):
            draft.remarks.append(USER_CUTS)
        return draft

    def _named(self, *names: str) -> list[Section]:
        return [each for each in self._sections if each.name in names and each.start < each.stop]

    def _tokens_of(self, name: str) -> Keys:
        return np.concatenate([np.empty(0, np.int64), *map(Section.tokens, self._named(name))])

    def _refuse_unsupported(self) -> None:
        words, kinds = self._words, self._words.kinds[: self._sections[-1].stop]
        functions = self._tokens_of("functions")
        functions = functions[words.bytes[words.starts[functions]] == ord("(")] - 1
        words.refuse(functions, "General Constraints such as {} are not supported", LINEAR_ONLY)
        odd = np.flatnonzero((kinds == ord("[")) | (kinds == ord("^")) | (kinds == ord("*")))
        words.refuse(
            odd[
                (kinds[odd] == ord("["))
                & (words.starts[odd] == words.ends[odd - 1])
                & words.are(odd - 1, b"v")
            ],
            "the bracket {} of a name is not closed",
            "Close it on the same line.",
        )
        odd = odd[(kinds[odd] != ord("*")) | (words.are(odd - 1, b"v") & words.are(odd + 1, b"v"))]
        words.refuse(odd, "quadratic terms are not supported", LINEAR_ONLY)
        arrows = np.flatnonzero(kinds == ARROW)
        cause = "equivalences (<->) are not supported"
        words.refuse(arrows[kinds[arrows - 1] == RELATION], cause, "State each direction with ->.")

    def _parse(self, grammar: _Grammar, *names: str) -> list[_Part]:
        """The parts of all statements in the sections with these names."""
        pattern = re.compile(rf"{grammar.statement}|(.+)")
        edges = [np.empty((0, pattern.groups), np.int64)]
        for section in self._named(*names):
            first = section.start - 1
            kinds = self._words.kinds[first : section.stop].tobytes().decode()
            statements = pattern.findall(kinds)
            if rest := statements[-1][-1]:
                raise self._fault(grammar, rest, section.stop)
            lengths = np.fromiter(map(len, itertools.chain.from_iterable(statements)), np.int64)
            edges.append((first + np.cumsum(lengths) - lengths).reshape(-1, pattern.groups))
        return [_Part(*pair) for pair in itertools.pairwise(np.concatenate(edges).T.copy())]

    def _fault(self, grammar: _Grammar, rest: str, stop: int) -> InputError:
        """The error for the faulty statement with which `rest`, the end of a section, begins."""
        right = re.match(grammar.beginning, rest)
        good, start = right.end() if right else 0, stop - len(rest)
        token = start + good
        if token == stop or (good > rest.startswith("H") and self._words.opens_line[token]):
            cause = f"this is not valid LP: {grammar.what} breaks off after {{}}"
            return self._words.error(token - 1, cause, grammar.remedy)
        cause = f"this is not valid LP: {{}} is out of place in {grammar.what}"
        return self._words.error(token, cause, grammar.remedy)

    def _check_row_layout(self, label: _Part, left: _Part) -> None:
        """Line ends mean nothing in LP, so refuse the layouts in which they would seem to."""
        words = self._words
        unlabelled = label.starts[~label.present]
        cause = "{} follows the right-hand side of a row"
        words.refuse(unlabelled[~words.opens_line[unlabelled]], cause, _ROW.remedy)
        # In `0 <= 1` with `x <= 5` on the next line, the 1 is no coefficient of a two-sided row.
        first = left.stops[left.present]
        first = first + words.are(first, b"+-")
        split = (words.kinds[first] == NUMBER) & words.opens_line[first + 1]
        words.refuse(first[split], "{} may be a right-hand side or a coefficient", "Name each row.")

    def _limits(self, left: _Part, right: _Part) -> tuple[Floats, Floats]:
        """The lower and upper limits from `number relation` and `relation number`, or NaN."""
        words = self._words
        lower, upper = np.full((2, len(left.starts)), np.nan)
        first, second = np.full((2, len(lower)), -1)
        on_left, on_right = left.present, right.stops - right.starts > 1
        first[on_left] = AT_LEAST - words.relations(left.stops[on_left] - 1)
        second[on_right] = words.relations(right.starts[on_right])
        clash = (
            on_left & right.present & ((first + second != AT_LEAST) | (first == EQUAL) | ~on_right)
        )
        cause = "{} does not go with the relation before it"
        words.refuse(right.starts[clash], cause, "Write two limits as `1 <= x <= 5`.")
        for relations, numbers in ((first, left.stops - 2), (second, right.stops - 1)):
            values = np.full(len(lower), np.nan)
            values[relations >= 0] = as_limits(words.signed_numbers(numbers[relations >= 0]))
            lower = np.where(relations >= EQUAL, values, lower)
            upper = np.where((relations == AT_MOST) | (relations == EQUAL), values, upper)
        return lower, upper

    def _set_bounds(self, draft: Draft, left: _Part, names: Keys, right: _Part) -> None:
        lower, upper = self._limits(left, right)
        free = right.stops - right.starts == 1
        lower[free], upper[free] = -np.inf, np.inf
        below, above = ~np.isnan(lower), ~np.isnan(upper)
        changes = draft.set_bounds(
            Stated(names[below], lower[below]), Stated(names[above], upper[above])
        )
        self._words.warn(changes, "{} already has another bound on that side. The last one holds.")
        columns = draft.columns(names)
        self._words.warn(
            names[above & (draft.upper[columns] < 0) & ~draft.has_lower[columns]],
            "{} has a negative upper bound, and its lower bound is 0 since none is given. For "
            "none, write `-inf <=` before it.",
        )

    def _conditions(self, condition: _Part) -> tuple[Keys, Stated]:
        """The rows that begin with `variable = value ->`, and those variables and values."""
        rows = np.flatnonzero(condition.present)
        names = condition.starts[rows]
        unequal = names[self._words.relations(names + 1) != EQUAL]
        cause = "the condition on {} is not an equation"
        self._words.refuse(unequal, cause, "Write it as `b = 1 ->`, with a binary variable.")
        return rows, Stated(names, self._words.numbers(names + 2))

    def _weights(self, tokens: Keys) -> Stated:
        kinds = self._words.kinds[tokens]
        return Stated(tokens[kinds == LABEL], self._words.signed_numbers(tokens[kinds == NUMBER]))

    def _row_names(self, label: _Part) -> list[str]:
        """A row without a label is known by its position."""
        names = self._words.spelt(label.stops - 1)
        for row in np.flatnonzero(
            ~label.present | ~self._words.are(label.stops - 1, b"L")
        ).tolist():
            names[row] = str(row + 1)
        return names

    def _warn_of_comments(self) -> None:
        """Some writers put in a comment what the format cannot hold."""
        data = self._words.data
        for pattern, message in _COMMENTS.items():
            if found := pattern.search(data):
                line = data.count(b"\n", 0, found.start()) + 1
                text = message.format(found[1].decode(errors="replace"))
                self._words.warnings.append(f"Line {line}: {text}")
