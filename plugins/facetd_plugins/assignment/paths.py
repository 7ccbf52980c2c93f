"""Shortest augmenting paths by Dijkstra's method, over whole rows or over a core.

Every assigned row holds a column of least value to it, before and after each augmentation. Prices
only rise, and those of free columns stay as they are.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, Keys, kernel
from facetd_plugins.assignment.scanning import Core, Matrix, refill, signed

_UNSEEN, _SETTLED = -1, -2
_HEAP_SIZE, _SEEN_COUNT, _NEAREST_FREE = range(3)
# Among tied columns, a search starts at a place that moves by these with the row and the step.
_ROW_STRIDE, _STEP_STRIDE = 7919, 611
# A search over the core has an allowance, which grows by 1 with each row that it reaches and
# shrinks with each that it must read in full. Once that is spent, `dense_path` is faster.
_FIRST_ALLOWANCE, _FULL_ROW_CHARGE = 32, 8
# The work of a candidate and of a visit to a row, in entries of a vectorised scan.
_CANDIDATE_WORK, _ROW_WORK = 8, 64


class Partial(NamedTuple):
    """Prices and a partial assignment, in which −1 stands for free."""

    prices: Floats
    column_of: Indices
    row_of: Indices

    @staticmethod
    def empty(rows: int, prices: Floats) -> "Partial":
        return Partial(prices, np.full(rows, -1, np.int32), np.full(len(prices), -1, np.int32))


class PathSearch(NamedTuple):
    """Work space. Item j is a column, and item columns + i is what row i has beyond the core."""

    distances: Floats
    parents: Indices
    """The row that reaches a column. For what is beyond the core, the row once it is refilled."""
    heap: Indices
    places: Indices
    """In the heap, or `_UNSEEN` or `_SETTLED`."""
    seen: Indices
    offsets: Floats
    """By row: its distance less the value of its column."""
    counts: Keys
    """At `_HEAP_SIZE`, `_SEEN_COUNT` and `_NEAREST_FREE`."""

    @staticmethod
    def of(rows: int, columns: int) -> "PathSearch":
        size = rows + columns
        lists = (np.full(size, -1, np.int32) for _ in range(4))
        parents, heap, places, seen = lists
        distances, counts = np.full(size, np.inf), np.zeros(3, np.int64)
        return PathSearch(distances, parents, heap, places, seen, np.empty(rows), counts)


@kernel(allocates=False)
def flip(state: Partial, parents: Indices, column: int) -> None:
    """Augment along the path that ends at a free column."""
    while column >= 0:
        row = parents[column]
        following = state.column_of[row]
        state.column_of[row], state.row_of[column] = column, row
        column = following


@kernel
def dense_path(matrix: Matrix, sign: float, state: Partial, row: int) -> int:
    """Assign a free row, among as many columns as have prices. Returns the entries read."""
    prices, width = state.prices, len(state.prices)
    labels, final = np.empty(width), np.empty(width)
    parents = np.empty(width, np.int32)
    for j in range(width):
        labels[j], final[j] = np.inf, np.inf
    # Non-negative floats are in the order of their bits, and an integer minimum is vectorised.
    bits = labels.view(np.int64)
    last = len(matrix) - 1
    line, factor = matrix[min(row, last)], sign * (row <= last)
    offset, reach, work = np.inf, 0.0, 0
    for j in range(width):
        offset = min(offset, signed(factor, line[j]) + prices[j])
    offset = -offset
    while True:
        work += width
        for j in range(width):
            distance = signed(factor, line[j]) + prices[j] + offset
            distance = distance if distance > reach else reach
            better = (distance < labels[j]) & (final[j] == np.inf)
            labels[j] = distance if better else labels[j]
            parents[j] = row if better else parents[j]
        least = bits[0]
        for j in range(width):
            least = min(least, bits[j])
        # Among equals a free column comes first. The others are taken from a place that moves,
        # or every search would start with the same rows, which the last one found useless.
        choice, start = 4 * width, (row * _ROW_STRIDE + work // width * _STEP_STRIDE) % width
        for j in range(width):
            rank = j + (width if j < start else 0) + (2 * width if state.row_of[j] >= 0 else 0)
            choice = min(choice, rank if bits[j] == least else 4 * width)
        column = choice % width
        reach, row = labels[column], state.row_of[column]
        if row < 0:
            break
        final[column], labels[column] = reach, np.inf
        line, factor = matrix[min(row, last)], sign * (row <= last)
        offset = reach - (signed(factor, line[column]) + prices[column])
    for j in range(width):
        prices[j] += max(reach - final[j], 0.0)
    flip(state, parents, column)
    return work


@kernel(allocates=False, inline=True)
def _push(search: PathSearch, item: int, distance: float) -> None:
    distances, heap, places = search.distances, search.heap, search.places
    place = int(places[item])
    if place < 0:
        place = search.counts[_HEAP_SIZE]
        search.counts[_HEAP_SIZE] += 1
    if distances[item] == np.inf:
        search.seen[search.counts[_SEEN_COUNT]] = item
        search.counts[_SEEN_COUNT] += 1
    distances[item] = distance
    while place > 0 and distances[heap[(place - 1) >> 1]] > distance:
        above = heap[(place - 1) >> 1]
        heap[place], places[above] = above, place
        place = (place - 1) >> 1
    heap[place], places[item] = item, place


@kernel(allocates=False, inline=True)
def _pop(search: PathSearch) -> int:
    distances, heap, places = search.distances, search.heap, search.places
    search.counts[_HEAP_SIZE] -= 1
    size = search.counts[_HEAP_SIZE]
    top, last, place = heap[0], heap[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += 1 if distances[heap[child + 1]] < distances[heap[child]] else 0
        if distances[heap[child]] >= distances[last]:
            break
        heap[place], places[heap[child]] = heap[child], place
        place = child
    heap[place], places[last] = last, place
    places[top] = _SETTLED
    return int(top)


@kernel(allocates=False, inline=True)
def _label(
    search: PathSearch, state: Partial, row: int, column: int, distance: float, nearest: float
) -> float:
    """Offer a column a distance below `nearest`, that of a free column. Returns the new one."""
    if distance < search.distances[column] and search.places[column] != _SETTLED:
        search.parents[column] = row
        if state.row_of[column] < 0:
            search.counts[_NEAREST_FREE] = column
            return distance
        _push(search, column, distance)
    return nearest


@kernel(allocates=False)
def _core_path(core: Core, state: Partial, search: PathSearch, row: int, least: float) -> int:
    """Assign a free row, unless too many rows are needed in full. Returns the work.

    What a row has beyond the core waits in the heap at the distance of its floor, so pairs are
    priced only when the search gets that far: first by a refill, and then all of them.
    """
    prices, width, distances = state.prices, len(state.prices), search.distances
    search.counts[_HEAP_SIZE] = search.counts[_SEEN_COUNT] = 0
    search.offsets[row], last = -least, len(core.matrix) - 1
    nearest, work, allowance, in_full, reach = np.inf, 0, _FIRST_ALLOWANCE, False, 0.0
    while allowance > 0:
        offset = search.offsets[row]
        if in_full:
            line, sign = core.matrix[min(row, last)], core.sign * (row <= last)
            for j in range(width):
                distance = signed(sign, line[j]) + prices[j] + offset
                if distance < min(nearest, distances[j]):
                    nearest = _label(search, state, row, j, distance, nearest)
            work, allowance = work + width, allowance - _FULL_ROW_CHARGE
        else:
            for k in range(core.starts[row], core.ends[row]):
                j = int(core.columns[k])
                distance = core.costs[k] + prices[j] + offset
                if distance < min(nearest, distances[j]):
                    nearest = _label(search, state, row, j, distance, nearest)
            work += _ROW_WORK + _CANDIDATE_WORK * (core.ends[row] - core.starts[row])
            if core.floors[row] + offset < nearest:
                # Among equals, a column comes before the dearer look beyond the core.
                _push(search, width + row, np.nextafter(core.floors[row] + offset, np.inf))
        if search.counts[_HEAP_SIZE] == 0 or distances[search.heap[0]] > nearest:
            break
        item = _pop(search)
        reach, in_full = distances[item], False
        if item >= width:
            row = item - width
            in_full = search.parents[item] >= 0
            if not in_full:
                refill(core, prices, row)
                search.parents[item], work = row, work + width
        elif reach >= nearest:
            break
        else:
            row, allowance = int(state.row_of[item]), allowance + 1
            search.offsets[row] = reach - (_cost(core, row, item) + prices[item])
    found = allowance > 0 and nearest < np.inf
    for k in range(search.counts[_SEEN_COUNT]):
        item = int(search.seen[k])
        if item >= width:
            search.parents[item] = -1
        elif found and distances[item] < nearest:
            prices[item] += nearest - distances[item]
        distances[item], search.places[item] = np.inf, _UNSEEN
    if found:
        flip(state, search.parents, search.counts[_NEAREST_FREE])
    return work


@kernel(allocates=False, inline=True)
def _cost(core: Core, row: int, column: int) -> float:
    for k in range(core.starts[row], core.ends[row]):
        if core.columns[k] == column:
            return core.costs[k]
    return core.sign * core.matrix[row, column] if row < len(core.matrix) else 0.0


@kernel(allocates=False)
def _least_value(core: Core, prices: Floats, row: int) -> float:
    while True:
        least = np.inf
        for k in range(core.starts[row], core.ends[row]):
            least = min(least, core.costs[k] + prices[core.columns[k]])
        if least <= core.floors[row]:
            return least
        refill(core, prices, row)


@kernel(allocates=False)
def restore_slackness(core: Core, state: Partial, first: int, last: int) -> None:
    """Free the rows whose column is not their best, and give each a free best one if it has one."""
    for row in range(first, last):
        least, held = _least_value(core, state.prices, row), int(state.column_of[row])
        if held >= 0:
            if _cost(core, row, held) + state.prices[held] <= least:
                continue
            state.column_of[row] = state.row_of[held] = -1
        for k in range(core.starts[row], core.ends[row]):
            column = core.columns[k]
            if state.row_of[column] < 0 and core.costs[k] + state.prices[column] <= least:
                state.column_of[row], state.row_of[column] = column, row
                break


@kernel
def augment(core: Core, state: Partial, search: PathSearch, budget: int) -> int:
    """Assign free rows until the work passes `budget`. Returns the work."""
    work = 0
    for row in range(len(state.column_of)):
        if state.column_of[row] < 0 and work <= budget:
            work += _core_path(core, state, search, row, _least_value(core, state.prices, row))
            if state.column_of[row] < 0:
                work += dense_path(core.matrix, core.sign, state, row)
    return work
