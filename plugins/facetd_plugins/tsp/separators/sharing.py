"""Choosing which teeth serve which handles of a multicomb.

Its slack is Σ (x(δ(H)) − 1) + Σ (w(T) (x(δ(T)) − 2) − the number of handles that T serves). Each
handle needs an odd number of teeth, so the best choice is a shortest path over the parities.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import Graph, widen
from facetd_plugins.tsp.cuts import Places
from facetd_plugins.tsp.multicomb import (
    HANDLE_MASK,
    HANDLES_IN,
    MAX_HANDLES,
    PATTERNS,
    RENUMBERED,
    tooth_weight,
)
from facetd_plugins.tsp.separators.places import best_distinct
from facetd_plugins.tsp.separators.teeth import tooth_costs
from facetd_plugins.tsp.support import TIGHT

_DEAREST_EDGE = 0.7
"""An edge that adds more than this to a comb's slack is not worth having to make a number odd."""


class Multicombs(NamedTuple):
    """Multicombs as wide places. A row with an infinite slack is to be ignored."""

    places: Places
    roles: Indices
    """For each row and tooth: the weight, shifted as in a place, and the handles served."""
    slacks: Floats

    @staticmethod
    def join(batches: Sequence[Multicombs]) -> Multicombs:
        return Multicombs(*map(np.concatenate, zip(*batches, strict=True)))

    def best(self, below: float, count: int) -> Multicombs:
        """See `Combs.best`."""
        rows = best_distinct(self.places, self.slacks, MAX_HANDLES, below, count)
        return Multicombs(self.places[rows], self.roles[rows], self.slacks[rows])


class _Scratch(NamedTuple):
    parts: Indices
    """For each tooth, a bit for each pattern of handles among its nodes."""
    cuts: Floats
    """The weight of the cut round each tooth."""
    numbers: Indices
    """Each tooth's new number, shifted as in a place."""
    choices: Indices
    """For each tooth and parity, the tooth's role on the best path to that parity."""
    paths: Floats
    """The least cost of each parity: row 0 with the current tooth, row 1 without it."""
    borders: Floats
    """The weight of the edges whose ends differ in each pattern of handles."""


class TeethSharing:
    """Makes multicombs on one graph."""

    def __init__(self, graph: Graph) -> None:
        costs = tooth_costs(graph)
        cheap = costs.argsort()[: np.count_nonzero(costs < _DEAREST_EDGE)]
        self._graph = graph
        # Each edge weighs as much as the cut round its two ends.
        self._edges = Graph(graph.size, graph.tails[cheap], graph.heads[cheap], costs[cheap] + 3)

    def fit(self, places: Places) -> Multicombs:
        """Make multicombs of wide `places`, in place. Edges may become teeth, and teeth and
        handles that do not pay go."""
        most = self._graph.size // 2 + 1
        room = most + (int(places.max(initial=0)) >> MAX_HANDLES) + 1
        scratch = _Scratch(
            np.empty(room, np.int32),
            np.empty(room),
            np.empty(room, np.int32),
            np.empty((room, PATTERNS), np.int32),
            np.empty((2, PATTERNS)),
            np.empty(PATTERNS),
        )
        found = Multicombs(places, np.zeros((len(places), most), np.int32), np.empty(len(places)))
        _share_all(self._graph, self._edges, found, scratch)
        return found


@kernel(allocates=False)
def _share_all(graph: Graph, edges: Graph, found: Multicombs, scratch: _Scratch) -> None:
    _, _, numbers, choices, _, borders = scratch
    for row in range(len(found.slacks)):
        places = found.places[row]
        teeth = _measure(graph, edges, places, scratch)
        handles = widen(0)
        for pattern in range(PATTERNS):
            if borders[pattern] > 0:
                handles |= pattern
        slack = np.inf
        while handles:
            slack = _choose_roles(teeth, handles, scratch)
            idle = _idle_handle(teeth, handles, scratch) if slack < np.inf else 0
            if idle == 0:
                break
            handles ^= idle
        kept = 0
        for tooth in range(1, teeth + 1):
            numbers[tooth] = 0
            if slack < np.inf and choices[tooth, 0]:
                kept += 1
                numbers[tooth] = kept << MAX_HANDLES
                role = choices[tooth, 0]
                found.roles[row, kept] = (
                    role & ~HANDLE_MASK | RENUMBERED[handles, role & HANDLE_MASK]
                )
        numbers[0] = 0
        for node in range(len(places)):
            place = places[node]
            places[node] = numbers[place >> MAX_HANDLES] | RENUMBERED[handles, place & HANDLE_MASK]
        found.slacks[row] = slack if kept >= 3 else np.inf


@kernel(allocates=False)
def _measure(graph: Graph, edges: Graph, places: Indices, scratch: _Scratch) -> int:
    """Weigh the borders and the teeth, add free `edges` as teeth, and return the highest tooth."""
    parts, cuts, _, _, _, borders = scratch
    teeth = 0
    for node in range(len(places)):
        teeth = max(teeth, places[node] >> MAX_HANDLES)
    for tooth in range(teeth + 1):
        parts[tooth], cuts[tooth] = 0, 0.0
    for node in range(len(places)):
        if places[node] > HANDLE_MASK:
            parts[places[node] >> MAX_HANDLES] |= 1 << (places[node] & HANDLE_MASK)
    for pattern in range(PATTERNS):
        borders[pattern] = 0.0
    for edge in range(len(graph.tails)):
        one, other = places[np.uint32(graph.tails[edge])], places[np.uint32(graph.heads[edge])]
        if one != other:
            borders[(one ^ other) & HANDLE_MASK] += graph.weights[edge]
            if one ^ other > HANDLE_MASK:
                cuts[one >> MAX_HANDLES] += graph.weights[edge]
                cuts[other >> MAX_HANDLES] += graph.weights[edge]
    for node in range(len(places)):
        if places[node] > HANDLE_MASK:
            mine = parts[places[node] >> MAX_HANDLES]
            if mine & (mine - 1) == 0:
                places[node] &= HANDLE_MASK
    for edge in range(len(edges.tails)):
        tail, head = np.uint32(edges.tails[edge]), np.uint32(edges.heads[edge])
        if places[tail] != places[head] and places[tail] | places[head] <= HANDLE_MASK:
            teeth += 1
            parts[teeth], cuts[teeth] = 1 << places[tail] | 1 << places[head], edges.weights[edge]
            places[tail] |= teeth << MAX_HANDLES
            places[head] |= teeth << MAX_HANDLES
    return teeth


@kernel(allocates=False)
def _choose_roles(teeth: int, handles: int, scratch: _Scratch) -> float:
    """The least slack with these handles. Each tooth's role is left in `choices[tooth, 0]`."""
    parts, cuts, _, choices, paths, borders = scratch
    for parity in range(handles + 1):
        paths[0, parity] = np.inf if parity else 0.0
    for tooth in range(1, teeth + 1):
        some, every = 0, HANDLE_MASK
        for pattern in range(PATTERNS):
            if parts[tooth] >> pattern & 1:
                some |= pattern
                every &= pattern
        for parity in range(handles + 1):
            paths[1, parity], choices[tooth, parity] = paths[0, parity], 0
        served = crossed = some & ~every & handles
        while served:
            weight = tooth_weight(widen(parts[tooth]), served) if HANDLES_IN[served] > 1 else 1
            cost = weight * (cuts[tooth] - 2) - HANDLES_IN[served]
            for parity in range(handles + 1):
                if parity & ~handles == 0 and paths[1, parity ^ served] + cost < paths[0, parity]:
                    paths[0, parity] = paths[1, parity ^ served] + cost
                    choices[tooth, parity] = weight << MAX_HANDLES | served
            served = (served - 1) & crossed
    parity = handles
    for tooth in range(teeth, 0, -1):
        choices[tooth, 0] = choices[tooth, parity]
        parity ^= choices[tooth, 0] & HANDLE_MASK
    slack = paths[0, handles] - HANDLES_IN[handles]
    for pattern in range(PATTERNS):
        slack += borders[pattern] * HANDLES_IN[pattern & handles]
    return slack


@kernel(allocates=False)
def _idle_handle(teeth: int, handles: int, scratch: _Scratch) -> int:
    """The bit of a handle that saves nothing by sharing teeth, or 0. Such a cut is a plain sum."""
    idle, highest = 0, -np.inf
    for bit in range(MAX_HANDLES):
        handle = 1 << bit
        if handles & handle == 0 or handles == handle:
            continue
        slack, saving = -1.0, 0.0
        for pattern in range(PATTERNS):
            slack += scratch.borders[pattern] * (pattern >> bit & 1)
        for tooth in range(1, teeth + 1):
            role = scratch.choices[tooth, 0]
            if role & handle:
                slack += scratch.cuts[tooth] - 3
                rest = tooth_weight(widen(scratch.parts[tooth]), role & HANDLE_MASK & ~handle)
                if rest == role >> MAX_HANDLES:
                    saving += scratch.cuts[tooth] - 2
        if saving < TIGHT and slack > highest:
            idle, highest = handle, slack
    return idle
