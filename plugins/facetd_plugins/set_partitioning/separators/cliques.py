"""Clique cuts, x(K) ≤ 1 for columns that conflict in pairs (Eső, section 5.4.1).

Both methods grow a seed, a node or a row, within its common neighbours: by enumeration if those
are few, and else greedily. Each seed gives its heaviest clique.
"""

from abc import abstractmethod

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from facetd.api import Bools, Context, Floats, Indices, Keys, Point, Separator, kernel
from facetd_plugins.set_partitioning.cuts import LEAST_VIOLATION, Clique
from facetd_plugins.set_partitioning.incidence import Incidence, take
from facetd_plugins.set_partitioning.kinds import COVERING, SET_PROBLEMS
from facetd_plugins.set_partitioning.separators.extension import extended
from facetd_plugins.set_partitioning.support import conflicts, support

_PAIRS_PER_BATCH = 1_000_000


class _CliqueSeparator(Separator):
    problems = SET_PROBLEMS

    enumerate_up_to: int = Field(16, ge=0, le=24)
    """With more common neighbours than this, a seed grows greedily."""
    extension_columns: NonNegativeInt = 2000
    """How many LP columns at zero, those of lowest reduced cost, may join the cliques."""
    max_cuts: PositiveInt = 200
    """The most cuts from one point."""

    @abstractmethod
    def seeds(self, point: Point) -> tuple[Incidence, Keys]:
        """Cliques of nodes, and for each node the first seed that it may no longer join."""

    def separate(self, point: Point, context: Context) -> list[Clique]:
        values, adjacent = point.derived(support).values, point.derived(conflicts)
        seeds, expiry = self.seeds(point)
        count, step = len(seeds.sizes), _PAIRS_PER_BATCH // (len(values) + 1)
        best = np.zeros((0, len(values)), np.bool_)
        for first in range(0, count, step):
            if context.should_stop():
                break
            batch = take(seeds, np.arange(first, min(first + step, count)))
            grown = _grow(adjacent, values, batch, expiry - first, self.enumerate_up_to)
            best = np.concatenate([best, grown])
            best = best[np.argsort(-(best @ values), kind="stable")[: self.max_cuts]]
        lines, nodes = np.nonzero(best)
        cliques = Incidence(lines.searchsorted(np.arange(len(best) + 1)), nodes.astype(np.int32))
        return extended(cliques, point, context, self.extension_columns)


class StarCliques(_CliqueSeparator):
    """Cliques among the neighbours of each column, which then leaves; lowest degree first."""

    name = "star_cliques"

    def seeds(self, point: Point) -> tuple[Incidence, Keys]:
        adjacent = point.derived(conflicts)
        order = _smallest_first(adjacent, adjacent.sum(axis=1))
        return Incidence(np.arange(len(order) + 1), order), np.argsort(order)


class RowCliques(_CliqueSeparator):
    """Cliques that contain the fractional columns of a row (Hoffman and Padberg)."""

    name = "row_cliques"

    def seeds(self, point: Point) -> tuple[Incidence, Keys]:
        nodes = point.derived(support)
        rows = np.flatnonzero((point.model.kinds != COVERING) & (nodes.by_row.sizes > 1))
        return take(nodes.by_row, rows), np.full(len(nodes.columns), len(rows))


@kernel
def _smallest_first(adjacent: Bools, degrees: Keys) -> Indices:
    """The order in which nodes go if that of lowest degree is removed again and again."""
    size = len(degrees)
    order = np.empty(size, np.int32)
    for turn in range(size):
        lowest = 0
        for node in range(size):
            if degrees[node] < degrees[lowest]:
                lowest = node
        # A node that has gone stays above all others, however many neighbours follow it.
        order[turn], degrees[lowest] = lowest, 3 * size
        for node in range(size):
            degrees[node] -= adjacent[lowest, node]
    return order


@kernel
def _grow(adjacent: Bools, values: Floats, seeds: Incidence, expiry: Keys, few: int) -> Bools:
    """A line of members for each seed that grows into a violated clique."""
    members = np.zeros((len(seeds.starts) - 1, len(values)), np.bool_)
    candidates = np.empty(len(values), np.int32)
    found = 0
    for seed in range(len(members)):
        core = seeds.members[seeds.starts[seed] : seeds.starts[seed + 1]]
        count, missing = 0, 1 + LEAST_VIOLATION
        for node in range(len(values)):
            candidates[count] = node
            count += adjacent[core[0], node] and expiry[node] > seed
        for node in core:
            missing -= values[node]
            members[found, node] = True
            count = _narrow(adjacent[node], candidates[:count])
        while count > few:
            node = candidates[0]
            missing -= values[node]
            members[found, node] = True
            count = _narrow(adjacent[node], candidates[:count])
        kept, weight = _heaviest(adjacent, values, candidates[:count], missing)
        if weight > missing:
            for i in range(count):
                members[found, candidates[i]] = kept >> i & 1
            found += 1
        else:
            for node in range(len(values)):
                members[found, node] = False
    return members[:found]


@kernel(allocates=False)
def _narrow(neighbours: Bools, candidates: Indices) -> int:
    """Move the candidates that are `neighbours` to the front, and count them."""
    count = 0
    for node in candidates:
        candidates[count] = node
        count += neighbours[node]
    return count


@kernel
def _heaviest(adjacent: Bools, values: Floats, nodes: Indices, floor: float) -> tuple[int, float]:
    """The heaviest clique of `nodes`, as bits, and its weight, provided that exceeds `floor`."""
    size = len(nodes)
    chosen, allowed = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64)
    weights = np.zeros(size + 1)
    allowed[0] = (1 << size) - 1
    best, best_weight, depth = 0, 0.0, 0
    while depth >= 0:
        first, reach = -1, weights[depth]
        for i in range(size - 1, -1, -1):
            if allowed[depth] >> i & 1:
                first = i
                reach += values[nodes[i]]
        if first < 0 or reach <= max(floor, best_weight):
            depth -= 1
            continue
        allowed[depth] ^= 1 << first
        neighbours = 0
        for i in range(first + 1, size):
            if adjacent[nodes[first], nodes[i]]:
                neighbours |= 1 << i
        chosen[depth + 1] = chosen[depth] | 1 << first
        allowed[depth + 1] = allowed[depth] & neighbours
        weights[depth + 1] = weights[depth] + values[nodes[first]]
        depth += 1
        if weights[depth] > best_weight:
            best, best_weight = chosen[depth], weights[depth]
    return best, best_weight
