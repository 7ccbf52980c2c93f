"""Dynamic local search for cliques (Pullan and Hoos, 2006), in phases of different kinds.

A clique grows while it can, and otherwise swaps in a node that conflicts with just one member.
At a dead end its members are penalised, which steers later cliques to other nodes, and the search
starts again nearby.
"""

from typing import NamedTuple

import numpy as np
from pydantic import PositiveInt

from facetd.api import Bools, Context, Floats, Heuristic, Keys, kernel
from facetd_plugins.set_partitioning.clique.model import MOST_NODES, CliqueModel
from facetd_plugins.set_partitioning.incidence import share_a_line
from facetd_plugins.set_partitioning.kinds import PACKING
from facetd_plugins.set_partitioning.model import SetModel

_SLICE = 20_000_000
"""Moves times nodes."""
_MOST_SLICES = 100


class CliqueSearch(Heuristic):
    """Local search for a heavy clique, or for a packing of up to 5,000 columns."""

    name = "clique_search"
    problems = ("max-clique", "set-packing")

    moves: PositiveInt = 1000
    """For each node, up to a total that takes a few seconds."""

    def start(self, context: Context) -> None:
        model: SetModel = context.model
        if isinstance(model, CliqueModel):
            context.submit(model.greedy_clique)
        useful = np.flatnonzero(model.minimised_costs < 0)
        size = len(useful)
        if not 0 < size <= MOST_NODES or model.has_side_rows or (model.kinds != PACKING).any():
            return
        weights = -model.minimised_costs[useful]
        conflicts = share_a_line(model.with_columns(useful).by_row, model.kinds == PACKING, size)
        work = self.moves * size * size
        phases = _phases(weights, conflicts)
        slices = min(max(work // _SLICE, len(phases)), _MOST_SLICES)
        for turn in range(slices):
            delay, pull = phases[turn % len(phases)]
            draws = context.rng.random(min(work // slices, _SLICE) // size + 1)
            best = _search(conflicts, weights, pull, delay, draws)
            context.submit(useful[best])
            if context.should_stop():
                return


def _phases(weights: Floats, conflicts: Bools) -> list[tuple[int, Floats]]:
    """For each, the dead ends between two easings of the penalties, and the pull of each node.

    A best clique may hide among the nodes with most conflicts, which greedy choices pass over.
    """
    even, degrees = np.zeros(len(weights)), conflicts.sum(axis=1, dtype=np.float64)
    return [(1, weights), (2, even), (1, degrees), (1, even), (1, -degrees), (3, even)]


class _Clique(NamedTuple):
    members: Bools
    clashes: Keys
    """How many members each node conflicts with."""


@kernel
def _flip(clique: _Clique, conflicts: Bools, weights: Floats, node: int) -> float:
    """Add or drop a node, and return the change in weight."""
    step = -1 if clique.members[node] else 1
    clique.members[node] = step > 0
    for other in range(len(weights)):
        clique.clashes[other] += step * conflicts[node, other]
    return step * weights[node]


@kernel
def _next_node(clique: _Clique, used: Bools, appeal: Floats, ties: Keys, draw: float) -> int:
    """The most appealing node that can be added or, failing that, swapped in; else -1."""
    fewest, best, count = 1, -np.inf, 0
    for node in range(len(used)):
        clashes = clique.clashes[node]
        if clashes > fewest or clique.members[node] or (clashes and used[node]):
            continue
        if clashes < fewest or appeal[node] > best:
            fewest, best, count = clashes, appeal[node], 0
        if appeal[node] == best:
            ties[count] = node
            count += 1
    return int(ties[int(draw * count)]) if count else -1


@kernel
def _search(conflicts: Bools, weights: Floats, pull: Floats, delay: int, draws: Floats) -> Bools:
    size = len(weights)
    clique = _Clique(np.zeros(size, np.bool_), np.zeros(size, np.int64))
    best, used, ties = np.zeros(size, np.bool_), np.zeros(size, np.bool_), np.empty(size, np.int64)
    appeal = pull.copy()
    weight, heaviest, dead_ends, swaps, count, last = 0.0, 0.0, 0, 0, 0, 0
    for draw in draws:
        node = _next_node(clique, used, appeal, ties, draw)
        restarts = node < 0 or (clique.clashes[node] > 0 and swaps >= count)
        if restarts:
            dead_ends, swaps = dead_ends + 1, 0
            for other in range(size):
                used[other] = False
                appeal[other] -= clique.members[other]
                if dead_ends % delay == 0:
                    appeal[other] = min(appeal[other] + 1, pull[other])
            node = last if delay > 1 else int(draw * size)
        else:
            swaps += clique.clashes[node]
        empties = restarts and delay > 1
        if empties or clique.clashes[node]:
            for other in range(size):
                if clique.members[other] and (empties or conflicts[node, other]):
                    weight, count = weight + _flip(clique, conflicts, weights, other), count - 1
        if not clique.members[node]:
            weight, count = weight + _flip(clique, conflicts, weights, node), count + 1
        used[node], last = True, node
        if weight > heaviest:
            heaviest = weight
            for other in range(size):
                best[other] = clique.members[other]
    return best
