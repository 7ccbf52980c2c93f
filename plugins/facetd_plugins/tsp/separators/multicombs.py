"""Multicombs, grown from the LP's combs and multicombs.

Two tight combs that share a tooth T make a multicomb that is violated by x(δ(T)) − 2. So a start
is one of the LP's cuts as it is, or with a second copy of a handle that takes another way through
the slack teeth, or together with another cut that has teeth in the same place.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from facetd.api import Context, Cut, Floats, Indices, Point, kernel, pack_cuts
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.graphs.shrinking import Shrunk
from facetd_plugins.tsp.cuts import Comb, Places
from facetd_plugins.tsp.multicomb import BITS, COUNTS, HANDLE, HANDLES, REPEAT, Multicomb
from facetd_plugins.tsp.separators.blossoms import CombFamilySeparator
from facetd_plugins.tsp.separators.combs import SMALLEST
from facetd_plugins.tsp.separators.places import batch_size, lowest, project, representatives
from facetd_plugins.tsp.separators.sharing import Multicombs, share_teeth
from facetd_plugins.tsp.separators.tightening import tighten_wide
from facetd_plugins.tsp.support import TIGHT, comb_graph

SLACK_TOOTH = 2.05
"""A tooth with a lighter cut is not worth sharing."""
NEAR = 0.3
"""A multicomb that is this close to violated after tightening gets new teeth and a second try."""


class MulticombSeparator(CombFamilySeparator):
    """Path, star and clique-tree cuts: combs of the LP that are made to share teeth."""

    name = "multicomb"

    patience: NonNegativeInt = 30
    """The search that tightens a cut ends after so many moves without a gain."""
    max_slack: NonNegativeFloat = 1.5
    """Cuts that are further than this from being violated are not tightened."""
    candidates: PositiveInt = 200
    """The most new cuts that are tightened at one point."""
    copies: NonNegativeFloat = 0.3
    """The share of the new cuts that come from copying a handle. The others come from pairs."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        base = point.derived(comb_graph)
        graph, rng = base.graph, context.rng
        if graph.size < SMALLEST:
            return []
        count = batch_size(graph.size, 2 * self.candidates)
        known, first_multicomb = _known(base, count, context)
        parents = known.places[known.slacks < NEAR]
        grown = share_teeth(graph, _grow(graph, parents, count, self.copies, rng))
        grown = grown.take(_distinct(grown, self.max_slack, self.candidates))
        known = known.take(first_multicomb + lowest(known.slacks[first_multicomb:], 1.0, count))
        found = Multicombs(*map(np.concatenate, zip(known, grown, strict=True)))

        tighten_wide(graph, *found, self.patience, rng)
        found = share_teeth(graph, found.places[found.slacks < NEAR])
        found = found.take(_distinct(found, NEAR, count))
        found = found.take(_distinct(found, -TIGHT, batch_size(len(base.labels), self.max_cuts)))
        places = found.places.take(base.labels, axis=1)
        plain = (found.roles & BITS).max(axis=1, initial=0) == 1
        combs = Comb.many(places[plain] >> HANDLES << 1 | places[plain] & 1)
        return [*combs, *Multicomb.many(places[~plain], found.roles[~plain])]


def _known(base: Shrunk, count: int, context: Context) -> tuple[Multicombs, int]:
    """Up to `count` of the LP's combs and multicombs, and how many are combs, which come first."""
    cuts = [cut for cut in context.lp.cuts() if isinstance(cut, (Comb, Multicomb))]
    if len(cuts) > count:
        cuts = [cuts[index] for index in context.rng.permutation(len(cuts))[:count].tolist()]
    narrow = project([cut for cut in cuts if isinstance(cut, Comb)], base)
    wide = [cut for cut in cuts if isinstance(cut, Multicomb)]
    places = np.zeros((len(cuts), base.graph.size), np.int32)
    places[: len(narrow)] = narrow >> 1 << HANDLES | narrow & 1
    if wide:
        _read_places(*pack_cuts(wide), representatives(base), places[len(narrow) :])
    return share_teeth(base.graph, places), len(narrow)


def _distinct(found: Multicombs, below: float, count: int) -> NDArray[np.int64]:
    """The rows of the lowest slacks under `below`, without those that look like an earlier one."""
    order = lowest(found.slacks, below, len(found.slacks))
    looks = np.count_nonzero(found.places > BITS, axis=1) + 10 * found.slacks.round(7)
    return order[np.sort(np.unique(looks[order], return_index=True)[1])[:count]]


class _Scratch(NamedTuple):
    cuts: Floats
    """Round each tooth of the parent."""
    pulls: Floats
    """Each node's weight across the handle that is copied, less that on its own side."""
    picks: Indices
    """For each tooth, a node or a tooth."""
    counts: Indices
    """Of each tooth's nodes outside and inside that handle."""


def _grow(
    graph: Graph, parents: Places, count: int, copies: float, rng: np.random.Generator
) -> Places:
    """Up to `count` rows that have more handles than their `parents`."""
    places = np.empty((count if len(parents) else 0, graph.size), np.int32)
    room = graph.size + 2
    scratch = _Scratch(np.empty(room), np.empty(room), *np.empty((2, room), np.int32))
    used = np.bitwise_or.reduce(parents, axis=1) & BITS
    draws = rng.integers(1 << 30, size=(len(places), 4))
    draws[:, 3] = rng.random(len(places)) < copies
    return places[: _grow_all(graph, parents, COUNTS[used], draws, scratch, places)]


@kernel(allocates=False)
def _grow_all(
    graph: Graph,
    parents: Places,
    handles: NDArray[np.int64],
    draws: NDArray[np.int64],
    scratch: _Scratch,
    grown: Places,
) -> int:
    cuts, pulls, picks, counts = scratch
    size, filled = graph.size, 0
    for draw in draws:
        first = draw[0] % len(parents)
        parent, places, new = parents[first], grown[filled], handles[first]
        if new == HANDLES:
            continue
        bit = draw[1] % new
        for node in range(size + 2):
            cuts[node], pulls[node], picks[node], counts[node] = 0.0, 0.0, -1, 0
        for edge in range(len(graph.tails)):
            tail, head = np.uint32(graph.tails[edge]), np.uint32(graph.heads[edge])
            differ, weight = parent[tail] ^ parent[head], graph.weights[edge]
            if differ > BITS:
                cuts[parent[tail] >> HANDLES] += weight
                cuts[parent[head] >> HANDLES] += weight
            if differ >> bit & 1:
                pulls[tail] += weight
                pulls[head] += weight
        cuts[0] = 0.0
        # A node of a slack tooth, by the tooth's slack and the node's weight across the handle.
        anchor, best = -1, 0.0
        for node in range(size):
            tooth = parent[node] >> HANDLES
            if cuts[tooth] > SLACK_TOOTH:
                counts[2 * tooth + (parent[node] >> bit & 1)] += 1
                luck = ((node + 1) * (draw[2] | 1) * 0x2545F491 >> 20 & 1023) + 1
                if luck * (cuts[tooth] - 1) > best:
                    anchor, best = node, luck * (cuts[tooth] - 1)
        if anchor < 0:
            continue

        if draw[3]:
            for node in range(size):
                places[node] = parent[node] | (parent[node] >> bit & 1) << new
                tooth = parent[node] >> HANDLES
                if counts[2 * tooth + (parent[node] >> bit & 1)] > 1 and (
                    picks[tooth] < 0 or node == anchor or pulls[node] > pulls[picks[tooth]]
                ):
                    picks[tooth] = node
            for tooth in range(1, size // 2 + 1):
                node = picks[tooth]
                if node >= 0 and (node == anchor or draw[2] >> (tooth % 15 * 2) & 3):
                    # The old handle shrinks and the copy grows, so that they are nested.
                    places[node] = places[node] & ~(1 << bit) | 1 << new
            filled += 1
            continue

        second = -1
        for step in range(len(parents)):
            other = (draw[1] + step) % len(parents)
            if other != first and parents[other, anchor] > BITS and new + handles[other] <= HANDLES:
                second = other
                break
        if second < 0:
            continue
        mate, teeth = parents[second], 0
        for node in range(size):
            teeth = max(teeth, parent[node] >> HANDLES)
            if parent[node] > BITS and draw[2] & 1:
                picks[mate[node] >> HANDLES] = parent[node] >> HANDLES
        for node in range(size):
            places[node] = parent[node] | (mate[node] & BITS) << new
            tooth = mate[node] >> HANDLES
            if tooth and parent[node] <= BITS:
                places[node] |= (picks[tooth] if picks[tooth] > 0 else teeth + tooth) << HANDLES
        filled += 1
    return filled


@kernel(allocates=False)
def _read_places(starts: NDArray[np.int64], data: Indices, nodes: Indices, places: Places) -> None:
    """Write packed multicombs into `places`, for the cities that have one of `nodes`."""
    for row in range(len(places)):
        sets = data[starts[row]]
        first, tooth = starts[row] + 1 + sets, 0
        for index in range(sets):
            end = first + data[starts[row] + 1 + index]
            role = data[starts[row + 1] - sets + index]
            if role != REPEAT:
                tooth += role != HANDLE
                for entry in range(first, end):
                    if nodes[data[entry]] >= 0:
                        mark = tooth << HANDLES if tooth else 1 << index
                        places[row, nodes[data[entry]]] |= mark
            first = end
