"""The BOUNDS section of an MPS file."""

import numpy as np

from facetd.api import Bools, Keys
from facetd_plugins.generic.formats.program_files.draft import Draft, Stated
from facetd_plugins.generic.formats.program_files.mps_lines import (
    MpsLines,
    carried_down,
    check_shape,
)
from facetd_plugins.generic.formats.program_files.words import ProgramWords
from facetd_plugins.generic.matrices import lines_of

_TYPES = ("UP", "LO", "FX", "LI", "UI", "SC", "SI", "FR", "MI", "PL", "BV")


def in_first_set(words: ProgramWords, sets: Keys, named: Bools, section: str) -> Bools:
    """Which lines belong to the first set of RHS, RANGES or BOUNDS.

    A line that names no set goes on with the one before it.
    """
    if not named.any():
        return ~named
    first = sets[named.argmax()]
    kept = carried_down(~named | (words.ids[sets] == words.ids[first]), named)
    words.warn(
        sets[named & ~kept],
        f"the {section} set {{}} was passed over, since only the first one, {words[first]!r}, "
        "counts. If they are meant together, give them one name.",
    )
    return kept


class BoundsSection:
    """Each line is a type, perhaps the name of a set, a variable, and for most types a number."""

    def __init__(self, words: ProgramWords, lines: MpsLines, is_column: Bools) -> None:
        heads, counts = lines
        self._types = words.codes(heads, {name: code for code, name in enumerate(_TYPES)})
        needs_value = self._are("UP", "LO", "FX", "LI", "UI")
        # Of three fields, the last two may be a set and a variable, or a variable and a number.
        ends_in_value = is_column[words.ids[lines.field(1)]] & ~is_column[words.ids[lines.field(2)]]
        named = (counts == 4) | ((counts == 3) & ~needs_value & ~ends_in_value)
        valued = counts == 3 + named
        tokens = np.where(named, lines.field(2), lines.field(1))
        fits = (self._types >= 0) & (counts >= 2) & (counts <= 4) & (valued | ~needs_value)
        fits &= named | is_column[words.ids[tokens]]
        shape = f"a type ({', '.join(_TYPES)}), the name of the set, a variable and its bound"
        check_shape(words, lines, fits, "BOUNDS", shape)
        values = np.full(len(heads), np.inf)
        values[valued] = words.numbers(tokens[valued] + 1)
        kept = in_first_set(words, lines.field(1), named, "BOUNDS")
        self.tokens, self._values, self._types = tokens[kept], values[kept], self._types[kept]

    def apply(self, draft: Draft) -> None:
        """Give the draft its bounds. The integers that it has so far are those between markers."""
        words, tokens, values = draft.words, self.tokens, self._values
        columns, semi = draft.columns(tokens), self._are("SC", "SI")
        cause = "{} has the semi-continuous bound 0, which to some solvers means no bound"
        words.refuse(tokens[semi & (values == 0)], cause, "Give its upper bound, or 1e30.")
        below = self._are("LO", "FX", "LI", "FR", "MI")
        above = self._are("UP", "FX", "UI", "SC", "SI", "FR", "PL")
        changes = draft.set_bounds(
            Stated(tokens[below], np.where(self._are("FR", "MI"), -np.inf, values)[below]),
            Stated(tokens[above], np.where(self._are("FR", "PL"), np.inf, values)[above]),
        )
        words.refuse(changes, "{} already has another bound on that side", "Keep one of them.")
        draft.set_binary(tokens[self._are("BV")])
        negative = above & (draft.upper[columns] < 0) & ~draft.has_lower[columns]
        negative &= ~np.isin(columns, columns[self._are("BV")])
        draft.lower[columns[negative]] = -np.inf
        words.warn(
            tokens[negative],
            "{} has a negative upper bound and no lower one, so it was taken as unbounded below. "
            "Some solvers keep 0 there. To settle it, add a bound MI or LO.",
        )
        bare = draft.integer.copy()
        bare[columns] = False
        draft.integer[columns[self._are("LI", "UI", "SI")]] = True
        draft.semi_continuous = tokens[semi]
        if bare.any():
            words.warn(
                draft.name_tokens[bare & ~_below_two(draft)],
                "{} is an integer with no bounds, so it was taken as binary. Some solvers give it "
                "no upper bound. To settle it, add a bound BV, UP or PL.",
            )
            draft.upper[bare] = 1.0
            draft.remarks.append("Integer variables with no bounds were taken as binary.")

    def _are(self, *types: str) -> Bools:
        return np.isin(self._types, [_TYPES.index(name) for name in types])


def _below_two(draft: Draft) -> Bools:
    """Which variables that start from zero some one row keeps below 2."""
    _, rows, entries = draft.matrix
    owners, capped = lines_of(draft.matrix), np.zeros(len(draft.costs), np.bool_)
    for sign, limits in ((1, draft.row_upper), (-1, -draft.row_lower)):
        values = sign * entries
        least = values * np.where(values > 0, draft.lower[owners], draft.upper[owners])
        with np.errstate(invalid="ignore"):
            room = limits - np.bincount(rows, least, len(limits))
        capped[owners[(values > 0) & (room[rows] < 2 * values)]] = True
    return capped
