"""Indicators, special ordered sets and semi-continuous variables as rows over binary switches.

An indicator's row a·x ≤ b becomes a·x − M·s ≤ b, where the switch s is 0 when the condition holds
and M is the most by which the bounds let a·x exceed b. The limit b stays as it is, so the row is
exact at s = 0. A variable that is either zero or within [l, u] gets the rows l·s ≤ x ≤ u·s. A set
of type k has a switch for each k neighbours, of which one at most is on.
"""

from typing import Any, NamedTuple

import numpy as np

from facetd.api import Floats, InputError, Keys
from facetd_plugins.generic.formats.program import Logic, Program
from facetd_plugins.generic.matrices import compressed, from_scipy, to_scipy
from facetd_plugins.mip.implied_bounds import complete_by_lp, propagated_bounds
from facetd_plugins.mip.model import MipModel

_LARGEST_M = 1e10
"""Beyond this an LP cannot tell a switch that is off from one that lets a whole unit through."""


class Gates(NamedTuple):
    """Each of `columns` is within its bounds if one of its two switches is on, and else zero.

    A gate with one switch has it twice.
    """

    columns: Keys
    first: Keys
    last: Keys
    lower: Floats
    upper: Floats
    lines: Keys


class Linearisation:
    """`program` has the stated columns and rows, and then the switches and their rows.

    Raises `InputError` where that needs a bound which the program neither states nor implies.
    """

    def __init__(self, relaxed: MipModel, logic: Logic) -> None:
        self._relaxed, self._stated, self._logic = relaxed, relaxed.program, logic
        self._column_names = list(self._stated.column_names)
        self._row_names = list(self._stated.row_names)
        self._limits = [relaxed.row_bounds()]
        self._entries: list[tuple[Any, Keys, Floats]] = [
            (self._stated.columns.indices, relaxed.entry_columns, self._stated.columns.values)
        ]
        self.largest_m = 0.0
        self._lower, self._upper = propagated_bounds(relaxed)
        self._negated = np.unique(logic.indicators.columns[logic.indicators.values == 1])
        self._negations = self._add_switches(self._negated, "the negation of")
        self._add_indicators()
        semi = logic.semi_continuous
        switches = self._add_switches(semi.columns, "the switch of")
        singles = Gates(semi.columns, switches, switches, semi.lower, semi.upper, semi.lines)
        members, self._member_sets = self._add_sets()
        self._singles, self._members = singles, members
        self.gates = [
            singles,
            Gates._make(part[members.columns != members.last] for part in members),
        ]
        self._add_gates(self.gates[0], "a semi-continuous variable")
        self._add_gates(self.gates[1], "a special ordered set")
        self.program = self._assembled()

    def set_switches(self, solution: Floats) -> None:
        """Fill in the switches that go with the values of the stated variables."""
        solution[self._negations] = 1 - solution[self._negated]
        solution[self._singles.first] = solution[self._singles.columns] != 0
        used = np.flatnonzero(solution[self._members.columns])
        leading = used[np.diff(self._member_sets[used], prepend=-1) != 0]
        switches = self._members.last[leading]
        solution[switches[switches >= len(self._stated.costs)]] = 1

    def _add_switches(self, owners: Keys, role: str) -> Keys:
        first = len(self._column_names)
        self._column_names += self._names(owners, role)
        return first + np.arange(len(owners))

    def _add_rows(self, names: list[str], lower: Any, upper: Any) -> Keys:
        first = len(self._row_names)
        self._row_names += names
        self._limits.append((np.full(len(names), lower), np.full(len(names), upper)))
        return first + np.arange(len(names))

    def _add_entries(self, rows: Keys, columns: Keys, values: Any) -> None:
        self._entries.append((rows, columns, np.full(len(rows), values, np.float64)))

    def _names(self, columns: Keys, role: str) -> list[str]:
        return [f"{role} {self._stated.column_names[column]}" for column in columns.tolist()]

    def _add_indicators(self) -> None:
        indicators, stated = self._logic.indicators, self._stated
        ties = self._add_rows(self._names(self._negated, "for the negation of"), 1.0, 1.0)
        self._add_entries(ties, self._negated, 1)
        self._add_entries(ties, self._negations, 1)
        switches, on_one = indicators.columns.copy(), indicators.values == 1
        switches[on_one] = self._negations[self._negated.searchsorted(switches[on_one])]
        by_row = to_scipy(stated.columns, len(stated.row_lower)).T.tocsr()
        for sign, limits in ((1, indicators.upper), (-1, -indicators.lower)):
            never = np.isneginf(limits)
            if never.any():
                line = int(indicators.lines[never.argmax()])
                raise InputError("the row's limit is infinite", "Give a finite one.", line=line)
            sides = np.flatnonzero(np.isfinite(limits))
            entries = by_row[indicators.rows[sides]].tocoo()
            owners, columns, values = entries.row, entries.col.astype(np.int64), sign * entries.data
            lines = indicators.lines[sides][owners]
            terms = values * self._farthest(columns, values > 0, lines, "an indicator")
            excess = _excess(owners, terms, limits[sides])
            if (excess > _LARGEST_M).any():
                raise _too_wide("its row", "an indicator", indicators.lines[sides[excess.argmax()]])
            self.largest_m = excess.max(initial=self.largest_m)
            names = [stated.row_names[row] for row in indicators.rows[sides].tolist()]
            rows = self._add_rows(names, -np.inf, limits[sides])
            self._add_entries(rows[owners], columns, values)
            self._add_entries(rows, switches[sides], -excess)

    def _add_sets(self) -> tuple[Gates, Keys]:
        """The gates of all members, and their sets. A binary in an SOS1 is its own switch."""
        sets, stated = self._logic.sets, self._stated
        sizes = np.diff(sets.starts)
        owners = np.repeat(np.arange(len(sizes)), sizes)
        places = np.arange(len(owners)) - sets.starts[owners]
        kept = (sizes > sets.types)[owners]
        owners, places, columns = owners[kept], places[kept], sets.columns[kept]
        types = sets.types[owners]
        # A switch belongs to the first of its neighbours, so the last member of an SOS2 has none.
        leads = places <= sizes[owners] - types
        binary = stated.integer & (stated.lower >= 0) & (stated.upper <= 1)
        new = leads & ~(binary[columns] & (types == 1))
        last = columns.copy()
        last[new] = self._add_switches(columns[new], "a switch of")
        last[~leads] = last[np.flatnonzero(~leads) - 1]
        first = np.where((types == 2) & (places > 0), np.roll(last, 1), last)
        names = [f"for the set in line {line}" for line in sets.lines.tolist()]
        self._add_entries(self._add_rows(names, -np.inf, 1.0)[owners[leads]], last[leads], 1)
        bounds = stated.lower[columns], stated.upper[columns]
        return Gates(columns, first, last, *bounds, sets.lines[owners]), owners

    def _add_gates(self, gates: Gates, feature: str) -> None:
        for sign, bounds in ((1, gates.upper), (-1, gates.lower)):
            upward = np.full(len(bounds), sign > 0)
            farthest = self._farthest(gates.columns, upward, gates.lines, feature)
            reach = np.minimum(sign * bounds, sign * farthest)
            if (wide := np.abs(reach) > _LARGEST_M).any():
                name = self._stated.column_names[gates.columns[wide.argmax()]]
                raise _too_wide(name, feature, gates.lines[wide.argmax()])
            self.largest_m = np.abs(reach).max(initial=self.largest_m)
            needed = reach != 0
            columns, first, last = gates.columns[needed], gates.first[needed], gates.last[needed]
            rows = self._add_rows(self._names(columns, "for the switch of"), -np.inf, 0.0)
            self._add_entries(rows, columns, sign)
            self._add_entries(rows, first, -reach[needed])
            self._add_entries(rows, last, -reach[needed] * (first != last))

    def _farthest(self, columns: Keys, upward: Any, lines: Keys, feature: str) -> Floats:
        """The upper bound of each column where `upward` says so, and otherwise the lower one."""
        for sign, bounds, chosen in ((1, self._upper, upward), (-1, self._lower, ~upward)):
            wanted = np.bincount(columns[chosen], minlength=len(bounds)) > 0
            complete_by_lp(self._relaxed, bounds, wanted, sign)
        farthest = np.where(upward, self._upper[columns], self._lower[columns])
        if (endless := np.isinf(farthest)).any():
            at = int(endless.argmax())
            name, side = self._stated.column_names[columns[at]], "upper" if upward[at] else "lower"
            raise InputError(
                f"{feature} is not supported without a finite {side} bound on {name}",
                "Give it one that no good solution passes.",
                line=int(lines[at]),
            )
        return farthest

    def _assembled(self) -> Program:
        stated, count = self._stated, len(self._column_names)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        # An indicator's variable may also be in its row, and then its two entries add up.
        matrix = to_scipy(compressed(columns, rows, values, count), len(self._row_names))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        added = (0, count - len(stated.costs))
        row_lower, row_upper = map(np.concatenate, zip(*self._limits, strict=True))
        return stated._replace(
            costs=np.pad(stated.costs, added),
            lower=np.pad(stated.lower, added),
            upper=np.pad(stated.upper, added, constant_values=1),
            integer=np.pad(stated.integer, added, constant_values=True),
            columns=from_scipy(matrix),
            row_lower=row_lower,
            row_upper=row_upper,
            column_names=self._column_names,
            row_names=self._row_names,
            logic=self._logic,
        )


def _excess(owners: Keys, terms: Floats, limits: Floats) -> Floats:
    """By row, a whole number from 0 up that is at least the sum of its terms less its limit."""
    count = len(limits)
    sums, sizes = np.bincount(owners, terms, count), np.bincount(owners, np.abs(terms), count)
    whole = (
        (np.bincount(owners, terms % 1 != 0, count) == 0) & (limits % 1 == 0) & (sizes < 2.0**52)
    )
    error = (np.bincount(owners, minlength=count) + 4) * 2.0**-52 * (sizes + np.abs(limits))
    return np.maximum(np.ceil(sums - limits + np.where(whole, 0, error)), 0)


def _too_wide(name: str, feature: str, line: int) -> InputError:
    return InputError(
        f"{feature} is not supported where the bounds let {name} range beyond {_LARGEST_M:g}",
        "Give tighter bounds, or use a larger unit.",
        line=int(line),
    )
