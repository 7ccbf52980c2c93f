"""Tightening: local search that lowers a comb's slack by moving one node at a time.

A move takes a node into or out of the handle, or into another tooth or none. No move empties a
tooth's part inside or outside the handle, so every state is a comb. The search takes the best move
even if it loses, forbids undoing it for a while, and ends at the best state that it has seen.
The idea is that of Applegate, Bixby, Chvátal and Cook's tightening; the search is a tabu search.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import Adjacency, Graph, adjacency, widen
from facetd_plugins.tsp.separators.places import Combs

MAX_MOVES = 1000
TENURE = 8
"""A move may not be undone for one to two times so many steps. A fixed number invites cycles."""
IMPROVEMENT = 1e-6


class _Search(NamedTuple):
    """Move `2v` takes node `v` across the handle's border, and move `2v + 1` to another tooth."""

    counts: Indices
    """Of the nodes in each place."""
    pulls: Floats
    """While a node is rated, its weight to each tooth; otherwise zero."""
    teeth: Indices
    """The best other tooth for each node, 0 standing for none."""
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
    moves = 2 * graph.size
    search = _Search(
        np.empty(graph.size + 2, np.int32),
        np.zeros(graph.size + 2),
        np.empty(graph.size, np.int32),
        np.full(moves, -1, np.int32),
        np.empty(moves, np.int32),
        np.empty(moves),
        np.empty(moves, np.int32),
        rng.random(moves) * IMPROVEMENT / MAX_MOVES,
        np.empty((MAX_MOVES, 2), np.int32),
    )
    _tighten_all(graph, adjacency(graph), combs, search, patience)


@kernel(allocates=False)
def _tighten_all(
    graph: Graph, lists: Adjacency, combs: Combs, search: _Search, patience: int
) -> None:
    for row in range(len(combs.slacks)):
        places = combs.places[row]
        for place in range(len(search.counts)):
            search.counts[place] = 0
        for node in range(len(places)):
            if places[node] > 1:
                search.counts[places[node]] += 1
        listed = widen(0)
        for edge in range(len(graph.tails)):
            tail, head = np.uint32(graph.tails[edge]), np.uint32(graph.heads[edge])
            if places[tail] != places[head]:
                for end in (widen(tail), widen(head)):
                    if search.slots[2 * end] < 0 and search.slots[2 * end + 1] < 0:
                        listed = _rate(lists, places, search, end, listed)
        combs.slacks[row] -= _walk(lists, places, search, listed, patience)


@kernel(allocates=False)
def _walk(lists: Adjacency, places: Indices, search: _Search, listed: int, patience: int) -> float:
    """Search from a rated comb, go back to the best state, and return what it has gained."""
    gained = record = 0.0
    step = record_step = 0
    while step < MAX_MOVES and step - record_step < patience:
        best, gain = -1, -np.inf
        for slot in range(listed):
            if search.gains[slot] > gain and search.frozen[slot] <= step:
                place = places[search.moves[slot] >> 1]
                if place < 2 or search.counts[place] > 1:
                    best, gain = slot, search.gains[slot]
        if best < 0:
            break
        move = search.moves[best]
        node = widen(move >> 1)
        old = places[node]
        new = 2 * search.teeth[node] + (old & 1) if move & 1 else old ^ 1
        places[node] = new
        search.counts[old] -= 1
        search.counts[new] += 1
        search.trail[step, 0], search.trail[step, 1] = node, old
        step += 1
        search.frozen[best] = step + TENURE + 8 * step % (TENURE + 1)
        gained += gain
        if gained > record + IMPROVEMENT:
            record, record_step = gained, step
        listed = _rate(lists, places, search, node, listed)
        for arc in range(lists.starts[node], lists.starts[node + 1]):
            listed = _rate(lists, places, search, widen(lists.targets[arc]), listed)
    for back in range(step - 1, record_step - 1, -1):
        places[search.trail[back, 0]] = search.trail[back, 1]
    for slot in range(listed):
        search.slots[search.moves[slot]] = -1
    return record


@kernel(allocates=False)
def _rate(lists: Adjacency, places: Indices, search: _Search, node: int, listed: int) -> int:
    """Work out the gains of a node's two moves, and return the new length of the list of moves."""
    place, pulls = places[node], search.pulls
    first, end = np.uint32(lists.starts[node]), np.uint32(lists.starts[node + 1])
    degree = across = 0.0
    for arc in range(first, end):
        other = np.uint32(places[np.uint32(lists.targets[arc])])
        degree += lists.weights[arc]
        across += lists.weights[arc] * ((other ^ place) & 1)
        pulls[other >> 1] += lists.weights[arc]
    # Being in a tooth costs the node's degree less twice its weight to that tooth.
    own = place >> 1
    cost = degree - 2 * pulls[own] if own else 0.0
    tooth, least = 0, 0.0 if own else np.inf
    for arc in range(first, end):
        near = np.uint32(places[np.uint32(lists.targets[arc])] >> 1)
        if near != 0 and near != own and degree - 2 * pulls[near] < least:
            tooth, least = widen(near), degree - 2 * pulls[near]
        pulls[near] = 0.0
    search.teeth[node] = tooth

    for kind in range(2):
        move = 2 * node + kind
        gain = cost - least if kind else (2 * across - degree if across > 0 else -np.inf)
        if search.slots[move] < 0:
            if gain == -np.inf:
                continue
            search.slots[move], search.moves[listed], search.frozen[listed] = listed, move, 0
            listed += 1
        search.gains[search.slots[move]] = gain + search.noise[move]
    return listed
