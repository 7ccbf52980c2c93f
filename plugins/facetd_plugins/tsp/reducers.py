"""Setting edges by logical implication (Jünger, Reinelt and Thienel, 1994)."""

import numpy as np

from facetd.api import Bounds, Context, Domain, Indices, InfeasibleError, Keys, Reducer, kernel

_FREE, _ZERO, _ONE, _IMPLIED_ZERO, _IMPLIED_ONE = range(5)


class DegreeImplications(Reducer):
    """Set the edges that the degree and subtour constraints leave no choice about.

    A city with two edges at one has no others. A city with only two edges left uses both. No
    edge closes a cycle of edges at one, unless that is a whole tour.
    """

    name = "degree_implications"
    problems = ("tsp", "atsp")

    def tighten(self, domain: Domain, context: Context) -> Bounds | None:
        size = context.model.size
        if size < 3:
            return None
        states = np.where(domain.lower > 0.5, _ONE, domain.upper < 0.5).astype(np.int32)
        keys = np.require(domain.keys, np.int64, ["C", "W"])
        city = _propagate(keys, states, size, bool(domain.complete))
        if city >= 0:
            labels = context.model.labels  # The asymmetric model has two nodes for each.
            raise InfeasibleError(
                f"no tour passes through city {labels[city % len(labels)]} on the edges left"
            )
        implied = np.flatnonzero(states >= _IMPLIED_ZERO)
        if len(implied) == 0:
            return None
        values = (states[implied] == _IMPLIED_ONE).astype(np.float64)
        return Bounds(keys[implied], values, values.copy())


@kernel
def _propagate(keys: Keys, states: Indices, size: int, complete: bool) -> int:
    """Mark the implied edges in `states`. Returns a city with a contradiction, or −1."""
    used = np.empty(size, np.int32)
    possible = np.empty(size, np.int32)
    other_end = np.empty(size, np.int32)
    for city in range(size):
        used[city], other_end[city] = 0, city
        possible[city] = 0 if complete else size
    undecided = np.empty(len(keys), np.int32)
    left = 0
    for edge in range(len(keys)):
        if states[edge] != _ZERO:
            possible[keys[edge] >> 32] += 1
            possible[keys[edge] & 0xFFFFFFFF] += 1
            undecided[left] = edge
            left += 1
    ones = 0
    # The first sweep takes only the edges that are at one already.
    first_sweep = changed = True
    while changed:
        changed = first_sweep
        kept = 0
        for slot in range(left):
            edge = undecided[slot]
            tail, head = keys[edge] >> 32, keys[edge] & 0xFFFFFFFF
            barred = used[tail] == 2 or used[head] == 2
            barred = barred or (other_end[tail] == head and ones < size - 1)
            needed = not first_sweep and (possible[tail] <= 2 or possible[head] <= 2)
            if states[edge] == _ONE or (needed and not barred):
                if barred:
                    return head if used[head] == 2 else tail
                if states[edge] == _FREE:
                    states[edge] = _IMPLIED_ONE
                first, last = other_end[tail], other_end[head]
                other_end[first], other_end[last] = last, first
                used[tail] += 1
                used[head] += 1
                ones += 1
                changed = True
            elif barred:
                states[edge] = _IMPLIED_ZERO
                possible[tail] -= 1
                possible[head] -= 1
                changed = True
            else:
                undecided[kept] = edge
                kept += 1
        left, first_sweep = kept, False
    for city in range(size):
        if possible[city] < 2:
            return city
    return -1
