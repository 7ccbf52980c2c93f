"""Odd holes from level graphs (Eső, section 5.4.2, after Hoffman and Padberg).

Breadth-first search from a root puts the nodes in levels. Two adjacent nodes of one level, with
paths up to the root between which there is no edge, close an odd cycle that has no chord.
"""

import numpy as np
from pydantic import Field, PositiveInt

from facetd.api import Bools, Context, Floats, Indices, Keys, Separator, kernel
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS

_MOST_LEVELS = 30
"""Lifting holds the places of a ring as the bits of one integer."""
_LONGEST_RING = 2 * _MOST_LEVELS + 1
_PARTNERS = 30
"""How many neighbours on its level each node tries, which keeps dense graphs affordable."""


class HoleSeparator(Separator):
    """The options and the search that the separators based on holes share."""

    problems = SET_PROBLEMS

    roots: PositiveInt = 10
    """How many level graphs to build. Nodes of low degree are the likeliest roots."""
    levels: int = Field(10, ge=2, le=_MOST_LEVELS)
    """The deepest level; a hole has at most twice as many columns, and one."""
    holes: PositiveInt = 20
    """How many of the best holes of each level graph to make cuts from."""

    def find_holes(
        self, adjacent: Bools, costs: Floats, context: Context, shortest: int = 5
    ) -> list[Indices]:
        """Rings of nodes whose `costs` have a low sum."""
        degrees = adjacent.sum(axis=1)
        neighbours = Incidence(
            np.concatenate([[0], degrees.cumsum()]), adjacent.nonzero()[1].astype(np.int32)
        )
        possible = np.flatnonzero(degrees > 1)
        turns = context.rng.exponential(degrees[possible])
        found: dict[bytes, Indices] = {}
        for root in possible[turns.argsort()[: self.roots]].tolist():
            if context.should_stop():
                break
            levels, distances, parents = _level_graph(neighbours, costs, root, self.levels)
            rings, totals = _close_holes(
                adjacent, neighbours, levels, distances, parents, shortest // 2
            )
            for node in totals.argsort(kind="stable")[: self.holes].tolist():
                if totals[node] < np.inf:
                    ring = rings[node, : 2 * levels[node] + 1]
                    found[np.sort(ring).tobytes()] = ring
        return list(found.values())


@kernel
def _level_graph(
    neighbours: Incidence, costs: Floats, root: int, deepest: int
) -> tuple[Keys, Floats, Keys]:
    """Each node's level, or −1, and the cost and next node of its cheapest path up."""
    size = len(costs)
    levels, distances = np.empty(size, np.int64), np.zeros(size)
    parents, queue = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for node in range(size):
        levels[node] = -1
    levels[root], distances[root], queue[0] = 0, costs[root] / 2, root
    done, filled = 0, 1
    while done < filled and levels[queue[done]] < deepest:
        node = queue[done]
        done += 1
        for other in neighbours.members[neighbours.starts[node] : neighbours.starts[node + 1]]:
            if levels[other] < 0:
                levels[other], distances[other], queue[filled] = levels[node] + 1, np.inf, other
                filled += 1
            if levels[other] > levels[node] and distances[node] + costs[other] < distances[other]:
                distances[other], parents[other] = distances[node] + costs[other], node
    return levels, distances, parents


@kernel
def _close_holes(
    adjacent: Bools,
    neighbours: Incidence,
    levels: Keys,
    distances: Floats,
    parents: Keys,
    first: int,
) -> tuple[Indices, Floats]:
    """For each node from level `first` on, a cheap hole along its path, and the hole's cost."""
    rings, totals = np.empty((len(levels), _LONGEST_RING), np.int32), np.empty(len(levels))
    ring = np.empty(_LONGEST_RING, np.int32)
    for node in range(len(levels)):
        level, totals[node], tries = levels[node], np.inf, 0
        if level < first:
            continue
        ring[level] = node
        for up in range(level, 0, -1):
            ring[up - 1] = parents[ring[up]]
        for partner in neighbours.members[neighbours.starts[node] : neighbours.starts[node + 1]]:
            total = distances[node] + distances[partner]
            if levels[partner] != level or total >= totals[node]:
                continue
            if level > 1 and adjacent[ring[level - 1], partner]:
                continue
            ring[level + 1] = partner
            for up in range(level - 1, 0, -1):
                below, step = ring[2 * level - up], -1
                for other in neighbours.members[
                    neighbours.starts[below] : neighbours.starts[below + 1]
                ]:
                    if (
                        levels[other] == up
                        and (step < 0 or distances[other] < distances[step])
                        and not (adjacent[ring[up], other] or adjacent[ring[up + 1], other])
                        and (up == 1 or not adjacent[ring[up - 1], other])
                    ):
                        step = other
                if step < 0:
                    total = np.inf
                    break
                ring[2 * level + 1 - up] = step
                total += distances[step] - distances[parents[below]]
            if total < totals[node]:
                totals[node] = total
                for i in range(2 * level + 1):
                    rings[node, i] = ring[i]
            tries += 1
            if tries == _PARTNERS:
                break
    return rings, totals
