"""A tour in arrays, with moves that are tried without touching it, and an undo journal.

A move opens the tour into a path and reverses stretches of that path. While it is only tried, it
is just the list of those reversals, and a city's index on the path is found by passing its first
index through them. So a failed move costs nothing to take back, whatever the tour's size. A move
that is made leaves its longest piece where it is and rewrites the rest.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, Keys, find_keys, kernel
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.metric import Metric, distance, distances
from facetd_plugins.tsp.model import TspModel

LOCKED = -np.inf
"""The length of a leg that must stay, or that the move has cut already: no gain survives it."""


class Tour(NamedTuple):
    cities: Indices
    places: Indices
    """Where each city is in `cities`."""
    legs: Floats
    """The length of the edge from each place to the next."""

    @staticmethod
    def of(model: TspModel, order: Indices) -> "Tour":
        cities = np.array(order, np.int32)
        places = np.empty_like(cities)
        places[cities] = np.arange(len(cities))
        following = np.roll(cities, -1)
        legs = distances(model.metric, cities, following)
        if len(model.fixed_keys):
            legs[find_keys(model.fixed_keys, edge_keys(cities, following))[1]] = LOCKED
        return Tour(cities, places, legs)

    def copy(self) -> "Tour":
        return Tour(self.cities.copy(), self.places.copy(), self.legs.copy())


class Move(NamedTuple):
    """Room for one move. Its path starts at a place `origin` and runs in a `direction` of ±1."""

    reversals: Keys
    """Rows of a first and a last index on the path."""
    cuts: Keys
    """The legs that it removes."""
    cut_lengths: Floats
    pieces: Keys
    spare_cities: Indices
    spare_legs: Floats
    journal: Keys
    """Rows of the first place and the length of each arc rewritten. Row 0 counts them, and their
    places."""

    @staticmethod
    def room(size: int, edges: int) -> "Move":
        """For moves that exchange so many edges."""
        return Move(
            np.zeros((2 * edges, 2), np.int64),
            np.zeros(edges, np.int64),
            np.zeros(edges),
            np.zeros(edges + 1, np.int64),
            np.zeros(size, np.int32),
            np.zeros(size),
            np.zeros((64, 2), np.int64),
        )


@kernel(inline=True, allocates=False)
def wrap(place: int, size: int) -> int:
    """`place` modulo `size`, if it is less than one turn off."""
    place += size if place < 0 else 0
    return place - size if place >= size else place


@kernel(inline=True, allocates=False)
def locate(reversals: Keys, count: int, index: int) -> tuple[int, int]:
    """Where `count` reversals take an index of the path, and −1 if they turn it round, else 1."""
    turn = 1
    for row in range(count):
        first, last = reversals[np.uint32(row), 0], reversals[np.uint32(row), 1]
        inside = np.uint64(index - first) <= np.uint64(last - first)
        index = first + last - index if inside else index
        turn = -turn if inside else turn
    return index, turn


@kernel(allocates=False)
def make_move(
    metric: Metric, tour: Tour, move: Move, origin: int, direction: int, reversals: int, cuts: int
) -> None:
    """Apply the first `reversals`, which remove the first `cuts` legs, and close the path."""
    cities, places, legs = tour
    size, pieces = len(cities), move.pieces
    for cut in range(cuts):
        index = wrap((move.cuts[cut] + (direction > 0) - origin) * direction, size)
        slot = cut
        while slot > 0 and pieces[slot - 1] > index:
            pieces[slot] = pieces[slot - 1]
            slot -= 1
        pieces[slot] = index
    pieces[cuts] = size
    longest = 0
    for piece in range(1, cuts):
        if pieces[piece + 1] - pieces[piece] > pieces[longest + 1] - pieces[longest]:
            longest = piece
    # Each piece is taken from its first place in the arrays, which may be its last on the path.
    kept = pieces[longest + 1] - pieces[longest]
    anchor = pieces[longest] + (0 if direction > 0 else kept - 1)
    anchor_place = wrap(origin + direction * anchor, size)
    anchor_index, anchor_turn = locate(move.reversals, reversals, anchor)
    arc_start, arc_length = wrap(anchor_place + kept - 1, size), size - kept + 1
    _record(move.journal, arc_start, arc_length, size)
    for step in range(arc_length):
        place = np.uint32(wrap(arc_start + step, size))
        move.spare_cities[place], move.spare_legs[place] = cities[place], legs[place]

    for piece in range(cuts):
        length = pieces[piece + 1] - pieces[piece]
        first = pieces[piece] + (0 if direction > 0 else length - 1)
        index, turn = locate(move.reversals, reversals, first)
        source = wrap(origin + direction * first, size)
        target = wrap(anchor_place + direction * anchor_turn * (index - anchor_index), size)
        turn *= anchor_turn
        move.cuts[piece] = wrap(target + length - 1, size) if turn > 0 else target
        if source == target and turn > 0:
            continue
        for step in range(length):
            city = move.spare_cities[np.uint32(source)]
            cities[np.uint32(target)], places[np.uint32(city)] = city, target
            following = wrap(target + turn, size)
            if step < length - 1:
                leg = target if turn > 0 else following
                legs[np.uint32(leg)] = move.spare_legs[np.uint32(source)]
            source, target = wrap(source + 1, size), following
    for piece in range(cuts):
        leg = move.cuts[piece]
        legs[leg] = distance(metric, widen(cities[leg]), widen(cities[wrap(leg + 1, size)]))


@kernel(inline=True, allocates=False)
def _record(journal: Keys, start: int, length: int, size: int) -> None:
    journal[0, 0] += 1
    journal[0, 1] += length
    if journal[0, 0] == len(journal) or journal[0, 1] >= size:
        journal[0, 0], journal[0, 1], start, length = 1, size, 0, size
    journal[journal[0, 0], 0], journal[journal[0, 0], 1] = start, length


@kernel(allocates=False)
def copy_changes(journal: Keys, source: Tour, target: Tour) -> None:
    """Make two tours equal that differ only where the journal says, and empty the journal."""
    size = len(source.cities)
    for row in range(1, journal[0, 0] + 1):
        start = journal[row, 0]
        for step in range(journal[row, 1]):
            place = np.uint32(wrap(start + step, size))
            city = source.cities[place]
            target.cities[place], target.legs[place] = city, source.legs[place]
            target.places[np.uint32(city)] = place
    journal[0, 0] = journal[0, 1] = 0
