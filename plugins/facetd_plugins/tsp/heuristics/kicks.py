"""Chaining (Martin, Otto and Felten): kick the tour, descend, and keep the result or go back."""

import numpy as np

from facetd.api import Floats, Keys, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.metric import distance
from facetd_plugins.tsp.heuristics.descent import TourSearch, descend, enqueue
from facetd_plugins.tsp.heuristics.tours import LOCKED, copy_changes, make_move, wrap

_ATTEMPTS = 12
"""The most random walks to find a kick's four legs."""


@kernel(inline=True, allocates=False)
def next_random(state: int) -> int:
    """A step of a linear congruential generator of 32 bits. The high bits are the random ones."""
    return (state * 1664525 + 1013904223) & 0xFFFFFFFF


@kernel(allocates=False)
def chain(search: TourSearch, seeds: Keys, allowances: Floats, walk: int) -> None:
    """One kick for each seed, kept if it lengthens the tour by at most its allowance."""
    journal = search.move.journal
    copy_changes(journal, search.tour, search.settled)
    for kick in range(len(seeds)):
        if not _choose_legs(search, seeds[kick], walk):
            continue
        loss = _double_bridge(search)
        loss -= descend(search, widen(-1), loss)
        if loss <= allowances[kick]:
            copy_changes(journal, search.tour, search.settled)
        else:
            copy_changes(journal, search.settled, search.tour)


@kernel(inline=True, allocates=False)
def _choose_legs(search: TourSearch, state: int, walk: int) -> bool:
    """Put four legs in `cuts`, in order. Random walks on the candidates keep them close."""
    neighbours, cuts = search.candidates.neighbours, search.move.cuts
    city, found = state % len(neighbours), 0
    for _ in range(_ATTEMPTS):
        for _ in range(walk):
            state = next_random(state)
            city = widen(neighbours[np.uint32(city), np.uint32(state * neighbours.shape[1] >> 32)])
        leg = widen(search.tour.places[city])
        usable = search.tour.legs[leg] != LOCKED
        for slot in range(found):
            usable = usable and cuts[slot] != leg
        if usable:
            slot = found
            while slot > 0 and cuts[slot - 1] > leg:
                cuts[slot] = cuts[slot - 1]
                slot -= 1
            cuts[slot] = leg
            found += 1
            if found == 4:
                return True
    return False


@kernel(inline=True, allocates=False)
def _double_bridge(search: TourSearch) -> float:
    """Turn the pieces A B C D into A D C B, which no sequential move undoes. Returns the loss."""
    cities, cuts, reversals = search.tour.cities, search.move.cuts, search.move.reversals
    origin, loss = cuts[0] + 1, 0.0
    for slot in range(4):
        tail = widen(cities[cuts[slot]])
        head = widen(cities[wrap(cuts[slot ^ 2] + 1, len(cities))])
        loss += distance(search.metric, tail, head) - search.tour.legs[cuts[slot]]
        enqueue(search.queue, tail)
        enqueue(search.queue, head)
        reversals[slot, 0] = cuts[slot % 3] + 1 - origin
        reversals[slot, 1] = cuts[min(slot + 1, 3)] - origin
    four = widen(4)
    make_move(search.metric, search.tour, search.move, origin, widen(1), four, four)
    return loss
