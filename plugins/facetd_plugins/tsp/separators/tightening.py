"""Tightening: local search that lowers a comb's or multicomb's slack by moving one node at a time.

A move takes a node into or out of a handle, or into another tooth or none. No move empties one of
the parts into which a tooth's handles cut it at the start, so every state is a valid cut. The
search takes the best move even if it loses, forbids undoing it for a while, and ends at the best
state that it has seen. The idea is that of Applegate, Bixby, Chvátal and Cook's tightening; the
search is a tabu search.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency, widen
from facetd_plugins.tsp.cuts import Places
from facetd_plugins.tsp.multicomb import HANDLE_MASK, MAX_HANDLES
from facetd_plugins.tsp.separators.places import Combs

_MAX_MOVES = 1000
_TENURE = 8
"""A move may not be undone for one to two times so many steps. A fixed number invites cycles."""
_LEAST_GAIN = 1e-6
_KIND_BITS = 3
"""The bits of a move that say its kind: 0 for a change of tooth, or 1 plus a handle."""
_MAY_BE_EMPTY = 1 << 20
"""Stands for the count of a part that is empty at the start, so that moves may empty it again."""


class _Search(NamedTuple):
    shift: int
    """The bits of a place that are for handles."""
    masks: Indices
    """For each tooth, the bits of a place that say its part."""
    weights: Floats
    """Of each tooth."""
    counts: Indices
    """Of the nodes in each part."""
    weight_to: Floats
    """While a node is rated, its weight to each tooth; otherwise zero."""
    teeth: Indices
    """The best other tooth for each node, 0 standing for none."""
    rated: Indices
    """The last row for which each node was rated at the start."""
    slots: Indices
    """Each move's index in `moves`, or −1."""
    moves: Indices
    """The moves of nodes that have been at a border. The next two arrays run parallel."""
    gains: Floats
    frozen: Indices
    """The step up to which a move is forbidden."""
    noise: Floats
    """For each move: it breaks ties."""
    trail: Indices
    """Each step's node and its place before."""


def tighten(graph: Graph, combs: Combs, patience: int, rng: np.random.Generator) -> None:
    """Improve `combs` in place. Each search ends after `patience` moves that bring no record."""
    roles = np.full((1, graph.size // 2 + 1), 1 << MAX_HANDLES | 1, np.int32)
    _tighten_all(graph, adjacency(graph), combs, roles, _search(graph.size, 1, rng), patience)


def tighten_wide(
    graph: Graph,
    places: Places,
    roles: Indices,
    slacks: Floats,
    patience: int,
    rng: np.random.Generator,
) -> None:
    """`tighten` for the parts of `Multicombs`."""
    search = _search(graph.size, MAX_HANDLES, rng)
    _tighten_all(graph, adjacency(graph), Combs(places, slacks), roles, search, patience)


def _search(size: int, shift: int, rng: np.random.Generator) -> _Search:
    moves = size << _KIND_BITS
    return _Search(
        shift,
        masks=np.zeros(size, np.int32),
        weights=np.zeros(size),
        counts=np.empty((size // 2 + 1) << shift, np.int32),
        weight_to=np.zeros(size),
        teeth=np.empty(size, np.int32),
        rated=np.full(size, -1, np.int32),
        slots=np.full(moves, -1, np.int32),
        moves=np.empty(moves, np.int32),
        gains=np.empty(moves),
        frozen=np.empty(moves, np.int32),
        noise=rng.random(moves) * (_LEAST_GAIN / _MAX_MOVES),
        trail=np.empty((_MAX_MOVES, 2), np.int32),
    )


@kernel(allocates=False)
def _tighten_all(
    graph: Graph, lists: Adjacency, combs: Combs, roles: Indices, search: _Search, patience: int
) -> None:
    shift, counts = search.shift, search.counts
    for row in range(len(combs.slacks)):
        places, role = combs.places[row], roles[min(row, len(roles) - 1)]
        highest = 0
        for node in range(len(places)):
            highest = max(highest, places[node])
        handles = widen(0)
        for tooth in range(1, (highest >> shift) + 1):
            search.masks[tooth] = -1 << shift | role[tooth] & HANDLE_MASK
            search.weights[tooth] = role[tooth] >> MAX_HANDLES
            while (role[tooth] & HANDLE_MASK) >> handles:
                handles += 1
        parts = (highest >> shift) + 1 << shift
        for part in range(parts):
            counts[part] = 0
        for node in range(len(places)):
            if places[node] >> shift:
                counts[places[node] & search.masks[places[node] >> shift]] += 1
        for part in range(parts):
            if counts[part] == 0:
                counts[part] = _MAY_BE_EMPTY
        listed = widen(0)
        for edge in range(len(graph.tails)):
            tail, head = np.uint32(graph.tails[edge]), np.uint32(graph.heads[edge])
            if places[tail] != places[head]:
                for end in (widen(tail), widen(head)):
                    if search.rated[end] != row:
                        search.rated[end] = row
                        listed = _rate(lists, places, search, handles, end, listed)
        combs.slacks[row] -= _walk(lists, places, search, handles, listed, patience)


@kernel(allocates=False)
def _walk(
    lists: Adjacency, places: Indices, search: _Search, handles: int, listed: int, patience: int
) -> float:
    """Search from a rated cut, go back to the best state, and return what it has gained."""
    shift, masks, counts = search.shift, search.masks, search.counts
    gained = record = 0.0
    step = record_step = 0
    while step < _MAX_MOVES and step - record_step < patience:
        best, gain = -1, -np.inf
        for slot in range(listed):
            if search.gains[slot] > gain and search.frozen[slot] <= step:
                move = np.uint32(search.moves[slot])
                place = places[move >> _KIND_BITS]
                mask = masks[np.uint32(place >> shift)]
                kind = move & (1 << _KIND_BITS) - 1
                if counts[np.uint32(place & mask)] > 1 or (kind and not mask >> kind - 1 & 1):
                    best, gain = slot, search.gains[slot]
        if best < 0:
            break
        node = widen(search.moves[best] >> _KIND_BITS)
        kind = search.moves[best] & (1 << _KIND_BITS) - 1
        old = places[node]
        if kind:
            new = old ^ (1 << (kind - 1))
        else:
            new = (search.teeth[node] << shift) | (old & ((1 << shift) - 1))
        places[node] = new
        counts[old & masks[old >> shift]] -= 1
        counts[new & masks[new >> shift]] += 1
        search.trail[step, 0], search.trail[step, 1] = node, old
        step += 1
        search.frozen[best] = step + _TENURE + -step % (_TENURE + 1)
        gained += gain
        if gained > record + _LEAST_GAIN:
            record, record_step = gained, step
        listed = _rate(lists, places, search, handles, node, listed)
        for arc in range(lists.starts[node], lists.starts[node + 1]):
            listed = _rate(lists, places, search, handles, widen(lists.targets[arc]), listed)
    for back in range(step - 1, record_step - 1, -1):
        places[search.trail[back, 0]] = search.trail[back, 1]
    for slot in range(listed):
        search.slots[search.moves[slot]] = -1
    return record


@kernel(allocates=False)
def _rate(
    lists: Adjacency, places: Indices, search: _Search, handles: int, node: int, listed: int
) -> int:
    """Work out the gains of a node's moves, and return the new length of the list of moves."""
    place, weight_to, shift = places[node], search.weight_to, search.shift
    first, end = np.uint32(lists.starts[node]), np.uint32(lists.starts[node + 1])
    degree, differing = 0.0, 0
    for arc in range(first, end):
        other = places[np.uint32(lists.targets[arc])]
        degree += lists.weights[arc]
        differing |= other ^ place
        weight_to[np.uint32(other >> shift)] += lists.weights[arc]
    # Being in a tooth costs the node's degree less twice its weight to that tooth.
    own = np.uint32(place >> shift)
    cost = search.weights[own] * (degree - 2 * weight_to[own])
    tooth, least = 0, 0.0 if own else np.inf
    for arc in range(first, end):
        near = np.uint32(places[np.uint32(lists.targets[arc])] >> shift)
        if near != 0 and near != own:
            near_cost = search.weights[near] * (degree - 2 * weight_to[near])
            if near_cost < least:
                tooth, least = widen(near), near_cost
        weight_to[near] = 0.0
    search.teeth[node] = tooth

    for kind in range(handles + 1):
        move = np.uint32(node << _KIND_BITS | kind)
        gain = -np.inf if kind else cost - least
        if kind and differing >> kind - 1 & 1:
            gain = -degree
            for arc in range(first, end):
                across = (places[np.uint32(lists.targets[arc])] ^ place) >> kind - 1 & 1
                gain += 2 * across * lists.weights[arc]
        if search.slots[move] < 0:
            if gain == -np.inf:
                continue
            search.slots[move], search.moves[listed], search.frozen[listed] = listed, move, 0
            listed += 1
        search.gains[np.uint32(search.slots[move])] = gain + search.noise[move]
    return listed
