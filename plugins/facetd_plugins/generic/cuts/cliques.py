"""Clique cuts: of literals that conflict in pairs, at most one is true.

Two literals conflict if together they overfill the knapsack of a base row. The conflict graph is
never built. Each fractional literal grows greedily by value, and a violated clique goes on to take
literals at zero. A step costs the conflicts of the literal that it adds.
"""

import numpy as np

from facetd.api import Context, Indices, Keys, Point, Sparse, kernel
from facetd_plugins.generic.cuts.families import CliqueCut
from facetd_plugins.generic.cuts.knapsacks import Knapsacks, knapsacks_of, ordered, over_variables
from facetd_plugins.generic.cuts.system import Position, WitnessedSeparator, base_system

_MOST_WORK = 20_000_000
_LARGEST_CLIQUE = 500
_VIOLATED = 1.001
"""The value of a clique's literals from which it is worth a cut."""


class Cliques(WitnessedSeparator):
    """Cliques among the conflicts that single base rows imply."""

    name = "cliques"

    def separate(self, point: Point, context: Context) -> list[CliqueCut]:
        if (system := base_system(point, context, self.fixings)) is None:
            return []
        knapsacks = knapsacks_of(system)
        knapsacks = ordered(knapsacks, np.zeros(len(knapsacks.items.values)))
        values = knapsacks.values
        by_literal = knapsacks.items.transposed(len(values))
        order = context.rng.permutation(np.flatnonzero(np.diff(by_literal.starts)))
        order = order[np.argsort(-values[order], kind="stable")].astype(np.int32)
        members, sizes = _grow_all(
            knapsacks, by_literal, order[values[order] < 1 - 1e-6], self.max_cuts
        )
        return [
            CliqueCut.of(*over_variables(system.keys, clique[:size], np.ones(size), 1.0))
            for clique, size in zip(members, sizes, strict=False)
        ]


@kernel
def _grow_all(
    knapsacks: Knapsacks, by_literal: Sparse, order: Indices, most: int
) -> tuple[Indices, Keys]:
    """A line of literals for each violated clique, and their sizes."""
    values = knapsacks.values
    members, sizes = np.empty((most, _LARGEST_CLIQUE), np.int32), np.zeros(most, np.int64)
    marks, used = np.full(len(values), -1), np.zeros(len(values), np.bool_)
    candidates = np.empty(len(order), np.int32)
    found, work = 0, 0
    for seed in order:
        if values[seed] < 1e-6 or found == most or work > _MOST_WORK:
            break
        if used[seed]:
            continue
        literal, size, weight, left = np.int64(seed), 0, 0.0, order
        while True:
            members[found, size] = literal
            size, weight = size + 1, weight + values[literal]
            # The work so far never repeats, so it serves as a fresh mark.
            mark = work
            work += 1 + len(left) + _mark_conflicts(knapsacks, by_literal, literal, marks, mark)
            count, reach = 0, weight
            for other in left:
                if marks[other] == mark and other != literal:
                    candidates[count] = other
                    count, reach = count + 1, reach + values[other]
            if count == 0 or size == _LARGEST_CLIQUE or reach < _VIOLATED:
                break
            literal, left = np.int64(candidates[0]), candidates[:count]
        if weight > _VIOLATED:
            for member in members[found, :size]:
                used[member] = True
            sizes[found] = size
            found += 1
    return members, sizes[:found]


@kernel(allocates=False)
def _mark_conflicts(
    knapsacks: Knapsacks, by_literal: Sparse, literal: Position, marks: Keys, mark: int
) -> int:
    """Mark the literals that conflict with this one, and count the marks."""
    items, work = knapsacks.items, 0
    for entry in range(by_literal.starts[literal], by_literal.starts[literal + 1]):
        line = by_literal.indices[entry]
        room = knapsacks.capacities[line] - by_literal.values[entry]
        for item in range(items.starts[line], items.starts[line + 1]):
            if items.values[item] <= room:
                break
            marks[items.indices[item]] = mark
            work += 1
    return work
